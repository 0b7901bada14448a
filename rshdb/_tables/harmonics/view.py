"""The recurrences as compiled code reads them."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats, Floats2, Int32s2, Ints

UNROLLED = 6  # the degrees up to this one have code of their own


class HarmonicsView(NamedTuple):
    """`values.py` describes `weights` and `sources`, and `columns.py` the two arrays of pairs."""

    lmax: int
    turn: int  # the user's axis that plays the part of x
    weights: Floats2
    sources: Int32s2
    slots: Ints
    lowest: Floats2  # the `weights` of the unrolled degrees, in the standard order
    scales: Floats  # their factors of z^(l-|m|) times a part of (x+iy)^|m|
    pair_weights: Floats2
    pair_slots: Int32s2


def make_view(turn: int, weights: Array, sources: Array, slots: Array) -> HarmonicsView:
    lmax = math.isqrt(len(slots)) - 1
    m, l = np.triu_indices(lmax + 1)
    pair_slots = slots[np.column_stack([l * (l + 1) + m, l * (l + 1) - m])]
    pair_weights = weights[pair_slots, :2].reshape(-1, 4)
    pair_weights[: lmax + 1, 2:] = 0  # there is no sine for m = 0
    lowest = weights[slots[: (UNROLLED + 1) ** 2]]
    arrays = (
        weights,
        sources.astype(np.int32),
        slots,
        lowest,
        _scales(lowest),
        pair_weights,
        pair_slots.astype(np.int32),
    )
    for array in arrays:
        array.flags.writeable = False
    return HarmonicsView(lmax, turn, *arrays)


def _scales(lowest: Array) -> Array:
    """Each is that of the harmonic below, times the weight of z or x, or of y for S(1,-1)."""
    scales = lowest[:, 0].copy()
    for l in range(1, math.isqrt(len(lowest))):
        below = scales[(l - 1) ** 2 : l * l]
        scales[l * l] = lowest[l * l, int(l == 1)]
        scales[l * l : (l + 1) ** 2] *= np.r_[below[0], below, below[-1]]
    return scales


class Released:
    """What a pickle of rshdb 1.0.0 makes of its view."""

    def __new__(cls, *fields: Any) -> Any:
        return make_view(*fields)
