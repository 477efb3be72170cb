"""Gives the scratch copy of a shapefile the index and the encoding that the original lacks."""

import codecs
import re
from pathlib import Path

import numpy as np
import pyogrio

from pseeds_gis.read.files.encoding import WESTERN, is_utf8
from pseeds_gis.read.files.entry import gdal_options
from pseeds_gis.read.files.inventory import Files
from pseeds_gis.schema.messages import files as say

#: The language bytes of a .dbf that say nothing: none, and "whatever Windows uses".
_NO_LANGUAGE = (b"\x00", b"\x57")
_HEADER_BYTES = 100


def complete_shapefile(copy: Path, shown: str, files: Files, encoding: str | None) -> None:
    dbf = copy.with_suffix(".dbf")
    content = dbf.read_bytes() if dbf.exists() else b""
    rows, header_bytes, row_bytes = (
        int.from_bytes(content[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
    )
    if len(content) < header_bytes + rows * row_bytes:
        raise say.DBF_CUT_SHORT().refusal(file=shown)
    _mend_index(copy, rows if content else None, shown, files)
    if not content:
        files.log.add(say.DBF_MISSING().at(file=shown))
    elif encoding := encoding or _undeclared_encoding(copy, content, shown, files):
        name = codecs.lookup(encoding).name.upper().replace("ISO8859", "ISO-8859").replace("_", "-")
        copy.with_suffix(".cpg").write_text(name.removesuffix("-SIG"), encoding="ascii")


def restore_index(copy: Path) -> None:
    """Index the copy afresh if it has no index, and note that this was done."""
    if not copy.with_suffix(".shx").exists():
        copy.with_suffix(".restored").touch()
        with gdal_options(SHAPE_RESTORE_SHX="YES"):
            pyogrio.list_layers(copy)


def _mend_index(copy: Path, rows: int | None, shown: str, files: Files) -> None:
    """An index left from an earlier version of the file makes GDAL lose shapes without a word."""
    index = copy.with_suffix(".shx")
    if index.exists() and not _index_fits(copy, rows):
        index.unlink()
    restore_index(copy)
    if not _index_fits(copy, rows):
        raise say.SHP_AND_DBF_DIFFER().refusal(file=shown)
    if copy.with_suffix(".restored").exists():
        files.log.add(say.SHX_REBUILT().at(file=shown))


def _index_fits(copy: Path, rows: int | None) -> bool:
    """Whether the index lists a shape for each row, and each is where it says."""
    index = copy.with_suffix(".shx").read_bytes()
    content = index[_HEADER_BYTES : 2 * int.from_bytes(index[24:28], "big")]
    # Offsets and lengths count 16-bit words, and each record starts with its number and its length.
    offsets, lengths = np.frombuffer(content[: len(content) // 8 * 8], ">u4").reshape(-1, 2).T.astype(int)
    stored = np.fromfile(copy, ">u2")
    if rows not in (None, len(offsets)) or (offsets + 4 + lengths > len(stored)).any():
        return False
    own_lengths = stored[offsets + 2].astype(int) * 2**16 + stored[offsets + 3]
    return bool((own_lengths == lengths)[offsets > 0].all())


def _undeclared_encoding(copy: Path, dbf: bytes, shown: str, files: Files) -> str | None:
    """None where the file declares an encoding that can be believed."""
    header_bytes = int.from_bytes(dbf[8:10], "little")
    names = [dbf[start : start + 11].split(b"\0")[0] for start in range(32, header_bytes - 31, 32)]
    cpg = copy.with_suffix(".cpg")
    declared = cpg.read_bytes().strip().upper() if cpg.exists() else b""
    if declared and not re.search(rb"UTF-?8|65001", declared):
        return None
    if is_utf8(b" ".join([*names, dbf[header_bytes:]])):
        return "utf-8"
    if files.io.encoding or (not declared and dbf[29:30] not in _NO_LANGUAGE):
        return files.io.encoding
    files.log.add(say.ENCODING_ASSUMED().at(file=shown))
    return WESTERN
