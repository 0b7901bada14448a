"""The matrix that shifts the axes of a pure shell. It needs no store, so `convert` needs none."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._arguments import Array

LARGEST = 1024  # past this, 2^-l underflows
_KEPT = 64  # the matrices up to this degree take 3 MB
_BLOCK = 2**15  # numbers whose shells are all turned while they are in the cache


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


def shift_axes(array: Array, ls: Sequence[int], axis: int, forward: bool) -> Array:
    """Each shell times that matrix if `forward`, or else times its transpose."""
    if (top := max(ls, default=0)) > LARGEST:
        raise ValueError(f"a convention that turns the axes can be converted up to the degree {LARGEST}, not {top}")
    shape = math.prod(array.shape[:axis]), array.shape[axis], math.prod(array.shape[axis + 1 :])
    source, target, degrees = array.reshape(shape), np.empty(shape, array.dtype), np.array(ls, np.int64)
    stops = np.cumsum(2 * degrees + 1)
    shells = {l: [slice(stop - 2 * l - 1, stop) for stop in stops[degrees == l].tolist()] for l in set(ls)}
    step = max(64, _BLOCK // max(1, shape[1] * shape[2]) if top <= _KEPT else len(source))  # no matrix is made twice
    for rows in (slice(row, row + step) for row in range(0, len(source), step)):
        for l, own in shells.items():
            matrix = _remembered(l) if l <= _KEPT else shift_matrix(l)
            matrix = (matrix if forward else matrix.T).astype(array.dtype, copy=False)
            for shell in own:
                if shape[2] == 1:  # one product for all the rows is quicker than a thin one for each
                    np.matmul(source[rows, shell, 0], matrix.T.copy(), out=target[rows, shell, 0])
                else:
                    np.matmul(matrix, source[rows, shell], out=target[rows, shell])
    return target.reshape(array.shape)
