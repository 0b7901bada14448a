"""The part of `rshdb.jit` that rotates."""

import math

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import public
from ..._compute.guards import whole
from ..._compute.pointers import at
from ..._compute.vectors import on_stack
from . import euler, layout, matrices, tilt, turning
from .view import RotationsView

_ROTATION_ROOM = tilt.room(layout.LARGEST)  # with the next two, 58 kB of stack
_WIDEST, _FACTORS = matrices.WIDEST, 2 * matrices.WIDEST


@public
def rotation_matrix(view: RotationsView, rotation: Array, l: int, out: Array) -> bool:
    """Write D_l of one (3, 3) orthogonal matrix to the top left corner of `out`."""
    guards.matrix_buffer(out)
    l, matrix, tables = whole(l), euler.load_one(rotation, view.turn), on_stack(_ROTATION_ROOM, 0.0)
    if not (0 <= l <= view.lmax and min(out.shape) > 2 * l and euler.defect(matrix) <= euler.TOLERANCE):
        return guards.refuse(out)
    parity, pole = euler.angles(matrix, l, tables)
    factors, orders = on_stack(_FACTORS, 0.0), on_stack(_WIDEST, 0)
    matrices.column_factors(l, l, tables, view.slots, view.signs, factors, orders)
    for m in range(l + 1):
        y = tilt.tilt_row(view.delta, l, m, l, pole, tables, tables, False)
        turns = matrices.row_factors(l, m, l, parity, tables, view.signs)
        upper = at(out, matrices.place_of(view.slots, l, m) * out.shape[1])
        lower = at(out, matrices.place_of(view.slots, l, -m) * out.shape[1])
        matrices.entries(2 * l + 1, 0, y, turns, factors, orders, upper, lower)
    return True


@public
def rotate(view: RotationsView, rotation: Array, coefficients: Array, out: Array) -> bool:
    """Write D c for the shells 0 to some lmax. `out` has the length of `coefficients`, and may be that array."""
    guards.buffer(out)
    lmax, matrix = int(math.sqrt(len(out))) - 1, euler.load_one(rotation, view.turn)
    fits = 0 <= lmax <= view.lmax and len(coefficients) == len(out) == (lmax + 1) ** 2
    if not (fits and euler.defect(matrix) <= euler.TOLERANCE):
        return guards.refuse(out)
    backwards = out.ctypes.data > coefficients.ctypes.data  # in case they overlap
    for i in range(len(out) - 1, -1, -1) if backwards else range(0, len(out), 1):
        out[i] = coefficients[i]
    tables = on_stack(_ROTATION_ROOM, 0.0)
    parity, pole = euler.angles(matrix, lmax, tables)
    for l in range(lmax + 1):
        turning.shell(l, lmax, parity, pole, tables, view.delta, view.slots, view.signs, at(out, l * l))
    return True
