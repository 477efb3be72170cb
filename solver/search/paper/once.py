"""Kernels that are compiled once, whatever kind of integer they are called with."""

from typing import Any, cast

from numba.core import types

from solver.native import jit


def kernel(function: jit.F) -> jit.F:
    """numba would compile the function again for each width of integer, and for each constant."""
    dispatcher = cast(Any, jit.kernel(function))
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve([_widened(kind) for kind in args], kws)
    return cast(jit.F, dispatcher)


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)
