"""Checks of what callers pass in. Everything that reaches a kernel has been through one of these."""

import math
import operator
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

# No table comes near this degree, and sums and squares of a few such numbers fit 64 bits.
_HUGE = 2**30
_FLOAT64 = np.dtype(np.float64)


def integer(value: Any, name: str) -> int:
    """`value` as a Python integer. Whole floats count, since text files are often read as floats."""
    if type(value) is int:
        return value
    if isinstance(value, float | np.floating):
        if not float(value).is_integer():
            raise ValueError(f"{name} must be an integer, not {value}")
        return int(value)
    if not isinstance(value, bool) and hasattr(value, "__index__") and np.ndim(value) == 0:
        return operator.index(value)
    raise TypeError(f"{name} must be an integer, not {type(value).__name__}")


def degree(value: Any, name: str = "l") -> int:
    l = value if type(value) is int else integer(value, name)
    if l < 0:
        raise ValueError(f"{name} must not be negative, but is {l}")
    return l


def harmonic(l: Any, m: Any) -> tuple[int, int]:
    l, m = degree(l), integer(m, "m")
    if abs(m) > l:
        raise ValueError(f"no harmonic has l={l}, m={m}: |m| must not exceed l (the degree l comes first)")
    return l, m


def integers(values: Any, name: str) -> Array:
    """`values` as an int64 array, copied only if it is not one already."""
    array = np.asarray(values)
    if array.dtype == np.int64 and array.flags.aligned:
        return array
    if array.dtype.kind == "O":
        array = np.array([float(integer(value, name)) for value in array.flat]).reshape(array.shape)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    if array.dtype.kind == "f" and not (whole := np.isfinite(array) & (array == np.rint(array))).all():
        raise ValueError(f"{name} must hold integers, not {array[~whole].flat[0]}")
    if array.size and max(int(array.max()), -int(array.min())) >= 2**63:
        raise ValueError(f"{name} holds a number that does not fit 64 bits")
    return array.astype(np.int64)


def degrees(values: Any, name: str = "ls") -> tuple[int, ...]:
    array = integers(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a sequence of degrees, such as [0, 1, 1, 2]")
    if array.size and array.min() < 0:
        raise ValueError(f"{name} must not hold a negative degree, but has {array.min()}")
    return tuple(array.tolist())


def harmonics(ls: Any, ms: Any) -> tuple[Array, Array]:
    """Degrees and orders as two int64 arrays of one shape."""
    ls, ms = np.broadcast_arrays(integers(ls, "l"), integers(ms, "m"))
    impossible = (ls < 0) | (ms > ls) | (ms < -ls)
    if impossible.any():
        harmonic(ls[impossible].flat[0], ms[impossible].flat[0])
    if ls.size and ls.max() > _HUGE:
        raise ValueError(f"the degree {ls.max()} is too large; no table reaches past a few thousand")
    return ls, ms


def numbers(values: Any, name: str, *, allow_complex: bool = False) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in ("biufc" if allow_complex else "biuf"):
        raise TypeError(f"{name} must hold {'' if allow_complex else 'real '}numbers, not {array.dtype}")
    if array is not values and np.any(getattr(values, "_mask", False)):
        raise ValueError(f"{name} has masked entries; fill or drop them first")
    return array


def points(values: Any, name: str = "xyz") -> Array:
    array = values if type(values) is np.ndarray and values.dtype is _FLOAT64 else numbers(values, name)
    if array.ndim and array.shape[-1] == 3:
        return array
    if array.shape != (0,):
        raise ValueError(f"{name} must have shape (..., 3), not {array.shape}")
    return array.reshape(0, 3)


def expansion(values: Any, name: str) -> tuple[Array, int]:
    """Coefficients of the degrees 0 to lmax on the last axis, and that lmax."""
    array = (
        values if type(values) is np.ndarray and values.dtype is _FLOAT64 else numbers(values, name, allow_complex=True)
    )
    size = array.shape[-1] if array.ndim else 0
    root = math.isqrt(size)
    if size == 0 or root * root != size:
        raise ValueError(f"the last axis of {name} must have length (lmax+1)², but its shape is {array.shape}")
    return array, root - 1


def axis_of(array: Array, axis: Any) -> int:
    axis = integer(axis, "axis")
    if not -array.ndim <= axis < array.ndim:
        raise ValueError(f"an array of shape {array.shape} has no axis {axis}")
    return axis % array.ndim


def check_shells(array: Array, axis: int, size: int, kind: str) -> None:
    if array.shape[axis] != size:
        raise ValueError(
            f"the shells in ls have {size} {kind} functions, but axis {axis} of the array has length "
            f"{array.shape[axis]}; list a degree once for each contracted shell"
        )


def float_type(*arrays: Array) -> type[np.floating[Any]]:
    """The real type of a result: float32 only if all of `arrays` are."""
    for array in arrays:
        if array.dtype.type is not np.float32:
            return np.float64
    return np.float32


def check_size(shape: Sequence[int], itemsize: int = 8) -> None:
    """Refuse an array that cannot fit in this machine's memory."""
    size = math.prod(shape) * itemsize
    if size > 2**30 and size > (memory := _memory()):
        raise ValueError(
            f"an array of shape {tuple(shape)} needs {size // 10**9:,} GB, and this machine has "
            f"{memory // 10**9} GB; ask for lower degrees or a smaller batch"
        )


def _memory() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return 2**40


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest known one, and all of them."""
    import difflib

    known = list(known)
    nearest = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.4)
    return (f"did you mean {nearest[0]!r}? " if nearest else "") + f"Known: {', '.join(known)}"
