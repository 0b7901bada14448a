"""The part of `rshdb.jit` that evaluates harmonics."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import formula, formula_routine, public_inlined, step
from ..._compute.pointers import at
from . import unrolled
from .columns import Pairs, all_values, pairs_of
from .values import Point, all_gradients, is_ordinary, prepare, turned
from .view import UNROLLED, HarmonicsView


class _Tables(NamedTuple):
    """A view as a few pointers, which cost less to pass."""

    turn: int
    lowest: Any
    slots: Any
    pairs: Pairs
    weights: Any
    sources: Any


@formula_routine
def _by_loops(point: Point, solid: bool, both: bool, tables: _Tables, values: Any, gradient: Any) -> None:
    all_values(point, tables.pairs, values)
    if both:
        size = (tables.pairs.lmax + 1) ** 2
        all_gradients(point, solid, tables.turn, size, tables.weights, tables.sources, values, gradient)


@formula
def _compute(
    x: float, y: float, z: float, solid: bool, both: bool, tables: _Tables, values: Any, gradient: Any
) -> None:
    size, square = (tables.pairs.lmax + 1) ** 2, x * x + y * y + z * z
    if 0 < tables.pairs.lmax <= UNROLLED and (solid or is_ordinary(square)):
        (x, y, z), r = turned(x, y, z, tables.turn), 1.0 if solid else math.sqrt(square)
        point = Point(x / r, y / r, z / r, square if solid else 1.0, 1 / r)
        unrolled.one_point(point, solid, both, tables.turn, size, tables.lowest, tables.slots, values, gradient)
    else:
        _by_loops(prepare(x, y, z, solid, tables.turn), solid, both, tables, values, gradient)


@formula_routine
def _real(x: float, y: float, z: float, tables: _Tables, values: Any) -> None:
    _compute(x, y, z, False, False, tables, values, values)


@formula_routine
def _solid(x: float, y: float, z: float, tables: _Tables, values: Any) -> None:
    _compute(x, y, z, True, False, tables, values, values)


@formula_routine
def _real_gradient(x: float, y: float, z: float, tables: _Tables, values: Any, gradient: Any) -> None:
    _compute(x, y, z, False, True, tables, values, gradient)


@formula_routine
def _solid_gradient(x: float, y: float, z: float, tables: _Tables, values: Any, gradient: Any) -> None:
    _compute(x, y, z, True, True, tables, values, gradient)


@step
def _tables(view: HarmonicsView) -> _Tables:
    return _Tables(
        view.turn, at(view.lowest, 0), at(view.slots, 0), pairs_of(view), at(view.weights, 0), at(view.sources, 0)
    )


@step
def _evaluate(routine: Any, view: HarmonicsView, x: Any, y: Any, z: Any, out: Any) -> bool:
    guards.buffer(out)
    if len(out) < len(view.slots):
        return guards.refuse(out)
    routine(np.float64(x), np.float64(y), np.float64(z), _tables(view), at(out, 0))
    return True


@step
def _differentiate(routine: Any, view: HarmonicsView, x: Any, y: Any, z: Any, values: Any, gradient: Any) -> bool:
    guards.matrix_buffer(gradient)
    guards.buffer(values)
    if gradient.shape != (3, len(view.slots)) or len(values) < len(view.slots):
        return guards.refuse(values) | guards.refuse(gradient)
    routine(np.float64(x), np.float64(y), np.float64(z), _tables(view), at(values, 0), at(gradient, 0))
    return True


@public_inlined
def harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """Write the N harmonics S in the direction of one point, up to the view's lmax, to the start of `out`."""
    return _evaluate(_real, view, x, y, z, out)


@public_inlined
def solid_harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """Write the N polynomials r^l S at one point, up to the view's lmax, to the start of `out`."""
    return _evaluate(_solid, view, x, y, z, out)


@public_inlined
def harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """Write the N harmonics S at one point to the start of `values`, and ∇S to `gradient`, which is exactly (3, N)."""
    return _differentiate(_real_gradient, view, x, y, z, values, gradient)


@public_inlined
def solid_harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """Write the N polynomials r^l S at one point to `values`, and their gradients to `gradient`, exactly (3, N)."""
    return _differentiate(_solid_gradient, view, x, y, z, values, gradient)
