"""Batches of harmonics for lmax 1 to 6, and of gradients to lmax 2, where straight-line code beats the loops.

The steps are the same. But they run in the standard order, whose `sources` are a constant, and one call
follows another with no loop. So the compiler keeps the harmonics in registers and looks nothing up.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._compute.arrays import Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.loops import written_out
from ..._compute.moves import transpose
from ..._compute.pointers import at, prefetch
from ..._compute.tiles import store_prefetched
from ..._compute.vectors import LANES, filled, on_stack, vectors
from ..._conventions.flat import Flat
from . import recurrences
from .values import ALONG_X, DEGREE, SECTORAL, VALUE, Point, along_axes, batch_point, gradient_of, harmonic
from .view import UNROLLED

_AHEAD = 256  # numbers: the results of a batch or a few
SIZE, GRADIENT_SIZE = (UNROLLED + 1) ** 2, 9
ROOM = SIZE
_ENDS = np.isin(np.arange(SIZE) + 1, np.arange(2, UNROLLED + 2) ** 2)  # whether a harmonic is the last of some lmax
# Which harmonics feed which depends only on where the constants are zero.
_WEIGHTS, SOURCES = recurrences.tables(
    np.arange(2.0 * SIZE) + [[0], [0], [1]], UNROLLED, Flat(np.arange(SIZE), np.ones(SIZE))
)
SOURCES[:, ALONG_X:DEGREE][_WEIGHTS[:, ALONG_X:DEGREE] == 0] = -1
SOURCES[(_WEIGHTS[:, VALUE + 1] == 0) & (SOURCES[:, SECTORAL] == 0), VALUE + 1] = -1


class _State(NamedTuple):
    size: int
    point: Point
    solid: bool
    both: bool  # whether gradients are wanted too
    known: Any  # the harmonics so far, in the standard order
    weights: Any
    slots: Any
    values: Any  # the results, in the convention's order
    slopes: Any  # three more like it
    row: Any  # where a batch's values go, and its gradients
    rows: Any


@formula
def _one(i: int, state: _State) -> bool:
    """One harmonic, and whether there is another."""
    point, known, weights, sources, slot = state.point, state.known, state.weights, at(SOURCES, 0), state.slots[i]
    value = harmonic(point, known, weights, sources, i) if i else filled(point.x, weights[VALUE])
    known[i] = state.values[slot] = value
    prefetch(at(state.row, LANES * i + _AHEAD))
    if state.both:
        x, y, z = state.slopes
        x[slot], y[slot], z[slot] = gradient_of(point, state.solid or i == 0, value, known, weights, sources, i, True)
        for n in range(3):
            prefetch(at(state.rows, LANES * (3 * i + n) + _AHEAD))
    return not _ENDS[i] or (i + 1 < state.size and not (state.both and i + 1 == GRADIENT_SIZE))


@formula
def _run(
    xyz: Any, out: Any, gradient: Any, work: Any, solid: bool, turn: int, weights: Any, slots: Any, both: bool
) -> None:
    total, size = out.shape
    values = vectors(work)
    block = at(values, size)
    slopes = along_axes(block, turn, size)
    following = batch_point(xyz, 0, total, solid, turn)
    known = on_stack(SIZE, following.x)
    for first in range(0, total, LANES):
        # The square root and the division of the next batch run while this one is computed.
        point, following = following, batch_point(xyz, first + LANES, total, solid, turn)
        count, row, rows = min(LANES, total - first), at(out, first * size), at(gradient, first * 3 * size)
        state = _State(size, point, solid, both, known, at(weights, 0), at(slots, 0), values, slopes, row, rows)
        written_out(SIZE, _one, state)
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
