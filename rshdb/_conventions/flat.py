"""A convention as the flat arrays that kernels read."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._arguments import Array
from . import shells
from .convention import Convention


class Flat(NamedTuple):
    """For each standard flat index l(l+1)+m: where the convention puts that function, and its factor."""

    slots: Array
    factors: Array


@lru_cache(maxsize=32)
def flatten(convention: Convention, lmax: int) -> Flat:
    """The degrees 0 to lmax. Those that the convention leaves undefined have NaN as their factors."""
    size = (lmax + 1) ** 2
    slots, factors = np.arange(size, dtype=np.int64), np.full(size, np.nan)
    for l in (l for l in range(lmax + 1) if shells.defines(convention, l)):
        slots[l * l : (l + 1) ** 2] = l * l + shells.slots(convention, l)
        factors[l * l : (l + 1) ** 2] = shells.factors(convention, l)
    slots.flags.writeable = factors.flags.writeable = False
    return Flat(slots, factors)


@lru_cache(maxsize=32)
def flatten_defined(convention: Convention, lmax: int) -> Flat:
    """The same, but refusing an undefined degree."""
    for l in range(lmax + 1):
        if not shells.defines(convention, l):
            convention.orders(l)
    return flatten(convention, lmax)


def term_arrays(terms: list[tuple[int, int, float]], convention: Convention) -> tuple[Array, Array, Array]:
    """Terms (l, m, value) as three arrays, in the convention's order."""
    ls, ms, values = (np.array([term[n] for term in terms], kind) for n, kind in enumerate((np.int64, np.int64, float)))
    order = np.argsort(flatten(convention, int(ls.max(initial=0))).slots[ls * (ls + 1) + ms])
    return ls[order], ms[order], values[order]
