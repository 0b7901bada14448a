"""Builds the Gaunt table, a task for each pair of the two smaller degrees."""

from fractions import Fraction
from functools import cache, partial

import numpy as np

from rshdb._arguments import Array
from rshdb._exact import Root
from rshdb._layout import gaunt as layout
from rshdb._limits import Limits
from rshdb._store.manifest import ArraySpec

from . import constants
from .plan import Piece, Plan, Task, floats, integers


def plan(limits: Limits) -> Plan:
    index, size = layout.make_index(limits.gaunt)
    pairs = [(l1, l2) for l2 in range(limits.gaunt + 1) for l1 in range(l2 + 1)]
    starts = [int(index[l2, l1, 0]) for l1, l2 in pairs] + [size]
    tasks: list[Task] = [partial(_index, limits.gaunt)]
    tasks += [partial(_values, limits.gaunt, *pair, *starts[n : n + 2]) for n, pair in enumerate(pairs)]
    arrays = {
        "gaunt_index": integers(index.size),
        "gaunt_real": floats(size),
        "gaunt_ulps": ArraySpec.plan("|i1", size),
    }
    return Plan(arrays, tasks)


def _index(limit: int) -> list[Piece]:
    return [Piece("gaunt_index", 0, layout.make_index(limit)[0])]


@cache
def _scale() -> Array:
    return constants.pairs([Root(Fraction(1, 4 * 64**2), -1), Root(Fraction(1, 2))])


def _values(limit: int, l1: int, l2: int, start: int, stop: int) -> list[Piece]:
    from .._kernels.limbs import BITS
    from .._kernels.tables import gaunt_values

    strides = np.array([2 * l2 + 1, 1, 0], np.int64)
    limbs, length = (2 * (l1 + l2) + 1) // BITS + 1, l1 * (2 * l2 + 1) + l2 + 1
    total = np.empty((limbs, length), np.int64)
    work = np.empty((2, limbs, 2 * (2 * l2 + 1) + length), np.int64)
    k, one = np.zeros((3, 3), np.int64), np.ones(1, np.int64)
    real, complex_ = np.empty((2, stop - start))
    gaunt_values(
        l1, l2, constants.factorials(4 * limit + 2), _scale(), total, work, k, strides, one, real, complex_
    )
    ulps = complex_.view(np.int64) - (abs(real) * layout.ROOT_TWO).view(np.int64)
    ulps[complex_ == abs(real)] = 0
    return [Piece("gaunt_real", start, real), Piece("gaunt_ulps", start, ulps)]
