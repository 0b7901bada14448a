"""Harmonics for lmax 1 to 6, and gradients for 1 and 2, at many points. There they beat `streaming`.

The steps are the same. But they run in the standard order, whose `sources` are a constant, and one call
follows another with no loop. So the compiler keeps the harmonics in registers and looks nothing up.
"""

from typing import Any

import numpy as np

from ..._compute.compile import Floats2, Ints, Kernel, OutFloats, OutRows, Rows, step
from ..._compute.pointers import at, prefetch
from ..._compute.tiles import store_prefetched
from ..._compute.vectors import LANES, filled, on_stack, transpose, vectors
from ..._conventions.flat import Flat
from . import recurrences
from .values import ALONG_X, DEGREE, VALUE, batch_point, gradient_of, harmonic

_AHEAD = 256  # numbers: the results of a batch or a few
_LMAX = 6
SIZE, GRADIENT_SIZE = (_LMAX + 1) ** 2, 9
ROOM = SIZE
# Which harmonics feed which depends only on where the constants are zero.
_WEIGHTS, _SOURCES = recurrences.tables(
    np.arange(2.0 * SIZE) + [[0], [0], [1]], _LMAX, Flat(np.arange(SIZE), np.ones(SIZE))
)
_SOURCES[:, ALONG_X:DEGREE][_WEIGHTS[:, ALONG_X:DEGREE] == 0] = -1


@step
def _one(i: int, state: Any) -> None:
    point, solid, both, known, weights, slots, results, row, rows = state
    sources, slot = at(_SOURCES, 0), slots[i]
    value = harmonic(point, known, weights, sources, i) if i else filled(point[0], weights[VALUE])
    known[i] = results[0][slot] = value
    prefetch(at(row, LANES * i + _AHEAD))
    if both:
        slopes = gradient_of(point, solid or i == 0, value, known, weights, sources, i, True)
        results[1][slot], results[2][slot], results[3][slot] = slopes
        for n in range(3):
            prefetch(at(rows, LANES * (3 * i + n) + _AHEAD))


@step
def _two(i: int, state: Any) -> None:
    _one(i, state)
    _one(i + 1, state)


@step
def _five(i: int, state: Any) -> None:
    _two(i, state)
    _two(i + 2, state)
    _one(i + 4, state)


@step
def _all(size: int, both: bool, state: Any) -> None:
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
    results = (values, at(block, turn * size), at(block, (turn + 1) % 3 * size), at(block, (turn + 2) % 3 * size))
    following = batch_point(xyz, 0, total, solid, turn)
    known = on_stack(SIZE, following[0])
    for first in range(0, total, LANES):
        # The square root and the division of the next batch run while this one is computed.
        point, following = following, batch_point(xyz, first + LANES, total, solid, turn)
        count, row, rows = min(LANES, total - first), at(out, first * size), at(gradient, first * 3 * size)
        _all(size, both, (point, solid, both, known, at(weights, 0), at(slots, 0), results, row, rows))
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
