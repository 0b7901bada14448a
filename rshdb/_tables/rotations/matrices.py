"""Real rotation matrices.

D = Z(α) Y(β) Z(γ). Z turns each pair (cos mφ, sin mφ) by mα, and `tilt` has Y.
The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._compute.arrays import Floats2, Ints, OutFloats, OutReals
from ..._compute.compile import Kernel, formula
from ..._compute.pointers import at, opaque, prefetch_far
from ..._compute.tiles import store_rows, store_tile
from ..._compute.vectors import LANES, fetch, on_stack, vectors
from . import euler, tilt
from .layout import LARGEST
from .view import RotationsView

WIDEST = 2 * LARGEST + 1
_SMALL = (LANES - 1) ** 2
_AHEAD = 2 * LANES - 1  # the end of the next tile


class _Batch(NamedTuple):
    """Eight rotations, as `euler.angles` leaves them, and the working space for their matrices."""

    turn: euler.Turn
    basis: tilt.Basis
    factors: Any  # these two are from `column_factors`
    orders: Any
    earlier: Any


@formula
def place_of(slots: Any, l: int, m: int) -> int:
    return at(slots, l * (l + 1))[m] - l * l


@formula
def column_factors(l: int, turn: euler.Turn, basis: tilt.Basis, factors: Any, orders: Any) -> None:
    """Z(γ). Each column of D takes two `factors`, times the entries of Y at the offset `orders`."""
    lmax, slots, scale = turn.lmax, basis.slots, at(basis.inverses, l * (l + 1))
    gamma = at(turn.tables, euler.COS_GAMMA * (lmax + 1))
    for n in range(l + 1):
        cosine, sine = tilt.sign_of(n) * gamma[n], tilt.sign_of(n) * gamma[lmax + 1 + n]
        left, right = place_of(slots, l, -n), place_of(slots, l, n)
        factors[2 * left], factors[2 * left + 1] = -scale[-n] * sine, scale[-n] * cosine
        factors[2 * right], factors[2 * right + 1] = scale[n] * cosine, scale[n] * sine
        orders[left] = orders[right] = n * LANES


@formula
def row_factors(l: int, m: int, turn: euler.Turn, basis: tilt.Basis) -> Any:
    """Z(α), for the rows +m and -m."""
    lmax, parity, scale = turn.lmax, turn.parity, at(basis.scales, l * (l + 1))
    alpha = at(turn.tables, euler.COS_ALPHA * (lmax + 1) + m)
    cosine, sine = (parity * alpha[0], parity * alpha[lmax + 1]) if l & 1 else (alpha[0], alpha[lmax + 1])
    plus, minus = tilt.sign_of(-m) * scale[m], tilt.sign_of(-m) * scale[-m]
    return plus * cosine, -plus * sine, minus * sine, minus * cosine


@formula
def entries(count: int, column: int, y: Any, turns: Any, factors: Any, orders: Any, upper: Any, lower: Any) -> None:
    """`count` entries of the rows +m and -m, from `column` on. If those rows are one, `upper` counts."""
    factors, orders = opaque(at(factors, 2 * column)), at(orders, column)
    for i in range(count):
        p, q = fetch(y[0], orders[i]) * factors[2 * i], fetch(y[1], orders[i]) * factors[2 * i + 1]
        lower[i] = turns[2] * p + turns[3] * q
        upper[i] = turns[0] * p + turns[1] * q


@formula
def _write_small(l: int, batch: _Batch, target: Any, count: int) -> None:
    """Matrices that are narrower than a tile are put together first."""
    delta, slots = batch.basis.delta, batch.basis.slots
    lmax, pole, tables = batch.turn.lmax, batch.turn.pole, batch.turn.tables
    width, block = 2 * l + 1, on_stack(_SMALL, pole)
    for m in range(l + 1):
        y = tilt.tilt_row(delta, l, m, lmax, pole, tables, batch.earlier)
        upper, lower = at(block, place_of(slots, l, m) * width), at(block, place_of(slots, l, -m) * width)
        entries(
            width,
            0,
            y,
            row_factors(l, m, batch.turn, batch.basis),
            batch.factors,
            batch.orders,
            upper,
            lower,
        )
    store_rows(block, width * width, target, width * width, count, LANES * width * width)


@formula
def _row(target: Any, slots: Any, l: int, m: int, side: int) -> Any:
    """Where the row ±m starts. Past l, it is a row of the next batch."""
    width = 2 * l + 1
    if m > l:
        target, m = at(target, LANES * width * width), m - l - 1
    return at(target, place_of(slots, l, side * m) * width)


@formula
def _prefetch_tile(target: Any, stride: int, count: int) -> None:
    for row in range(LANES):
        prefetch_far(at(target, min(row, count - 1) * stride))


@formula
def _write_large(l: int, batch: _Batch, target: Any, count: int) -> None:
    """Between the tiles of the rows ±m, sum row m+1 of Y and fetch the rows ±(m+2), so that memory never idles."""
    delta, slots = batch.basis.delta, batch.basis.slots
    lmax, pole, tables = batch.turn.lmax, batch.turn.pole, batch.turn.tables
    width, size, upper, lower = 2 * l + 1, (2 * l + 1) ** 2, on_stack(LANES, pole), on_stack(LANES, pole)
    y = tilt.tilt_row(delta, l, 0, lmax, pole, tables, batch.earlier)
    for m in range(l + 1):
        turns = row_factors(l, m, batch.turn, batch.basis)
        plus, minus = _row(target, slots, l, m, 1), _row(target, slots, l, m, -1)
        far_plus, far_minus = _row(target, slots, l, m + 2, 1), _row(target, slots, l, m + 2, -1)
        if m < l:
            tilt.begin_row(delta, l, m + 1, lmax, tables)
        for block in range(tilt.blocks(l, tables)):  # which is also the number of tiles
            column = min(block * LANES, width - LANES)
            _prefetch_tile(at(far_plus, column), size, count)
            if m < l:
                tilt.fill_block(delta, l, m + 1, block, lmax, tables, batch.earlier)
            entries(LANES, column, y, turns, batch.factors, batch.orders, upper, lower)
            store_tile(upper, at(plus, column), size, count, _AHEAD)
            _prefetch_tile(at(far_minus, column), size, count)
            if m:
                store_tile(lower, at(minus, column), size, count, _AHEAD)
        if m < l:
            y = tilt.end_row(l, m + 1, lmax, pole, tables)


def room(lmax: int) -> int:
    return tilt.room(lmax) + 4 * (lmax + 1) + tilt.earlier_room(lmax)


@Kernel
def matrices(
    rotations: Floats2,
    out: OutReals,
    work: OutFloats,
    start: int,
    spread: int,
    places: Ints,
    lmin: int,
    view: RotationsView,
) -> None:
    """Write the degrees lmin to lmax of these rotations, which are those from `start` on.

    The matrices of degree l begin `spread · places[l - lmin]` numbers after `out` does, perhaps in another array.
    """
    lmax, tables, orders = view.lmax, vectors(work), on_stack(WIDEST, 0)
    factors = at(tables, tilt.room(lmax))
    earlier = at(factors, 4 * (lmax + 1))
    for first in range(0, len(rotations), LANES):
        count = min(LANES, len(rotations) - first)
        turn = euler.angles(euler.load(rotations, first, count, view.turn), lmax, tables)
        batch = _Batch(turn, tilt.basis_of(view), factors, orders, earlier)
        for l in range(lmin, lmax + 1):
            # `opaque`, so that the compiler does not assume that this stays within `out`.
            target = at(opaque(at(out, 0)), spread * places[l - lmin] + (start + first) * (2 * l + 1) ** 2)
            column_factors(l, turn, batch.basis, factors, orders)
            if 2 * l + 1 < LANES:
                _write_small(l, batch, target, count)
            else:
                _write_large(l, batch, target, count)


@Kernel
def distance(a: OutReals, b: OutReals) -> int:
    """How many numbers after `a` the array `b` begins."""
    return int(np.int64(b.ctypes.data) - np.int64(a.ctypes.data)) // a.itemsize
