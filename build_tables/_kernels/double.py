"""From double-doubles to correctly rounded floats."""

from typing import Any, TypeAlias

import numpy as np

from rshdb._compute.compile import step
from rshdb._compute.double import add

Pair: TypeAlias = tuple[float, float]

# A product, quotient or sum errs by less than 2^-102, and no value takes more than 64 of them.
ERROR = 2.0**-96


@step
def plus(a: Pair, b: float) -> Pair:
    return add(a, (b, 0.0))


@step
def entry(table: Any, n: int) -> Pair:
    return table[n, 0], table[n, 1]


@step
def rounded(a: Pair) -> float:
    """The float nearest the true value, or NaN if the error of `a` leaves that in doubt (Ziv 1991)."""
    error = abs(a[0]) * ERROR
    above, below = a[0] + (a[1] + error), a[0] + (a[1] - error)
    return above + 0.0 if above == below else np.nan
