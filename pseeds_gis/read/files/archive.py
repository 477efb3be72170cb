"""Unpacks zip and gzip files into scratch space, within a limit on their size."""

import bz2
import errno
import gzip
import lzma
import re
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
#: Real layers shrink to a fifth or a twentieth. Much text that shrinks far more is padding or repetition,
#: which would fill the memory before a row was counted.
_MOST_SHRINKING, _MUCH_MB = 100, 100.0
_TEXT = re.compile(r"\.([ct]sv|txt|\w*json\w?|[kgx]ml|gpx|dxf|osm|mi[fd])$", re.IGNORECASE)


def check_size(path: Path, shown: str, limit_mb: float, used_mb: float = 0.0) -> float:
    """The MB that it unpacks to, found without unpacking it. `used_mb` is what earlier archives took."""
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
    if used_mb + size_mb > limit_mb:
        raise say.ARCHIVES_TOO_LARGE(limit_mb=limit_mb).refusal(file=shown)
    texts = [member for member in members if _TEXT.search(member.filename)]
    swollen_mb = _plausible_mb(sum(member.compress_size for member in texts))
    if sum(member.file_size for member in texts) / 1e6 > swollen_mb:
        raise _swollen(shown, swollen_mb)
    return size_mb


def unpack(path: Path, shown: str, folder: Path, limit_mb: float, used_mb: float) -> float:
    size_mb = check_size(path, shown, limit_mb, used_mb)
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                # Some Windows tools write backslashes. `extract` itself keeps every name inside the folder.
                member.filename = member.filename.replace("\\", "/")
                if "__MACOSX" not in PurePosixPath(member.filename).parts:
                    archive.extract(member, folder)
    except _DAMAGED as error:
        raise _damaged(shown, error) from None
    return size_mb


def decompress(path: Path, shown: str, target: Path, limit_mb: float, used_mb: float) -> float:
    """Its size is not known until it is unpacked. A browser may have done that, and kept the name."""
    start, opener = COMPRESSED[path.suffix.lower()]
    try:
        swollen_mb = _plausible_mb(path.stat().st_size)
        room_mb = min(limit_mb - used_mb, swollen_mb)
        with path.open("rb") as file:
            packed = file.read(len(start)) == start
        with opener(path, "rb") if packed else path.open("rb") as source, target.open("wb") as copy:
            while copy.tell() <= room_mb * 1e6 and (chunk := source.read(_CHUNK_BYTES)):
                copy.write(chunk)
    except _DAMAGED as error:
        raise _damaged(shown, error) from None
    if (size_mb := target.stat().st_size / 1e6) <= room_mb:
        return size_mb
    target.unlink()
    if room_mb == swollen_mb:
        raise _swollen(shown, swollen_mb)
    message = say.ARCHIVES_TOO_LARGE if used_mb else say.UNPACKS_TOO_LARGE
    raise message(limit_mb=limit_mb).refusal(file=shown)


def _plausible_mb(packed_bytes: int) -> float:
    return max(_MUCH_MB, _MOST_SHRINKING * packed_bytes / 1e6)


def _swollen(shown: str, size_mb: float) -> InputError:
    return say.ARCHIVE_SWOLLEN(size_mb=size_mb, times=_MOST_SHRINKING).refusal(file=shown)


def _damaged(shown: str, error: Exception) -> InputError:
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return say.DISK_FULL().refusal(file=shown)
    cause = Phrase("it needs a password") if "password" in str(error) else str(error)
    return say.ARCHIVE_DAMAGED(cause=cause).refusal(file=shown)
