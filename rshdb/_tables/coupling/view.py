"""The coupling table as compiled code reads it."""

from typing import NamedTuple

from ..._arguments import Array
from ..._compute.arrays import Bytes, Floats, Ints3
from ..._store.array import StoredArray
from ..._store.store import Store
from . import layout
from .about import COUPLING


class CouplingView(NamedTuple):
    lmax: int
    starts: Ints3
    values: Floats
    ulps: Bytes


class Stored(NamedTuple):
    """The arrays of a store. The two small ones are checked, and the others not yet."""

    extent: Array
    starts: Array
    values: StoredArray
    ulps: StoredArray


def arrays(store: Store) -> Stored:
    limit = COUPLING.limit(store)
    extent, starts, values, ulps = (COUPLING.array(store, name) for name in COUPLING.arrays)
    if len(ulps.values) != layout.CORRECTIONS * len(values.values):
        ulps.inconsistent()
    return Stored(extent.whole(limit + 1), starts.whole(*layout.index_shape(limit)), values, ulps)


def make_view(stored: Stored, lmax: int) -> CouplingView:
    size = int(stored.extent[lmax])
    values, ulps = stored.values.require(0, size), stored.ulps.require(0, layout.CORRECTIONS * size)
    return CouplingView(lmax, stored.starts, values, ulps)
