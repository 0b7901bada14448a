"""Rotation matrices from the stored Δ = d(π/2), which serves every angle exactly.

D = Z(α) Y(β) Z(γ). Z turns each pair (cos mφ, sin mφ) by mα. Y does not mix cosines with sines, and

    Y(m,n) = 2 w_m w_n Re Σ_k (-i)^(m-n) exp(-ikβ) Δ(k,m) Δ(k,n)           w_0 = 1/√2, otherwise w = 1

summed from -l to l, with l+k even for the cosines and odd for the sines. `tables` is as `euler.angles` fills
it. `slots` and `signs` are the convention's, by standard flat index. The steps take floats or vectors alike.
"""

import math
from typing import Any

from . import euler
from .compile import Floats, Floats2, Ints, Kernel, OutFloats, OutReals, OutRows, Rows, routine, step
from .layouts import wigner
from .simd import LANES, at, batch, filled, gather, load_rows, prefetch_far, store_rows, vectors

ROOM = 10  # the six tables of `euler.angles` and four of working space, each of lmax+1 numbers
_SMALL = 5  # matrices up to this degree are written whole, and larger ones row by row
_CACHED = 40  # up to this degree, two batches of matrices fit the second-level cache


@step
def _weight(m: int) -> float:
    return 1.0 if m else 0.5**0.5


@step
def _add(sums: Any, columns: Any, k: int, term: Any) -> Any:
    a, b, c, d = columns
    return sums[0] + a[k] * term, sums[1] + b[k] * term, sums[2] + c[k] * term, sums[3] + d[k] * term


@step
def _column_sums(delta: Any, l: int, start: int, terms: Any, even: Any, odd: Any) -> None:
    """Σ_k Δ(k,n) terms[k] for n = start, start+2, …: over even l-k into even[n], and over the rest into odd[n].

    Four columns at a time share their loads, and give the processor eight sums that do not wait for each other.
    """
    zero, last = filled(terms[0], 0.0), l - (l - start & 1)
    for n in range(start, l + 1, 8):
        ns = n, min(n + 2, last), min(n + 4, last), min(n + 6, last)
        block = at(delta, wigner.column(l, 0))
        columns = (
            at(block, n * (l + 1)),
            at(block, ns[1] * (l + 1)),
            at(block, ns[2] * (l + 1)),
            at(block, ns[3] * (l + 1)),
        )
        evens = odds = zero, zero, zero, zero
        k = l
        while k > 0:
            evens, odds = _add(evens, columns, k, terms[k]), _add(odds, columns, k - 1, terms[k - 1])
            k -= 2
        if k == 0:
            evens = _add(evens, columns, 0, terms[0])
        even[ns[0]], even[ns[1]], even[ns[2]], even[ns[3]] = evens
        odd[ns[0]], odd[ns[1]], odd[ns[2]], odd[ns[3]] = odds


@routine
def _all_column_sums(delta: Any, l: int, for_even: Any, for_odd: Any, even: Any, odd: Any) -> None:
    for start in range(2):
        _column_sums(delta, l, start, for_odd if start else for_even, even, odd)


@step
def _tilt(delta: Any, l: int, m: int, lmax: int, pole: Any, tables: Any, work: Any) -> tuple[Any, Any]:
    """Row m of Y, for the cosines and for the sines, but for a factor `_phase(m, n)` on each entry."""
    column, beta = at(delta, wigner.column(l, m)), at(tables, euler.COS_BETA * (lmax + 1))
    same, other, cosines, sines = work, at(work, l + 1), at(work, 2 * (l + 1)), at(work, 3 * (l + 1))
    for k in range(l + 1):
        same[k], other[k] = column[k] * beta[k], column[k] * beta[lmax + 1 + k]
    _all_column_sums(delta, l, other if m & 1 else same, same if m & 1 else other, cosines, sines)
    one = filled(pole, 1.0)  # the part at the pole
    cosines[m] += (pole if l & 1 else one) * (1.0 if m else 2.0)
    sines[m] += one if l & 1 else pole
    return cosines, sines


@step
def _phase(m: int, n: int) -> float:
    size = 1.0 if m and n else 0.5**0.5 if m or n else 0.5
    return -size if m - n + 1 & 2 else size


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
) -> None:
    """Rows +m and -m of D_l. Where an order is 0, the later of two writes to one place is the one that counts.

    Over all m, it prefetches a batch of matrices from `later` on.
    """
    cosines, sines = _tilt(delta, l, m, lmax, pole, tables, at(tables, 6 * (lmax + 1)))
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
        plus, minus, right, left = sign[n] * _phase(m, n), sign[-n] * _phase(m, n), slot[n], slot[-n]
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

    `work` holds (ROOM + 4) (lmax+1) + 128 vectors.
    """
    tables = vectors(work)
    block = at(tables, ROOM * (lmax + 1))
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
                rows(l, m, lmax, parity, pole, tables, delta, slots, signs, upper, lower, later)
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
        _all_column_sums(delta, l, b, a, y, x)
    else:
        _all_column_sums(delta, l, a, b, x, y)
    for k in range(l + 1):  # exp(-ikβ)
        factor = 1 - 2 * (k & 1)
        a[k] = factor * (beta[k] * x[k] + beta[lmax + 1 + k] * y[k])
        b[k] = factor * (beta[k] * y[k] - beta[lmax + 1 + k] * x[k])
    _all_column_sums(delta, l, a, b, x, y)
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


@Kernel
def wigner_matrices(
    alpha: Floats2, beta: Floats2, gamma: Floats2, out: OutRows, work: OutFloats, l: int, phases: bool, delta: Floats
) -> None:
    """d(β), or with `phases` the complex D. `work` holds (ROOM + 8) (l+1) + 2 vectors."""
    tables, scratch, size, width = at(vectors(work), 2), at(work, 0), out.shape[1], (1 + phases) * (2 * l + 1)
    upper = at(tables, ROOM * (l + 1))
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
            cosines, sines = _tilt(delta, l, m, l, pole, tables, at(tables, 6 * (l + 1)))
            for n in range(l + 1):
                # d(m,±n) = (∓1)^n (-1)^m (Y_cosines ± Y_sines) / (2 w_m w_n)
                factor = math.copysign(0.5, _phase(m, n)) * (1 - 2 * (m & 1))
                p, q = factor * cosines[n], factor * (m > 0) * sines[n]
                _place(p - q, l, m, -n, tables, phases, upper, lower)
                _place((1 - 2 * (n & 1)) * (p + q), l, m, n, tables, phases, upper, lower)
            store_rows(lower, width, at(centre, -m * width), size, count, -width)
            store_rows(upper, width, at(centre, m * width), size, count, width)
