"""The matrix that shifts the axes of a pure shell. It needs no store, so `convert` needs none."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._arguments import Array

LARGEST = 1024  # past this, 2^-l underflows
_KEPT = 64  # the matrices up to this degree take 3 MB
_BLOCK = 2**16  # numbers that are turned while they are in the cache


def _right_angle(l: int) -> Array:
    """d(m,n,π/2) for m, n ≥ 0, down from the row m = l (Trapani and Navaza 2006)."""
    n, d = np.arange(l + 1, dtype=np.int64), np.zeros((l + 2, l + 1))
    d[l] = [(-1) ** (l - k) * math.ldexp(_root(math.comb(2 * l, l + k)), -l) for k in range(l + 1)]
    for m in range(l - 1, -1, -1):
        d[m] = (2 * n * d[m + 1] - math.sqrt((l - m - 1) * (l + m + 2)) * d[m + 2]) / math.sqrt((l - m) * (l + m + 1))
    return d[:-1]


def _root(number: int) -> float:
    return math.isqrt(number << 128) / 2**64


def shift_matrix(l: int) -> Array:
    """D in the standard convention for Ry(π/2) Rz(π/2), which takes x to y, y to z and z to x."""
    m = np.arange(l + 1, dtype=np.int64)
    d = _right_angle(l) * np.sqrt(np.outer(1 + (m > 0), 1 + (m > 0))) * (-1.0) ** np.add.outer(m, m)
    even = np.add.outer(m, m) % 2 == l % 2
    tilt = np.zeros((2 * l + 1, 2 * l + 1))  # it mixes cosines with cosines, and sines with sines
    tilt[l::-1, l::-1] = d * ~even
    tilt[l:, l:] = d * even
    m = np.arange(-l, l + 1, dtype=np.int64)
    return tilt * np.array([1.0, 0, -1, 0])[m % 4] + tilt[:, ::-1] * np.array([0.0, 1, 0, -1])[m % 4]


_remembered = lru_cache(_KEPT + 1)(shift_matrix)


def shift_axes(array: Array, ls: Sequence[int], axis: int, forward: bool) -> None:
    """Multiply each shell of a C-contiguous array, in place, by that matrix if `forward`, or else by its transpose."""
    if (top := max(ls, default=0)) > LARGEST:
        raise ValueError(f"a convention that turns the axes can be converted up to the degree {LARGEST}, not {top}")
    if not array.size:
        return
    reals = array.reshape(math.prod(array.shape[:axis]), array.shape[axis], -1).view(np.float64)
    degrees = np.array(ls, np.int64)
    starts = np.cumsum(2 * degrees + 1) - (2 * degrees + 1)
    for l in set(ls) - {0}:
        matrix = _remembered(l) if l <= _KEPT else shift_matrix(l)
        matrix, rows = matrix if forward else matrix.T, max(8, _BLOCK // (len(matrix) * reals.shape[2]))
        for start in starts[degrees == l].tolist():
            for row in range(0, len(reals), rows):
                shell = reals[row : row + rows, start : start + 2 * l + 1]
                if reals.shape[2] <= 2:  # one product for all the rows is quicker than a thin one for each
                    for part in range(reals.shape[2]):
                        shell[..., part] = np.ascontiguousarray(shell[..., part]) @ matrix.T
                else:
                    shell[...] = matrix @ shell
