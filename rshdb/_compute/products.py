"""Products of small dense matrices, with vectors along the rows of the result."""

from typing import Any, NamedTuple

from .compile import formula
from .moves import put_first, take
from .pointers import at, opaque, prefetch
from .vectors import LANES, alternating

ROWS = 4  # of the result, at a time


class Strided(NamedTuple):
    """A matrix whose entry (i, j) is start[i · down + j · across]."""

    start: Any
    down: int
    across: int


@formula
def _add(sums: Any, rows: Any, k: int, run: Any) -> Any:
    return (
        sums[0] + rows[0][k] * run,
        sums[1] + rows[1][k] * run,
        sums[2] + rows[2][k] * run,
        sums[3] + rows[3][k] * run,
    )


@formula
def _four_rows(start: Any, stride: int, first: int, count: int) -> Any:
    """Past the end, the last row is repeated."""
    row, last = at(start, first * stride), count - first - 1
    return row, at(row, min(1, last) * stride), at(row, min(2, last) * stride), at(row, min(3, last) * stride)


@formula
def _put(rows: Any, column: int, sums: Any, count: int) -> None:
    put_first(at(rows[0], column), sums[0], count)
    put_first(at(rows[1], column), sums[1], count)
    put_first(at(rows[2], column), sums[2], count)
    put_first(at(rows[3], column), sums[3], count)


@formula
def multiply(a: Strided, b: Any, b_stride: int, target: Any, stride: int, rows: int, depth: int, columns: int) -> None:
    """target = a b, where a is (rows, depth) and b is (depth, columns). Up to seven numbers past b are read."""
    zero = alternating(0.0, 0.0)
    if columns <= LANES:
        for first in range(0, rows, ROWS):
            left, sums = _four_rows(a.start, a.down, first, rows), (zero, zero, zero, zero)
            for k in range(depth):
                sums = _add(sums, left, k * a.across, take(opaque(at(b, k * b_stride))))  # too short to unroll
            _put(_four_rows(target, stride, first, rows), 0, sums, columns)
        return
    for first in range(0, rows, ROWS):
        left, results = _four_rows(a.start, a.down, first, rows), _four_rows(target, stride, first, rows)
        for start in range(0, columns, 2 * LANES):
            # Two vectors at a time, so that eight sums need not wait for each other. The last ones overlap.
            low, high = min(start, columns - LANES), min(start + LANES, columns - LANES)
            for row in results:
                prefetch(at(row, low))
                prefetch(at(row, high + LANES - 1))
            near = far = zero, zero, zero, zero
            for k in range(depth):
                near = _add(near, left, k * a.across, take(at(b, k * b_stride + low)))
                far = _add(far, left, k * a.across, take(at(b, k * b_stride + high)))
            _put(results, low, near, LANES)
            _put(results, high, far, LANES)
