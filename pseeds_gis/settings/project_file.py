"""Reading project.toml as editors on any system save it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import settings as say
from pseeds_gis.schema.passwords import without_password
from pseeds_gis.schema.wording import Phrase, system_reason

FORMAT_VERSION = 1
#: The last part of every key whose value is a path.
PATH_KEYS = (
    "file",
    "conductors",
    "transformers",
    "service_cables",
    "fuses",
    "mv_conductors",
    "poles",
    "assemblies",
    "materials",
    "checkpoint",
    "start_from",
    "built",
    "within",
)
MAX_DEPTH = 20
_TOO_DEEP = Phrase("its tables or lists are nested over {max_depth} deep", max_depth=MAX_DEPTH)
_MAX_BYTES = 10_000_000

# Comments and the other kinds of string are matched only so that a quote inside them starts nothing.
_STRINGS = re.compile(
    r"""\#[^\n]*|'''[\s\S]*?'''|"{3}[\s\S]*?"{3}|'[^'\n]*'"""
    rf"""|(?P<key>\b(?:{"|".join(PATH_KEYS)})[ \t]*=[ \t]*)"(?P<path>[^"\n]*)\""""
    r"""|"(?:[^"\\\n]|\\.)*\""""
)
_PROPER_ESCAPE = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")


def read_project(path: Path) -> dict[str, Any]:
    """The tables of a project file."""
    text = _STRINGS.sub(_keep_backslashes, _read_text(path))
    try:
        content = parse_toml(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_fault(path, text, str(error)) from None
    except ValueError as error:
        raise say.NOT_A_PROJECT(cause=error).refusal(file=str(path)) from None
    _check_version(path, content.pop("format_version", FORMAT_VERSION))
    return content


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError also for valid TOML that Python cannot hold."""
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    if is_too_deep(content):
        raise ValueError(_TOO_DEEP)
    return content


def is_too_deep(value: object) -> bool:
    """Whether tables and lists are nested further than those of any setting."""
    level = [value]
    for _ in range(MAX_DEPTH):
        tables = [
            item.values() if isinstance(item, dict) else item
            for item in level
            if isinstance(item, dict | list)
        ]
        level = [item for table in tables for item in table]
    return bool(level)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            raw = stream.read(_MAX_BYTES + 1)
    except OSError as error:
        raise say.PROJECT_UNREADABLE(cause=system_reason(error)).refusal(file=str(path)) from None
    text = _decode(raw)
    if len(raw) > _MAX_BYTES or "\0" in text:
        raise say.PROJECT_NOT_TEXT().refusal(file=str(path))
    # Old Macs end lines with CR, DOS ends a file with Ctrl-Z, and joined files hold several byte-order marks.
    return re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if 0 in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le", "replace")
    # Byte by byte, because a file that two editors have saved may hold both UTF-8 and Windows-1252.
    legacy = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return raw.decode("utf-8", "surrogateescape").translate(legacy)


def _keep_backslashes(match: re.Match[str]) -> str:
    r"""Take a pasted Windows path as typed: TOML would read the \n of "data\new.shp" as a line break."""
    path = match["path"]
    if path is None or "\\" not in _PROPER_ESCAPE.sub("", path):
        return match[0]
    return match["key"] + '"' + path.replace("\\", "\\\\") + '"'


def _syntax_fault(path: Path, text: str, cause: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    number = re.search(r"line (\d+)", cause)
    line = lines[min(int(number[1]), len(lines)) - 1 if number else -1].strip()
    if re.search("[\u2018\u2019\u201c\u201d]", line):
        remedy = Phrase('Use straight quotes ("), not typographic ones.')
    elif line.startswith("```"):
        remedy = Phrase("Remove the lines of backticks, which were copied with the example.")
    elif "\u00a0" in line:
        remedy = Phrase("Replace the no-break space with an ordinary one.")
    elif re.search(r"=\s*-?\d+,\d", line):
        remedy = Phrase("Write decimals with a point, thousands with no separator, and lists in [brackets].")
    elif "twice" in cause or "overwrite" in cause:
        remedy = Phrase("Give each table and each key once.")
    else:
        remedy = Phrase(
            'Write each setting as key = value, with text in "quotes" and true or false in lower case.'
        )
    return say.PROJECT_SYNTAX(cause=cause, line=without_password(line)[:100], remedy=remedy).refusal(
        file=str(path)
    )


def _check_version(path: Path, version: object) -> None:
    if isinstance(version, str) and version.isdecimal():
        version = int(version)
    if type(version) is not int or version < 1:
        raise say.VERSION_INVALID(version=version, latest=FORMAT_VERSION).refusal(file=str(path))
    if version > FORMAT_VERSION:
        raise say.VERSION_TOO_NEW(version=version, latest=FORMAT_VERSION).refusal(file=str(path))
