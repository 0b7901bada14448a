"""Feeding kernels: broadcasting, casting, `out=` and threads, all in a bounded amount of extra memory."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _arguments as check
from .._arguments import Array

_COPIED = 2**17  # numbers that are cast or gathered at a time
_PER_THREAD = 2**17  # the least work, in numbers computed, that pays for a thread


class Operand:
    """An array whose leading axes broadcast to `shape`, served as C-contiguous rows of one dtype."""

    def __init__(self, array: Array, shape: tuple[int, ...], dtype: type) -> None:
        self.width = array.shape[-1]
        self._dtype, self._rows = dtype, None
        if array.size == self.width:
            self._rows = np.require(array, dtype, "CA").reshape(1, self.width)  # kernels repeat a single row
        elif (
            array.shape[:-1] == shape
            and array.dtype == dtype
            and array.flags.c_contiguous
            and array.flags.aligned
        ):
            self._rows = array.reshape(math.prod(shape), self.width)
        else:
            self._array = np.broadcast_to(array, (*shape, self.width))
        self.copies = self._rows is None

    def rows(self, start: int, stop: int) -> Array:
        if self._rows is not None:
            return self._rows if len(self._rows) == 1 else self._rows[start:stop]
        shape = self._array.shape[:-1]
        index = slice(start, stop) if len(shape) == 1 else np.unravel_index(np.arange(start, stop), shape)
        return np.array(self._array[index], self._dtype, order="C")


def leading_shape(**arrays: Array) -> tuple[int, ...]:
    first, *others = shapes = [array.shape[:-1] for array in arrays.values()]
    if all(other in (first, ()) for other in others):
        return first
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = " and ".join(f"{name} {shape}" for name, shape in zip(arrays, shapes, strict=True))
        raise ValueError(
            f"the leading axes of {listed} do not broadcast; insert an axis with [:, None]"
        ) from None


def run(work: Callable[..., None], operands: Sequence[Operand], total: int, cost: int, threads: Any) -> None:
    """Call `work(start, stop, *rows)` on ranges that cover `total` rows, which cost `cost` numbers each."""
    if type(threads) is not int or threads < 1:
        threads = check.integer(threads, "threads")
        if threads < 1:
            raise ValueError(f"threads must be at least 1, not {threads}")
    copied = sum([operand.width for operand in operands if operand.copies])
    step = max(1, _COPIED // (8 * copied)) * 8 if copied else max(1, total)

    def cover(start: int, stop: int) -> None:
        for first in range(start, stop, step):
            last = min(first + step, stop)
            work(first, last, *[operand.rows(first, last) for operand in operands])

    if threads == 1 or (threads := min(threads, total * cost // _PER_THREAD, total // 8, 256)) <= 1:
        cover(0, total)
        return
    from concurrent.futures import ThreadPoolExecutor

    edges = [total * n // threads // 8 * 8 for n in range(threads)] + [total]
    with ThreadPoolExecutor(threads - 1) as pool:  # none outlives the call, so a later fork is safe
        others = pool.map(cover, edges[1:-1], edges[2:])
        cover(edges[0], edges[1])
        list(others)


def output(out: Any, shape: tuple[int, ...], dtype: type, *inputs: Array) -> Array:
    """Where a kernel writes: `out` if it safely can, or else a new array. Pass both to `deliver`."""
    if out is not None:
        if not isinstance(out, np.ndarray):
            raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
        if out.shape != shape or out.dtype != dtype:
            raise ValueError(
                f"out must have shape {shape} and dtype {np.dtype(dtype)}, not {out.shape} and {out.dtype}"
            )
        if not out.flags.writeable:
            raise ValueError("out is read-only; pass a writable array")
        if (
            out.flags.carray
            and type(out) is np.ndarray
            and not any([np.may_share_memory(out, given) for given in inputs])
        ):
            return out
    check.check_size(shape, np.dtype(dtype).itemsize)
    return np.empty(shape, dtype)


def outputs(out: Any, count: int) -> Sequence[Any]:
    """The parts of an `out` for several results."""
    if out is None:
        return [None] * count
    if not isinstance(out, tuple | list) or len(out) != count:
        raise ValueError(f"out must be a tuple or list of {count} arrays, one for each result")
    return out


def deliver(result: Array, out: Any) -> Any:
    if out is None or out is result:
        return result
    out[...] = result
    return out


def by_parts(function: Callable[[Array], Array], array: Array, out: Any) -> Any:
    """A real linear function of a complex array."""
    real, imaginary = (
        function(array.real.astype(np.float64, copy=False)),
        function(array.imag.astype(np.float64, copy=False)),
    )
    result = output(out, np.shape(real), np.complex128)
    result.real, result.imag = real, imaginary
    return deliver(result, out)
