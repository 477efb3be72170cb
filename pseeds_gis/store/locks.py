"""Keeping two runs out of one folder. The system frees a lock when its process ends, however it ends."""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from pseeds_gis.schema.messages.databases import NOT_A_FOLDER
from pseeds_gis.schema.messages.writing import OUTPUT_BUSY
from pseeds_gis.schema.passwords import is_address

#: Writing takes seconds, so another writer waits for its turn.
_LONGEST_WAIT_S = 600.0
_POLL_S = 0.05
_BUSY = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
#: Lock file to the thread that holds it. The system's locks do not tell a process's threads apart.
_held: dict[Path, int] = {}


def reserved(folder: Path) -> AbstractContextManager[None]:
    """For a whole run, so that a second one is refused now, and not after its search."""
    return _locked(folder, ".pseeds-running", 0.0)


def writing(folder: Path) -> AbstractContextManager[None]:
    """From looking at a folder's files until they are replaced."""
    return _locked(folder, ".pseeds-lock", _LONGEST_WAIT_S)


@contextmanager
def _locked(folder: Path, name: str, wait_s: float) -> Iterator[None]:
    if is_address(folder):  # a folder would be made whose name holds the password
        raise NOT_A_FOLDER().refusal()
    path, thread = Path(os.path.realpath(folder)) / name, threading.get_ident()
    if _held.get(path) == thread:
        yield
        return
    created = [parent for parent in path.parents if not os.path.lexists(parent)]
    deadline = time.monotonic() + wait_s
    descriptor = None
    try:
        while _held.setdefault(path, thread) != thread or (descriptor := _take(path)) is None:
            if time.monotonic() >= deadline:
                raise OUTPUT_BUSY().refusal(file=str(folder))
            time.sleep(_POLL_S)
        yield
    finally:
        if descriptor is not None and descriptor >= 0:
            _release(path, descriptor)
        if _held.get(path) == thread:
            del _held[path]
        for parent in created:
            with suppress(OSError):  # it is not empty, so something was written
                parent.rmdir()


def _take(path: Path) -> int | None:
    """The locked file; None while another has it; -1 where there can be none, and writing will say why."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError:
        return -1
    try:
        _lock(descriptor)
        # Its last holder may have removed the file between our opening it and locking it.
        if os.path.samestat(os.fstat(descriptor), path.stat()):
            return descriptor
    except OSError as error:
        if error.errno not in (*_BUSY, errno.ENOENT):
            return descriptor  # some network drives have no locks
    os.close(descriptor)
    return None


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _release(path: Path, descriptor: int) -> None:
        os.close(descriptor)
        with suppress(OSError):  # the next holder has it open
            path.unlink()

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _release(path: Path, descriptor: int) -> None:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
