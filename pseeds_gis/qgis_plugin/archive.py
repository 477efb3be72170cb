"""The zip that QGIS installs."""

import json
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from pseeds_gis import __version__
from pseeds_gis.qgis_plugin.wheel import WHEEL_NAME, licence, own_wheel
from pseeds_gis.qgis_plugin.zipping import zipped
from pseeds_gis.schema.findings import refusal

_SOURCE = Path(__file__).parent / "pseeds_qgis"
_ADDRESS = (r"https?://\S+", "a web address")
#: What QGIS's plugin repository asks of a publisher: each entry's pattern, and its name in words.
_ASKED = {
    "author": (r"[^/\r\n]+", "a name without a slash"),
    "email": (r"[^@\s]+@[^@\s]+", "an email address"),
    "repository": _ADDRESS,
    "tracker": _ADDRESS,
    "homepage": _ADDRESS,
}


def plugin_zip(publisher: Mapping[str, str] | None = None) -> bytes:
    """The plugin. With no `publisher` it is for this machine, and notes this Python for QGIS to run."""
    files = {file.name: file.read_bytes() for file in sorted(_SOURCE.iterdir()) if file.is_file()}
    entries = {"version": __version__, "author": "pseeds-gis contributors", **_checked(publisher)}
    # QGIS reads the file with configparser, to which a lone % is an error.
    lines = [f"{key}={value.replace('%', '%%')}\n" for key, value in entries.items()]
    files["metadata.txt"] += "".join(lines).encode()
    files |= {"LICENSE": licence(), WHEEL_NAME: own_wheel()}
    if not publisher:
        files["installation.json"] = json.dumps({"python": sys.executable}).encode()
    return zipped({f"{_SOURCE.name}/{name}": data for name, data in files.items()})


def _checked(publisher: Mapping[str, str] | None) -> dict[str, str]:
    if not publisher:
        return {}
    if missing := [f"--{key}" for key in ("email", "repository", "tracker") if key not in publisher]:
        raise refusal("bad_option", f"QGIS's plugin repository also asks for {' and '.join(missing)}.")
    for key, value in publisher.items():
        pattern, wanted = _ASKED[key]
        if not re.fullmatch(pattern, value):
            raise refusal("bad_option", f"--{key} must be {wanted}, and is {value!r}.")
    return {"homepage": publisher["repository"], **publisher}
