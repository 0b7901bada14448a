"""The part of `rshdb.jit` that reads the Gaunt table."""

import math

import numpy as np

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import public_inlined
from ..._compute.guards import whole
from ..indices import HUGE, possible
from . import integrals
from .view import GauntView


@public_inlined
def gaunt(view: GauntView, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int) -> float:
    """`db.gaunt.real`"""
    l1, m1, l2, m2, l3, m3 = whole(l1), whole(m1), whole(l2), whole(m2), whole(l3), whole(m3)
    if not (possible(l1, m1, HUGE) & possible(l2, m2, HUGE) & possible(l3, m3, HUGE)):
        return np.nan
    return integrals.value(view.starts, view.values, view.lmax, view.factors, l1, m1, l2, m2, l3, m3)


@public_inlined
def gaunt_terms(view: GauntView, l1: int, m1: int, l2: int, m2: int, ls: Array, ms: Array, values: Array) -> int:
    """Write the terms of `db.gaunt.expand`, by rising l and m, and return how many there are.

    Each array needs room for 2 min(l1, l2) + 2 terms. On failure the result is -1, and `values` is all NaN.
    """
    guards.integers(ls)
    guards.integers(ms)
    guards.buffer(values)
    l1, m1, l2, m2 = whole(l1), whole(m1), whole(l2), whole(m2)
    room = min(len(ls), len(ms), len(values))
    if possible(l1, m1, view.lmax) and possible(l2, m2, view.lmax) and room >= 2 * min(l1, l2) + 2:
        count = integrals.terms(view.starts, view.values, view.lmax, view.factors, l1, m1, l2, m2, ls, ms, values)
        total = 0.0
        for n in range(count):
            total += values[n]
        if not math.isnan(total):  # NaN is a degree that the convention does not define
            return count
    guards.refuse(values)
    return -1
