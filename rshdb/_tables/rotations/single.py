"""One rotation at a time, with vectors across the orders: its matrices, and their product with one row."""

from typing import Any

from ..._compute.arrays import Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula, formula_routine
from ..._compute.pointers import at
from ..._compute.tiles import batch
from ..._compute.vectors import on_stack, scalars, vectors
from . import euler, matrices, tilt, turning
from .layout import LARGEST
from .view import RotationsView

_ROOM = tilt.room(LARGEST)  # with the next two, 58 kB of stack
_WIDEST, _FACTORS = matrices.WIDEST, 2 * matrices.WIDEST


@formula
def write_matrix(l: int, turn: euler.Turn, basis: tilt.Basis, target: Any, stride: int) -> None:
    """D_l, with its rows `stride` apart."""
    factors, orders = on_stack(_FACTORS, 0.0), on_stack(_WIDEST, 0)
    matrices.column_factors(l, turn, basis, factors, orders)
    for m in range(l + 1):
        y = tilt.tilt_row(basis.delta, l, m, turn.lmax, turn.pole, turn.tables, turn.tables, False)
        upper = at(target, matrices.place_of(basis.slots, l, m) * stride)
        lower = at(target, matrices.place_of(basis.slots, l, -m) * stride)
        matrices.entries(2 * l + 1, 0, y, matrices.row_factors(l, m, turn, basis), factors, orders, upper, lower)


@formula_routine
def write_matrices(matrix: Any, lmin: int, lmax: int, basis: tilt.Basis, target: Any, stride: int) -> None:
    """The degrees lmin to lmax back to back. A `stride` of 0 is the width of each."""
    turn = euler.angles(matrix, lmax, on_stack(_ROOM, 0.0))
    for l in range(lmin, lmax + 1):
        if l == 0:
            target[0] = 1.0
        else:
            write_matrix(l, turn, basis, target, stride or 2 * l + 1)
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
