"""Wigner's d and D, for complex harmonics."""

import math
from typing import Any, NamedTuple

from ..._compute.arrays import Floats, Floats2, OutFloats, OutRows
from ..._compute.compile import Kernel, step
from ..._compute.moves import gather
from ..._compute.pointers import at
from ..._compute.tiles import batch, store_rows
from ..._compute.vectors import LANES, filled, vectors
from . import euler, tilt


@step
def _cosine_and_sine(angles: Any, first: int, count: int, scratch: Any, factor: float) -> tuple[Any, Any]:
    source, stride = batch(angles, first)
    for n in range(count):
        scratch[n], scratch[LANES + n] = math.cos(factor * source[n * stride]), math.sin(factor * source[n * stride])
    return gather(scratch, 1, count), gather(at(scratch, LANES), 1, count)


@step
def _phases(angles: Any, first: int, count: int, scratch: Any, factor: float, largest: int, table: Any) -> None:
    cosine, sine = _cosine_and_sine(angles, first, count, scratch, factor)
    euler.multiples(cosine, sine, largest, table)


@step
def _row(delta: Any, l: int, m: int, pole: Any, tables: Any, earlier: Any, d: Any) -> None:
    """d[n] = d(m,n), for m = 0, 1, … in turn."""
    cosines, sines = tilt.tilt_row(delta, l, m, l, pole, tables, earlier)
    for n in range(l + 1):
        # d(m,±n) = (∓1)^n (-1)^m (Y_cosines ± Y_sines) / (2 w_m w_n)
        factor = tilt.sign_of(m) * tilt.sign_of(n) * (0.5 if m and n else 0.5**0.5 if m or n else 1.0)
        p, q = factor * cosines[n], factor * (m > 0) * sines[n]
        d[-n] = p - q
        d[n] = (1 - 2 * (n & 1)) * (p + q)


@step
def _write_rows(d: Any, twice: int, row: int, angles: Any, spacing: int, pair: Any, result: Any, count: int) -> None:
    """The rows m ≥ 0 and -m of a matrix of the degree `twice` / 2, where m is the order of `row` and d(m,·) is `d`.

    The phases exp(-imα) and exp(-inγ) are at `angles`, with a step of `spacing` for each unit of m. If that is 0,
    there are none. Complex numbers are pairs of reals.
    """
    width, largest = (1 + (spacing > 0)) * (twice + 1), spacing * twice // 2
    upper, lower, gamma = pair, at(pair, width), at(angles, 2 * (largest + 1))
    alpha = at(angles, spacing * (2 * row - twice) // 2)
    for column in range(twice + 1):
        mirror, other = 1 - 2 * (row - column & 1), twice - column  # d(-m,-n) = (-1)^(m-n) d(m,n)
        if spacing == 0:
            upper[column], lower[other] = d[column], mirror * d[column]
            continue
        n = spacing * (column - other) // 2
        cos_gamma, sin_gamma = gamma[abs(n)], -gamma[largest + 1 - n] if n < 0 else gamma[largest + 1 + n]
        real = d[column] * (alpha[0] * cos_gamma - alpha[largest + 1] * sin_gamma)
        imaginary = d[column] * (alpha[largest + 1] * cos_gamma + alpha[0] * sin_gamma)
        upper[2 * column], upper[2 * column + 1] = real, -imaginary
        lower[2 * other], lower[2 * other + 1] = mirror * real, mirror * imaginary
    store_rows(lower, width, at(result, (twice - row) * width), (twice + 1) * width, count, -width)
    store_rows(upper, width, at(result, row * width), (twice + 1) * width, count, width)


class _Space(NamedTuple):
    scratch: Any  # sixteen floats
    tables: Any
    earlier: Any
    angles: Any
    pair: Any
    rows: Any  # three of d


@step
def _space(work: Any, l: int) -> _Space:
    tables = at(vectors(work), 2)
    earlier = at(tables, tilt.room(l))
    angles = at(earlier, tilt.earlier_room(l))
    return _Space(at(work, 0), tables, earlier, angles, at(angles, 8 * (l + 1)), at(angles, 16 * (l + 1)))


def room(l: int) -> int:
    return 2 + tilt.room(l) + tilt.earlier_room(l) + 16 * (l + 1) + 3 * (2 * l + 3)


@Kernel
def wigner_matrices(
    alpha: Floats2,
    beta: Floats2,
    gamma: Floats2,
    out: OutRows,
    work: OutFloats,
    twice: int,
    phases: bool,
    delta: Floats,
) -> None:
    """d(β), or with `phases` the complex D, of the degree `twice` / 2.

    For j = l + ½, a spin ½ is coupled to l (Risbo 1996). With c, s = cos β/2, sin β/2 and d of the degree l:

        2j d_j(m,n) = √(j+m) [√(j+n) c d(m-½,n-½) - √(j-n) s d(m-½,n+½)]
                    + √(j-m) [√(j+n) s d(m+½,n-½) + √(j-n) c d(m+½,n+½)]
    """
    l, half = twice // 2, twice & 1
    space, spacing = _space(work, l), phases * (1 + half)
    below, above, d = at(space.rows, 1), at(space.rows, 2 * l + 4), at(space.rows, 4 * l + 6)
    for first in range(0, len(out), LANES):
        count, result, largest = min(LANES, len(out) - first), at(out, first * out.shape[1]), spacing * twice // 2
        if phases:
            _phases(alpha, first, count, space.scratch, 1 / spacing, largest, space.angles)
            _phases(gamma, first, count, space.scratch, 1 / spacing, largest, at(space.angles, 2 * (largest + 1)))
        c, s = _cosine_and_sine(beta, first, count, space.scratch, 1.0)
        pole = euler.tilts(c, s, l, at(space.tables, euler.COS_BETA * (l + 1)))
        if half:
            c, s = _cosine_and_sine(beta, first, count, space.scratch, 0.5)
            below[-1] = above[-1] = below[twice] = above[twice] = filled(c, 0.0)
        for m in range(l + 1 + half):
            if m <= l:  # the last row of a half-integer degree has no need of one above
                below, above = above, below
                _row(delta, l, m, pole, space.tables, space.earlier, at(above, l))
            if half and m:
                row, lower = l + m, below if m <= l else above
                up, down = math.sqrt(row) / twice, math.sqrt(twice - row) / twice
                for n in range(twice + 1):
                    left, right = (
                        up * c * lower[n - 1] + down * s * above[n - 1],
                        down * c * above[n] - up * s * lower[n],
                    )
                    d[n] = math.sqrt(n) * left + math.sqrt(twice - n) * right
            if m or not half:
                _write_rows(d if half else above, twice, l + m, space.angles, spacing, space.pair, result, count)
