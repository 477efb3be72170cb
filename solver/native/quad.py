"""Four doubles that the processor computes with at once, for kernels.

The load flow keeps four load levels in a quad, and the search keeps three phases and a count. Quads add,
subtract, multiply and divide with one another and with numbers, and `quad[k]` is one lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

Quad = Any

_VECTOR = ir.VectorType(ir.DoubleType(), 4)
_LANE = ir.IntType(32)


def quad(a: float, b: float, c: float, d: float) -> Quad:
    """A quad of four numbers."""
    raise TypeError("Only kernels compute with quads")


def get(array: Any, index: int = 0) -> Quad:
    """Items 4 * index to 4 * index + 3 of a contiguous array of doubles."""
    raise TypeError("Only kernels compute with quads")


def put(array: Any, value: Quad, index: int = 0) -> None:
    """Store a quad where `get` finds it."""
    raise TypeError("Only kernels compute with quads")


def larger(first: Quad | float, second: Quad | float) -> Quad:
    """The larger value in each lane."""
    raise TypeError("Only kernels compute with quads")


def square_root(value: Quad) -> Quad:
    """Of each lane."""
    raise TypeError("Only kernels compute with quads")


class _QuadType(types.Type):
    pass


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_QuadType)(_Model)
_QUAD = _QuadType("Quad")


def _vector(context: Any, builder: Any, kinds: Any, numbers: Any) -> Any:
    vector = _VECTOR(ir.Undefined)
    for lane, (kind, number) in enumerate(zip(kinds, numbers, strict=True)):
        vector = builder.insert_element(
            vector, context.cast(builder, number, kind, types.float64), _LANE(lane)
        )
    return vector


def _place(context: Any, builder: Any, signature: Any, args: Any, index_at: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    first = builder.bitcast(data, _VECTOR.as_pointer())
    return builder.gep(first, [args[index_at]]) if len(args) > index_at else first


def _get(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_place(context, builder, signature, args, 1), align=8)


def _put(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[1], _place(context, builder, signature, args, 2), align=8)
    return context.get_dummy_value()


def _square_root(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.sqrt.v4f64"), args)


def _lanewise(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    def typer(first: Any, second: Any) -> Any:
        numeric = all(kind == _QUAD or isinstance(kind, types.Float) for kind in (first, second))
        return _QUAD if numeric and _QUAD in (first, second) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first, second = (
            value if kind == _QUAD else _vector(context, builder, [kind] * 4, [value] * 4)
            for kind, value in zip(signature.args, args, strict=True)
        )
        return emit(builder, first, second)

    type_callable(function)(lambda context: typer)
    for kinds in ((_QuadType, _QuadType), (_QuadType, types.Float), (types.Float, _QuadType)):
        lower_builtin(function, *kinds)(lower)


for _function in (operator.add, operator.iadd):
    _lanewise(_function, lambda builder, a, b: builder.fadd(a, b))
for _function in (operator.sub, operator.isub):
    _lanewise(_function, lambda builder, a, b: builder.fsub(a, b))
_lanewise(operator.mul, lambda builder, a, b: builder.fmul(a, b))
_lanewise(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_lanewise(larger, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))

type_callable(square_root)(lambda context: lambda value: _QUAD)
lower_builtin(square_root, _QuadType)(_square_root)
type_callable(quad)(lambda context: lambda a, b, c, d: _QUAD)
lower_builtin(quad, *[types.Number] * 4)(lambda c, builder, sig, args: _vector(c, builder, sig.args, args))
type_callable(operator.getitem)(lambda context: lambda q, lane: types.float64 if q == _QUAD else None)
lower_builtin(operator.getitem, _QuadType, types.Integer)(
    lambda c, builder, sig, a: builder.extract_element(*a)
)
type_callable(get)(lambda context: lambda array, index=None: _QUAD)
type_callable(put)(lambda context: lambda array, value, index=None: types.none)
for _index in ((), (types.Integer,)):
    lower_builtin(get, types.Array, *_index)(_get)
    lower_builtin(put, types.Array, _QuadType, *_index)(_put)
