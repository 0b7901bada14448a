"""The part of `rshdb.jit` that evaluates harmonics."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import formula, formula_routine, public_inlined, step
from ..._compute.pointers import at
from ..._compute.vectors import LANES, scalars
from . import single
from .columns import Pairs, all_values, pairs_of
from .values import Point, all_gradients, is_ordinary, prepare, turned
from .view import UNROLLED, HarmonicsView


class _Tables(NamedTuple):
    """A view as a few pointers, which cost less to pass."""

    turn: int
    pairs: Pairs
    weights: Any
    sources: Any


@formula_routine
def _by_loops(
    x: float, y: float, z: float, solid: bool, both: bool, tables: _Tables, values: Any, gradient: Any
) -> None:
    point, size = prepare(x, y, z, solid, tables.turn), (tables.pairs.lmax + 1) ** 2
    if point.square == 1:  # as a constant, it saves a quarter of the products
        all_values(Point(point.x, point.y, point.z, 1.0, point.inverse), tables.pairs, values)
    else:
        all_values(point, tables.pairs, values)
    if both and size >= LANES:
        single.gradients_by_eights(point, solid, tables.turn, size, tables.weights, tables.sources, values, gradient)
    elif both:
        all_gradients(point, solid, tables.turn, size, tables.weights, tables.sources, values, gradient)


@formula
def _compute(
    view: HarmonicsView, x: float, y: float, z: float, solid: bool, both: bool, values: Any, gradient: Any
) -> None:
    square = x * x + y * y + z * z
    if 0 < view.lmax <= UNROLLED and (solid or is_ordinary(square)):
        # The root and the quotient do not wait for each other.
        (x, y, z), inverse = turned(x, y, z, view.turn), 1.0 if solid else math.sqrt(square) * (1 / square)
        point = Point(x * inverse, y * inverse, z * inverse, square if solid else 1.0, inverse)
        single.low_degrees(point, solid, both, view, values, gradient)
    else:
        tables = _Tables(view.turn, pairs_of(view), at(view.weights, 0), at(view.sources, 0))
        _by_loops(x, y, z, solid, both, tables, values, gradient)


@step
def _floats(buffer: Any) -> Any:
    """Its start. An array of another type is left for its guard to refuse, and must not fail in a step before that."""
    return scalars(at(buffer, 0))


@step
def _evaluate(solid: bool, view: HarmonicsView, x: Any, y: Any, z: Any, out: Any) -> bool:
    guards.buffer(out)
    if len(out) < len(view.slots):
        return guards.refuse(out)
    _compute(view, np.float64(x), np.float64(y), np.float64(z), solid, False, _floats(out), _floats(out))
    return True


@step
def _differentiate(solid: bool, view: HarmonicsView, x: Any, y: Any, z: Any, values: Any, gradient: Any) -> bool:
    guards.matrix_buffer(gradient)
    guards.buffer(values)
    if gradient.shape != (3, len(view.slots)) or len(values) < len(view.slots):
        return guards.refuse(values) | guards.refuse(gradient)
    _compute(view, np.float64(x), np.float64(y), np.float64(z), solid, True, _floats(values), _floats(gradient))
    return True


@public_inlined
def harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """Write the N harmonics S in the direction of one point, up to the view's lmax, to the start of `out`."""
    return _evaluate(False, view, x, y, z, out)


@public_inlined
def solid_harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """Write the N polynomials r^l S at one point, up to the view's lmax, to the start of `out`."""
    return _evaluate(True, view, x, y, z, out)


@public_inlined
def harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """Write the N harmonics S at one point to the start of `values`, and ∇S to `gradient`, which is exactly (3, N)."""
    return _differentiate(False, view, x, y, z, values, gradient)


@public_inlined
def solid_harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """Write the N polynomials r^l S at one point to `values`, and their gradients to `gradient`, exactly (3, N)."""
    return _differentiate(True, view, x, y, z, values, gradient)
