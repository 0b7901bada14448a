"""Products with the matrices themselves, which pay when one rotation serves many rows: D c and D M Dᵀ."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.pointers import at, prefetch_far
from ..._compute.products import ROWS, Strided, multiply
from ..._compute.tiles import batch
from ..._compute.vectors import LANES, scalars, vectors
from . import euler, single, tilt
from .view import RotationsView

_AHEAD = 1024  # numbers
_AT_A_TIME = 128  # numbers, whose rows go through all the shells while they are in the fastest cache


def places(ls: Iterable[int]) -> Array:
    """Where the matrix of each degree starts, and at the end their size. Degrees that are not in `ls` take no room."""
    used = set(ls)
    return np.cumsum([0, *((2 * l + 1) ** 2 * (l in used) for l in range(max(used, default=0) + 1))], dtype=np.int64)


@formula
def _write_transposes(rotation: Any, view: RotationsView, starts: Any, target: Any) -> None:
    """The transpose of D(R) is D(Rᵀ), but for the scales, which change sides."""
    a, b, c = euler.load_row(rotation, view.turn)
    inverse = (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2])
    lmin = 0
    for l in range(len(starts)):  # each run of degrees that are used
        if l + 1 == len(starts) or starts[l] == starts[l + 1]:
            if lmin < l:
                single.write_matrices(inverse, lmin, l - 1, tilt.dual_of(view), at(target, starts[lmin]), 0)
            lmin = l + 1


@formula
def _turn_rows(
    source: Any, stride: int, count: int, ls: Any, starts: Any, transposes: Any, target: Any, size: int
) -> None:
    """`count` rows of `size` numbers, each times Dᵀ."""
    column = 0
    for l in ls:
        width, rows = 2 * l + 1, Strided(at(source, column), stride, 1)
        multiply(rows, at(transposes, starts[l]), width, at(target, column), size, count, width, width)
        column += width


@Kernel
def rotate(
    coefficients: Rows, rotation: Floats2, out: OutRows, work: OutFloats, ls: Ints, starts: Ints, view: RotationsView
) -> None:
    """There is one rotation. `work` holds its matrices, and a vector more."""
    transposes, size = scalars(vectors(work)), out.shape[1]
    _write_transposes(at(rotation, 0), view, starts, transposes)
    count = max(1, _AT_A_TIME // (ROWS * size)) * ROWS
    for first in range(0, len(out), count):
        (source, stride), target = batch(coefficients, first), at(out, first * size)
        for place in range(_AHEAD, _AHEAD + count * size, LANES):
            prefetch_far(at(source, place))
            prefetch_far(at(target, place))
        _turn_rows(source, stride, min(count, len(out) - first), ls, starts, transposes, target, size)


@Kernel
def rotate_matrices(
    given: Rows,
    rotations: Floats2,
    out: OutRows,
    work: OutFloats,
    row_ls: Ints,
    column_ls: Ints,
    starts: Ints,
    view: RotationsView,
) -> None:
    """`work` holds the matrices D, the rows of the widest shell, and a vector more."""
    transposes, columns = scalars(vectors(work)), 0
    strip = at(transposes, starts[-1])
    for l in column_ls:
        columns += 2 * l + 1
    for n in range(len(out)):
        if n == 0 or len(rotations) > 1:
            _write_transposes(at(rotations, 9 * n), view, starts, transposes)
        source, target = batch(given, n)[0], at(out, n * out.shape[1])
        for l in row_ls:
            width = 2 * l + 1
            _turn_rows(source, columns, width, column_ls, starts, transposes, strip, columns)
            multiply(
                Strided(at(transposes, starts[l]), 1, width), strip, columns, target, columns, width, width, columns
            )
            source, target = at(source, width * columns), at(target, width * columns)
