"""Unpacks zip and gzip files into scratch space, within a limit on their size."""

import bz2
import errno
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import files as say
from pseeds_gis.schema.wording import Phrase

_MAX_MEMBERS = 20_000
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, lzma.LZMAError)
#: The suffix of one compressed file, to the bytes that it starts with and what opens it.
COMPRESSED: dict[str, tuple[bytes, Callable[[Path, str], Any]]] = {
    ".gz": (b"\x1f\x8b", gzip.open),
    ".bz2": (b"BZh", bz2.open),
    ".xz": (b"\xfd7zXZ", lzma.open),
}
_CHUNK_BYTES = 1 << 20


def check_size(path: Path, shown: str, limit_mb: float) -> None:
    """Refuse an archive that is damaged or unpacks to too much, without unpacking it."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except _DAMAGED as error:
        raise _damaged(shown, error) from None
    size_mb = sum(member.file_size for member in members) / 1e6
    if size_mb > limit_mb or len(members) > _MAX_MEMBERS:
        raise say.ARCHIVE_TOO_LARGE(
            size_mb=size_mb, count=len(members), limit_mb=limit_mb, most_files=_MAX_MEMBERS
        ).refusal(file=shown)


def unpack(path: Path, shown: str, folder: Path, limit_mb: float) -> None:
    check_size(path, shown, limit_mb)
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                # Some Windows tools write backslashes. `extract` itself keeps every name inside the folder.
                member.filename = member.filename.replace("\\", "/")
                if "__MACOSX" not in PurePosixPath(member.filename).parts:
                    archive.extract(member, folder)
    except _DAMAGED as error:
        raise _damaged(shown, error) from None


def decompress(path: Path, shown: str, target: Path, limit_mb: float) -> None:
    """Its size is not known until it is unpacked. A browser may have done that, and kept the name."""
    start, opener = COMPRESSED[path.suffix.lower()]
    try:
        with path.open("rb") as file:
            packed = file.read(len(start)) == start
        with opener(path, "rb") if packed else path.open("rb") as source, target.open("wb") as copy:
            while copy.tell() <= limit_mb * 1e6 and (chunk := source.read(_CHUNK_BYTES)):
                copy.write(chunk)
    except _DAMAGED as error:
        raise _damaged(shown, error) from None
    if target.stat().st_size > limit_mb * 1e6:
        raise say.UNPACKS_TOO_LARGE(limit_mb=limit_mb).refusal(file=shown)


def _damaged(shown: str, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return say.DISK_FULL().refusal(file=shown)
    cause = Phrase("it needs a password") if "password" in str(error) else str(error)
    return say.ARCHIVE_DAMAGED(cause=cause).refusal(file=shown)
