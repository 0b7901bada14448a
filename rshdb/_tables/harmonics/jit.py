"""The part of `rshdb.jit` that evaluates harmonics."""

from typing import Any

import numpy as np

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import public, step
from ..._compute.pointers import at
from .values import all_gradients, all_values, prepare
from .view import HarmonicsView


@step
def _evaluate(view: Any, x: Any, y: Any, z: Any, solid: bool, out: Any) -> bool:
    guards.buffer(out)
    if len(out) < len(view.weights):
        return guards.refuse(out)
    point = prepare(np.float64(x), np.float64(y), np.float64(z), solid, view.turn)
    all_values(point, len(view.weights), view.weights, view.sources, at(out, 0))
    return True


@step
def _differentiate(view: Any, x: Any, y: Any, z: Any, solid: bool, values: Any, gradient: Any) -> bool:
    guards.matrix_buffer(gradient)
    guards.buffer(values)
    size = len(view.weights)
    if gradient.shape != (3, size) or len(values) < size:
        return guards.refuse(values) | guards.refuse(gradient)
    point = prepare(np.float64(x), np.float64(y), np.float64(z), solid, view.turn)
    all_values(point, size, view.weights, view.sources, at(values, 0))
    all_gradients(point, solid, view.turn, size, view.weights, view.sources, at(values, 0), at(gradient, 0))
    return True


@public
def harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """Write `db.harmonics.real` at one point, up to the view's lmax, to the start of `out`."""
    return _evaluate(view, x, y, z, False, out)


@public
def solid_harmonics(view: HarmonicsView, x: float, y: float, z: float, out: Array) -> bool:
    """The same for `db.harmonics.solid`."""
    return _evaluate(view, x, y, z, True, out)


@public
def harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """As `harmonics`, and the gradients into `gradient`, which is exactly (3, N)."""
    return _differentiate(view, x, y, z, False, values, gradient)


@public
def solid_harmonics_gradient(view: HarmonicsView, x: float, y: float, z: float, values: Array, gradient: Array) -> bool:
    """The same for the solid harmonics."""
    return _differentiate(view, x, y, z, True, values, gradient)
