"""Sums over the harmonics at each point, and over the points for each harmonic.

Where coefficients are those of a list of shells, `places` has the position of each among all N. Otherwise it is empty.
"""

from typing import Any

from ..._compute.arrays import Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.moves import gather, put_first
from ..._compute.pointers import at
from ..._compute.products import Strided, multiply
from ..._compute.tiles import batch, clear, load_rows, store_rows
from ..._compute.vectors import LANES, lane_sum, scalars, vectors
from .columns import accumulate, all_values, pairs_of, series
from .values import batch_point, prepare
from .view import HarmonicsView

PANEL = 4  # vectors of points whose harmonics serve all functions before the next are computed


@formula
def _spread(given: Any, places: Any, coefficients: Any, size: int) -> None:
    clear(coefficients, size)
    for i in range(len(places)):
        coefficients[places[i]] += given[i]


@Kernel
def synthesize_one(
    coefficients: Rows, xyz: Rows, out: OutRows, work: OutFloats, solid: bool, places: Ints, view: HarmonicsView
) -> None:
    """There is one function. `work` holds its N coefficients."""
    spread = scalars(vectors(work))
    if len(places):
        _spread(at(coefficients, 0), places, spread, len(view.slots))
    for i in range(0 if len(places) else len(view.slots)):
        spread[i] = coefficients[0, i]
    following = batch_point(xyz, 0, len(out), solid, view.turn)
    for first in range(0, len(out), LANES):
        point, following = following, batch_point(xyz, first + LANES, len(out), solid, view.turn)
        put_first(at(out, first), series(point, pairs_of(view), spread), len(out) - first)


@Kernel
def synthesize_each(
    coefficients: Rows, xyz: Rows, out: OutRows, work: OutFloats, solid: bool, places: Ints, view: HarmonicsView
) -> None:
    """Each row has a function of its own. `work` holds N vectors, and one for each of `places`."""
    spread, size = vectors(work), len(view.slots)
    given = at(spread, size if len(places) else 0)
    for first in range(0, len(out), LANES):
        count, (source, stride) = min(LANES, len(out) - first), batch(coefficients, first)
        load_rows(source, stride, count, coefficients.shape[1], given)
        if len(places):
            _spread(given, places, spread, size)
        point = batch_point(xyz, first, len(out), solid, view.turn)
        put_first(at(out, first), series(point, pairs_of(view), spread), count)


@formula
def _pick(
    xyz: Any, first: int, solid: bool, places: Any, view: HarmonicsView, values: Any, target: Any, stride: int
) -> None:
    """The harmonics of a batch of points at `places`, `stride` vectors apart."""
    all_values(batch_point(xyz, first, len(xyz), solid, view.turn), pairs_of(view), values)
    for i in range(len(places)):
        target[i * stride] = values[places[i]]


@Kernel
def synthesize_by_function(
    xyz: Rows,
    out: OutRows,
    work: OutFloats,
    start: int,
    coefficients: Floats2,
    solid: bool,
    places: Ints,
    view: HarmonicsView,
) -> None:
    """out[f, start + p] for every function and point. `work` holds N vectors, and PANEL for each of `places`."""
    values, width = vectors(work), PANEL * LANES
    panel, rows = at(values, len(view.slots)), Strided(at(coefficients, 0), len(places), 1)
    for first in range(0, len(xyz), width):
        count = min(width, len(xyz) - first)
        for n in range(0, count, LANES):
            _pick(xyz, first + n, solid, places, view, values, at(panel, n // LANES), PANEL)
        multiply(rows, scalars(panel), width, at(out, start + first), out.shape[1], len(out), len(places), count)


@Kernel
def synthesize_by_point(
    xyz: Rows, out: OutRows, work: OutFloats, columns: Floats2, solid: bool, places: Ints, view: HarmonicsView
) -> None:
    """out[p, f], for the functions in `columns`, which has spare rows. `work` holds N vectors and a row of `places`."""
    values, functions = vectors(work), out.shape[1]
    picked = at(values, len(view.slots))
    for first in range(0, len(out), LANES):
        _pick(xyz, first, solid, places, view, values, picked, 1)
        rows, count = Strided(scalars(picked), 1, LANES), min(LANES, len(out) - first)
        multiply(rows, at(columns, 0), functions, at(out, first * functions), functions, count, len(places), functions)


@Kernel
def project(
    factors: Rows, xyz: Rows, total: int, sums: OutFloats, work: OutFloats, solid: bool, view: HarmonicsView
) -> None:
    """Add Σ w S over `total` points to `sums`. `work` holds N + 1 vectors."""
    factor, size = vectors(work), len(view.slots)
    partial = at(factor, 1)
    clear(partial, size)
    for first in range(0, total, LANES):
        count, (source, stride) = min(LANES, total - first), batch(factors, first)
        factor[0] = gather(source, stride, count)
        for spare in range(count, LANES):
            scalars(factor)[spare] = 0.0
        accumulate(batch_point(xyz, first, total, solid, view.turn), pairs_of(view), factor[0], partial)
    for i in range(size):
        sums[i] += lane_sum(partial[i])


@Kernel
def project_each(factors: Rows, xyz: Rows, out: OutRows, work: OutFloats, solid: bool, view: HarmonicsView) -> None:
    """Each row has points of its own, back to back. `work` holds N vectors."""
    sums, size = vectors(work), out.shape[1]
    for first in range(0, len(out), LANES):
        count, (weights, step), (points, stride) = (
            min(LANES, len(out) - first),
            batch(factors, first),
            batch(xyz, first),
        )
        clear(sums, size)
        for n in range(factors.shape[1]):
            x, y = gather(at(points, 3 * n), stride, count), gather(at(points, 3 * n + 1), stride, count)
            point = prepare(x, y, gather(at(points, 3 * n + 2), stride, count), solid, view.turn)
            accumulate(point, pairs_of(view), gather(at(weights, n), step, count), sums)
        store_rows(sums, size, at(out, first * size), size, count, 0)
