"""The product of two expansions, for eight pairs at a time: from the Gaunt table, or on a grid."""

from typing import Any

from ..._compute.arrays import Floats, Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, step
from ..._compute.pointers import at
from ..._compute.tiles import batch, load_rows, store_rows
from ..._compute.vectors import LANES, filled, vectors


@step
def _load(rows: Any, first: int, count: int, target: Any) -> None:
    source, stride = batch(rows, first)
    load_rows(source, stride, count, rows.shape[1], target)


@step
def _clear(target: Any, count: int) -> None:
    for i in range(count):
        target[i] = filled(target[i], 0.0)


@Kernel
def by_table(a: Rows, b: Rows, out: OutRows, work: OutFloats, starts: Ints, columns: Ints, weights: Floats) -> None:
    """`a` is the longer. There is a CSR row for each i, and each j ≤ i that `b` has; those with j = i are halved.

    `work` holds a vector for each column of `a`, `b` and `out`.
    """
    size, long, short = out.shape[1], a.shape[1], b.shape[1]
    sums = vectors(work)
    left, right = at(sums, size), at(sums, size + long)
    column, weight = at(columns, 0), at(weights, 0)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        _load(a, first, count, left)
        _load(b, first, count, right)
        _clear(sums, size)
        start = at(starts, 0)
        for i in range(long):
            for j in range(min(i + 1, short)):
                pair = left[i] * right[j] + left[j] * right[i] if i < short else left[i] * right[j]
                for term in range(start[0], start[1]):
                    sums[column[term]] += weight[term] * pair
                start = at(start, 1)
        store_rows(sums, size, at(out, first * size), size, count, 0)


@step
def _fourier(coefficients: Any, lmax: int, ring: Any, slots: Any, real: Any, imaginary: Any) -> None:
    """The coefficients of exp(imφ) on one ring, for m from -lmax to lmax."""
    for m in range(lmax + 1):
        cosine = sine = filled(coefficients[0], 0.0)
        for l in range(m, lmax + 1):
            centre = l * (l + 1)
            cosine += ring[centre + m] * coefficients[slots[centre + m]]
            sine += ring[centre - m] * coefficients[slots[centre - m]]
        half = 0.5 if m else 0.0
        real[m] = real[-m] = (1.0 - half) * cosine
        imaginary[m], imaginary[-m] = -half * sine, half * sine


@Kernel
def on_grid(
    a: Rows,
    b: Rows,
    out: OutRows,
    work: OutFloats,
    la: int,
    lb: int,
    lmax: int,
    rings: Floats2,
    duals: Floats2,
    slots: Ints,
) -> None:
    """Gauss-Legendre quadrature in cos θ. On each ring the product in φ is a convolution of Fourier series.

    By standard flat index, `rings` has each function's amplitude, and `duals` its weight in the quadrature.
    `work` holds a vector for each column of `a`, `b` and `out`, and 4 (la + lb + 1) more.
    """
    size, slot = out.shape[1], at(slots, 0)
    sums = vectors(work)
    left = at(sums, size)
    right = at(left, a.shape[1])
    a_real = at(right, b.shape[1] + la)
    a_imaginary = at(a_real, 2 * la + 1)
    b_real = at(a_imaginary, la + 1 + lb)
    b_imaginary = at(b_real, 2 * lb + 1)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        _load(a, first, count, left)
        _load(b, first, count, right)
        _clear(sums, size)
        for node in range(len(rings)):
            ring, dual = at(rings, node * rings.shape[1]), at(duals, node * duals.shape[1])
            _fourier(left, la, ring, slot, a_real, a_imaginary)
            _fourier(right, lb, ring, slot, b_real, b_imaginary)
            for m in range(min(lmax, la + lb) + 1):
                rr = ii = ri = ir = filled(sums[0], 0.0)
                for n in range(max(-lb, m - la), lb + 1):
                    rr += a_real[m - n] * b_real[n]
                    ii += a_imaginary[m - n] * b_imaginary[n]
                    ri += a_real[m - n] * b_imaginary[n]
                    ir += a_imaginary[m - n] * b_real[n]
                cosine, sine = rr - ii, -(ri + ir) * (m > 0)
                for l in range(m, min(lmax, la + lb) + 1):
                    centre = l * (l + 1)
                    sums[slot[centre + m]] += dual[centre + m] * cosine
                    sums[slot[centre - m]] += dual[centre - m] * sine
        store_rows(sums, size, at(out, first * size), size, count, 0)
