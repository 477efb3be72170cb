"""The two ways a function is compiled. Neither may allocate, so neither counts references."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from solver.native.cache import SourceCache

F = TypeVar("F", bound=Callable[..., Any])

# No fast-math: one seed must give one plan on every machine of a cluster.
_COMMON = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Leaves optimising and machine code to the entry. numba would redo both at every level of calls."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _KernelLibrary(target.codegen(), "kernel"), *rest)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Kernels cannot run as Python, so NUMBA_DISABLE_JIT is left to hold for the caller's own code only."""
    with global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    if not numba.config.DISABLE_JIT:
        return numba.njit(**options, **_COMMON)(function)
    with _jit_enabled():
        dispatcher = numba.njit(**options, **_COMMON)(function)
    # numba's own functions, such as `min` of an array, are compiled as they are met.
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return dispatcher


def kernel(function: F) -> F:
    """Compile a function that only compiled code calls."""
    dispatcher = _dispatcher(function, no_cpython_wrapper=True, pipeline_class=_KernelCompiler)
    # Left alone, numba compiles a kernel again for each constant and each width of integer passed to it.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template([_widened(arg) for arg in args], kws)
    return cast(F, dispatcher)


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def entry(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    dispatcher = _dispatcher(function, nogil=True)
    with suppress(OSError):  # with no folder to write to, each process compiles
        dispatcher._cache = SourceCache(function)
    return cast(F, dispatcher)


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Whether an entry has a cache, and is neither in that nor in this process."""
    dispatcher = cast(Any, function)
    return (
        isinstance(dispatcher._cache, SourceCache)
        and dispatcher._cache.is_empty()
        and not dispatcher.overloads
    )


def compile_for(function: Callable[..., Any], *arguments: Any) -> None:
    """Compile an entry for such arguments, or load it from the cache, without calling it."""
    cast(Any, function).compile(tuple(numba.typeof(argument) for argument in arguments))


def interpreted(function: F) -> F:
    """The Python function behind a kernel, to apply its formula to whole columns."""
    return cast(F, cast(Any, function).py_func)
