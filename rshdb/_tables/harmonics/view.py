"""The recurrences as compiled code reads them."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats2, Ints, Ints2

UNROLLED = 6  # the degrees up to this one have code of their own


class HarmonicsView(NamedTuple):
    """`values.py` describes `weights` and `sources`, and `columns.py` the two arrays of pairs."""

    lmax: int
    turn: int  # the user's axis that plays the part of x
    weights: Floats2
    sources: Ints2
    slots: Ints
    lowest: Floats2  # the `weights` of the unrolled degrees, in the standard order
    pair_weights: Floats2
    pair_slots: Ints2


def make_view(turn: int, weights: Array, sources: Array, slots: Array) -> HarmonicsView:
    lmax = math.isqrt(len(slots)) - 1
    m, l = np.triu_indices(lmax + 1)
    pair_slots = slots[np.column_stack([l * (l + 1) + m, l * (l + 1) - m])]
    pair_weights = weights[pair_slots, :2].reshape(-1, 4)
    pair_weights[: lmax + 1, 2:] = 0  # there is no sine for m = 0
    arrays = weights, sources, slots, weights[slots[: (UNROLLED + 1) ** 2]], pair_weights, pair_slots
    for array in arrays:
        array.flags.writeable = False
    return HarmonicsView(lmax, turn, *arrays)


class Released:
    """What a pickle of rshdb 1.0.0 makes of its view."""

    def __new__(cls, *fields: Any) -> Any:
        return make_view(*fields)
