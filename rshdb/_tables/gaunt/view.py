"""The Gaunt table as compiled code reads it."""

from typing import NamedTuple

from ..._arguments import Array
from ..._compute.arrays import Floats, Int32s, Ints, Ints3
from ..._conventions.convention import Convention
from ..._conventions.flat import flatten, flatten_defined
from ..._store.array import StoredArray
from ..._store.store import Store
from . import layout
from .about import GAUNT

PACKED = 16  # products of degrees up to this one are packed, in 18 MB. The others are looked up when needed
GROUP = 4


class Stored(NamedTuple):
    """The mapped table, checked up to lmax, and the convention to twice that, by standard flat index."""

    lmax: int
    starts: Ints3
    values: Floats
    factors: Floats
    slots: Ints


class Terms(NamedTuple):
    """The rows of `expand`, by rising l and m, for each pair of harmonics by standard flat index.

    Both orders of a pair have a row, so that a loop over pairs reads straight on.
    """

    lmax: int
    rows: Int32s  # where each starts. A product with a degree that the convention lacks has no terms
    labels: Array  # the degree and the order of each term
    values: Floats


class Groups(NamedTuple):
    """The integrals of each pair j ≤ i of the convention's functions with the standard harmonics.

    Pairs are by the degree of i and then by their number of terms, in groups of four whose terms alternate. Spare
    terms have the weight 0, and a spare pair has the place of a later one. The transposed table has this form too.
    """

    ends: Ints  # of the groups of each degree
    lengths: Ints  # of each group's pairs
    places: Int32s  # i and j of each pair, as positions in the convention
    columns: Int32s  # the standard flat index of each term, times LANES
    weights: Floats


class GauntView(NamedTuple):
    """The fields of `Stored`, `Groups` and `Terms` in a row, since parallel loops cannot take nested tuples."""

    lmax: int
    starts: Ints3
    values: Floats
    factors: Floats
    slots: Ints
    ends: Ints
    lengths: Ints
    places: Int32s
    columns: Int32s
    weights: Floats
    packed: int
    rows: Int32s
    labels: Array
    terms: Floats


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
