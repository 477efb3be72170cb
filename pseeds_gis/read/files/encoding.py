"""Which encoding a file's text is in."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    start = content[:400]
    for offset, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4:
            return name
    return None


def is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def decode_western(content: bytes) -> str:
    """Windows-1252; or, where an edit left a few such letters in UTF-8 text, each for what it is."""
    text = content.decode(errors="surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    if 2 * len(strays.findall(text)) >= len(re.findall("[^\0-\x7f]", text)):
        return content.decode(WESTERN)
    return strays.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode(WESTERN), text)
