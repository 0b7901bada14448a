"""The Cartesian tables. A harmonic has only the monomials with its own parities in x and y, so a row of
`width(l)` values holds all its coefficients, in the order of `monomials(l, m)`, padded with zeros.

`cartesian_real`, `cartesian_complex` and `cartesian_exact` have a row for each l in 0..limit, m in -l..l.
`cartesian_inverse` has one for each l in 0..limit, l' in l, l-2, … and m in -l'..l'.
A value of `cartesian_exact` is 2^l D in `words(limit)` words of a little-endian two's complement integer.
"""

import math

from ..._conventions.monomials import monomial_count as count


def monomials(l: int, m: int) -> list[tuple[int, int, int]]:
    """The monomials of degree l with the parities of the order m, by rising power of x and y, then of y."""
    u0 = int(m < 0)
    t0 = (m + u0) % 2
    return [
        (t0 + 2 * (n - i), u0 + 2 * i, l - t0 - u0 - 2 * n) for n in range((l - t0 - u0) // 2 + 1) for i in range(n + 1)
    ]


def width(l: int) -> int:
    return count(l // 2)


def inverse_rows(l: int) -> list[tuple[int, int]]:
    return [(lower, m) for lower in range(l, -1, -2) for m in range(-lower, lower + 1)]


def start(l: int) -> int:
    return sum((2 * lower + 1) * width(lower) for lower in range(l))


def inverse_start(l: int) -> int:
    return sum(count(lower) * width(lower) for lower in range(l))


def words(limit: int) -> int:
    return (math.perm(2 * limit, limit).bit_length() + 3 * limit) // 64 + 1
