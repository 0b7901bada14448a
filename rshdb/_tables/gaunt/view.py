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

PACKED = 16  # products of degrees up to this one are packed, in 5 MB. The others are looked up as they are needed


class Stored(NamedTuple):
    """The mapped table, checked up to lmax, and the convention to twice that, by standard flat index."""

    lmax: int
    starts: Ints3
    values: Floats
    factors: Floats
    slots: Ints


class Packed(NamedTuple):
    """Products in the order in which they are read. `packing.py` has the two forms."""

    lmax: int
    entries: Ints  # for each pair of factors, where its numbers start and how many there are
    values: Floats


class GauntView(NamedTuple):
    lmax: int
    starts: Ints3
    values: Floats
    factors: Floats
    slots: Ints
    runs: Packed
    terms: Packed
    labels: Array  # the degree and the order of each of `terms`


def arrays(store: Store) -> tuple[Array, StoredArray]:
    """The index, checked, and the real values, not yet checked."""
    index = GAUNT.array(store, "gaunt_index").whole(*layout.index_shape(GAUNT.limit(store)))
    return index, GAUNT.array(store, "gaunt_real")


def checked(store: Store, convention: Convention, lmax: int) -> Stored:
    index, real = arrays(store)
    flatten_defined(convention, lmax)
    flat = flatten(convention, 2 * lmax)
    size = int(index[lmax + 1, 0, 0]) if lmax + 1 < len(index) else len(real.values)
    return Stored(lmax, index, real.require(0, size), flat.factors, flat.slots)
