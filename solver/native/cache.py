"""Compiled entries on disk, in the user's cache folder, under a digest of all the source that they import."""

import hashlib
import re
from functools import cache
from pathlib import Path
from typing import Any

from numba import config
from numba.core import caching
from numba.misc.appdirs import user_cache_dir

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (solver[\w.]*) import (\w+(?:, \w+)*)?", re.MULTILINE)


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


class SourceCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's own cache watches only the entry's file, and is lost whenever the package is installed anew."""

    _impl_class = type("_Store", (caching.CompileResultCacheImpl,), {"_locator_classes": [_Locator]})

    def is_empty(self) -> bool:
        return not self._cache_file._load_index()
