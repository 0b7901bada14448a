"""Dunlap's table as compiled code reads it."""

from typing import NamedTuple

from ..._compute.arrays import Ints, Ints2


class DunlapView(NamedTuple):
    limits: Ints
    entries: Ints2
    mask: Ints2
    values: Ints
