"""Users' text, made fit for formats that cannot hold every character."""

import re
from collections.abc import Iterable

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_LINE = re.compile("[\x00-\x1f\x85\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_NAME = re.compile("[^a-z0-9_]+")
_CONTROL_PICTURES = 0x2400
_NAME_LENGTH = 40


def printable(text: str) -> str:
    """Show each control character that XML cannot hold as its symbol, such as ␁. Tabs and new lines stay."""
    return _NOT_IN_XML.sub(_symbol, text)


def one_line(text: str) -> str:
    """As `printable`, with tabs and new lines as symbols too."""
    return _NOT_IN_A_LINE.sub(_symbol, text)


def _symbol(match: re.Match[str]) -> str:
    code = ord(match[0])
    return chr(_CONTROL_PICTURES + code) if code < 0x20 else "\ufffd"


def number_text(value: float | str) -> str:
    """100 for 100.0, and 112.5 for 112.5. Text stays as it is."""
    return value if isinstance(value, str) else f"{value:.12g}"


def natural_key(text: str) -> tuple[str, ...]:
    """Sorts T2 before T10."""
    return tuple(part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text))


def safe_names(ids: Iterable[str], *, reserved: Iterable[str] = ()) -> list[str]:
    """A distinct name for each id, made of lower-case letters, digits and underscores."""
    taken, copies, names = set(reserved), dict[str, int](), []
    for text in ids:
        name = stem = _NOT_IN_A_NAME.sub("_", text.lower())[:_NAME_LENGTH] or "_"
        while name in taken:
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem}_{copies[stem]}"
        taken.add(name)
        names.append(name)
    return names
