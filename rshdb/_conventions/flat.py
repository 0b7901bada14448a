"""A convention as the flat arrays that kernels read."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._arguments import Array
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
    for l in filter(convention._defines, range(lmax + 1)):
        slots[l * l : (l + 1) ** 2] = l * l + convention._slots(l)
        factors[l * l : (l + 1) ** 2] = convention._signs(l) * convention._scale(l)
    slots.flags.writeable = factors.flags.writeable = False
    return Flat(slots, factors)


@lru_cache(maxsize=32)
def flatten_defined(convention: Convention, lmax: int) -> Flat:
    """The same, but refusing an undefined degree."""
    for l in range(lmax + 1):
        if not convention._defines(l):
            convention.orders(l)
    return flatten(convention, lmax)
