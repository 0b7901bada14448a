"""Products, packed for the loops that read them. The stored order is by triples of degrees, and scatters a product.

*Terms* are the rows of `expand`, in the convention, for each pair of harmonics by standard flat index.

*Runs* are in the standard convention, for each pair of (l1, a) and (l2, b) with a, b ≥ 0, numbered l(l+1)/2 + m. They
are the integrals with the cosine of a+b and with that of |a-b|, from l = l1 + l2 down in steps of 2, and serve all
four products of cosines and sines. The two alternate until the first ends, which it does at once if a b = 0.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._basis import labels
from ..._compute.arrays import Ints, OutFloats, OutInts
from ..._compute.compile import Kernel, routine, step
from ..._compute.pointers import at
from .about import GAUNT
from .integrals import standard, terms
from .view import PACKED, GauntView, Packed, Stored

LONGEST = 2 * GAUNT.largest + 2  # numbers in one product
UNDEFINED = -1  # the entry of a product with a degree that the convention lacks


class Run(NamedTuple):
    values: Any
    both: int  # the number of degrees that have a+b as well as |a-b|
    degrees: int


@routine
def _look_up(stored: Any, l1: int, a: int, l2: int, b: int, values: Any) -> Run:
    size = both = degrees = 0
    for l in range(l1 + l2, max(abs(l1 - l2), abs(a - b)) - 1, -2):
        if a and b and l >= a + b:
            values[size] = standard(stored.starts, stored.values, stored.lmax, l1, a, l2, b, l, a + b)
            size, both = size + 1, both + 1
        values[size] = standard(stored.starts, stored.values, stored.lmax, l1, a, l2, b, l, abs(a - b))
        size, degrees = size + 1, degrees + 1
    return Run(values, both, degrees)


@step
def _number(l: int, m: int) -> int:
    return (l * (l + 1) >> 1) + m


@step
def run_of(stored: Any, runs: Packed, l1: int, a: int, l2: int, b: int, scratch: Any) -> Run:
    """`scratch` has room for the LONGEST."""
    if max(l1, l2) > runs.lmax:
        return _look_up(stored, l1, a, l2, b, scratch)
    entry = at(runs.entries, _number(l1, a) * _number(runs.lmax + 1, 0) + _number(l2, b))[0]
    return Run(at(runs.values, entry >> 16), entry >> 8 & 255, entry & 255)


@Kernel
def _fill_runs(ls: Ints, ms: Ints, entries: OutInts, values: OutFloats, stored: Stored) -> int:
    size = 0
    for p in range(len(ls)):
        for q in range(p + 1):
            run = _look_up(stored, ls[p], ms[p], ls[q], ms[q], at(values, size))
            entries[p * len(ls) + q] = entries[q * len(ls) + p] = size << 16 | run.both << 8 | run.degrees
            size += run.both + run.degrees
    return size


@Kernel
def _fill_terms(
    ls: Ints, ms: Ints, entries: OutInts, degrees: OutInts, orders: OutInts, values: OutFloats, stored: Stored
) -> int:
    size = 0
    for i in range(len(ls)):
        for j in range(i + 1):
            count = terms(stored, ls[i], ms[i], ls[j], ms[j], at(degrees, size), at(orders, size), at(values, size))
            entries[i * len(ls) + j] = entries[j * len(ls) + i] = UNDEFINED if count < 0 else size << 8 | count
            size += max(count, 0)
    return size


def _room(ls: Array) -> int:
    """For the products of each harmonic with those up to itself."""
    return int(np.cumsum(2 * ls + 2).sum()) + 1


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def pack_runs(stored: Stored) -> Packed:
    lmax = min(stored.lmax, PACKED)
    ls, ms = (np.array(part, np.int64) for part in np.tril_indices(lmax + 1))
    entries, values = np.empty(len(ls) ** 2, np.int64), np.empty(_room(ls))
    size = _fill_runs(ls, ms, entries, values, stored)
    return Packed(lmax, _frozen(entries), _frozen(values[:size].copy()))


def make_view(stored: Stored) -> GauntView:
    lmax = min(stored.lmax, PACKED)
    ls, ms = labels(lmax)
    entries, named, values = np.empty(len(ls) ** 2, np.int64), np.zeros((2, _room(ls)), np.int64), np.zeros(_room(ls))
    size = _fill_terms(ls, ms, entries, *named, values, stored) + 1  # `gaunt_terms` copies two at a time
    packed = Packed(lmax, _frozen(entries), _frozen(values[:size].copy()))
    return GauntView(*stored, pack_runs(stored), packed, _frozen(named[:, :size].T.astype(np.int8, "C")))


class Released:
    """What a pickle of rshdb 1.0.0 makes of its view."""

    def __new__(cls, lmax: int, *fields: Array) -> Any:
        return make_view(Stored(lmax, *map(_frozen, fields)))
