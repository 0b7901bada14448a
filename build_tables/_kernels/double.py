"""Double-double arithmetic: a number is the unevaluated sum of a pair of floats (Dekker 1971)."""

from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import intrinsic

from rshdb._compute.compile import step

Pair: TypeAlias = tuple[float, float]

# A product, quotient or sum below errs by less than 2^-102, and no value takes more than 64 of them.
ERROR = 2.0**-96


@intrinsic
def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    double = types.float64
    return double(double, double, double), lambda context, builder, signature, values: builder.fma(*values)


@step
def _renormalise(high: float, low: float) -> Pair:
    total = high + low
    return total, low - (total - high)


@step
def times(a: Pair, b: Pair) -> Pair:
    high = a[0] * b[0]
    return _renormalise(high, _fma(a[0], b[0], -high) + (a[0] * b[1] + a[1] * b[0]))


@step
def plus(a: Pair, b: float) -> Pair:
    high = a[0] + b
    part = high - a[0]
    return _renormalise(high, (a[0] - (high - part)) + (b - part) + a[1])


@step
def divided(a: Pair, b: Pair) -> Pair:
    high = a[0] / b[0]
    return _renormalise(high, (_fma(-high, b[0], a[0]) + (a[1] - high * b[1])) / b[0])


@step
def entry(table: Any, n: int) -> Pair:
    return table[n, 0], table[n, 1]


@step
def rounded(a: Pair) -> float:
    """The float nearest the true value, or NaN if the error of `a` leaves that in doubt (Ziv 1991)."""
    error = abs(a[0]) * ERROR
    above, below = a[0] + (a[1] + error), a[0] + (a[1] - error)
    return above + 0.0 if above == below else np.nan
