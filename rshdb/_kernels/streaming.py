"""Harmonics and gradients of any degree for many points, written as they are computed."""

from typing import Any

from .compile import Floats2, Ints2, Kernel, OutFloats, OutRows, Rows, step
from .harmonics import COLUMNS, VALUE, batch_point, gradient_of, harmonic
from .pointers import at, prefetch_far
from .rows import look_ahead, store_column, store_rows, store_tile
from .simd import LANES, filled, vectors


@step
def _store(tile: Any, width: int, target: Any, stride: int, whole: bool, count: int, ahead: int) -> None:
    """With `whole`, a short tile is written in full, and the next one overwrites what is too much."""
    if not whole:
        store_rows(tile, width, target, stride, count, 0)
    elif width == 1:
        store_column(tile, target, stride)
    else:
        store_tile(tile, target, stride, ahead)


@step
def _stream(
    xyz: Any,
    out: Any,
    gradient: Any,
    work: Any,
    solid: bool,
    turn: int,
    ring: int,
    weights: Any,
    sources: Any,
    both: bool,
) -> None:
    """Compute eight functions, write them, and go on, so that arithmetic and memory traffic overlap.

    The first tile is the short one. Only the last three degrees are kept, in a ring of vectors that stays in
    the fastest cache; `sources` points into it. `work` holds that and three tiles.
    """
    total, size = out.shape
    values = vectors(work)
    dx, dy, dz = at(values, ring), at(values, ring + LANES), at(values, ring + 2 * LANES)
    axes = turn * size, (turn + 1) % 3 * size, (turn + 2) % 3 * size
    head = (size - 1) % LANES + 1
    # For results that pass the caches, also ask for the next batch, if that fits the second-level one.
    far = size < 600 and total * size > 2**21
    following = batch_point(xyz, 0, total, solid, turn)
    for first in range(0, total, LANES):
        # The square root and the division of the next batch run while this one is computed.
        point, following = following, batch_point(xyz, first + LANES, total, solid, turn)
        count, row, rows = min(LANES, total - first), at(out, first * size), at(gradient, first * 3 * size)
        tile, whole = at(values, LANES - head), count == LANES <= size
        tile[0] = filled(point[0], weights[0, VALUE])
        for i in range(1, head):
            tile[i] = harmonic(point, values, weights, sources, i)
        _store(tile, head, row, size, whole, count, look_ahead(0, size, size))
        if both:
            for i in range(head):
                dx[i], dy[i], dz[i] = gradient_of(point, solid, tile[i], values, weights, sources, i, False)
            ahead = look_ahead(0, size, 3 * size)
            for axis in range(3):
                _store(at(dx, axis * LANES), head, at(rows, axes[axis]), 3 * size, whole, count, ahead)
        place = 0
        for column in range(head, size, LANES):
            place = place + LANES if place + LANES < ring else 0
            tile = at(values, place)
            own_weights, own_sources = at(weights, column * COLUMNS), at(sources, column * COLUMNS)
            for i in range(LANES):
                if far:
                    prefetch_far(at(row, LANES * (size + column + i)))
                    for n in range(3 * both):
                        prefetch_far(at(rows, LANES * (3 * (size + column + i) + n)))
                value = harmonic(point, values, own_weights, own_sources, i)
                if both:
                    dx[i], dy[i], dz[i] = gradient_of(point, solid, value, values, own_weights, own_sources, i, False)
                tile[i] = value
            _store(tile, LANES, at(row, column), size, whole, count, look_ahead(column, size, size))
            if both:
                ahead = look_ahead(column, size, 3 * size)
                for axis in range(3):
                    _store(at(dx, axis * LANES), LANES, at(rows, axes[axis] + column), 3 * size, whole, count, ahead)


@Kernel
def evaluate(
    xyz: Rows, out: OutRows, work: OutFloats, solid: bool, turn: int, ring: int, weights: Floats2, sources: Ints2
) -> None:
    _stream(xyz, out, out, work, solid, turn, ring, weights, sources, False)


@Kernel
def evaluate_gradients(
    xyz: Rows,
    out: OutRows,
    gradient: OutRows,
    work: OutFloats,
    solid: bool,
    turn: int,
    ring: int,
    weights: Floats2,
    sources: Ints2,
) -> None:
    _stream(xyz, out, gradient, work, solid, turn, ring, weights, sources, True)
