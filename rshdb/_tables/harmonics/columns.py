"""The recurrence of `values`, one order at a time, so that it needs only the last two degrees, in registers.

A pair is the cosine and the sine of one (l, m). Pairs are by rising m and then l, and each has four weights, two for
each function, and the two positions in the convention. The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

from ..._compute.compile import formula
from ..._compute.pointers import at
from ..._compute.vectors import filled
from .values import Point
from .view import HarmonicsView


class Pairs(NamedTuple):
    lmax: int
    weights: Any
    slots: Any


@formula
def pairs_of(view: HarmonicsView) -> Pairs:
    return Pairs(view.lmax, at(view.pair_weights, 0), at(view.pair_slots, 0))


@formula
def walk(point: Point, pairs: Pairs, visit: Any, data: Any, state: Any) -> Any:
    """Call `state = visit(data, state, slots, cosine, sine)` for each pair, and return the last state."""
    w, slots, zero = pairs.weights, pairs.slots, filled(point.x, 0.0)
    top_cosine, top_sine = filled(point.x, w[0]), zero
    for m in range(pairs.lmax + 1):
        if m:
            top_cosine, top_sine = (
                w[0] * point.x * top_cosine + w[1] * point.y * top_sine,
                w[2] * point.x * top_sine + w[3] * point.y * top_cosine,
            )
        cosine, sine, cosine_below, sine_below = top_cosine, top_sine, zero, zero
        state = visit(data, state, slots, cosine, sine)
        for _ in range(pairs.lmax - m):
            w, slots = at(w, 4), at(slots, 2)
            cosine, cosine_below = w[0] * point.z * cosine + w[1] * point.square * cosine_below, cosine
            sine, sine_below = w[2] * point.z * sine + w[3] * point.square * sine_below, sine
            state = visit(data, state, slots, cosine, sine)
        w, slots = at(w, 4), at(slots, 2)
    return state


@formula
def _keep(values: Any, state: int, slots: Any, cosine: Any, sine: Any) -> int:
    values[slots[1]] = sine  # first, since for m = 0 the two slots are one
    values[slots[0]] = cosine
    return state


@formula
def all_values(point: Point, pairs: Pairs, values: Any) -> None:
    walk(point, pairs, _keep, values, 0)


@formula
def _add_terms(coefficients: Any, sums: Any, slots: Any, cosine: Any, sine: Any) -> Any:
    return sums[0] + coefficients[slots[0]] * cosine, sums[1] + coefficients[slots[1]] * sine


@formula
def series(point: Point, pairs: Pairs, coefficients: Any) -> Any:
    """Σ c R"""
    zero = filled(point.x, 0.0)
    cosines, sines = walk(point, pairs, _add_terms, coefficients, (zero, zero))
    return cosines + sines


@formula
def _add_to_sums(sums: Any, factor: Any, slots: Any, cosine: Any, sine: Any) -> Any:
    sums[slots[0]] += factor * cosine
    if slots[1] != slots[0]:
        sums[slots[1]] += factor * sine
    return factor


@formula
def accumulate(point: Point, pairs: Pairs, factor: Any, sums: Any) -> None:
    """sums += factor R"""
    walk(point, pairs, _add_to_sums, sums, factor)
