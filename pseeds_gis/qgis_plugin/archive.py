"""The zip that QGIS installs."""

import ast
import configparser
import json
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from pseeds_gis import __version__
from pseeds_gis.qgis_plugin.wheel import WHEEL_NAME, licence, own_wheel, zipped
from pseeds_gis.schema.language import language, language_codes
from pseeds_gis.schema.messages import commands as say
from pseeds_gis.schema.wording import each

_SOURCE = Path(__file__).parent / "pseeds_qgis"
_ADDRESS = (r"https?://\S+", say.BAD_ADDRESS)
#: What QGIS's plugin repository asks of a publisher: each entry's pattern, and its refusal.
_ASKED = {
    "author": (r"[^/\r\n]+", say.BAD_AUTHOR),
    "email": (r"[^@\s]+@[^@\s]+", say.BAD_EMAIL),
    "repository": _ADDRESS,
    "tracker": _ADDRESS,
    "homepage": _ADDRESS,
}


def plugin_zip(publisher: Mapping[str, str] | None = None) -> bytes:
    """The plugin. With no `publisher` it is for this machine, and notes this Python for QGIS to run."""
    files = {file.name: file.read_bytes() for file in sorted(_SOURCE.iterdir()) if file.is_file()}
    entries = {"version": __version__, "author": "pseeds-gis contributors", **_checked(publisher)}
    for code in language_codes()[1:]:
        entries |= {f"{key}[{code}]": language(code).label(text) for key, text in _about().items()}
    # QGIS reads the file with configparser, to which a lone % is an error.
    lines = [f"{key}={value.replace('%', '%%')}\n" for key, value in entries.items()]
    files["metadata.txt"] += "".join(lines).encode()
    files |= {"LICENSE": licence(), WHEEL_NAME: own_wheel(), "words.json": _words()}
    if not publisher:
        files["installation.json"] = json.dumps({"python": sys.executable}).encode()
    return zipped({f"{_SOURCE.name}/{name}": data for name, data in files.items()})


def plugin_texts() -> list[str]:
    """All that the plugin says: the template of each call of its `say`, and what the plugin manager shows."""
    calls = (
        node
        for file in sorted(_SOURCE.glob("*.py"))
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say"
    )
    return [*(ast.literal_eval(call.args[0]) for call in calls), *_about().values()]


def _about() -> dict[str, str]:
    metadata = configparser.ConfigParser()
    metadata.read(_SOURCE / "metadata.txt", "utf-8")
    return {key: metadata["general"][key] for key in ("description", "about")}


def _words() -> bytes:
    texts = plugin_texts()
    words = {code: {text: language(code).label(text) for text in texts} for code in language_codes()[1:]}
    return json.dumps(words).encode()


def _checked(publisher: Mapping[str, str] | None) -> dict[str, str]:
    if not publisher:
        return {}
    if missing := [f"--{key}" for key in ("email", "repository", "tracker") if key not in publisher]:
        raise say.PUBLISHER_INCOMPLETE(options=each(missing)).refusal()
    for key, value in publisher.items():
        pattern, fault = _ASKED[key]
        if not re.fullmatch(pattern, value):
            raise fault(option=key, value=value).refusal()
    return {"homepage": publisher["repository"], **publisher}
