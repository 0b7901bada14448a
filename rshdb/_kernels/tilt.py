"""Rotations about y from the stored Δ = d(π/2), which serves every angle exactly.

Y(β) does not mix cosines with sines, and

    Y(m,n) = 2 w_m w_n Re Σ_k (-i)^(m-n) exp(-ikβ) Δ(k,m) Δ(k,n)           w_0 = 1/√2, otherwise w = 1

summed from -l to l, with l+k even for the cosines and odd for the sines. `tables` is as `euler.angles` fills
it. The steps take floats or vectors alike.
"""

from typing import Any

from . import euler
from .compile import routine, step
from .layouts import wigner
from .pointers import at
from .simd import filled

ROOM = 10  # the six tables of `euler.angles` and four of working space, each of lmax+1 numbers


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
def all_column_sums(delta: Any, l: int, first: int, for_even: Any, for_odd: Any, even: Any, odd: Any) -> None:
    """For the columns from `first` on, with one set of terms for the even ones and another for the odd ones."""
    for start in range(first, first + 2):
        _column_sums(delta, l, start, for_odd if start & 1 else for_even, even, odd)


@step
def tilt_row(delta: Any, l: int, m: int, lmax: int, pole: Any, tables: Any, whole: bool) -> tuple[Any, Any]:
    """Row m of Y, for the cosines and for the sines, but for a factor `phase(m, n)` on each entry.

    With `whole`, the rows are asked for in turn, and `tables` goes on for 2 (l+1)² numbers. Each row then
    leaves its entries in the later ones, which halves the sums.
    """
    column, beta = at(delta, wigner.column(l, m)), at(tables, euler.COS_BETA * (lmax + 1))
    same, other = at(tables, 6 * (lmax + 1)), at(tables, 7 * (lmax + 1))
    cosines = at(tables, 8 * (lmax + 1) + whole * 2 * m * (l + 1))
    sines = at(cosines, l + 1)
    for k in range(l + 1):
        same[k], other[k] = column[k] * beta[k], column[k] * beta[lmax + 1 + k]
    all_column_sums(delta, l, whole * m, other if m & 1 else same, same if m & 1 else other, cosines, sines)
    for n in range(m + 1, l + 1 if whole else 0):
        mirrored = 2 * (n - m) * (l + 1) + m
        cosines[mirrored], sines[mirrored] = cosines[n], sines[n]
    one = filled(pole, 1.0)  # the part at the pole
    cosines[m] += (pole if l & 1 else one) * (1.0 if m else 2.0)
    sines[m] += one if l & 1 else pole
    return cosines, sines


@step
def phase(m: int, n: int) -> float:
    size = 1.0 if m and n else 0.5**0.5 if m or n else 0.5
    return -size if m - n + 1 & 2 else size
