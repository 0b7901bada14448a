"""The part of `rshdb.jit` that rotates."""

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import public_inlined
from ..._compute.guards import whole
from ..._compute.pointers import at
from . import euler, layout, single, tilt
from .view import RotationsView


@public_inlined
def rotation_matrix(view: RotationsView, rotation: Array, l: int, out: Array) -> bool:
    """Write D_l of one (3, 3) orthogonal matrix to the top left corner of `out`."""
    guards.matrix_buffer(out)
    l, matrix = whole(l), euler.load_one(rotation, view.turn)
    if not (0 <= l <= view.lmax and min(out.shape) > 2 * l and euler.defect(matrix) <= euler.TOLERANCE):
        return guards.refuse(out)
    single.write_matrices(matrix, l, l, tilt.basis_of(view), at(out, 0), out.shape[1])
    return True


@public_inlined
def rotation_matrices(view: RotationsView, rotation: Array, out: Array) -> bool:
    """Write D_0, D_1, … up to the view's lmax, of one (3, 3) orthogonal matrix, to the start of the flat array `out`.

    Each is row-major, and D_l starts at l (4l² - 1) / 3.
    """
    guards.buffer(out)
    matrix = euler.load_one(rotation, view.turn)
    if not (len(out) >= layout.matrices_before(view.lmax + 1) and euler.defect(matrix) <= euler.TOLERANCE):
        return guards.refuse(out)
    single.write_matrices(matrix, 0, view.lmax, tilt.basis_of(view), at(out, 0), 0)
    return True


@public_inlined
def rotate(view: RotationsView, rotation: Array, coefficients: Array, out: Array) -> bool:
    """Write the coefficients of the turned function f(R⁻¹ r), for the shells 0 to some lmax.

    `out` has the length of `coefficients`, and may be that array.
    """
    guards.buffer(out)
    return single.turn_expansion(
        rotation, view.turn, view.lmax, tilt.dual_of(view), coefficients, out
    ) or guards.refuse(out)
