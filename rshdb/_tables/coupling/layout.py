"""The table of 3j symbols. Here every j and m is doubled, and so whole. It holds one value for each turn of this loop:

    for j2 in 0..2·limit, j1 in 0..j2, h in 0..j1//2:           j3 = j1 + j2 - 2h ≥ j2
        for m1 in j1%2..j1, m2 in -j2..min(j2, j3-m1):          both in steps of 2; m3 = -m1 - m2

`coupling_index[j2, j1, h]` is the position of the first of a triple. An odd permutation of the columns, and a change
of sign of all m, each multiply a symbol by (-1)^((j1+j2+j3)/2).

A Clebsch-Gordan coefficient is a symbol times √(j+1), and an entry of a real block is a symbol or √½ times it.
`coupling_ulps` has four numbers for each value, which mend the rounding of those products: for j1, j2, j3 and √½.
"""

import math
from typing import Any

import numpy as np

from ..._arguments import Array
from ..positions import OUTSIDE

ROOT_HALF = math.sqrt(0.5)
CORRECTIONS, REAL = 4, 3  # how many `coupling_ulps` has for a value, and which is for √½
HUGE = 2**30  # the largest doubled j that `address` takes
_LOW = 2**32 - 1


def offset(j2: Any, j3: Any, m1: Any, m2: Any) -> Any:
    """The position of (m1, m2) in its triple: a rectangle, less the corner where m1 + m2 > j3."""
    cut = (m1 + j2 - j3) >> 1
    return (m1 >> 1) * (j2 + 1) + ((j2 + m2) >> 1) - ((cut + abs(cut)) * (cut - 1) >> 2)


def triple_size(j1: Any, j2: Any, j3: Any) -> Any:
    return offset(j2, j3, j1 + 2, -j2)  # where one more row would start


def index_shape(limit: int) -> tuple[int, int, int]:
    return 2 * limit + 1, 2 * limit + 1, limit + 1


def make_index(limit: int) -> tuple[Array, Array]:
    """The index, and the extent: how many values serve each limit up to this one."""
    j2, j1, h = np.indices(index_shape(limit), dtype=np.int64)
    j3 = j1 + j2 - 2 * h
    sizes = np.where((j1 <= j2) & (j3 >= j2), triple_size(j1, j2, j3), 0)
    ends = sizes.cumsum().reshape(sizes.shape)
    return ends - sizes, ends[::2, -1, -1]


def address(side: int, limit: int, j1: int, m1: int, j2: int, m2: int, j3: int, m3: int) -> tuple[int, int, int]:
    """For three possible states: their triple's entry in the flat index, or OUTSIDE, their offset, and a factor.

    `side` is the length of the index's first axis. The factor is ±1, or 0 where a selection rule applies, and the
    address is then that of the first value. There is no branch, which random lookups would mispredict.
    """
    p, q, r = j1 << 32 | j1 + m1, j2 << 32 | j2 + m2, j3 << 32 | j3 + m3  # these sort by j
    low, high = min(p, q, r), max(p, q, r)
    middle = p ^ q ^ r ^ low ^ high
    j1, j2, j3, total = low >> 32, middle >> 32, high >> 32, m1 + m2 + m3
    m1, m2, excess = (low & _LOW) - j1, (middle & _LOW) - j2, j1 + j2 - j3
    # These two are masks: -1 for yes, and 0 for no.
    negated, allowed = m1 >> 63, ~(excess | total | -total) >> 63
    odd = (((q - p) ^ (r - p) ^ (r - q)) >> 63 ^ negated) & (j1 + j2 + j3)
    triple = (j2 * side + j1) * ((side + 1) >> 1) + (excess >> 1)
    own = offset(j2, j3, abs(m1), m2 * (negated | 1))
    return triple & allowed if j2 <= 2 * limit else OUTSIDE, own & allowed, (1 - (odd & 2)) & allowed


def rank(j1: float, j2: float, j: float) -> int:
    """Which of a value's corrections is for √(j+1)."""
    return (j > j1) + (j > j2)


def phase(j1: int, j2: int, m: int) -> int:
    """The sign between ⟨j1 m1, j2 m2|j m⟩ and the symbol that has -m."""
    return 1 - ((j1 - j2 + m) & 2)
