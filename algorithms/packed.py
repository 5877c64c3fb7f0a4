"""A band that stays in its file's 16 bits, at half the memory, and is calibrated as it is read."""

import operator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    make_attribute_wrapper,
    models,
    overload,
    overload_attribute,
    register_model,
    typeof_impl,
    unbox,
)
from numpy.typing import NDArray

from .arrays import Band, StandIn
from .jit import serial

Stored = NDArray[np.uint16]


@dataclass(frozen=True, eq=False)
class Packed(StandIn):
    """Stands in for the float32 band `table[stored]`, in NumPy and in kernels. It cannot be
    written to, and NumPy's functions unpack the whole of it."""

    stored: Stored
    table: Band

    @classmethod
    def of(cls, stored: NDArray[Any]) -> Self:
        """With the stored numbers themselves as its values, signed or not."""
        numbers = np.arange(1 << 16, dtype=np.uint16).view(stored.dtype)
        return cls(stored.view(np.uint16), numbers.astype(np.float32))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.stored.shape

    @property
    def size(self) -> int:
        return self.stored.size

    def ravel(self) -> "Packed":
        return Packed(self.stored.ravel(), self.table)

    def __getitem__(self, index: Any) -> Band:
        stored = self.stored[index]
        return _unpacked(stored.ravel(), self.table).reshape(stored.shape)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Band:
        return np.asarray(self[...], dtype)


@serial
def _unpacked(stored: Stored, table: Band) -> Band:
    values = np.empty(stored.size, np.float32)
    for x in range(stored.size):
        values[x] = table[stored[x]]
    return values


# The rest teaches numba `band.shape`, `band[y]`, `band[y, a:b]` and `band[y, x]`.

_MEMBERS = {"stored": types.uint16[:, ::1], "table": types.float32[::1]}


class _PackedType(types.Type):  # type: ignore[misc]
    pass


_PACKED = _PackedType("Packed")
typeof_impl.register(Packed)(lambda *_: _PACKED)
register_model(_PackedType)(
    lambda manager, kind: models.StructModel(manager, kind, list(_MEMBERS.items()))
)
for _name in _MEMBERS:
    make_attribute_wrapper(_PackedType, _name, _name)


def _unbox(kind: Any, band: Any, context: Any) -> Any:
    native, failed = cgutils.create_struct_proxy(kind)(context.context, context.builder), None
    for name, member in _MEMBERS.items():
        array = context.pyapi.object_getattr_string(band, name)
        unboxed = context.unbox(member, array)
        context.pyapi.decref(array)
        setattr(native, name, unboxed.value)
        failed = context.builder.or_(failed or cgutils.false_bit, unboxed.is_error)
    return NativeValue(native._getvalue(), is_error=failed)


def _indexing(band, index):  # type: ignore[no-untyped-def]  # numba compares the signatures
    if not isinstance(band, _PackedType):
        return None
    if isinstance(index, types.Integer) or isinstance(index[1], types.SliceType):
        return lambda band, index: _unpacked(band.stored[index], band.table)
    return lambda band, index: band.table[band.stored[index]]


unbox(_PackedType)(_unbox)
overload(operator.getitem)(_indexing)
overload_attribute(_PackedType, "shape")(lambda band: lambda band: band.stored.shape)
