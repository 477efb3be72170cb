"""Named arrays that kernels pass around as one pointer.

numba passes a tuple of arrays as seven words for each array, which slows both the calls and the compiler.
"""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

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


@dataclass(frozen=True, eq=False)
class Bundle:
    """Base of dataclasses whose fields are all contiguous arrays of at most one dimension."""

    def __post_init__(self) -> None:
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        if not all(array.flags.c_contiguous and array.ndim <= 1 for array in arrays.values()):
            raise TypeError("A bundle holds contiguous arrays of at most one dimension")
        table = np.array([(array.ctypes.data, array.size) for array in arrays.values()], dtype=np.uint64)
        layout = tuple((name, array.dtype, array.ndim) for name, array in arrays.items())
        kind = _bundle_type(type(self).__name__, layout)
        self.__dict__.update(_table=table, _address=table.ctypes.data, _numba_type_=kind)

    def __reduce__(self) -> tuple[Any, ...]:
        # The addresses mean nothing in another process, and a transport may hand back read-only buffers.
        return _rebuild, (type(self), [getattr(self, field.name) for field in fields(self)])


def _rebuild(kind: type[Bundle], arrays: list[Any]) -> Bundle:
    return kind(*(array.copy() for array in arrays))


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, members: dict[str, Any]) -> None:
        self.members = members
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.members.items())


@cache
def _bundle_type(name: str, layout: tuple[tuple[str, np.dtype[Any], int], ...]) -> _BundleType:
    items = {member: (numba.from_dtype(dtype), ndim) for member, dtype, ndim in layout}
    return _BundleType(name, {member: item[::1] if ndim else item for member, (item, ndim) in items.items()})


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
    member = kind.members[name]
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


register_model(_BundleType)(_Model)
infer_getattr(_Members)
lower_getattr_generic(_BundleType)(_member)
unbox(_BundleType)(_unbox)
