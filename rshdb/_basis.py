"""Helpers that need no store: the flat index, the complex-to-real matrix and unit vectors."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arguments as check
from ._arguments import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def lm_index(l: ArrayLike, m: ArrayLike) -> Any:
    """The position l(l+1)+m of a harmonic in the standard order: an int, or an array for arrays.

    For another order, use `db.convention.index(l, m)`.
    """
    ls, ms = check.harmonics(l, m)
    index = ls * (ls + 1) + ms
    return index if index.ndim else int(index)


def complex_to_real(l: int) -> Array:
    """The unitary (2l+1, 2l+1) matrix U with S = U Y, in the standard convention."""
    l = check.degree(l)
    check.check_size((2 * l + 1, 2 * l + 1), 16)
    m = np.arange(1, l + 1)
    half, phase = math.sqrt(0.5), (-1.0) ** m
    matrix = np.zeros((2 * l + 1, 2 * l + 1), np.complex128)
    matrix[l, l] = 1
    matrix.real[l + m, l + m], matrix.real[l + m, l - m] = half * phase, half
    matrix.imag[l - m, l + m], matrix.imag[l - m, l - m] = -half * phase, half
    return matrix


def directions(*, polar: ArrayLike, azimuth: ArrayLike) -> Array:
    """Unit vectors (..., 3) from angles in radians: `polar` from the z axis, `azimuth` from x towards y."""
    theta, phi = np.broadcast_arrays(check.numbers(polar, "polar"), check.numbers(azimuth, "azimuth"))
    dtype = check.float_type(theta, phi)
    theta, phi = theta.astype(np.float64), phi.astype(np.float64)
    xyz = [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    return np.stack(xyz, axis=-1, dtype=dtype)


def labels(lmax: int) -> tuple[Array, Array]:
    """The degree and the order at each standard flat index."""
    ls = np.repeat(np.arange(lmax + 1), 2 * np.arange(lmax + 1) + 1)
    return ls, np.arange(len(ls)) - ls * (ls + 1)


def monomial_count(l: int) -> int:
    """The number of monomials of degree l."""
    return (l + 1) * (l + 2) // 2


def lexical(l: int) -> list[tuple[int, int, int]]:
    """The exponents in the order xx, xy, xz, yy, yz, zz."""
    return [(l - n, n - v, v) for n in range(l + 1) for v in range(n + 1)]


def lexical_array(l: int) -> Array:
    """The same as an array (count, 3)."""
    n, v = np.tril_indices(l + 1)
    return np.stack([l - n, n - v, v], axis=1, dtype=np.int64)
