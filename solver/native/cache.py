"""Compiled entries on disk, in the user's cache folder, under a digest of all the source that they import."""

import hashlib
import pickle
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import config
from numba.core import caching
from numba.misc.appdirs import user_cache_dir

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (solver[\w.]*) import (\w+(?:, \w+)*)?", re.MULTILINE)
_CHECK_BYTES = hashlib.sha256().digest_size


@cache
def source_digest(file: Path) -> str:
    """A fingerprint of a file and of every file of the solver that it imports, however indirectly."""
    files = [file]
    for found in files:
        for module, names in _IMPORT.findall(found.read_text("utf-8")):
            stem = _ROOT.joinpath(*module.split("."))
            named = [stem.with_suffix(".py"), *(stem / f"{name}.py" for name in names.split(", "))]
            files += [other for other in named if other.is_file() and other not in files]
    return hashlib.sha256("".join(found.read_text("utf-8") for found in files).encode()).hexdigest()[:16]


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, file: str) -> None:
        self._py_file = file

    def get_cache_path(self) -> str:
        return str(Path(config.CACHE_DIR or user_cache_dir("pseeds-gis", False), self.get_source_stamp()))

    def get_source_stamp(self) -> str:
        return source_digest(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return "entry"

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        cls(file).ensure_cache_path()
        return cls(file)


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """A damaged file counts as missing. numba would hand it to LLVM, which ends the process."""

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # unpickling may fail with any error
            return {}

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        check, pickled = content[:_CHECK_BYTES], content[_CHECK_BYTES:]
        caching._cache_log("[cache] data loaded from %r", name)  # as numba does, under NUMBA_DEBUG_CACHE
        return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == check else None

    def _save_data(self, name: str, data: Any) -> None:
        pickled = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(pickled).digest() + pickled)
        caching._cache_log("[cache] data saved to %r", name)


class SourceCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's own cache watches only the entry's file, and is lost whenever the package is installed anew."""

    _impl_class = type("_Store", (caching.CompileResultCacheImpl,), {"_locator_classes": [_Locator]})

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # on a full disk, the next process compiles again
            super().save_overload(signature, compiled)

    def is_empty(self) -> bool:
        return not self._cache_file._load_index()
