"""The zip that QGIS installs."""

import io
import json
import sys
import zipfile
from pathlib import Path

from pseeds_gis import __version__

_SOURCE = Path(__file__).parent / "pseeds_qgis"


def plugin_zip() -> bytes:
    """The plugin, with a note of this Python: a virtual environment is rarely on QGIS's PATH."""
    files = {file.name: file.read_text("utf-8") for file in sorted(_SOURCE.iterdir()) if file.is_file()}
    files["metadata.txt"] = files["metadata.txt"].replace("{version}", __version__)
    files["installation.json"] = json.dumps({"python": sys.executable})
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(f"{_SOURCE.name}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()
