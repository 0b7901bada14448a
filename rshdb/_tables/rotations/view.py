"""The Wigner blocks as compiled code reads them."""

from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats, Ints

# For eight rotations, sums over Δ are formed for this many orders at a time. Below the degree 3 the spare ones read
# past the end of Δ, and write past the end of a row, so both have room to spare.
BLOCK = 4


class RotationsView(NamedTuple):
    """D is the standard matrix in the convention's order, with its rows times `scales` and its columns over them."""

    lmax: int
    turn: int  # the user's axis that plays the part of x
    delta: Floats
    slots: Ints  # these three are by standard flat index
    scales: Floats
    inverses: Floats


def make_view(lmax: int, turn: int, delta: Array, slots: Array, factors: Array) -> RotationsView:
    ls = np.sqrt(np.arange(len(factors))).astype(np.int64)
    scales = factors / abs(factors[ls * (ls + 1)])  # exactly ±1 where a shell has one norm
    arrays = delta if lmax + 1 >= BLOCK else np.append(delta, np.zeros(BLOCK)), slots, scales, 1 / scales
    for array in arrays:
        array.flags.writeable = False
    return RotationsView(lmax, turn, *arrays)


def for_coefficients(view: RotationsView) -> RotationsView:
    """The view whose matrices are the inverse transposes of this one's."""
    return view._replace(scales=view.inverses, inverses=view.scales)


class Released:
    """What a pickle of rshdb 1.0.0 makes of its view."""

    def __new__(cls, *fields: Any) -> Any:
        return make_view(*fields)
