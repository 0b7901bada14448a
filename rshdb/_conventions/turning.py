"""The matrix that shifts the axes of a pure shell. It needs no store, so `convert` needs none."""

import math

import numpy as np

from .._arguments import Array

LARGEST = 1024  # past this, 2^-l underflows


def _right_angle(l: int) -> Array:
    """d(m,n,π/2) for m, n ≥ 0, down from the row m = l (Trapani and Navaza 2006)."""
    n, d = np.arange(l + 1), np.zeros((l + 2, l + 1))
    d[l] = [(-1) ** (l - k) * math.ldexp(_root(math.comb(2 * l, l + k)), -l) for k in range(l + 1)]
    for m in range(l - 1, -1, -1):
        d[m] = (2 * n * d[m + 1] - math.sqrt((l - m - 1) * (l + m + 2)) * d[m + 2]) / math.sqrt((l - m) * (l + m + 1))
    return d[:-1]


def _root(number: int) -> float:
    return math.isqrt(number << 128) / 2**64


def shift_matrix(l: int) -> Array:
    """D in the standard convention for Ry(π/2) Rz(π/2), which takes x to y, y to z and z to x."""
    if l > LARGEST:
        raise ValueError(f"a convention that turns the axes can be converted up to the degree {LARGEST}, not {l}")
    m = np.arange(l + 1)
    d = _right_angle(l) * np.sqrt(np.outer(1 + (m > 0), 1 + (m > 0))) * (-1.0) ** np.add.outer(m, m)
    even = np.add.outer(m, m) % 2 == l % 2
    tilt = np.zeros((2 * l + 1, 2 * l + 1))  # it mixes cosines with cosines, and sines with sines
    tilt[l::-1, l::-1] = d * ~even
    tilt[l:, l:] = d * even
    m = np.arange(-l, l + 1)
    return tilt * np.array([1, 0, -1, 0])[m % 4] + tilt[:, ::-1] * np.array([0, 1, 0, -1])[m % 4]
