"""The irregular solid harmonics I = S / r^(l+1), and sums of them.

Both come from the regular ones R at the unit vector u, with ∇I = (∇R - (2l+1) R u) / r^(l+2). Powers of r are applied
last, and each point has its own, so nothing leaves the range of floats unless the result does.
"""

from typing import Any

from ..._compute.arrays import Floats, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.moves import put_first
from ..._compute.pointers import at
from ..._compute.tiles import batch, load_rows, store_rows
from ..._compute.vectors import LANES, filled, vectors
from .columns import all_values, pairs_of
from .values import Point, along_axes, batch_point, gradient_of
from .view import HarmonicsView


@formula
def _slopes(point: Point, l: int, i: int, values: Any, view: HarmonicsView) -> Any:
    """r^(l+2) ∇I"""
    x, y, z = gradient_of(point, True, values[i], values, view.weights, view.sources, i, False)
    radial = (2 * l + 1) * values[i]
    return x - radial * point.x, y - radial * point.y, z - radial * point.z


@formula
def _evaluate(xyz: Any, out: Any, gradient: Any, work: Any, view: HarmonicsView, both: bool) -> None:
    values, size = vectors(work), out.shape[1]
    scaled, slopes = at(values, size), at(values, 2 * size)
    x, y, z = along_axes(slopes, view.turn, size)
    for first in range(0, len(out), LANES):
        count, point = min(LANES, len(out) - first), batch_point(xyz, first, len(out), False, view.turn)
        all_values(point, pairs_of(view), values)
        power = point.inverse
        for l in range(view.lmax + 1):
            higher = power * point.inverse
            for i in range(l * l, (l + 1) ** 2):
                scaled[i] = power * values[i]
                if both:
                    a, b, c = _slopes(point, l, i, values, view)
                    x[i], y[i], z[i] = higher * a, higher * b, higher * c
            power = higher
        store_rows(scaled, size, at(out, first * size), size, count, 0)
        if both:
            store_rows(slopes, 3 * size, at(gradient, first * 3 * size), 3 * size, count, 0)


@Kernel
def evaluate(xyz: Rows, out: OutRows, work: OutFloats, view: HarmonicsView) -> None:
    """`work` holds 2 N vectors."""
    _evaluate(xyz, out, out, work, view, False)


@Kernel
def evaluate_gradients(xyz: Rows, out: OutRows, gradient: OutRows, work: OutFloats, view: HarmonicsView) -> None:
    """`work` holds 5 N vectors."""
    _evaluate(xyz, out, gradient, work, view, True)


@formula
def _sum(
    given: Any, xyz: Any, out: Any, gradient: Any, work: Any, weights: Any, view: HarmonicsView, both: bool
) -> None:
    """Horner's rule in 1/r, over the sums of each degree."""
    values, size = vectors(work), len(weights)
    coefficients, staged = at(values, size), at(values, 2 * size)
    for first in range(0, len(out), LANES):
        count, (source, stride) = min(LANES, len(out) - first), batch(given, first)
        if first == 0 or stride:
            load_rows(source, stride, count, size, coefficients)
            for i in range(size):
                coefficients[i] *= weights[i]
        point = batch_point(xyz, first, len(out), False, view.turn)
        all_values(point, pairs_of(view), values)
        total = x = y = z = filled(point.x, 0.0)
        for l in range(view.lmax, -1, -1):
            for i in range(l * l, (l + 1) ** 2):
                total += coefficients[i] * values[i]
                if both:
                    a, b, c = _slopes(point, l, i, values, view)
                    x, y, z = x + coefficients[i] * a, y + coefficients[i] * b, z + coefficients[i] * c
            total, x, y, z = total * point.inverse, x * point.inverse, y * point.inverse, z * point.inverse
        put_first(at(out, first), total, count)
        if both:
            for axis, slope in enumerate((x, y, z)):
                staged[(view.turn + axis) % 3] = slope * point.inverse
            store_rows(staged, 3, at(gradient, 3 * first), 3, count, 0)


@Kernel
def series(coefficients: Rows, xyz: Rows, out: OutRows, work: OutFloats, weights: Floats, view: HarmonicsView) -> None:
    """Σ w c I. `work` holds 2 N vectors."""
    _sum(coefficients, xyz, out, out, work, weights, view, False)


@Kernel
def series_gradients(
    coefficients: Rows,
    xyz: Rows,
    out: OutRows,
    gradient: OutRows,
    work: OutFloats,
    weights: Floats,
    view: HarmonicsView,
) -> None:
    """The same with its gradient. `work` holds 2 N + 3 vectors."""
    _sum(coefficients, xyz, out, gradient, work, weights, view, True)
