"""Cartesian coefficients. The order m has the monomials x^t y^u z^v with t + u = |m| + 2p.

In both directions a coefficient is a norm, times a polar number, which does not depend on u, times the integer
`planar[m, p, u // 2]`, which does not depend on the degree. Long integers here are two's complement, in 16-bit words
from the lowest, which is how `cartesian_exact` holds them.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np

from rshdb._arguments import Array
from rshdb._compute.arrays import Floats2, Floats3, Ints3, OutFloats
from rshdb._compute.compile import Kernel, routine, step
from rshdb._compute.double import divide, multiply

from .double import Pair, entry, plus, rounded

Words: TypeAlias = Annotated[Array, "uint16", 2, "C", False]


@routine
def _combine(target: Any, a: int, first: Any, b: int, second: Any, size: int) -> None:
    """target = a · first + b · second, for factors below 2^45."""
    rest: Any = 0
    for n in range(size):
        rest = (rest >> 16) + a * np.int64(first[n]) + b * np.int64(second[n])
        target[n] = rest & 0xFFFF


@routine
def _scale(number: Any, above: int, below: int) -> None:
    """Multiply a positive number by above/below. The result must be whole."""
    _combine(number, above, number, 0, number, len(number))
    rest: Any = 0
    for n in range(len(number) - 1, -1, -1):
        number[n], rest = divmod((rest << 16) + np.int64(number[n]), below)


@routine
def _as_pair(number: Any, size: int) -> Pair:
    value = (-float(number[size - 1] >> 15), 0.0)
    for n in range(size - 1, -1, -1):
        value = plus((value[0] * 65536, value[1] * 65536), float(number[n]))
    return value


@step
def _monomials(m: int, p: int) -> tuple[int, int]:
    """Where those with t + u = |m| + 2p start in a row, and how many they are."""
    n = p + (abs(m) - (m < 0)) // 2
    return n * (n + 1) // 2, n + 1


@routine
def _spread(value: Pair, m: int, p: int, planar: Any, out: Any, row: int) -> None:
    first, count = _monomials(m, p)
    for i in range(count):
        out[row + first + i] = rounded(multiply(value, (float(planar[m, p, i]), 0.0)))


@Kernel
def forward_values(
    l: int, norms: Floats3, planar: Ints3, work: Words, exact: Words, real: OutFloats, complex_: OutFloats
) -> None:
    """One degree, from zeros. The polar number of 2^l D is (-1)^p 2^v (l+|m|)! / (p! (p+|m|)! v!)."""
    polar, width = work[0], len(real) // (2 * l + 1)
    for m in range(-l, l + 1):
        polar[:] = 0
        polar[0] = 1
        for n in range(1, l + 1):
            _scale(polar, (l + n) * (l + 1 - n) if n <= abs(m) else 2, n if n <= abs(m) else 1)
        for p in range((l - abs(m)) // 2 + 1):
            sign, v, row = 1 - 2 * (p & 1), l - abs(m) - 2 * p, (l + m) * width
            first, count = _monomials(m, p)
            for i in range(count):
                _combine(exact[row + first + i], sign * planar[m, p, i], polar, 0, polar, exact.shape[1])
            value = multiply(_as_pair(polar, len(polar)), (float(sign), 0.0))
            _spread(multiply(value, entry(norms[0], abs(m))), m, p, planar, real, row)
            _spread(multiply(value, entry(norms[1], abs(m))), m, p, planar, complex_, row)
            _scale(polar, v * (v - 1), 4 * (p + 1) * (p + abs(m) + 1))


@step
def _series(l: int, lower: int, m: int, v: int, work: Any) -> Pair:
    """Σ c_n (v+n-1)!! / (l+m+n+1)!! over its highest term, where d^m P_l' / dz^m = Σ c_n z^n. It is summed exactly."""
    above, below, size = work[0], work[1], lower - m + 1  # no step adds two words
    work[:, :size] = 0
    above[0] = below[0] = 1
    for n in range((lower - m) % 2 + 2, lower - m + 1, 2):  # the term n-2 is a/b times the term n
        a, b = -n * (n - 1) * (l + m + n + 1), (lower - m - n + 2) * (lower + m + n - 1) * (v + n - 1)
        _combine(above, a, above, b, below, size)
        _combine(below, b, below, 0, below, size)
    return divide(_as_pair(above, size), _as_pair(below, size))


@Kernel
def inverse_values(l: int, norms: Floats2, doubles: Floats2, planar: Ints3, work: Words, out: OutFloats) -> None:
    """One degree, from zeros. The coefficient of r^l S(l',m) in a monomial is ∫ monomial · S(l',m) dΩ.

    Over θ, the term z^(v+n) sin^(2|m|+2p) θ gives 2 (v+n-1)!! (2|m|+2p)!! / (l+|m|+n+1)!!. `doubles[n]` is (n-1)!!, and
    `norms[l'(l'+1)/2 + |m|]` is 4π times the norm and the highest c_n. `planar` is 2^(|m|+2p) times the mean over φ.
    """
    width, centre = len(out) // ((l + 1) * (l + 2) // 2), 0
    for lower in range(l, -1, -2):
        centre += lower
        for m in range(lower + 1):
            factor = divide(entry(norms, lower * (lower + 1) // 2 + m), entry(doubles, l + lower + 2))
            for p in range((l - m) // 2 + 1):
                v = l - m - 2 * p
                value = multiply(entry(doubles, v + lower - m), entry(doubles, 2 * (m + p) + 1))
                value = multiply(
                    multiply(value, factor), multiply(_series(l, lower, m, v, work), (1 / (1 << m + 2 * p), 0.0))
                )
                _spread(value, m, p, planar, out, (centre + m) * width)
                _spread(value, -m, p, planar, out, (centre - m) * width)
        centre += lower + 1
