"""Builds the Cartesian tables in exact arithmetic, a task for each degree."""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from rshdb._arguments import Array
from rshdb._exact import Root, complex_norm, double_factorial, legendre, real_norm
from rshdb._limits import Limits
from rshdb._tables.cartesian import layout as layout

from .plan import Piece, Plan, Task


def plan(limits: Limits) -> Plan:
    size, words = layout.start(limits.cartesian + 1), layout.words(limits.cartesian)
    lengths = {
        "cartesian_exact": size * words,
        "cartesian_real": size,
        "cartesian_complex": size,
        "cartesian_inverse": layout.inverse_start(limits.cartesian + 1),
    }
    tasks: list[Task] = [partial(_forward, l, words) for l in range(limits.cartesian + 1)]
    return Plan(lengths, tasks + [partial(_inverse, l) for l in range(limits.cartesian + 1)])


def _planar_terms(m: int) -> list[tuple[int, int, int]]:
    """(coefficient, power of x, power of y) in the real part of (x+iy)^|m|, or for m < 0 the imaginary part."""
    return [((-1) ** (s // 2) * math.comb(abs(m), s), abs(m) - s, s) for s in range(m < 0, abs(m) + 1, 2)]


def _numerators(l: int, m: int) -> list[int]:
    """2^l D for each of `monomials(l, m)`: a part of (x+iy)^|m| Σ c_n z^n r^(l-|m|-n)."""
    polar = legendre(l, abs(m))[::-2]  # by the power k of r²
    terms: dict[tuple[int, int], int] = defaultdict(int)
    for p in range(len(polar)):  # the power of x² + y²
        weight = sum(c * math.comb(k, p) for k, c in enumerate(polar))
        for c, t, u in _planar_terms(m):
            for q in range(p + 1):
                terms[t + 2 * q, u + 2 * (p - q)] += c * weight * math.comb(p, q)
    return [terms[t, u] for t, u, _ in layout.monomials(l, m)]


def _row(l: int, numerators: list[int], factor: Root) -> Array:
    """Integers times a factor, correctly rounded and padded."""
    top, bottom = factor.ratio()
    row = np.zeros(layout.width(l))
    row[: len(numerators)] = [n * top / bottom for n in numerators]
    return row + 0.0


def _forward(l: int, words: int) -> list[Piece]:
    ms, unit = range(-l, l + 1), Root.of(Fraction(1, 2**l))
    numerators = {m: _numerators(l, m) for m in ms}
    exact = b"".join(
        b"".join(n.to_bytes(8 * words, "little", signed=True) for n in numerators[m]).ljust(
            8 * words * layout.width(l), b"\0"
        )
        for m in ms
    )
    return [Piece("cartesian_exact", layout.start(l) * words, np.frombuffer(exact, "<i8"))] + [
        Piece(name, layout.start(l), np.array([_row(l, numerators[m], unit.times(norm(l, m))) for m in ms]))
        for name, norm in (("cartesian_real", real_norm), ("cartesian_complex", complex_norm))
    ]


def _inverse(l: int) -> list[Piece]:
    """The coefficient of r^l S(l',m) in a monomial is ∫ monomial · S(l',m) dΩ.

    Term by term it is 4π (t-1)!! (u-1)!! (v-1)!! / (t+u+v+1)!!, so the sums in x and y and in z are separate factors.
    """
    odd = np.array([double_factorial(n - 1) for n in range(2 * l + 3)], object)

    @cache
    def azimuthal(m: int) -> tuple[Any, Array]:
        """The sum over a part of (x+iy)^|m|, for each monomial, and their powers of z."""
        t, u, v = np.array(layout.monomials(l, m)).T
        return sum(c * odd[t + a] * odd[u + b] for c, a, b in _planar_terms(m)), v

    rows = []
    for lower, m in layout.inverse_rows(l):
        planar, v = azimuthal(m)
        polar: Any = sum(
            c * (odd[l + lower + 2] // odd[l + abs(m) + n + 2]) * odd[n : n + l + 1]
            for n, c in enumerate(legendre(lower, abs(m)))
            if c
        )
        integrals = planar * polar[v]  # times (l+l'+1)!! / 4π
        factor = Root(Fraction(4, 2**lower * double_factorial(l + lower + 1)) ** 2, 2)
        rows.append(_row(l, integrals.tolist(), factor.times(real_norm(lower, m))))
    return [Piece("cartesian_inverse", layout.inverse_start(l), np.array(rows))]
