"""The monomials of one degree in lexical order: xx, xy, xz, yy, yz, zz."""

import numpy as np

from .._arguments import Array


def monomial_count(l: int) -> int:
    """The number of monomials of degree l."""
    return (l + 1) * (l + 2) // 2


def lexical(l: int) -> list[tuple[int, int, int]]:
    """The exponents of each."""
    return [(l - n, n - v, v) for n in range(l + 1) for v in range(n + 1)]


def lexical_array(l: int) -> Array:
    """The same as an array (count, 3)."""
    n, v = np.tril_indices(l + 1)
    return np.stack([l - n, n - v, v], axis=1, dtype=np.int64)


def lexical_positions(powers: Array) -> Array:
    """Where that order has each row of exponents."""
    n = powers[:, 1] + powers[:, 2]
    return n * (n + 1) // 2 + powers[:, 2]
