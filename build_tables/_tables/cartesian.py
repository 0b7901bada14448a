"""Builds the Cartesian tables, a task for each degree.

The order m has the monomials x^t y^u z^v with t + u = |m| + 2p. In both directions a coefficient is a product of
integers: a polar one, which does not depend on u, and a planar one, which does not depend on the degree. Only those
are worked out here, and a kernel multiplies them.
"""

import math
from fractions import Fraction
from functools import cache, partial

import numpy as np

from rshdb._arguments import Array
from rshdb._exact import Root, complex_norm, double_factorial, legendre, real_norm
from rshdb._limits import Limits
from rshdb._tables.cartesian import layout

from . import constants
from .plan import Piece, Plan, Task


def plan(limits: Limits) -> Plan:
    size, words = layout.start(limits.cartesian + 1), layout.words(limits.cartesian)
    lengths = {
        "cartesian_exact": size * words,
        "cartesian_real": size,
        "cartesian_complex": size,
        "cartesian_inverse": layout.inverse_start(limits.cartesian + 1),
    }
    tasks: list[Task] = [partial(_degree, limits.cartesian, l) for l in range(limits.cartesian + 1)]
    return Plan(lengths, tasks)


def _degree(limit: int, l: int) -> list[Piece]:
    return [*_forward(limit, l), _inverse(limit, l)]


@cache
def _planar(limit: int) -> tuple[Array, Array]:
    """For each m (negative ones from the end), p and i, where u is 2i, or 2i + 1 for m < 0, two integers below 2^limit.

    The first is the coefficient of x^t y^u in (x² + y²)^p times the real part of (x+iy)^|m|, or for m < 0 its
    imaginary part. The second is the mean over φ of (2 cos φ)^t (2 sin φ)^u times cos mφ, or sin |m|φ.
    """
    forward, inverse = np.zeros((2, 2 * limit + 1, limit // 2 + 1, limit // 2 + 1), np.int64)
    waves = np.ones((1, 1), np.int64)  # [a, b] is the coefficient of w^b in (1-w)^a (1+w)^(n-a)
    for n in range(limit + 1):
        for m in range(-n, n + 1, 2):
            p, us = (n - abs(m)) // 2, np.arange(m < 0, n + 1, 2)
            signs = 1 - (us & 2)
            forward[m, p, : len(us)], inverse[m, p, : len(us)] = signs * waves[p, us], signs * waves[us, p]
        low, high = np.pad(waves, [(0, 0), (0, 1)]), np.pad(waves, [(0, 0), (1, 0)])
        waves = np.vstack([low + high, (low - high)[-1]])
    return forward, inverse


@cache
def _norms(l: int) -> tuple[Array, Array]:
    """The real and the complex norm of each |m|, over 2^l."""
    unit = Root(Fraction(1, 4**l))
    real, complex_ = ([unit.times(norm(l, m)) for m in range(l + 1)] for norm in (real_norm, complex_norm))
    return constants.pairs(real), constants.pairs(complex_)


def _as_pairs(integers: Array) -> Array:
    high = integers.astype(np.float64)
    return np.stack([high, (integers - np.frompyfunc(int, 1, 1)(high)).astype(np.float64)], axis=-1)


def _rows(l: int, ms: Array, shells: Array, common: Root, norms: Array, polar: Array, planar: Array) -> Array:
    from .._kernels.cartesian import products

    out = np.zeros(len(ms) * layout.width(l))
    products(ms, shells, constants.pairs([common]), norms, polar, planar, out)
    return out


def _forward(limit: int, l: int) -> list[Piece]:
    """2^l D has the polar integer (-1)^p 2^(l-|m|-2p) (l+|m|)! / (p! (p+|m|)! (l-|m|-2p)!)."""
    from .._kernels.cartesian import exact_products

    polar, factorial = np.zeros((l + 1, l // 2 + 1), object), [math.factorial(n) for n in range(2 * l + 1)]
    for m in range(l + 1):
        for p, v in enumerate(range(l - m, -1, -2)):
            polar[m, p] = (-1) ** p * (factorial[l + m] << v) // (factorial[p] * factorial[p + m] * factorial[v])
    planar, words, ms = _planar(limit)[0], layout.words(limit), np.arange(-l, l + 1, dtype=np.int64)
    digits = b"".join(number.to_bytes(8 * words, "little", signed=True) for number in polar.flat)
    exact = np.zeros((2 * l + 1, layout.width(l), 4 * words), np.uint16)
    exact_products(l, np.frombuffer(digits, np.uint16).reshape(*polar.shape, -1), planar, exact)
    pairs, start = _as_pairs(polar), layout.start(l)
    real, complex_ = (_rows(l, ms, abs(ms), Root(Fraction(1)), norms, pairs, planar) for norms in _norms(l))
    return [
        Piece("cartesian_exact", start * words, exact.view(np.int64)),
        Piece("cartesian_real", start, real),
        Piece("cartesian_complex", start, complex_),
    ]


def _inverse(limit: int, l: int) -> Piece:
    """The coefficient of r^l S(l',m) in a monomial is ∫ monomial · S(l',m) dΩ.

    With c_n the coefficient of z^n in 2^l' d^m P_l' / dz^m, the integral over θ of the term z^(v+n) sin^(2|m|+2p) θ is
    2 (v+n-1)!! (2|m|+2p)!! / (l+|m|+n+1)!!. The planar mean has the factor 2^(|m|+2p) too many.
    """
    odd = np.array([double_factorial(n - 1) for n in range(2 * l + 3)], object)
    lowers = range(l, -1, -2)
    firsts = np.cumsum([0, *(lower + 1 for lower in lowers)])  # a shell here is one l' and one |m|
    polar = np.zeros((firsts[-1], l // 2 + 1), object)
    for m in range(l + 1):
        ns, ps = np.arange((l - m) % 2, l - m + 1, 2), np.arange((l - m) // 2 + 1)
        terms = odd[ns[:, None] + l - m - 2 * ps] * (odd[2 * l + 2] // odd[l + m + ns + 2])[:, None]
        terms *= np.array([math.factorial(m + p) << l - p for p in ps.tolist()], object)
        for first, lower in zip(firsts, lowers[: len(ps)], strict=False):
            series = _legendre(lower, m)
            polar[first + m, : len(ps)] = series @ terms[: len(series)]
    common = Root(Fraction(4, odd[2 * l + 2] << l) ** 2, 2)
    norms = np.concatenate([_norms(lower)[0] for lower in lowers])
    ms = np.concatenate([np.arange(-lower, lower + 1, dtype=np.int64) for lower in lowers])
    shells = np.repeat(firsts[:-1], [2 * lower + 1 for lower in lowers]) + abs(ms)
    values = _rows(l, ms, shells, common, norms, _as_pairs(polar), _planar(limit)[1])
    return Piece("cartesian_inverse", layout.inverse_start(l), values)


@cache
def _legendre(l: int, m: int) -> Array:
    return np.array(legendre(l, m)[(l - m) % 2 :: 2], object)
