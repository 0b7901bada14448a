"""One 3j symbol or Clebsch-Gordan coefficient in compiled code. A `view` is a `CouplingView`."""

import math
from typing import Any

import numpy as np

from ..._compute.compile import share, step
from ..._compute.pointers import at
from ..indices import possible
from ..positions import OUTSIDE
from . import layout
from .layout import CORRECTIONS, HUGE

share(layout.offset, layout.address, layout.rank, layout.phase)


@step
def _state(j: Any, m: Any) -> tuple[Any, Any, bool]:
    """The doubled j and m, and whether they are possible."""
    if isinstance(j, int) and isinstance(m, int):  # known when it is compiled
        valid = possible(int(np.int64(j)), int(np.int64(m)), HUGE // 2)
        return 2 * np.int64(j) * valid, 2 * np.int64(m) * valid, valid
    twice_j, twice_m = 2.0 * j, 2.0 * m
    bounded = (abs(twice_m) <= twice_j) & (twice_j <= HUGE)  # a NaN, or a huge number, has no integer
    whole_j, whole_m = np.int64(twice_j if bounded else 0.0), np.int64(twice_m if bounded else 0.0)
    return whole_j, whole_m, (whole_j == twice_j) & (whole_m == twice_m) & ((whole_j + whole_m) & 1 == 0)


@step
def position_of(view: Any, triple: int, offset: int) -> int:
    """That of an address, or OUTSIDE. A damaged index cannot lead out of the values."""
    position = at(view.starts, triple)[0] + offset if triple >= 0 else OUTSIDE
    return position if np.uint64(position) < np.uint64(len(view.values)) else OUTSIDE


@step
def stored_times(view: Any, position: int, factor: float, correction: int) -> float:
    """A stored value times one of the four factors, correctly rounded."""
    product = np.float64(at(view.values, position)[0] * factor)
    return np.int64(product.view(np.int64) + at(view.ulps, CORRECTIONS * position)[correction]).view(np.float64)


@step
def address_of(
    view: Any, coupled: bool, j1: float, m1: float, j2: float, m2: float, j3: float, m3: float
) -> tuple[int, int, int]:
    """That of a 3j symbol, or if `coupled` of a Clebsch-Gordan coefficient. Impossible states are OUTSIDE."""
    (a, x, first), (b, y, second), (c, z, third) = _state(j1, m1), _state(j2, m2), _state(j3, m3)
    triple, offset, sign = layout.address(len(view.starts), view.lmax, a, x, b, y, c, -z if coupled else z)
    return triple if first & second & third else OUTSIDE, offset, sign * layout.phase(a, b, z) if coupled else sign


@step
def value_at(view: Any, coupled: bool, position: int, j1: float, j2: float, j3: float) -> float:
    if coupled:
        return stored_times(view, position, math.sqrt(2.0 * j3 + 1), layout.rank(j1, j2, j3))
    return at(view.values, position)[0]


@step
def find(view: Any, coupled: bool, j1: float, m1: float, j2: float, m2: float, j3: float, m3: float) -> float:
    """A 3j symbol, or if `coupled` a Clebsch-Gordan coefficient. It is NaN if impossible or past the table."""
    triple, offset, sign = address_of(view, coupled, j1, m1, j2, m2, j3, m3)
    position = position_of(view, triple, offset)
    return sign * value_at(view, coupled, position, j1, j2, j3) + 0.0 if position >= 0 else np.nan
