"""rshdb's tables from your own numba code.

Make a view once in Python, such as `view = db.gaunt.view(8)`, and pass it as an argument to your `@njit`
function. A view is read-only, follows its database's convention, and stays valid after `close()`.

These functions allocate nothing and check all bounds. Those that return a value give NaN for impossible or
out-of-table indices. Those that fill a buffer return False and fill it with NaN instead. Buffers are
C-contiguous float64 arrays.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from ._arguments import Array
from ._compute import guards as _guards
from ._compute.compile import OPTIONS as _OPTIONS
from ._compute.compile import step as _step
from ._compute.guards import whole as _whole
from ._compute.pointers import at as _at
from ._compute.vectors import on_stack as _on_stack
from ._limits import LARGEST as _LARGEST
from ._tables.cartesian.table import CartesianView
from ._tables.dunlap import coefficients as _dunlap
from ._tables.dunlap.table import DunlapView
from ._tables.gaunt import integrals as _gaunt
from ._tables.gaunt.integrals import HUGE as _HUGE
from ._tables.gaunt.integrals import possible as _possible
from ._tables.gaunt.table import GauntView
from ._tables.generalized import fourfold as _generalized
from ._tables.generalized.table import GeneralizedGauntView
from ._tables.harmonics import values as _harmonics
from ._tables.harmonics.table import HarmonicsView
from ._tables.rotations import euler as _euler
from ._tables.rotations import matrices as _matrices
from ._tables.rotations import tilt as _tilt
from ._tables.rotations import turning as _rotations
from ._tables.rotations.table import RotationsView

__all__ = [
    "CartesianView",
    "DunlapView",
    "GauntView",
    "GeneralizedGauntView",
    "HarmonicsView",
    "RotationsView",
    "cartesian",
    "cartesian_matrix",
    "dunlap",
    "dunlap_block",
    "gaunt",
    "gaunt_terms",
    "generalized_gaunt",
    "harmonics",
    "harmonics_gradient",
    "index",
    "rotate",
    "rotation_matrix",
    "solid_harmonics",
    "solid_harmonics_gradient",
]

_F = TypeVar("_F", bound=Callable[..., Any])
_ROTATION_ROOM = _tilt.room(_LARGEST.wigner)  # with the next two, 58 kB of stack
_WIDEST, _FACTORS = _matrices.WIDEST, 2 * _matrices.WIDEST


def _compiled(function: _F) -> _F:
    return numba.njit(nogil=True, **_OPTIONS)(function)


def _inlined(function: _F) -> _F:
    return numba.njit(nogil=True, forceinline=True, **_OPTIONS)(function)


@_step
def _refuse(out: Any) -> bool:
    for i in range(out.size):
        _at(out, 0)[i] = np.nan
    return False


@_inlined
def index(view: GauntView | CartesianView | HarmonicsView | RotationsView, l: int, m: int) -> int:
    """The position of a harmonic among those of the degrees 0, 1, 2, … in the view's convention, or -1."""
    l, m = _whole(l), _whole(m)
    return view.slots[l * (l + 1) + m] if _possible(l, m, len(view.slots)) and l * l < len(view.slots) else -1


@_inlined
def gaunt(view: GauntView, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int) -> float:
    """`db.gaunt.real`"""
    l1, m1, l2, m2, l3, m3 = _whole(l1), _whole(m1), _whole(l2), _whole(m2), _whole(l3), _whole(m3)
    if not (_possible(l1, m1, _HUGE) & _possible(l2, m2, _HUGE) & _possible(l3, m3, _HUGE)):
        return np.nan
    return _gaunt.value(view.starts, view.values, view.lmax, view.factors, l1, m1, l2, m2, l3, m3)


@_inlined
def gaunt_terms(view: GauntView, l1: int, m1: int, l2: int, m2: int, ls: Array, ms: Array, values: Array) -> int:
    """Write the terms of `db.gaunt.expand`, by rising l and m, and return how many there are.

    Each array needs room for 2 min(l1, l2) + 2 terms. On failure the result is -1, and `values` is all NaN.
    """
    _guards.integers(ls)
    _guards.integers(ms)
    _guards.buffer(values)
    l1, m1, l2, m2 = _whole(l1), _whole(m1), _whole(l2), _whole(m2)
    room = min(len(ls), len(ms), len(values))
    if _possible(l1, m1, view.lmax) and _possible(l2, m2, view.lmax) and room >= 2 * min(l1, l2) + 2:
        count = _gaunt.terms(view.starts, view.values, view.lmax, view.factors, l1, m1, l2, m2, ls, ms, values)
        total = 0.0
        for n in range(count):
            total += values[n]
        if not math.isnan(total):  # NaN is a degree that the convention does not define
            return count
    _refuse(values)
    return -1


@_compiled
def generalized_gaunt(
    view: GeneralizedGauntView, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int, l4: int, m4: int
) -> float:
    """`db.generalized_gaunt.real` for four harmonics."""
    ls, ms = ((_whole(l1), _whole(l2), _whole(l3), _whole(l4)), (_whole(m1), _whole(m2), _whole(m3), _whole(m4)))
    for n in range(4):
        if not _possible(ls[n], ms[n], _HUGE):
            return np.nan
    return _generalized.value(view.starts, view.rows, view.real, view.complex, view.lmax, view.factors, ls, ms)


@_compiled
def dunlap(view: DunlapView, k: Array, m: Array) -> float:
    """`db.dunlap.value`, for integer arrays k (n, n) and m (n,), with 3 to 6 centres."""
    _guards.integer_matrix(k)
    _guards.integers(m)
    first, centres = _dunlap.find(view.limits, view.entries, k)
    return _dunlap.value(view.mask, view.values, k, first, centres, m) if first >= 0 and len(m) == len(k) else np.nan


@_compiled
def dunlap_block(view: DunlapView, k: Array, out: Array) -> bool:
    """Write `db.dunlap.block(k).ravel()` to the start of the flat array `out`."""
    _guards.integer_matrix(k)
    _guards.buffer(out)
    first, centres = _dunlap.find(view.limits, view.entries, k)
    return (first >= 0 and _dunlap.block(view.mask, view.values, k, first, centres, out)) or _refuse(out)


@_inlined
def cartesian(view: CartesianView, l: int, row: int, m: int) -> float:
    """The coefficient of the Cartesian function number `row` in the pure function (l, m)."""
    l, row, m = _whole(l), _whole(row), _whole(m)
    if not (_possible(l, m, view.lmax) and 0 <= row < (l + 1) * (l + 2) // 2):
        return np.nan
    return view.values[view.starts[l] + row * (2 * l + 1) + view.slots[l * (l + 1) + m] - l * l]


@_compiled
def cartesian_matrix(view: CartesianView, l: int, out: Array) -> bool:
    """Write `db.cartesian.matrix(l)` to the top left corner of `out`."""
    _guards.matrix_buffer(out)
    l = _whole(l)
    rows, columns = (l + 1) * (l + 2) // 2, 2 * l + 1
    if not (0 <= l <= view.lmax and out.shape[0] >= rows and out.shape[1] >= columns):
        return _refuse(out)
    for row in range(rows):
        for column in range(columns):
            out[row, column] = view.values[view.starts[l] + row * columns + column]
    return True


@_step
def _evaluate(view: Any, x: Any, y: Any, z: Any, solid: bool, out: Any) -> bool:
    _guards.buffer(out)
    if len(out) < len(view.weights):
        return _refuse(out)
    point = _harmonics.prepare(np.float64(x), np.float64(y), np.float64(z), solid, view.turn)
    _harmonics.all_values(point, len(view.weights), view.weights, view.sources, _at(out, 0))
    return True


@_step
def _differentiate(view: Any, x: Any, y: Any, z: Any, solid: bool, values: Any, gradient: Any) -> bool:
    _guards.matrix_buffer(gradient)
    _guards.buffer(values)
    size = len(view.weights)
    if gradient.shape != (3, size) or len(values) < size:
        return _refuse(values) | _refuse(gradient)
    point = _harmonics.prepare(np.float64(x), np.float64(y), np.float64(z), solid, view.turn)
    _harmonics.all_values(point, size, view.weights, view.sources, _at(values, 0))
    _harmonics.all_gradients(
        point, solid, view.turn, size, view.weights, view.sources, _at(values, 0), _at(gradient, 0)
    )
    return True


@_compiled
def harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """Write `db.harmonics.real` at one point, up to the view's lmax, to the start of `out`."""
    return _evaluate(view, x, y, z, False, out)


@_compiled
def solid_harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """The same for `db.harmonics.solid`."""
    return _evaluate(view, x, y, z, True, out)


@_compiled
def harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """As `harmonics`, and the gradients into `gradient`, which is exactly (3, N)."""
    return _differentiate(view, x, y, z, False, values, gradient)


@_compiled
def solid_harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """The same for the solid harmonics."""
    return _differentiate(view, x, y, z, True, values, gradient)


@_compiled
def rotation_matrix(view: RotationsView, rotation: Array, l: int, out: Array) -> bool:
    """Write D_l of one (3, 3) orthogonal matrix to the top left corner of `out`."""
    _guards.matrix_buffer(out)
    l, matrix, tables = _whole(l), _euler.load_one(rotation, view.turn), _on_stack(_ROTATION_ROOM, 0.0)
    if not (0 <= l <= view.lmax and min(out.shape) > 2 * l and _euler.defect(matrix) <= _euler.TOLERANCE):
        return _refuse(out)
    parity, pole = _euler.angles(matrix, l, tables)
    factors, orders = _on_stack(_FACTORS, 0.0), _on_stack(_WIDEST, 0)
    _matrices.column_factors(l, l, tables, view.slots, view.signs, factors, orders)
    for m in range(l + 1):
        y = _tilt.tilt_row(view.delta, l, m, l, pole, tables, tables, False)
        turns = _matrices.row_factors(l, m, l, parity, tables, view.signs)
        upper = _at(out, _matrices.place_of(view.slots, l, m) * out.shape[1])
        lower = _at(out, _matrices.place_of(view.slots, l, -m) * out.shape[1])
        _matrices.entries(2 * l + 1, 0, y, turns, factors, orders, upper, lower)
    return True


@_compiled
def rotate(view: RotationsView, rotation: Array, coefficients: Array, out: Array) -> bool:
    """Write D c for the shells 0 to some lmax. `out` has the length of `coefficients`, and may be that array."""
    _guards.buffer(out)
    lmax, matrix = int(math.sqrt(len(out))) - 1, _euler.load_one(rotation, view.turn)
    fits = 0 <= lmax <= view.lmax and len(coefficients) == len(out) == (lmax + 1) ** 2
    if not (fits and _euler.defect(matrix) <= _euler.TOLERANCE):
        return _refuse(out)
    backwards = out.ctypes.data > coefficients.ctypes.data  # in case they overlap
    for i in range(len(out) - 1, -1, -1) if backwards else range(0, len(out), 1):
        out[i] = coefficients[i]
    tables = _on_stack(_ROTATION_ROOM, 0.0)
    parity, pole = _euler.angles(matrix, lmax, tables)
    for l in range(lmax + 1):
        _rotations.shell(l, lmax, parity, pole, tables, view.delta, view.slots, view.signs, _at(out, l * l))
    return True
