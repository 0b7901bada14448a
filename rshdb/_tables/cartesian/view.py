"""Cartesian matrices as compiled code reads them."""

from typing import NamedTuple

from ..._compute.arrays import Floats, Ints


class CartesianView(NamedTuple):
    lmax: int
    starts: Ints
    values: Floats
    slots: Ints
