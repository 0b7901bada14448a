"""Real rotation matrices, and their products with coefficients.

D = Z(α) Y(β) Z(γ). Z turns each pair (cos mφ, sin mφ) by mα, and `tilt` has Y. `slots` and `signs` are the
convention's, by standard flat index. The steps take floats or vectors alike.
"""

from typing import Any

from . import euler
from .compile import Floats, Floats2, Ints, Kernel, OutFloats, OutReals, OutRows, Rows, step
from .pointers import at, prefetch_far
from .rows import batch, load_rows, store_rows
from .simd import LANES, filled, vectors
from .tilt import ROOM, all_column_sums, phase, tilt_row

_SMALL = 5  # matrices up to this degree are written whole, and larger ones row by row
_CACHED = 40  # up to this degree, two batches of matrices fit the second-level cache


@step
def _weight(m: int) -> float:
    return 1.0 if m else 0.5**0.5


@step
def rows(
    l: int,
    m: int,
    lmax: int,
    parity: Any,
    pole: Any,
    tables: Any,
    delta: Any,
    slots: Any,
    signs: Any,
    upper: Any,
    lower: Any,
    later: Any,
    whole: bool,
) -> None:
    """Rows +m and -m of D_l. Where an order is 0, the later of two writes to one place is the one that counts.

    Over all m, it prefetches a batch of matrices from `later` on.
    """
    cosines, sines = tilt_row(delta, l, m, lmax, pole, tables, whole)
    slot, sign = at(slots, l * (l + 1)), at(signs, l * (l + 1))
    upper, lower = at(upper, -l * l), at(lower, -l * l)  # slots count from the start of degree 0
    alpha, gamma = at(tables, euler.COS_ALPHA * (lmax + 1) + m), at(tables, euler.COS_GAMMA * (lmax + 1))
    cos_alpha, sin_alpha = (parity * alpha[0], parity * alpha[lmax + 1]) if l & 1 else (alpha[0], alpha[lmax + 1])
    above, below = (sign[m] * cos_alpha, -sign[m] * sin_alpha), (sign[-m] * sin_alpha, sign[-m] * cos_alpha)
    for n in range(l + 1):
        for line in range(4):
            prefetch_far(at(later, (4 * (m * (l + 1) + n) + line) * LANES))
        # Y Z(γ) in the columns +n and -n, each as its entries for the cosine and the sine
        p, q, cos_gamma, sin_gamma = cosines[n], sines[n], gamma[n], gamma[lmax + 1 + n]
        plus, minus, right, left = sign[n] * phase(m, n), sign[-n] * phase(m, n), slot[n], slot[-n]
        a, b = p * sin_gamma, q * cos_gamma
        lower[left], upper[left] = (minus * (below[1] * b - below[0] * a), minus * (above[1] * b - above[0] * a))
        a, b = p * cos_gamma, q * sin_gamma
        lower[right], upper[right] = (plus * (below[0] * a + below[1] * b), plus * (above[0] * a + above[1] * b))


@step
def row_of(slots: Any, l: int, m: int) -> int:
    return at(slots, l * (l + 1))[m] - l * l


@Kernel
def matrices(
    rotations: Floats2,
    out: OutReals,
    work: OutFloats,
    start: int,
    total: int,
    lmin: int,
    lmax: int,
    turn: int,
    delta: Floats,
    slots: Ints,
    signs: Floats,
) -> None:
    """`out` has `total` matrices of each degree in turn, and these rotations are those from `start` on.

    `work` holds (ROOM + 2 lmax + 4) (lmax+1) + 128 vectors.
    """
    tables = vectors(work)
    block = at(tables, (ROOM + 2 * lmax) * (lmax + 1))
    for first in range(0, len(rotations), LANES):
        count = min(LANES, len(rotations) - first)
        parity, pole = euler.angles(euler.load(rotations, first, count, turn), lmax, tables)
        offset = 0
        for l in range(lmin, lmax + 1):
            width, size = 2 * l + 1, (2 * l + 1) ** 2
            target = at(out, offset + (start + first) * size)
            offset += total * size
            # What is written next: the next degree, or else the next batch.
            following = offset + (start + first) * (width + 2) ** 2
            if l == lmax:
                following = (start + first + LANES) * (2 * lmin + 1) ** 2
            later = at(out, following) if l <= _CACHED else target
            for m in range(l + 1):
                plus, minus = row_of(slots, l, m) * width, row_of(slots, l, -m) * width
                upper, lower = (at(block, plus), at(block, minus)) if l <= _SMALL else (block, at(block, width))
                rows(l, m, lmax, parity, pole, tables, delta, slots, signs, upper, lower, later, True)
                if l > _SMALL:
                    after = min(m + 1, l)
                    store_rows(upper, width, at(target, plus), size, count, row_of(slots, l, after) * width - plus)
                    if m:
                        store_rows(
                            lower, width, at(target, minus), size, count, row_of(slots, l, -after) * width - minus
                        )
            if l <= _SMALL:
                store_rows(block, size, target, size, count, LANES * size)


@step
def shell(
    l: int, lmax: int, parity: Any, pole: Any, tables: Any, delta: Any, slots: Any, signs: Any, values: Any
) -> None:
    """Replace the 2l+1 `values` by D_l times them, in O(l²)."""
    slot, sign, values = at(slots, l * (l + 1)), at(signs, l * (l + 1)), at(values, -l * l)
    alpha, beta = at(tables, euler.COS_ALPHA * (lmax + 1)), at(tables, euler.COS_BETA * (lmax + 1))
    gamma, work = at(tables, euler.COS_GAMMA * (lmax + 1)), at(tables, 6 * (lmax + 1))
    a, b, x, y = work, at(work, l + 1), at(work, 2 * (l + 1)), at(work, 3 * (l + 1))
    for n in range(l + 1):  # Z(γ), and the sign of (-i)^n
        c, s = sign[n] * values[slot[n]], sign[-n] * (n > 0) * values[slot[-n]]
        c, s = gamma[n] * c - gamma[lmax + 1 + n] * s, gamma[lmax + 1 + n] * c + gamma[n] * s
        values[slot[-n]], values[slot[n]] = s, c
        factor = (1 - (n + 1 & 2)) * _weight(n)
        a[n], b[n] = factor * c, factor * s
    # The sum over n, using Δ(k,n) = (-1)^(k+n) Δ(n,k): x + iy, since even n are real and odd n imaginary.
    if l & 1:
        all_column_sums(delta, l, 0, b, a, y, x)
    else:
        all_column_sums(delta, l, 0, a, b, x, y)
    for k in range(l + 1):  # exp(-ikβ)
        factor = 1 - 2 * (k & 1)
        a[k] = factor * (beta[k] * x[k] + beta[lmax + 1 + k] * y[k])
        b[k] = factor * (beta[k] * y[k] - beta[lmax + 1 + k] * x[k])
    all_column_sums(delta, l, 0, a, b, x, y)
    for m in range(l + 1):  # the part at the pole, and Z(α)
        factor = (1 - (m & 2)) * _weight(m)
        c, s = factor * x[m], factor * y[m]
        if l & 1:
            c, s = parity * (c + pole * values[slot[m]]), parity * (s + values[slot[-m]])
        else:
            c, s = c + values[slot[m]], s + pole * values[slot[-m]]
        values[slot[-m]] = sign[-m] * (alpha[lmax + 1 + m] * c + alpha[m] * s)
        values[slot[m]] = sign[m] * (alpha[m] * c - alpha[lmax + 1 + m] * s)


@Kernel
def rotate(
    coefficients: Rows,
    rotations: Floats2,
    out: OutRows,
    work: OutFloats,
    ls: Ints,
    lmax: int,
    turn: int,
    delta: Floats,
    slots: Ints,
    signs: Floats,
) -> None:
    """`work` holds ROOM (lmax+1) vectors and one for each column."""
    tables, size = vectors(work), out.shape[1]
    values = at(tables, ROOM * (lmax + 1))
    parity = pole = filled(tables[0], 1.0)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        if first == 0 or len(rotations) > 1:
            parity, pole = euler.angles(euler.load(rotations, first, count, turn), lmax, tables)
        source, stride = batch(coefficients, first)
        load_rows(source, stride, count, size, values)
        offset = 0
        for l in ls:
            shell(l, lmax, parity, pole, tables, delta, slots, signs, at(values, offset))
            offset += 2 * l + 1
        store_rows(values, size, at(out, first * size), size, count, 0)
