"""One rotation at a time, with vectors across the orders: its matrices, and their product with one row."""

import math
from typing import Any

import numpy as np

from ..._compute.arrays import Floats, Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula, formula_routine
from ..._compute.moves import gather, pick, put_first, take_first, transpose
from ..._compute.pointers import at, opaque
from ..._compute.tiles import batch
from ..._compute.vectors import LANES, filled, if_less, magnitude, offset_by, on_stack, scalars, vectors
from . import euler, layout, matrices, tilt, turning
from .layout import LARGEST
from .view import RotationsView

_ROOM = tilt.room(LARGEST)  # with the next four, 125 kB of stack at most
_WIDEST, _FACTORS = matrices.WIDEST + LANES, 2 * (matrices.WIDEST + LANES)
_ROWS, _TERMS = LARGEST + 1, 2 * (LARGEST + LANES)
_BY_TILES = 5  # from this degree on, transposing Δ is quicker than picking its entries
_ORDERS = np.arange(LARGEST + 1.0)
_PARITIES = _ORDERS % 2


@formula
def _load_columns(delta: Any, l: int, offsets: Any, flip: Any, target: Any) -> None:
    """Δ(n,k) of eight orders n, as the vectors 2k of `target`. It is (-1)^(n+k) Δ(k,n), whose k lie back to back."""
    if l < _BY_TILES:
        for k in range(l + 1):
            target[2 * k] = pick(at(delta, k * (l + 1)), offsets)
        return
    tile = on_stack(LANES, flip)
    for k in range(0, l + 1, LANES):
        for lane in range(LANES):
            tile[lane] = take_first(offset_by(at(delta, k), offsets[lane] * (l + 1)), l + 1 - k)
        transpose(tile, 1, tile, 1)
        for lane in range(LANES):
            target[2 * (k + lane)] = (-flip if lane & 1 else flip) * tile[lane]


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
    offsets = orders[0], orders[1], orders[2], orders[3], orders[4], orders[5], orders[6], orders[7]
    n, odd = pick(at(_ORDERS, 0), offsets), pick(at(_PARITIES, 0), offsets)
    of_cosines, of_sines, flip = gather(factors, 2, LANES), gather(at(factors, 1), 2, LANES), 1.0 - 2.0 * odd
    delta, terms = at(basis.delta, layout.start(l)), on_stack(_TERMS, n)
    _load_columns(delta, l, offsets, flip, terms)
    beta = at(turn.tables, euler.COS_BETA * (turn.lmax + 1))
    weight, other = if_less(n, 0.5, 0.5**0.5 * of_cosines, of_cosines), of_sines
    for k in range(l, -1, -1):  # for the even rows, and for the odd ones
        column, cosine, sine = weight * terms[2 * k], beta[k], beta[turn.lmax + 1 + k]
        terms[2 * k], terms[2 * k + 1] = (
            column * if_less(odd, 0.5, cosine, sine),
            column * if_less(odd, 0.5, sine, -cosine),
        )
        weight, other = other, weight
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
    for spare in range(2 * l + 1, 2 * l + 1 + LANES):  # the last eight columns are read whole
        factors[2 * spare] = factors[2 * spare + 1] = orders[spare] = 0
    matrices.column_factors(l, turn, basis, factors, orders)
    rows = on_stack(_ROWS, (0.0, 0.0, 0.0, 0.0))
    for m in range(l + 1):
        rows[m] = matrices.row_factors(l, m, turn, basis)
    for first in range(0, 2 * l + 1, LANES):
        count = min(LANES, 2 * l + 1 - first)
        _write_columns(
            l, turn, basis, rows, at(factors, 2 * first), at(orders, first), count, at(target, first), stride
        )


@formula
def _write_degree_one(matrix: Any, basis: tilt.Basis, target: Any, stride: int) -> None:
    """D_1 is the matrix itself. The orders 1, -1 and 0 are x, y and z."""
    orders, scales, inverses = (1, -1, 0), at(basis.scales, 2), at(basis.inverses, 2)
    for i in range(3):
        row, scale = at(target, matrices.place_of(basis.slots, 1, orders[i]) * stride), scales[orders[i]]
        for j in range(3):
            row[matrices.place_of(basis.slots, 1, orders[j])] = scale * matrix[i][j] * inverses[orders[j]]


@formula_routine
def write_matrices(matrix: Any, lmin: int, lmax: int, basis: tilt.Basis, target: Any, stride: int) -> None:
    """The degrees lmin to lmax back to back. A `stride` of 0 is the width of each."""
    matrix = euler.nearest(matrix)
    turn = euler.orthogonal_angles(matrix, lmax, on_stack(_ROOM, 0.0))
    for l in range(lmin, lmax + 1):
        if l == 0:
            target[0] = 1.0
        elif l == 1:
            _write_degree_one(matrix, basis, target, stride or 3)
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
