"""The recurrences as compiled code reads them."""

from typing import NamedTuple

from ..._compute.arrays import Floats2, Ints, Ints2


class HarmonicsView(NamedTuple):
    turn: int
    weights: Floats2
    sources: Ints2
    slots: Ints
