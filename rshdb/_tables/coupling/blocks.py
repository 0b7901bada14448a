"""Real blocks: the 3j symbols of three whole degrees, with each axis turned to the real basis."""

from typing import Any

import numpy as np

from ..._compute.arrays import Floats, Ints, OutFloats
from ..._compute.compile import Kernel, step
from . import layout
from .layout import REAL, ROOT_HALF
from .symbols import position_of, stored_times
from .view import CouplingView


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
    triple, offset, sign = layout.address(len(view.starts), view.lmax, 2 * l1, 2 * m1, 2 * l2, 2 * m2, 2 * l3, 2 * m3)
    position = position_of(view, triple, offset)
    if position < 0:
        return np.nan
    value = stored_times(view, position, ROOT_HALF, REAL) if a * b * c else view.values[position]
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
