"""Rotation matrices from the stored Δ = d(π/2), which serves every angle exactly.

D = Z(α) Y(β) Z(γ). Z turns each pair (cos mφ, sin mφ) by mα. Y does not mix cosines with sines, and

    Y(m,n) = 2 w_m w_n Re Σ_k (-i)^(m-n) exp(-ikβ) Δ(k,m) Δ(k,n)           w_0 = 1/√2, otherwise w = 1

with l+k even for the cosines and odd for the sines. `tables` is as `euler.angles` fills it. `slots` and
`signs` are the convention's, by standard flat index. The steps take floats or vectors alike.
"""

import math
from typing import Any

from . import euler
from .compile import Floats, Floats2, Ints, Kernel, OutFloats, OutReals, OutRows, Rows, routine, step
from .layouts import wigner
from .simd import LANES, at, batch, filled, gather, load_rows, store_rows, vectors


@step
def _weight(m: int) -> float:
    return 1.0 if m else 0.5**0.5


@step
def _split_sum(column: Any, terms: Any, l: int) -> tuple[Any, Any]:
    """Σ column[k] terms[k] over k from 0 to l: for even l-k, and for odd l-k."""
    even = odd = filled(terms[0], 0.0)
    for k in range(l, 0, -2):
        even += column[k] * terms[k]
        odd += column[k - 1] * terms[k - 1]
    return even if l & 1 else even + column[0] * terms[0], odd


@step
def _spread(delta: Any, l: int, m: int, lmax: int, tables: Any, terms: Any) -> None:
    """Δ(k,m) times the cosines of kβ, and then times the sines."""
    column, tilts = at(delta, wigner.column(l, m)), at(tables, euler.COS_BETA * (lmax + 1))
    for k in range(l + 1):
        terms[k], terms[l + 1 + k] = column[k] * tilts[k], column[k] * tilts[lmax + 1 + k]


@step
def _tilt(delta: Any, l: int, m: int, n: int, pole: Any, terms: Any) -> tuple[Any, Any]:
    """Y(m,n) for the cosines and for the sines, for n ≤ m, after `_spread`."""
    cosines, sines = _split_sum(at(delta, wigner.column(l, n)), at(terms, (m - n & 1) * (l + 1)), l)
    factor = (1 - (m - n + 1 & 2)) * (1.0 if n else 0.5**0.5 if m else 0.5)
    cosines, sines = factor * cosines, factor * sines
    if m == n:
        return (cosines + pole, sines + 1.0) if l & 1 else (cosines + 1.0, sines + pole)
    return cosines, sines


@step
def _place(
    cosines: Any,
    sines: Any,
    m: int,
    n: int,
    lmax: int,
    tables: Any,
    slot: Any,
    sign: Any,
    out: Any,
    stride: int,
) -> None:
    """The four entries (±m, ±n) of Z(α) Y Z(γ). Where an order is 0, the later write is the one that counts."""
    alpha, gamma = at(tables, euler.COS_ALPHA * (lmax + 1) + m), at(tables, euler.COS_GAMMA * (lmax + 1) + n)
    cos_gamma, sin_gamma = gamma[0], gamma[lmax + 1]
    upper = alpha[0] * cosines, alpha[lmax + 1] * sines
    lower = alpha[lmax + 1] * cosines, alpha[0] * sines
    row = at(out, slot[-m] * stride)
    row[slot[-n]] = sign[-m] * sign[-n] * (lower[1] * cos_gamma - lower[0] * sin_gamma)
    row[slot[n]] = sign[-m] * sign[n] * (lower[0] * cos_gamma + lower[1] * sin_gamma)
    row = at(out, slot[m] * stride)
    row[slot[-n]] = -sign[m] * sign[-n] * (upper[0] * sin_gamma + upper[1] * cos_gamma)
    row[slot[n]] = sign[m] * sign[n] * (upper[0] * cos_gamma - upper[1] * sin_gamma)


@routine
def matrix(
    l: int,
    lmax: int,
    parity: Any,
    pole: Any,
    tables: Any,
    terms: Any,
    delta: Any,
    slots: Any,
    signs: Any,
    out: Any,
    stride: int,
) -> None:
    """D_l, with its rows `stride` apart. `terms` has room for 2(l+1) numbers."""
    slot, sign = at(slots, l * (l + 1)), at(signs, l * (l + 1))
    out = at(out, -l * l * (stride + 1))  # slots count from the start of degree 0
    for m in range(l + 1):
        _spread(delta, l, m, lmax, tables, terms)
        for n in range(m + 1):
            cosines, sines = _tilt(delta, l, m, n, pole, terms)
            if l & 1:
                cosines, sines = parity * cosines, parity * sines
            _place(cosines, sines, m, n, lmax, tables, slot, sign, out, stride)
            mirror = 1 - 2 * (m - n & 1)
            _place(mirror * cosines, mirror * sines, n, m, lmax, tables, slot, sign, out, stride)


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

    `work` holds 8 (lmax+1) + (2 lmax + 1)² vectors.
    """
    tables = vectors(work)
    terms, block = at(tables, 6 * (lmax + 1)), at(tables, 8 * (lmax + 1))
    for first in range(0, len(rotations), LANES):
        count = min(LANES, len(rotations) - first)
        parity, pole = euler.angles(euler.load(rotations, first, count, turn), lmax, tables)
        offset = 0
        for l in range(lmin, lmax + 1):
            size = (2 * l + 1) ** 2
            matrix(l, lmax, parity, pole, tables, terms, delta, slots, signs, block, 2 * l + 1)
            store_rows(block, size, at(out, offset + (start + first) * size), size, count)
            offset += total * size


@routine
def shell(
    l: int,
    lmax: int,
    parity: Any,
    pole: Any,
    tables: Any,
    work: Any,
    delta: Any,
    slots: Any,
    signs: Any,
    values: Any,
) -> None:
    """Replace the 2l+1 `values` by D_l times them, in O(l²). `work` has room for 4(l+1) numbers."""
    slot, sign, values = at(slots, l * (l + 1)), at(signs, l * (l + 1)), at(values, -l * l)
    cosines, sines, real, imaginary = work, at(work, l + 1), at(work, 2 * (l + 1)), at(work, 3 * (l + 1))
    alpha, beta = at(tables, euler.COS_ALPHA * (lmax + 1)), at(tables, euler.COS_BETA * (lmax + 1))
    gamma = at(tables, euler.COS_GAMMA * (lmax + 1))
    for n in range(l + 1):  # Z(γ), and the sign of (-i)^n
        c, s = sign[n] * values[slot[n]], sign[-n] * (n > 0) * values[slot[-n]]
        c, s = gamma[n] * c - gamma[lmax + 1 + n] * s, gamma[lmax + 1 + n] * c + gamma[n] * s
        values[slot[-n]], values[slot[n]] = s, c
        factor = (1 - (n + 1 & 2)) * _weight(n)
        cosines[n], sines[n] = factor * c, factor * s
    for k in range(l + 1):  # the sum over n, using Δ(k,n) = (-1)^(k+n) Δ(n,k), and then exp(-ikβ)
        x, y = _split_sum(at(delta, wigner.column(l, k)), sines if l + k & 1 else cosines, l)
        if l & 1:
            x, y = y, x
        factor = 1 - 2 * (k & 1)
        real[k] = factor * (beta[k] * x + beta[lmax + 1 + k] * y)
        imaginary[k] = factor * (beta[k] * y - beta[lmax + 1 + k] * x)
    for m in range(l + 1):  # the sum over k, the part at the pole, and Z(α)
        c, s = _split_sum(at(delta, wigner.column(l, m)), imaginary if m & 1 else real, l)
        factor = (1 - (m & 2)) * _weight(m)
        if l & 1:
            c, s = parity * (factor * c + pole * values[slot[m]]), parity * (factor * s + values[slot[-m]])
        else:
            c, s = factor * c + values[slot[m]], factor * s + pole * values[slot[-m]]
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
    """`work` holds 10 (lmax+1) vectors and one for each column."""
    tables, size = vectors(work), out.shape[1]
    terms, values = at(tables, 6 * (lmax + 1)), at(tables, 10 * (lmax + 1))
    parity = pole = filled(tables[0], 1.0)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        if first == 0 or len(rotations) > 1:
            parity, pole = euler.angles(euler.load(rotations, first, count, turn), lmax, tables)
        source, stride = batch(coefficients, first)
        load_rows(source, stride, count, size, values)
        offset = 0
        for l in ls:
            shell(l, lmax, parity, pole, tables, terms, delta, slots, signs, at(values, offset))
            offset += 2 * l + 1
        store_rows(values, size, at(out, first * size), size, count)


@step
def _cosine_and_sine(angles: Any, first: int, count: int, scratch: Any) -> tuple[Any, Any]:
    source, stride = batch(angles, first)
    for n in range(count):
        scratch[n], scratch[LANES + n] = math.cos(source[n * stride]), math.sin(source[n * stride])
    return gather(scratch, 1, count), gather(at(scratch, LANES), 1, count)


@step
def _place_complex(d: Any, l: int, m: int, n: int, tables: Any, phases: bool, block: Any) -> None:
    """The entries (m,n) and (-m,-n) of d, or of exp(-imα) d exp(-inγ) as pairs of reals, for m ≥ 0."""
    centre, entry, mirror = 2 * l * (l + 1), m * (2 * l + 1) + n, 1 - 2 * (m - n & 1)
    if not phases:
        block[centre + entry], block[centre - entry] = d, mirror * d
        return
    alpha, gamma = at(tables, euler.COS_ALPHA * (l + 1) + m), at(tables, euler.COS_GAMMA * (l + 1) + abs(n))
    sin_gamma = -gamma[l + 1] if n < 0 else gamma[l + 1]
    real, imaginary = (
        d * (alpha[0] * gamma[0] - alpha[l + 1] * sin_gamma),
        d * (alpha[l + 1] * gamma[0] + alpha[0] * sin_gamma),
    )
    block[2 * (centre + entry)], block[2 * (centre + entry) + 1] = real, -imaginary
    block[2 * (centre - entry)], block[2 * (centre - entry) + 1] = mirror * real, mirror * imaginary


@Kernel
def wigner_matrices(
    alpha: Floats2,
    beta: Floats2,
    gamma: Floats2,
    out: OutRows,
    work: OutFloats,
    l: int,
    phases: bool,
    delta: Floats,
) -> None:
    """d(β), or with `phases` the complex D. `work` holds 8 (l+1) + 2 vectors and one for each column."""
    tables, scratch, size = at(vectors(work), 2), at(work, 0), out.shape[1]
    terms, block = at(tables, 6 * (l + 1)), at(tables, 8 * (l + 1))
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        if phases:
            for angle, table in ((alpha, euler.COS_ALPHA), (gamma, euler.COS_GAMMA)):
                cosine, sine = _cosine_and_sine(angle, first, count, scratch)
                euler.multiples(cosine, sine, l, at(tables, table * (l + 1)))
        cosine, sine = _cosine_and_sine(beta, first, count, scratch)
        pole = euler.tilts(cosine, sine, l, at(tables, euler.COS_BETA * (l + 1)))
        for m in range(l + 1):
            _spread(delta, l, m, l, tables, terms)
            for n in range(m + 1):
                # d(m,±n) = (∓1)^n (-1)^m (Y_cosines ± Y_sines) / (2 w_m w_n)
                cosines, sines = _tilt(delta, l, m, n, pole, terms)
                factor = (1 - 2 * (m & 1)) * (0.5 if n else 0.5**0.5 if m else 1.0)
                same = (1 - 2 * (n & 1)) * factor * (cosines + sines if n else cosines)
                opposite = factor * (cosines - sines) if n else same
                mirror = 1 - 2 * (m - n & 1)
                for d, row, column in (
                    (same, m, n),
                    (opposite, m, -n),
                    (mirror * same, n, m),
                    (opposite, n, -m),
                ):
                    _place_complex(d, l, row, column, tables, phases, block)
        store_rows(block, size, at(out, first * size), size, count)
