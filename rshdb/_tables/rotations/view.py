"""The Wigner blocks as compiled code reads them."""

from typing import NamedTuple

from ..._compute.arrays import Floats, Ints


class RotationsView(NamedTuple):
    lmax: int
    turn: int
    delta: Floats
    slots: Ints
    signs: Floats
