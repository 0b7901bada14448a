"""Builds the table of four-fold integrals, a task for each quadruple of degrees."""

import math
from fractions import Fraction
from functools import cache, partial

import numpy as np

from rshdb._arguments import Array
from rshdb._exact import Root
from rshdb._limits import Limits
from rshdb._tables.dunlap import layout as dunlap
from rshdb._tables.generalized import layout as layout

from . import constants
from .plan import Piece, Plan, Task

# The squares of the all-cosine real integral over the complex one: docs/definitions.md derives the cases.
_ONE, _HALF, _THREE_NONZERO, _ALL_EQUAL = range(4)
_SQUARES = (Fraction(1), Fraction(1, 4), Fraction(1, 2), Fraction(9, 4))


def plan(limits: Limits) -> Plan:
    index, rows, size = layout.make_index(limits.generalized)
    tasks: list[Task] = [partial(_index, limits.generalized)]
    for l1, l2, l3, l4 in layout.quadruples(limits.generalized):
        start = int(rows[index[l3, l2, l1, (l1 + l2 + l3 - l4) // 2]]) - l3  # the first row starts at c = -l3
        tasks.append(partial(_values, limits.generalized, (l1, l2, l3, l4), start))
    lengths = {
        "generalized_index": index.size,
        "generalized_rows": rows.size,
        "generalized_real": size,
        "generalized_complex": size,
    }
    return Plan(lengths, tasks)


def _index(limit: int) -> list[Piece]:
    index, rows, _ = layout.make_index(limit)
    return [Piece("generalized_index", 0, index), Piece("generalized_rows", 0, rows)]


@cache
def _scale() -> Array:
    ratios = [Root(sign * square) for square in _SQUARES for sign in (1, -1)]
    return constants.pairs([Root(Fraction(1, (4 * 64) ** 2), -2), *ratios])


def _orders(ls: tuple[int, int, int, int]) -> Array:
    a, b, first, lengths = layout.rows_of(*ls)
    row = np.repeat(np.arange(len(a)), lengths)
    c = first[row] + np.arange(len(row)) - (lengths.cumsum() - lengths)[row]
    return np.column_stack([a[row], b[row], c, -a[row] - b[row] - c]).astype(np.int64)


def _kinds(orders: Array) -> Array:
    """The row of `_scale` that turns each complex value into the real one."""
    a, b, c, d = np.sort(abs(orders), axis=1).T
    cases = [b == 0, a == 0, a == d, (a == b) & (c == d)]
    kind = np.select(cases, [_ONE, _THREE_NONZERO, _ALL_EQUAL, _ONE], _HALF)
    return 1 + 2 * kind + (a + b + c + d) // 2 % 2


def _values(limit: int, ls: tuple[int, int, int, int], start: int) -> list[Piece]:
    from .._kernels.limbs import BITS
    from .._kernels.tables import fourfold_values

    ks, half_sum = dunlap.couplings(ls), sum(ls) // 2
    multinomials = [(math.factorial(half_sum) << half_sum) // abs(dunlap.denominator(k)) for k in ks]
    bits = sum(multinomials).bit_length()
    weights = np.array([[w >> BITS * n & (1 << BITS) - 1 for n in range(bits // BITS + 1)] for w in multinomials])
    strides = np.array([(2 * ls[1] + 1) * (2 * ls[2] + 1), 2 * ls[2] + 1, 1, 0], np.int64)
    limbs, length = (bits + 2 * half_sum) // BITS + 1, int(strides @ ls) + 1
    total = np.zeros((limbs, length), np.int64)
    work = np.empty((2, limbs, 2 * strides[0] + length), np.int64)
    orders = _orders(ls)
    real, complex_ = np.empty((2, len(orders)))
    tables = constants.factorials(6 * limit + 2), _scale()
    fourfold_values(
        np.array(ls), ks, weights, bits, strides, orders, _kinds(orders), *tables, total, work, real, complex_
    )
    return [Piece("generalized_real", start, real), Piece("generalized_complex", start, complex_)]
