"""Harmonics for lmax 1 to 6, and gradients for 1 and 2, at many points. There they beat `streaming`.

The steps are the same. But they run in the standard order, whose `sources` are a constant, and one call
follows another with no loop. So the compiler keeps the harmonics in registers and looks nothing up.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._compute.arrays import Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, step
from ..._compute.pointers import at, prefetch
from ..._compute.tiles import store_prefetched
from ..._compute.vectors import LANES, filled, on_stack, transpose, vectors
from ..._conventions.flat import Flat
from . import recurrences
from .values import ALONG_X, DEGREE, VALUE, Point, batch_point, gradient_of, harmonic

_AHEAD = 256  # numbers: the results of a batch or a few
_LMAX = 6
SIZE, GRADIENT_SIZE = (_LMAX + 1) ** 2, 9
ROOM = SIZE
# Which harmonics feed which depends only on where the constants are zero.
_WEIGHTS, _SOURCES = recurrences.tables(
    np.arange(2.0 * SIZE) + [[0], [0], [1]], _LMAX, Flat(np.arange(SIZE), np.ones(SIZE))
)
_SOURCES[:, ALONG_X:DEGREE][_WEIGHTS[:, ALONG_X:DEGREE] == 0] = -1


class _State(NamedTuple):
    point: Point
    solid: bool
    both: bool  # whether gradients are wanted too
    known: Any  # the harmonics so far, in the standard order
    weights: Any
    slots: Any
    values: Any  # the results, in the convention's order
    slopes: Any  # three more like it
    row: Any  # where the batch's values go, and its gradients
    rows: Any


@step
def _one(i: int, state: _State) -> None:
    point, known, weights, sources, slot = state.point, state.known, state.weights, at(_SOURCES, 0), state.slots[i]
    value = harmonic(point, known, weights, sources, i) if i else filled(point.x, weights[VALUE])
    known[i] = state.values[slot] = value
    prefetch(at(state.row, LANES * i + _AHEAD))
    if state.both:
        x, y, z = state.slopes
        x[slot], y[slot], z[slot] = gradient_of(point, state.solid or i == 0, value, known, weights, sources, i, True)
        for n in range(3):
            prefetch(at(state.rows, LANES * (3 * i + n) + _AHEAD))


@step
def _two(i: int, state: _State) -> None:
    _one(i, state)
    _one(i + 1, state)


@step
def _five(i: int, state: _State) -> None:
    _two(i, state)
    _two(i + 2, state)
    _one(i + 4, state)


@step
def _all(size: int, both: bool, state: _State) -> None:
    """Each early return ends a degree."""
    _two(0, state)
    _two(2, state)
    if size == 4:
        return
    _five(4, state)
    if size == GRADIENT_SIZE or both:
        return
    _five(9, state)
    _two(14, state)
    if size == 16:
        return
    _five(16, state)
    _two(21, state)
    _two(23, state)
    if size == 25:
        return
    _five(25, state)
    _five(30, state)
    _one(35, state)
    if size == 36:
        return
    _five(36, state)
    _five(41, state)
    _two(46, state)
    _one(48, state)


@step
def _run(
    xyz: Any, out: Any, gradient: Any, work: Any, solid: bool, turn: int, weights: Any, slots: Any, both: bool
) -> None:
    total, size = out.shape
    values = vectors(work)
    block = at(values, size)
    slopes = (at(block, turn * size), at(block, (turn + 1) % 3 * size), at(block, (turn + 2) % 3 * size))
    following = batch_point(xyz, 0, total, solid, turn)
    known = on_stack(SIZE, following.x)
    for first in range(0, total, LANES):
        # The square root and the division of the next batch run while this one is computed.
        point, following = following, batch_point(xyz, first + LANES, total, solid, turn)
        count, row, rows = min(LANES, total - first), at(out, first * size), at(gradient, first * 3 * size)
        _all(size, both, _State(point, solid, both, known, at(weights, 0), at(slots, 0), values, slopes, row, rows))
        if size < LANES and first + LANES < total:  # each row runs over into the next, which is written after it
            transpose(values, 1, row, size)
        else:
            store_prefetched(values, size, row, count)
        if both:
            store_prefetched(block, 3 * size, rows, count)


@Kernel
def evaluate(xyz: Rows, out: OutRows, work: OutFloats, solid: bool, turn: int, weights: Floats2, slots: Ints) -> None:
    """`weights` are in the standard order."""
    _run(xyz, out, out, work, solid, turn, weights, slots, False)


@Kernel
def evaluate_gradients(
    xyz: Rows, out: OutRows, gradient: OutRows, work: OutFloats, solid: bool, turn: int, weights: Floats2, slots: Ints
) -> None:
    _run(xyz, out, gradient, work, solid, turn, weights, slots, True)
