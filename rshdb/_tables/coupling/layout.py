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
HUGE = 2**30  # the largest doubled j that `locate` takes
_LOW = 2**32 - 1


def offset(j2: Any, j3: Any, m1: Any, m2: Any) -> Any:
    """The position of (m1, m2) in its triple: a rectangle, less the corner where m1 + m2 > j3."""
    cut = (m1 + j2 - j3) >> 1
    return (m1 >> 1) * (j2 + 1) + ((j2 + m2) >> 1) - (cut > 1) * (cut * (cut - 1) >> 1)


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


def possible(j: int, m: int) -> bool:
    return (abs(m) <= j) & (j <= HUGE) & ((j + m) & 1 == 0)


def locate(index: Any, limit: int, j1: int, m1: int, j2: int, m2: int, j3: int, m3: int) -> tuple[int, int]:
    """The position of a symbol of three possible states, or OUTSIDE, and what the value there is multiplied by.

    That is ±1, or 0 where a selection rule applies. There is no branch, since random lookups would mispredict it.
    """
    p, q, r = j1 << 32 | j1 + m1, j2 << 32 | j2 + m2, j3 << 32 | j3 + m3  # these sort by j
    low, high = min(p, q, r), max(p, q, r)
    middle = p ^ q ^ r ^ low ^ high
    j1, j2, j3, balanced = low >> 32, middle >> 32, high >> 32, m1 + m2 + m3 == 0
    m1, m2 = (low & _LOW) - j1, (middle & _LOW) - j2
    odd = ((p > q) ^ (p > r) ^ (q > r) ^ (m1 < 0)) & (j1 + j2 + j3) >> 1
    inside = j2 <= 2 * limit
    allowed = inside & balanced & (j3 <= j1 + j2)
    start = index[allowed * j2, allowed * j1, allowed * ((j1 + j2 - j3) >> 1)]
    position = allowed * (start + offset(j2, j3, abs(m1), -m2 if m1 < 0 else m2))
    return position if inside else OUTSIDE, allowed * (1 - 2 * odd)


def rank(j1: int, j2: int, j: int) -> int:
    """Which of a value's corrections is for √(j+1)."""
    return (j > j1) + (j > j2)


def phase(j1: int, j2: int, m: int) -> int:
    """The sign between ⟨j1 m1, j2 m2|j m⟩ and the symbol that has -m."""
    return 1 - ((j1 - j2 + m) & 2)
