"""The kernels that read the coupling table. A `view` is a `CouplingView`, and j and m are doubled unless floats."""

import math
from typing import Any

import numpy as np

from ..._compute.arrays import Floats, Ints, OutBytes, OutFloats
from ..._compute.compile import Kernel, share, step
from ..._compute.pointers import at
from . import layout
from .layout import CORRECTIONS, HUGE, REAL, ROOT_HALF
from .view import CouplingView

# What `lookup` returns besides the number of a row that it cannot serve.
DONE, UNCHECKED = -1, -2
WANTED = 2

share(layout.offset, layout.possible, layout.locate, layout.rank, layout.phase)


@step
def _state(j: float, m: float) -> tuple[int, int, bool]:
    """The doubled j and m, and whether they are possible. If they are not, both are 0."""
    j, m = 2 * j, 2 * m
    bounded = (abs(m) <= j) & (j <= HUGE)  # a NaN, or a huge number, has no integer
    whole_j, whole_m = np.int64(j if bounded else 0.0), np.int64(m if bounded else 0.0)
    valid = (whole_j == j) & (whole_m == m) & ((whole_j + whole_m) & 1 == 0)
    return whole_j * valid, whole_m * valid, valid


@step
def _times(view: Any, position: int, factor: float, correction: int) -> float:
    """A stored value times one of the four factors, correctly rounded."""
    product = np.float64(at(view.values, position)[0] * factor)
    return np.int64(product.view(np.int64) + at(view.ulps, CORRECTIONS * position)[correction]).view(np.float64)


@step
def find(
    view: Any, coupled: bool, j1: float, m1: float, j2: float, m2: float, j3: float, m3: float
) -> tuple[int, float]:
    """The position and the value of a 3j symbol, or if `coupled` of a Clebsch-Gordan coefficient; else -1 and NaN."""
    (a, x, first), (b, y, second), (c, z, third) = _state(j1, m1), _state(j2, m2), _state(j3, m3)
    position, sign = layout.locate(view.starts, view.lmax, a, x, b, y, c, -z if coupled else z)
    if not first & second & third & (np.uint64(position) < np.uint64(len(view.values))):
        return -1, np.nan
    if coupled:
        value = _times(view, position, math.sqrt(c + 1), layout.rank(a, b, c))
        return position, sign * layout.phase(a, b, z) * value + 0.0
    return position, sign * at(view.values, position)[0] + 0.0


@Kernel
def lookup(
    j1: Floats,
    m1: Floats,
    j2: Floats,
    m2: Floats,
    j3: Floats,
    m3: Floats,
    out: OutFloats,
    coupled: bool,
    ready: OutBytes,
    shift: int,
    view: CouplingView,
) -> int:
    """Returns DONE, or the first row that is impossible or past the table.

    If a value lies in a chunk that is not `ready`, it marks the chunk as WANTED and returns UNCHECKED.
    """
    status = DONE
    for i in range(len(out)):
        position, out[i] = find(view, coupled, j1[i], m1[i], j2[i], m2[i], j3[i], m3[i])
        if position < 0:
            return i
        if at(ready, position >> shift)[0] != 1:
            ready[position >> shift], status = WANTED, UNCHECKED
    return status


@step
def _quarter_turns(order: int, m: int) -> int:
    """The entry U[order, m] of the complex-to-real matrix, for |m| = |order|, is positive times i to this power."""
    return (2 * m if m > 0 else 0) + (0 if order >= 0 else -1 if m > 0 else 1)


@step
def _real_entry(view: Any, l1: int, a: int, l2: int, b: int, l3: int, c: int) -> float:
    """(-i)^(l1+l2+l3) Σ U U U 3j at the real orders a, b and c, where |c| is |a| + |b| or ||a| - |b||.

    The sum has two terms, at m and at -m, which are conjugates. So it is 0 or ±3j, over √2 if no order is zero.
    """
    m1, m2 = abs(a), abs(b) if abs(c) == abs(a) + abs(b) else -abs(b)
    m3 = -m1 - m2
    turns = _quarter_turns(a, m1) + _quarter_turns(b, m2) + _quarter_turns(c, m3) - (l1 + l2 + l3)
    position, sign = layout.locate(view.starts, view.lmax, 2 * l1, 2 * m1, 2 * l2, 2 * m2, 2 * l3, 2 * m3)
    if not 0 <= position < len(view.values):
        return np.nan
    value = _times(view, position, ROOT_HALF, REAL) if a * b * c else view.values[position]
    return 0.0 if turns & 1 else (1 - (turns & 2)) * sign * value


@Kernel
def block(l1: int, l2: int, l3: int, out: OutFloats, slots: Ints, factors: Floats, view: CouplingView) -> None:
    """Fill in the non-zero entries of a block of zeros. `slots` and `factors` are by standard flat index."""
    for a in range(-l1, l1 + 1):
        for b in range(-l2, l2 + 1):
            i, j = l1 * (l1 + 1) + a, l2 * (l2 + 1) + b
            row = (slots[i] - l1 * l1) * (2 * l2 + 1) + slots[j] - l2 * l2
            sign = 1 - 2 * (((a < 0) + (b < 0) + l1 + l2 + l3) & 1)  # the sines and the degrees have an even sum
            for c in (sign * (abs(a) + abs(b)), sign * abs(abs(a) - abs(b))):
                if abs(c) <= l3:
                    k = l3 * (l3 + 1) + c
                    value = factors[i] * factors[j] * factors[k] * _real_entry(view, l1, a, l2, b, l3, c)
                    out[row * (2 * l3 + 1) + slots[k] - l3 * l3] = value + 0.0
