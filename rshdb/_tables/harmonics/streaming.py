"""Harmonics and gradients from degree 3 on for many points, written as they are computed.

Eight functions are computed, turned and written in registers, so that arithmetic and memory traffic overlap.
Only the last three degrees are kept, in a ring of vectors that stays in the fastest cache.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats2, Ints2, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, step
from ..._compute.pointers import at, prefetch_far
from ..._compute.tiles import fill_column, look_ahead, store_tile
from ..._compute.vectors import LANES, fetch, filled, on_stack, vectors
from .values import ALONG_X, ALONG_Y, ALONG_Z, COLUMNS, DEGREE, SECTORAL, VALUE, batch_point, tangent, term

_FACTORS = 4  # z, r², x and y follow the ring


class Ring(NamedTuple):
    """The rows for function 0 and then for each tile, with `sources` as places in the ring."""

    length: int
    weights: Floats2
    sources: Ints2


class _Terms(NamedTuple):
    """The ring's values, and the rows of one tile."""

    ring: Any
    weights: Any
    sources: Any


class _Slopes(NamedTuple):
    """Where one tile of gradients goes, as `store_tile` takes it."""

    target: Any
    axes: Any  # the offset of each
    stride: int
    rows: int
    ahead: int
    later: Any  # the same place in the next batch, which is prefetched if the result is `far`
    far: bool


def tables(weights: Array, sources: Array, lmax: int) -> Ring:
    """The last tile overlaps the one before. The column SECTORAL becomes the place of the two factors."""
    ring, size = (6 * lmax // LANES + 3) * LANES, len(weights)
    order = np.r_[: 1 + (size - 2) // LANES * LANES, size - LANES : size]
    places = (sources[order].astype(np.int64) - LANES) % (ring * LANES)
    places[:, SECTORAL] = (ring + 2 * sources[order, SECTORAL]) * LANES
    return Ring(ring, weights[order], places)


def room(ring: Ring) -> int:
    return ring.length + _FACTORS


@step
def _values(terms: _Terms, place: int, tile: Any, radial: Any, later: Any, far: bool) -> None:
    """One tile of harmonics, which also go into the ring at `place`, and the same times their degrees."""
    ring, weights, sources = terms.ring, terms.weights, terms.sources
    for i in range(LANES):
        if far:
            prefetch_far(at(later, i * LANES))
        first, second = term(ring, weights, sources, i, VALUE), term(ring, weights, sources, i, VALUE + 1)
        factors = sources[i * COLUMNS + SECTORAL]
        ring[place + i] = tile[i] = fetch(ring, factors) * first + fetch(at(ring, 1), factors) * second
        radial[i] = weights[i * COLUMNS + DEGREE] * tile[i]


@step
def _write_slopes(axis: int, column: int, point: Any, solid: bool, terms: _Terms, radial: Any, where: _Slopes) -> None:
    """One tile of the derivatives along an axis, whose terms start at this `column` of the tables."""
    ring, weights, sources = terms.ring, terms.weights, terms.sources
    tile = on_stack(LANES, point.x)
    for i in range(LANES):
        if where.far:
            prefetch_far(at(where.later, (axis * LANES + i) * LANES))
        tile[i] = term(ring, weights, sources, i, column)
        if column != ALONG_Z:
            tile[i] += term(ring, weights, sources, i, column + 1)
        if not solid:
            tile[i] = tangent(tile[i], radial[i], point[axis], point.inverse)
    store_tile(tile, at(where.target, where.axes[axis]), where.stride, where.rows, where.ahead)


@step
def _stream(xyz: Any, out: Any, gradient: Any, work: Any, solid: bool, turn: int, tables: Ring, both: bool) -> None:
    ring, weights, sources = tables.length, tables.weights, tables.sources
    total, size = out.shape
    values, axes = vectors(work), (turn * size, (turn + 1) % 3 * size, (turn + 2) % 3 * size)
    # For results that pass the second-level cache, ask for the next batch, if that fits there.
    far = size < 600 and total * size * (1 + 3 * both) > 2**17
    following = batch_point(xyz, 0, total, solid, turn)
    tile, radial = on_stack(LANES, following.x), on_stack(LANES, following.x)
    for first in range(0, total, LANES):
        # The square root and the division of the next batch run while this one is computed.
        point, following = following, batch_point(xyz, first + LANES, total, solid, turn)
        count, row, rows = min(LANES, total - first), at(out, first * size), at(gradient, first * 3 * size)
        values[ring], values[ring + 1], values[ring + 2], values[ring + 3] = point.z, point.square, point.x, point.y
        values[ring - 1] = filled(point.x, weights[0, VALUE])
        fill_column(weights[0, VALUE], row, size, count)
        for axis in range(3 * both):
            fill_column(0.0, at(rows, axis * size), 3 * size, count)
        place = 0
        for start in range(1, size, LANES):
            column, later = min(start, size - LANES), LANES * (size + start - 1)
            terms = _Terms(values, at(weights, start * COLUMNS), at(sources, start * COLUMNS))
            _values(terms, place, tile, radial, at(row, later), far)
            store_tile(tile, at(row, column), size, count, look_ahead(start, size, size))
            if both:
                ahead = look_ahead(start, size, 3 * size)
                where = _Slopes(at(rows, column), axes, 3 * size, count, ahead, at(rows, 3 * later), far)
                _write_slopes(0, ALONG_X, point, solid, terms, radial, where)
                _write_slopes(1, ALONG_Y, point, solid, terms, radial, where)
                _write_slopes(2, ALONG_Z, point, solid, terms, radial, where)
            place = place + LANES if place + LANES < ring else 0


@Kernel
def evaluate(xyz: Rows, out: OutRows, work: OutFloats, solid: bool, turn: int, ring: Ring) -> None:
    _stream(xyz, out, out, work, solid, turn, ring, False)


@Kernel
def evaluate_gradients(
    xyz: Rows, out: OutRows, gradient: OutRows, work: OutFloats, solid: bool, turn: int, ring: Ring
) -> None:
    _stream(xyz, out, gradient, work, solid, turn, ring, True)
