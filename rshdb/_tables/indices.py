"""Degrees and orders in compiled code."""

import math
from typing import Any

import numpy as np

from .._compute.compile import public_inlined, step
from .._compute.guards import whole
from .._compute.loops import likely, short_loop
from .._compute.pointers import at, opaque

HUGE = 2**60  # sums of a few degrees below this cannot overflow


@step
def possible(l: int, m: int, lmax: int) -> bool:
    return bool((np.uint64(l) <= np.uint64(lmax)) & (np.uint64(m + l) <= np.uint64(2 * l)))


@step
def factor(factors: Any, l: int, m: int) -> Any:
    """An entry of an array by standard flat index."""
    return at(factors, l * (l + 1))[m]


@public_inlined
def index(view: Any, l: int, m: int) -> int:
    """The position of a harmonic among those of the degrees 0, 1, 2, … in the view's convention, or -1."""
    l, m = whole(l), whole(m)
    if likely(possible(l, m, int(math.sqrt(len(view.slots))) - 1)):
        return (
            at(view.slots, l * l + opaque(l + m))[0] & 0xFFFFFFFF
        )  # so that the caller need not allow for a negative index
    short_loop()
    return -1
