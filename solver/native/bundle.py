"""Named arrays that kernels pass around as one pointer.

numba passes a tuple of arrays as seven words for each array, which slows both the calls and the compiler.
"""

import hashlib
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)

#: A one-dimensional record array. Kernels read `rows[i].field`, and Python reads `rows["field"]`.
Rows = Any
#: A record array without dimensions, which kernels see as one record.
Row = Any

_WORD = ir.IntType(64)


def record(**columns: Any) -> np.dtype[Any]:
    """A record type. A column is a numpy type, or a count of doubles."""
    layout = [(name, ("f8", (kind,)) if isinstance(kind, int) else kind) for name, kind in columns.items()]
    return np.dtype(layout, align=True)


def rows(dtype: np.dtype[Any], shape: int | tuple[()], **columns: Any) -> Rows:
    """Records with the given columns filled, and zero in the others."""
    table = np.zeros(shape, dtype)
    for name, values in columns.items():
        table[name] = values
    return table


def copy_rows(target: Rows, first: int, source: Rows, origin: int, count: int) -> None:
    """In a kernel: `target[first : first + count] = source[origin : origin + count]`."""
    raise TypeError("Only kernels copy rows this way")


@dataclass(frozen=True, eq=False)
class Bundle:
    """Base of dataclasses whose fields are bundles, or contiguous arrays of at most one dimension."""

    def __post_init__(self) -> None:
        names = [field.name for field in fields(self)]
        addresses, sizes, kinds = zip(*(_describe(getattr(self, name)) for name in names), strict=True)
        table = np.array([*zip(addresses, sizes, strict=True)], dtype=np.uint64)
        kind = _bundle_type(type(self).__name__, tuple(zip(names, kinds, strict=True)))
        self.__dict__.update(_table=table, _address=table.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> tuple[Any, ...]:
        # The addresses mean nothing in another process, and a transport may hand back read-only buffers.
        return _rebuild, (type(self), [getattr(self, field.name) for field in fields(self)])


def _describe(member: Any) -> tuple[int, int, Any]:
    if isinstance(member, Bundle):
        return vars(member)["_address"], 0, vars(member)["_numba_type_"]
    if not member.flags.c_contiguous or member.ndim > 1:
        raise TypeError("A bundle holds contiguous arrays of at most one dimension")
    return member.ctypes.data, member.size, _array_type(member.dtype, member.ndim)


@cache
def _array_type(dtype: np.dtype[Any], ndim: int) -> Any:
    return numba.from_dtype(dtype)[::1] if ndim else numba.from_dtype(dtype)


def _rebuild(kind: type[Bundle], members: list[Any]) -> Bundle:
    return kind(*(member if isinstance(member, Bundle) else member.copy() for member in members))


class _BundleType(types.Type):
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        super().__init__(f"{name}_{hashlib.sha256(repr(members).encode()).hexdigest()[:10]}")


@cache
def _bundle_type(name: str, members: tuple[tuple[str, Any], ...]) -> _BundleType:
    return _BundleType(name, dict(members))


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD)


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle: _BundleType, name: str) -> Any:
        return bundle.members.get(name)


def _member(context: Any, builder: Any, kind: _BundleType, value: Any, name: str) -> Any:
    table = builder.inttoptr(value, _WORD.as_pointer())
    place = 2 * list(kind.members).index(name)
    address, size = (builder.load(builder.gep(table, [_WORD(place + k)])) for k in range(2))
    for word in (address, size):
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
    member = kind.members[name]
    if isinstance(member, _BundleType):
        return address
    if not isinstance(member, types.Array):
        return builder.inttoptr(address, context.get_value_type(member))
    array = context.make_array(member)(context, builder)
    step = _WORD(context.get_abi_sizeof(context.get_data_type(member.dtype)))
    data = builder.inttoptr(address, array.data.type)
    context.populate_array(array, data=data, shape=[size], strides=[step], itemsize=step, meminfo=None)
    return array._getvalue()


def _unbox(kind: _BundleType, bundle: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(bundle, "_address")
    value = c.pyapi.long_as_ulonglong(address)
    c.pyapi.decref(address)
    return NativeValue(value, is_error=cgutils.is_not_null(c.builder, c.pyapi.err_occurred()))


def _copy_rows(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind = signature.args[0]
    target, source = (context.make_array(kind)(context, builder, args[k]).data for k in (0, 2))
    step = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    cgutils.raw_memcpy(builder, builder.gep(target, [args[1]]), builder.gep(source, [args[3]]), args[4], step)
    return context.get_dummy_value()


def _type_copy(target: Any, first: Any, source: Any, origin: Any, count: Any) -> Any:
    return types.none(target, types.int64, target, types.int64, types.int64) if target == source else None


type_callable(copy_rows)(lambda context: _type_copy)
lower_builtin(copy_rows, types.Array, types.int64, types.Array, types.int64, types.int64)(_copy_rows)
register_model(_BundleType)(_Model)
infer_getattr(_Members)
lower_getattr_generic(_BundleType)(_member)
unbox(_BundleType)(_unbox)
