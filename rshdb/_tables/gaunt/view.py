"""The Gaunt table as compiled code reads it."""

from typing import NamedTuple

from ..._arguments import Array
from ..._compute.arrays import Floats, Ints, Ints3
from ..._conventions.convention import Convention
from ..._conventions.flat import flatten, flatten_defined
from ..._store.array import StoredArray
from ..._store.store import Store
from . import layout
from .about import GAUNT


class GauntView(NamedTuple):
    lmax: int
    starts: Ints3
    values: Floats
    factors: Floats
    slots: Ints


def arrays(store: Store) -> tuple[Array, StoredArray]:
    """The index, checked, and the real values, not yet checked."""
    index = GAUNT.array(store, "gaunt_index").whole(*layout.index_shape(GAUNT.limit(store)))
    return index, GAUNT.array(store, "gaunt_real")


def make_view(store: Store, convention: Convention, lmax: int) -> GauntView:
    index, real = arrays(store)
    flatten_defined(convention, lmax)
    slots, factors = flatten(convention, 2 * lmax)
    size = int(index[lmax + 1, 0, 0]) if lmax + 1 < len(index) else len(real.values)
    return GauntView(lmax, index, real.require(0, size), factors, slots)
