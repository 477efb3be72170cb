"""Giving freed memory back to the system."""

import ctypes
import pickle
import sys
import tempfile
import weakref
from contextlib import suppress
from typing import Generic, TypeVar

T = TypeVar("T")

#: The options of glibc's `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def give_back_memory() -> None:
    """glibc keeps what arrays have freed, where neither other processes nor Python's objects can use it."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)


def keep_large_arrays_apart() -> None:
    """Each then goes back to the system as it is freed. That bears on the whole process."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            options = ctypes.CDLL(None).mallopt
            options(_MMAP_THRESHOLD, 2 << 20)
            options(_TRIM_THRESHOLD, 32 << 20)


class OnDisk(Generic[T]):
    """A copy of a value in a temporary file, which has no name and goes when this does."""

    def __init__(self, value: T) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        pickle.dump(value, self._file, pickle.HIGHEST_PROTOCOL)
        self._file.flush()

    def read(self) -> T:
        self._file.seek(0)
        value: T = pickle.load(self._file)
        return value
