"""Where results go: into new arrays, or into the caller's `out=`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _arguments as check
from .._arguments import Array

SMALL = 2**22  # an array of fewer numbers is made without asking whether it fits


def new(shape: tuple[int, ...], dtype: Any) -> Array:
    if math.prod(shape) >= SMALL:
        check.check_size(shape, np.dtype(dtype).itemsize)
    return np.empty(shape, dtype)


def check_out(out: Any, shape: tuple[int, ...], dtype: Any) -> None:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.shape != shape or out.dtype != dtype:
        raise ValueError(f"out must have shape {shape} and dtype {np.dtype(dtype)}, not {out.shape} and {out.dtype}")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writable array")
    if out.size and any(length > 1 and not stride for length, stride in zip(shape, out.strides, strict=True)):
        raise ValueError("out is a broadcast view, whose entries overlap; pass an array of its own")


def place(out: Any, shape: tuple[int, ...], dtype: Any, inputs: Sequence[Array] = ()) -> Array:
    """Where a kernel writes: `out` if it safely can, or else a new array. Pass both to `deliver`."""
    if type(out) is np.ndarray and out.shape == shape and out.dtype == dtype and (flags := out.flags).carray:
        for given in inputs:
            apart = flags.owndata and given is not out and given.flags.owndata
            if not apart and np.may_share_memory(out, given):
                break
        else:
            return out
    if out is not None:
        check_out(out, shape, dtype)
    return new(shape, dtype)


def parts(out: Any, count: int) -> Sequence[Any]:
    """The parts of an `out` for several results."""
    if out is None:
        return [None] * count
    if not isinstance(out, (tuple, list)) or len(out) != count:
        raise ValueError(f"out must be a tuple or list of {count} arrays, one for each result")
    arrays = [part for part in out if isinstance(part, np.ndarray)]
    if len({id(part) for part in arrays if part.flags.owndata}) < len(arrays):
        _check_apart(arrays)
    return out


def _check_apart(arrays: list[Array]) -> None:
    for n, part in enumerate(arrays):
        for earlier in range(n):
            if np.may_share_memory(part, arrays[earlier]) and np.shares_memory(part, arrays[earlier]):
                raise ValueError(f"out[{earlier}] and out[{n}] overlap; give each result memory of its own")


def deliver(result: Array, out: Any) -> Any:
    if out is None:
        return result if result.ndim else result[()]
    if out is not result:
        out[...] = result
    return out
