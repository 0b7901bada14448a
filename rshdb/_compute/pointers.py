"""Unchecked pointers. Unlike an array, one can be indexed below zero, as by an order m, and costs one register."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_I32 = ir.IntType(32)


def _prefetch(pointer: Any, locality: int) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _I32, _I32, _I32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(values[0], cgutils.voidptr_t), _I32(0), _I32(locality), _I32(1)])

    return types.void(pointer), code


@intrinsic
def prefetch(_: Any, pointer: Any) -> Any:
    """Ask for a cache line that will soon be written. Any address is harmless."""
    return _prefetch(pointer, 3)


@intrinsic
def prefetch_far(_: Any, pointer: Any) -> Any:
    """The same for one that is needed later, and can wait in the second-level cache."""
    return _prefetch(pointer, 2)


@intrinsic
def at(_: Any, place: Any, offset: Any) -> Any:
    """A pointer to element `offset` of a C-contiguous array, or that far past another pointer."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = isinstance(place, types.Array)
        return builder.gep(
            context.make_array(place)(context, builder, values[0]).data if array else values[0], values[1:]
        )

    return (types.CPointer(place.dtype)(place, types.int64), code) if getattr(place, "layout", "C") == "C" else None


@intrinsic
def opaque(_: Any, pointer: Any) -> Any:
    """The same pointer or integer, but one that the compiler keeps in a register, and does not derive from others."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.asm(ir.FunctionType(values[0].type, [values[0].type]), "", "=r,0", values, False)

    return pointer(pointer), code
