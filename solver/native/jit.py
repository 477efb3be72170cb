"""The two ways a function is compiled. Neither may allocate, so neither counts references."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent
# No fast-math: one seed must give one plan on every machine of a cluster.
_COMMON = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only compiled code calls."""
    dispatcher = numba.njit(no_cpython_wrapper=True, **_COMMON)(function)
    # Left alone, numba compiles a kernel again for each constant and each width of integer passed to it.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template([_widened(arg) for arg in args], kws)
    return cast(F, dispatcher)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def entry(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    # numba checks only the function's own file for changes, and names the cache after the function.
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    return cast(F, numba.njit(cache=True, nogil=True, **_COMMON)(function))


def compile_for(function: Callable[..., Any], *arguments: Any) -> None:
    """Compile an entry for such arguments, or load it from the cache, without calling it."""
    cast(Any, function).compile(tuple(numba.typeof(argument) for argument in arguments))


def interpreted(function: F) -> F:
    """The Python function behind a kernel, to apply its formula to whole columns."""
    return cast(F, cast(Any, function).py_func)


@cache
def _digest(folder: Path) -> str:
    """A fingerprint of the source that kernels in `folder` may call."""
    shared = [*_PACKAGE.glob("*.py"), *_PACKAGE.glob("native/*.py"), _PACKAGE / "search" / "primary.py"]
    files = sorted({*shared, *folder.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:10]
