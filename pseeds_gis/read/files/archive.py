"""Unpacks zip files into scratch space, within a limit on their size."""

import zipfile
import zlib
from pathlib import Path, PurePosixPath

from pseeds_gis.findings import InputError, refusal

_MAX_MEMBERS = 20_000
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def check_size(path: Path, shown: str, limit_mb: float) -> None:
    """Refuse an archive that is damaged or unpacks to too much, without unpacking it."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except _DAMAGED as error:
        raise _damaged(shown, error) from None
    size_mb = sum(member.file_size for member in members) / 1e6
    if size_mb > limit_mb or len(members) > _MAX_MEMBERS:
        raise refusal(
            "archive_too_large",
            f"It unpacks to {size_mb:,.1f} MB in {len(members):,} files, and the limits are {limit_mb:,g} MB "
            f"and {_MAX_MEMBERS:,} files. Pack only the layers of the project, or raise io.max_unzipped_mb.",
            file=shown,
        )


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


def _damaged(shown: str, error: Exception) -> InputError:
    cause = "it needs a password" if "password" in str(error) else error
    message = f"It cannot be opened ({cause}). Save or download it again, without a password."
    return refusal("file_unreadable", message, file=shown)
