"""Rotations about y from the stored Δ = d(π/2), which serves every angle exactly.

Y(β) does not mix cosines with sines, and

    Y(m,n) = 2 w_m w_n Re Σ_k i^(m-n) exp(-ikβ) Δ(m,k) Δ(n,k)           w_0 = 1/√2, otherwise w = 1

summed from -l to l, with l+k even for the cosines and odd for the sines. `tables` is as `euler.angles` fills
it. The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

from ..._compute.compile import by_width, formula, share
from ..._compute.moves import put, take_first
from ..._compute.pointers import at, opaque, prefetch_far
from ..._compute.vectors import LANES, alternating, filled
from . import euler, layout
from .view import BLOCK, RotationsView

share(layout.start, layout.column, layout.matrices_before)


class Basis(NamedTuple):
    """Pointers to the arrays of a view."""

    delta: Any
    slots: Any
    scales: Any
    inverses: Any


@formula
def basis_of(view: RotationsView) -> Basis:
    return Basis(at(view.delta, 0), at(view.slots, 0), at(view.scales, 0), at(view.inverses, 0))


@formula
def dual_of(view: RotationsView) -> Basis:
    """The basis whose matrices are the inverse transposes."""
    return Basis(at(view.delta, 0), at(view.slots, 0), at(view.inverses, 0), at(view.scales, 0))


@formula
def room(lmax: int) -> int:
    """The length of `tables`: the six of `euler.angles`, and six of working space."""
    return 6 * (lmax + 1) + 6 * (lmax + LANES)


@formula
def scratch(tables: Any, lmax: int, which: int) -> tuple[Any, Any]:
    """One of the three pairs of working tables."""
    start = at(tables, 6 * (lmax + 1) + 2 * which * (lmax + LANES))
    return start, at(start, lmax + LANES)


@formula
def sign_of(n: int) -> float:
    """The real or imaginary part of (-i)^n, whichever is not zero."""
    return -1.0 if n + 1 & 2 else 1.0


@formula
def _add(sums: Any, row: Any, a: Any, b: Any) -> Any:
    return sums[0] + row[0] * a, sums[1] + row[1] * b, sums[2] + row[2] * a, sums[3] + row[3] * b


def _sums_of_eight(a: Any, b: Any, delta: Any, l: int, n: int, even: Any, odd: Any) -> None:
    """These eight sums do not wait for each other."""
    zero, row, k = filled(a[0], 0.0), at(delta, layout.column(l, l) + n), l
    evens = odds = zero, zero, zero, zero
    while k > 0:
        below = opaque(at(row, -l - 1))
        evens, odds = _add(evens, row, a[k], b[k]), _add(odds, below, a[k - 1], b[k - 1])
        row, k = opaque(at(row, -2 * (l + 1))), k - 2
    if k == 0:
        evens = _add(evens, row, a[0], b[0])
    even[n], even[n + 1], even[n + 2], even[n + 3] = evens
    odd[n], odd[n + 1], odd[n + 2], odd[n + 3] = odds


def _sums_of_one(a: Any, b: Any, delta: Any, l: int, n: int, even: Any, odd: Any) -> None:
    row, k = at(delta, layout.column(l, l) + n), l
    evens = odds = alternating(0.0, 0.0)
    while k > 0:
        for place in (row, at(row, -l - 1)):  # at high degree Δ does not fit the cache, so ask for the next shell's
            prefetch_far(at(place, (l + 1) * (l + 3)))
        evens += take_first(row, l + 1) * alternating(a[k], b[k])
        odds += take_first(at(row, -l - 1), l + 1) * alternating(a[k - 1], b[k - 1])
        row, k = at(row, -2 * (l + 1)), k - 2
    if k == 0:
        evens += take_first(row, l + 1) * alternating(a[0], b[0])
    put(at(even, n), evens)
    put(at(odd, n), odds)


# `delta_sums` for the block that starts at n, with the terms a, b, a, b, …
_sums = by_width(_sums_of_one, _sums_of_eight)
_block = by_width(lambda like: LANES, lambda like: BLOCK)


@formula
def blocks(l: int, like: Any) -> int:
    return l // _block(like) + 1


@formula
def _start(l: int, block: int, like: Any) -> int:
    """The first n of a block. They count down from l, and the last overlaps the one before."""
    return max(0, l + 1 - _block(like) * (block + 1))


@formula
def delta_sums(delta: Any, l: int, for_even: Any, for_odd: Any, even: Any, odd: Any) -> None:
    """Σ_k Δ(n,k) terms[k]: over even l-k into even[n], and over the rest into odd[n].

    There is one set of terms for the even n and another for the odd.
    """
    for block in range(blocks(l, even)):
        n = _start(l, block, even)
        _sums(for_odd if n & 1 else for_even, for_even if n & 1 else for_odd, delta, l, n, even, odd)


@formula
def begin_row(delta: Any, l: int, m: int, lmax: int, tables: Any) -> None:
    """The terms for the n of the parity of m, and for the others."""
    row, beta = at(delta, layout.start(l) + m), at(tables, euler.COS_BETA * (lmax + 1))
    (same, other), flip = scratch(tables, lmax, 2), 1.0 - 2 * (m & 1)
    for k in range(l + 1):
        same[k], other[k] = flip * row[k * (l + 1)] * beta[k], row[k * (l + 1)] * beta[lmax + 1 + k]


@formula
def fill_block(delta: Any, l: int, m: int, block: int, lmax: int, tables: Any, earlier: Any) -> None:
    """A block of row m: its sums, or those that the rows n < m have left in `earlier`."""
    n, (same, other), (cosines, sines) = (
        _start(l, block, tables),
        scratch(tables, lmax, 2),
        scratch(tables, lmax, m & 1),
    )
    if n + BLOCK <= m:
        for i in range(BLOCK):
            place = at(earlier, 2 * ((n + i) * (l + 1) + m))
            cosines[n + i], sines[n + i] = place[0], place[1]
    else:
        _sums(other if m + n & 1 else same, same if m + n & 1 else other, delta, l, n, cosines, sines)
        for i in range(BLOCK):
            place = at(earlier, 2 * (m * (l + 1) + n + i))
            place[0], place[1] = cosines[n + i], sines[n + i]


@formula
def end_row(l: int, m: int, lmax: int, pole: Any, tables: Any) -> tuple[Any, Any]:
    """Apply w, and add the part at the pole, which `euler.tilts` takes out."""
    (cosines, sines), one, flip = scratch(tables, lmax, m & 1), filled(pole, 1.0), 1.0 - 2 * (m & 1)
    if m == 0:
        cosines[0] *= 0.5
        for n in range(1, l + 1):
            cosines[n] *= 0.5**0.5
    else:
        cosines[0] *= 0.5**0.5
        sines[m] += flip * (one if l & 1 else pole)
    cosines[m] += flip * (pole if l & 1 else one)
    return cosines, sines


@formula
def tilt_row(delta: Any, l: int, m: int, lmax: int, pole: Any, tables: Any, earlier: Any) -> Any:
    """Row m of Y, for the cosines and for the sines, but for a factor `sign_of(-m) sign_of(n)` on each entry.

    That makes it symmetric. The rows are asked for in turn, and each leaves its sums for the
    later ones in `earlier`, which halves the work. A row lasts until the next but one is begun.
    """
    begin_row(delta, l, m, lmax, tables)
    for block in range(blocks(l, tables)):
        fill_block(delta, l, m, block, lmax, tables, earlier)
    return end_row(l, m, lmax, pole, tables)


@formula
def earlier_room(l: int) -> int:
    return 2 * (l + 1) ** 2 + 2 * BLOCK
