"""Zip files that depend on their content alone."""

import io
import zipfile
from collections.abc import Mapping


def zipped(content: Mapping[str, bytes]) -> bytes:
    """An archive of these files, by name."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in content.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
