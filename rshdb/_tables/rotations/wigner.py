"""Wigner's d and D, for complex harmonics."""

import math
from typing import Any

from ..._compute.arrays import Floats, Floats2, OutFloats, OutRows
from ..._compute.compile import Kernel, step
from ..._compute.pointers import at
from ..._compute.tiles import batch, store_rows
from ..._compute.vectors import LANES, gather, vectors
from . import euler, tilt


@step
def _cosine_and_sine(angles: Any, first: int, count: int, scratch: Any) -> tuple[Any, Any]:
    source, stride = batch(angles, first)
    for n in range(count):
        scratch[n], scratch[LANES + n] = math.cos(source[n * stride]), math.sin(source[n * stride])
    return gather(scratch, 1, count), gather(at(scratch, LANES), 1, count)


@step
def _place(d: Any, l: int, m: int, n: int, tables: Any, phases: bool, upper: Any, lower: Any) -> None:
    """The entries (m,n) and (-m,-n) of d, or of exp(-imα) d exp(-inγ) as pairs of reals, for m ≥ 0."""
    mirror = 1 - 2 * (m - n & 1)
    if not phases:
        upper[l + n], lower[l - n] = d, mirror * d
        return
    alpha, gamma = at(tables, euler.COS_ALPHA * (l + 1) + m), at(tables, euler.COS_GAMMA * (l + 1) + abs(n))
    sin_gamma = -gamma[l + 1] if n < 0 else gamma[l + 1]
    real = d * (alpha[0] * gamma[0] - alpha[l + 1] * sin_gamma)
    imaginary = d * (alpha[l + 1] * gamma[0] + alpha[0] * sin_gamma)
    upper[2 * (l + n)], upper[2 * (l + n) + 1] = real, -imaginary
    lower[2 * (l - n)], lower[2 * (l - n) + 1] = mirror * real, mirror * imaginary


def room(l: int) -> int:
    return tilt.room(l) + tilt.earlier_room(l) + 8 * l + 6


@Kernel
def wigner_matrices(
    alpha: Floats2, beta: Floats2, gamma: Floats2, out: OutRows, work: OutFloats, l: int, phases: bool, delta: Floats
) -> None:
    """d(β), or with `phases` the complex D."""
    tables, scratch, size, width = at(vectors(work), 2), at(work, 0), out.shape[1], (1 + phases) * (2 * l + 1)
    earlier = at(tables, tilt.room(l))
    upper = at(earlier, tilt.earlier_room(l))
    lower = at(upper, width)
    for first in range(0, len(out), LANES):
        count, centre = min(LANES, len(out) - first), at(out, first * size + l * width)
        if phases:
            for angle, table in ((alpha, euler.COS_ALPHA), (gamma, euler.COS_GAMMA)):
                cosine, sine = _cosine_and_sine(angle, first, count, scratch)
                euler.multiples(cosine, sine, l, at(tables, table * (l + 1)))
        cosine, sine = _cosine_and_sine(beta, first, count, scratch)
        pole = euler.tilts(cosine, sine, l, at(tables, euler.COS_BETA * (l + 1)))
        for m in range(l + 1):
            cosines, sines = tilt.tilt_row(delta, l, m, l, pole, tables, earlier, True)
            for n in range(l + 1):
                # d(m,±n) = (∓1)^n (-1)^m (Y_cosines ± Y_sines) / (2 w_m w_n)
                factor = tilt.sign_of(m) * tilt.sign_of(n) * (0.5 if m and n else 0.5**0.5 if m or n else 1.0)
                p, q = factor * cosines[n], factor * (m > 0) * sines[n]
                _place(p - q, l, m, -n, tables, phases, upper, lower)
                _place((1 - 2 * (n & 1)) * (p + q), l, m, n, tables, phases, upper, lower)
            store_rows(lower, width, at(centre, -m * width), size, count, -width)
            store_rows(upper, width, at(centre, m * width), size, count, width)
