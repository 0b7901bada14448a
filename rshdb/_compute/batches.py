"""Feeding kernels: broadcasting, casting, `out=` and threads, all in a bounded amount of extra memory."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .vectors import workspace

_COPIED = 2**17  # numbers that are cast or gathered at a time
_PER_THREAD = 2**17  # the least work, in numbers computed, that pays for a thread
_FLOAT64 = np.dtype(np.float64)

# A kernel, the width of its result, and the `room` and `tables` of `apply`.
Method: TypeAlias = tuple[Callable[..., None], int, int, tuple[Any, ...]]


class _Copied:
    """Rows that are gathered and cast a slice at a time."""

    def __init__(self, array: Array, dtype: type) -> None:
        self._array, self._dtype, self.width = array, dtype, array.shape[-1]

    def __getitem__(self, part: slice) -> Array:
        shape = self._array.shape[:-1]
        index = part if len(shape) == 1 else np.unravel_index(np.arange(part.start, part.stop), shape)
        return np.array(self._array[index], self._dtype, order="C")


def operand(array: Array, shape: tuple[int, ...], dtype: type) -> Array | _Copied:
    """An array whose leading axes broadcast to `shape`, as C-contiguous rows. Kernels repeat a single row."""
    flags, width = array.flags, array.shape[-1]
    if array.dtype == dtype and flags.c_contiguous and flags.aligned:
        if array.shape[:-1] == shape:
            return array if len(shape) == 1 else array.reshape(math.prod(shape), width)
    elif array.size == width:
        array = np.array(array, dtype, order="C")
    return array.reshape(1, width) if array.size == width else _Copied(np.broadcast_to(array, (*shape, width)), dtype)


def leading_shape(**arrays: Array) -> tuple[int, ...]:
    shapes = [array.shape[:-1] for array in arrays.values()]
    if len(distinct := set(shapes) - {()}) <= 1:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = " and ".join(f"{name} {shape}" for name, shape in zip(arrays, shapes, strict=True))
        raise ValueError(f"the leading axes of {listed} do not broadcast; insert an axis with [:, None]") from None


def plain(array: Any, axes: int = 1) -> TypeGuard[Array]:
    """Whether a float64 kernel can read an argument as it is, and that has `axes` axes and at most one before them.

    A call whose arguments are all plain takes a short way, which saves a few microseconds.
    """
    return type(array) is np.ndarray and array.dtype is _FLOAT64 and 0 <= array.ndim - axes < 2 and array.flags.carray


def call(method: Method, a: Array, b: Array) -> Array:
    """A new result from a `plain` operand, and as many rows of another."""
    kernel, width, room, tables = method
    if a.ndim == 1:
        result = np.empty(width)
        kernel(a[None], b, result[None], workspace(room), *tables)
    else:
        result = new((len(a), width), np.float64)
        kernel(a, b, result, workspace(room), *tables)
    return result


def apply(
    kernel: Callable[..., None],
    operands: tuple[Array | _Copied, ...],
    results: tuple[Array, ...],
    room: int,
    tables: tuple[Any, ...],
    threads: Any,
) -> None:
    """Call `kernel(*operands, *results, work, *tables)`, whole or in ranges of rows. `work` has `room` vectors."""
    if threads == 1 and results[0].size and _Copied not in map(type, operands):
        kernel(*operands, *results, workspace(room), *tables)
    elif results[0].shape[1]:
        cost = room + sum(result.shape[1] for result in results)
        run(partial(_apply_to_range, kernel, results, room, tables), operands, len(results[0]), cost, threads)


def _apply_to_range(kernel: Any, results: Any, room: int, tables: Any, start: int, stop: int, *rows: Array) -> None:
    kernel(*rows, *[result[start:stop] for result in results], workspace(room), *tables)


def run(work: Callable[..., None], operands: Sequence[Array | _Copied], total: int, cost: int, threads: Any) -> None:
    """Call `work(start, stop, *rows)` on ranges that cover `total` rows, which cost `cost` numbers each."""
    if threads == 1 and total and _Copied not in map(type, operands):
        work(0, total, *operands)
    else:
        _run_in_parts(work, operands, total, cost, check.integer(threads, "threads"))


def _run_in_parts(
    work: Callable[..., None], operands: Sequence[Array | _Copied], total: int, cost: int, threads: int
) -> None:
    if threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    copied = sum(rows.width for rows in operands if isinstance(rows, _Copied))
    step = max(1, _COPIED // (8 * copied)) * 8 if copied else max(1, total)

    def cover(start: int, stop: int) -> None:
        for first in range(start, stop, step):
            part = slice(first, min(first + step, stop))
            work(
                first,
                part.stop,
                *[rows[part] if isinstance(rows, _Copied) or len(rows) > 1 else rows for rows in operands],
            )

    if (threads := min(threads, total * cost // _PER_THREAD, total // 8, 256)) <= 1:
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
        flags = out.flags
        if not flags.writeable:
            raise ValueError("out is read-only; pass a writable array")
        if flags.carray and type(out) is np.ndarray:
            for given in inputs:
                apart = flags.owndata and given is not out and given.flags.owndata
                if not apart and np.may_share_memory(out, given):
                    break
            else:
                return out
    return new(shape, dtype)


def new(shape: tuple[int, ...], dtype: type) -> Array:
    if math.prod(shape) > 2**26:
        check.check_size(shape, np.dtype(dtype).itemsize)
    return np.empty(shape, dtype)


def outputs(out: Any, count: int) -> Sequence[Any]:
    """The parts of an `out` for several results."""
    if out is None:
        return [None] * count
    if not isinstance(out, (tuple, list)) or len(out) != count:
        raise ValueError(f"out must be a tuple or list of {count} arrays, one for each result")
    return out


def deliver(result: Array, out: Any) -> Any:
    if out is None:
        return result if result.ndim else result[()]
    if out is result:
        return out
    out[...] = result
    return out


def by_parts(function: Callable[[Array], Array], array: Array, out: Any) -> Any:
    """A real linear function of a complex array."""
    real, imaginary = (function(part.astype(np.float64, copy=False)) for part in (array.real, array.imag))
    result = output(out, np.shape(real), np.complex128)
    result.real, result.imag = real, imaginary
    return deliver(result, out)
