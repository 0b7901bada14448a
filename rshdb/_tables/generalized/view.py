"""The table of four-fold integrals as compiled code reads it."""

from typing import NamedTuple

from ..._compute.arrays import Floats, Ints, Ints4


class GeneralizedGauntView(NamedTuple):
    lmax: int
    starts: Ints4
    rows: Ints
    real: Floats
    complex: Floats
    factors: Floats
