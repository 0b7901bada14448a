"""One rotation at a time, with vectors across the orders: its matrices, and their product with one row."""

import math
from typing import Any

import numpy as np

from ..._compute.arrays import Floats, Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula, formula_routine
from ..._compute.moves import gather, pick, put_first
from ..._compute.pointers import at, opaque
from ..._compute.tiles import batch
from ..._compute.vectors import LANES, filled, if_less, magnitude, on_stack, scalars, vectors
from . import euler, layout, matrices, tilt, turning
from .layout import LARGEST
from .view import RotationsView

_ROOM = tilt.room(LARGEST)  # with the next four, 125 kB of stack at most
_WIDEST, _FACTORS = matrices.WIDEST, 2 * matrices.WIDEST
_ROWS, _TERMS = LARGEST + 1, 2 * (LARGEST + 1)
_ORDERS = np.arange(LARGEST + 1.0)
_PARITIES = _ORDERS % 2


@formula
def _eight(orders: Any, last: int) -> Any:
    a, b, c, d = orders[0], orders[min(1, last)], orders[min(2, last)], orders[min(3, last)]
    return a, b, c, d, orders[min(4, last)], orders[min(5, last)], orders[min(6, last)], orders[min(7, last)]


@formula
def _write_columns(
    l: int,
    turn: euler.Turn,
    basis: tilt.Basis,
    rows: Any,
    factors: Any,
    orders: Any,
    count: int,
    target: Any,
    stride: int,
) -> None:
    """Up to eight columns of D_l: the sums of `tilt`, with each column's `matrices.column_factors` taken inside."""
    offsets, beta = _eight(orders, count - 1), at(turn.tables, euler.COS_BETA * (turn.lmax + 1))
    n, odd = pick(at(_ORDERS, 0), offsets), pick(at(_PARITIES, 0), offsets)
    of_cosines, of_sines = gather(factors, 2, count), gather(at(factors, 1), 2, count)
    delta, terms = at(basis.delta, layout.start(l)), on_stack(_TERMS, n)
    weight, other = if_less(n, 0.5, 0.5**0.5 * of_cosines, of_cosines), of_sines
    for k in range(l, -1, -1):  # for the even rows, and for the odd ones
        column, cosine, sine = weight * pick(at(delta, k * (l + 1)), offsets), beta[k], beta[turn.lmax + 1 + k]
        terms[2 * k], terms[2 * k + 1] = (
            column * if_less(odd, 0.5, cosine, sine),
            column * if_less(odd, 0.5, sine, -cosine),
        )
        weight, other = other, weight
    flip = 1.0 - 2.0 * odd
    at_pole = flip * (turn.pole if l & 1 else 1.0) * of_cosines, flip * (1.0 if l & 1 else turn.pole) * of_sines
    slots, target = at(basis.slots, l * (l + 1)), at(target, -l * l * stride)
    distance = n  # of each column's order from the row's
    for m in range(l + 1):
        p = q = filled(n, 0.0)
        row, term = at(delta, l * (l + 1) + m), at(terms, 2 * l + (m & 1))
        for _ in range((l + 1) // 2):
            p, q = p + row[0] * term[0], q + row[-l - 1] * term[-2]
            row, term = at(row, -2 * (l + 1)), opaque(at(term, -4))
        if not l & 1:
            p += row[0] * term[0]
        p, away, distance = p if m else 0.5**0.5 * p, magnitude(distance), distance - 1.0
        p, q = if_less(away, 0.5, p + at_pole[0], p), if_less(away, 0.5, q + at_pole[1], q)
        turns = rows[m]
        put_first(at(target, slots[-m] * stride), turns[2] * p + turns[3] * q, count)
        put_first(at(target, slots[m] * stride), turns[0] * p + turns[1] * q, count)


@formula
def _write_matrix(l: int, turn: euler.Turn, basis: tilt.Basis, target: Any, stride: int) -> None:
    factors, orders = on_stack(_FACTORS, 0.0), on_stack(_WIDEST, 0)
    matrices.column_factors(l, turn, basis, factors, orders)
    rows = on_stack(_ROWS, (0.0, 0.0, 0.0, 0.0))
    for m in range(l + 1):
        rows[m] = matrices.row_factors(l, m, turn, basis)
    for first in range(0, 2 * l + 1, LANES):
        count = min(LANES, 2 * l + 1 - first)
        _write_columns(
            l, turn, basis, rows, at(factors, 2 * first), at(orders, first), count, at(target, first), stride
        )


@formula_routine
def write_matrices(matrix: Any, lmin: int, lmax: int, basis: tilt.Basis, target: Any, stride: int) -> None:
    """The degrees lmin to lmax back to back. A `stride` of 0 is the width of each."""
    turn = euler.angles(matrix, lmax, on_stack(_ROOM, 0.0))
    for l in range(lmin, lmax + 1):
        if l == 0:
            target[0] = 1.0
        else:
            _write_matrix(l, turn, basis, target, stride or 2 * l + 1)
        target = at(target, (2 * l + 1) ** 2)


@formula_routine
def turn_shells(matrix: Any, ls: Any, count: int, lmax: int, basis: tilt.Basis, values: Any) -> None:
    """Replace `values` by D times them. They have the first `count` shells of `ls`, or if that is -1, 0 to lmax."""
    turn = euler.angles(matrix, lmax, on_stack(_ROOM, 0.0))
    for n in range(lmax + 1 if count < 0 else count):
        l = n if count < 0 else ls[n]
        if l:
            turning.shell(l, turn, basis, values)
        values = at(values, 2 * l + 1)


@formula
def turn_expansion(rotation: Any, turn: int, highest: int, basis: tilt.Basis, given: Any, out: Any) -> bool:
    """Write D times the shells 0 to some lmax, if the arrays fit and `rotation` is one. They may overlap."""
    lmax, matrix = int(math.sqrt(len(out))) - 1, euler.load_one(rotation, turn)
    if not (
        0 <= lmax <= highest and len(given) == len(out) == (lmax + 1) ** 2 and euler.defect(matrix) <= euler.TOLERANCE
    ):
        return False
    for i in range(len(out) - 1, -1, -1) if out.ctypes.data > given.ctypes.data else range(0, len(out), 1):
        out[i] = given[i]
    turn_shells(matrix, basis.slots, -1, lmax, basis, at(out, 0))
    return True


@Kernel
def rotate_expansion(given: Floats, rotation: Floats2, out: OutFloats, view: RotationsView) -> bool:
    return turn_expansion(rotation, view.turn, view.lmax, tilt.basis_of(view), given, out)


@Kernel
def rotate(
    coefficients: Rows, rotations: Floats2, out: OutRows, work: OutFloats, ls: Ints, view: RotationsView
) -> None:
    """`work` holds a row."""
    values, size = scalars(vectors(work)), out.shape[1]
    for row in range(len(out)):
        source, matrix = batch(coefficients, row)[0], euler.load_row(batch(rotations, row)[0], view.turn)
        for i in range(size):
            values[i] = source[i]
        turn_shells(matrix, at(ls, 0), len(ls), view.lmax, tilt.basis_of(view), values)
        for i in range(size):
            at(out, row * size)[i] = values[i]
