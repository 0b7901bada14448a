"""Type checks, at compile time, of what users pass to `rshdb.jit`. A cast could change a value silently."""

from typing import Any

import numpy as np
from numba import types
from numba.core.errors import TypingError
from numba.extending import intrinsic

from .compile import routine, step
from .pointers import at


def _unchanged(result: Any, given: Any) -> Any:
    return result(given), lambda context, builder, _, values: context.cast(builder, values[0], given, result)


def _array(given: Any, axes: int, fits: Any, wanted: str) -> Any:
    if not (isinstance(given, types.Array) and given.ndim == axes and fits(given)):
        raise TypingError(f"rshdb.jit needs {wanted} with {axes} {'axis' if axes == 1 else 'axes'} here, not {given}")
    return types.void(given), lambda *_: None


@intrinsic
def whole(_: Any, value: Any) -> Any:
    if not isinstance(value, types.Integer):
        raise TypingError(f"rshdb.jit needs integers for degrees and orders, not {value}")
    return _unchanged(types.int64, value)


def _guard(axes: int, fits: Any, wanted: str) -> Any:
    return intrinsic(lambda _, array: _array(array, axes, fits, wanted))


def _is_real(array: Any) -> bool:
    return isinstance(array.dtype, types.Float | types.Integer)


def _is_buffer(array: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C" and array.mutable and array.aligned


def _is_signed(array: Any) -> bool:
    return array.dtype in (types.int32, types.int64)


buffer = _guard(1, _is_buffer, "a writable, C-contiguous float64 array")
matrix_buffer = _guard(2, _is_buffer, "a writable, C-contiguous float64 array")
numbers = _guard(1, _is_real, "an array of real numbers")
matrix_of_numbers = _guard(2, _is_real, "an array of real numbers")
integers = _guard(1, _is_signed, "an int32 or int64 array")
integer_matrix = _guard(2, _is_signed, "an int32 or int64 array")


@intrinsic
def seldom(_: Any) -> Any:
    """Marks the routine that calls it as one to keep out of its callers' loops, whose registers it would take."""

    def code(context: Any, builder: Any, *_: Any) -> None:
        for attribute in ("cold", "noinline"):
            builder.function.attributes.add(attribute)

    return types.void(), code


@routine
def _fill_with_nan(start: Any, count: int) -> None:
    seldom()
    for i in range(count):
        start[i] = np.nan


@step
def refuse(out: Any) -> bool:
    """Fill a buffer with NaN."""
    _fill_with_nan(at(out, 0), out.size)
    return False
