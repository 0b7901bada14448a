"""Real harmonics and their derivatives, by recurrences in Cartesian coordinates, which have no poles.

Each solid harmonic R, and each of its derivatives, is a sum of one or two harmonics of lower degree. Row i
of `weights` and `sources` (from `recurrences`) says which, for the function that the convention
puts at position i. So one formula serves every degree and convention.
The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

from ..._compute.compile import formula
from ..._compute.moves import gather, load_points
from ..._compute.pointers import at, opaque
from ..._compute.tiles import batch
from ..._compute.vectors import LANES, all_between, fetch, filled, if_less, magnitude, sqrt

# The columns of `weights` and `sources`: two terms each for the value, ∂x and ∂y, and one for ∂z.
VALUE, ALONG_X, ALONG_Y, ALONG_Z, COLUMNS = 0, 2, 4, 6, 8
DEGREE = 7  # in `weights`
SECTORAL = 7  # in `sources`: whether |m| = l

_TINY = 2.0**-800


class Point(NamedTuple):
    """Where the recurrence runs: on the unit sphere, or for solid harmonics at the point itself."""

    x: Any
    y: Any
    z: Any
    square: Any  # of its length
    inverse: Any  # 1/r of the original point


@formula
def _quotient(x: Any, r: Any, inverse: Any) -> Any:
    """x / r from 1 / r. One Newton step makes it as exact as a division, at a fraction of the cost."""
    guess = x * inverse
    return guess + (x - guess * r) * inverse


@formula
def turned(x: Any, y: Any, z: Any, turn: int) -> Any:
    if turn == 0:
        return x, y, z
    return (y, z, x) if turn == 1 else (z, x, y)


@formula
def is_ordinary(square: Any) -> bool:
    """Whether r² is far from the ends of the range of floats."""
    return all_between(_TINY, square, 1 / _TINY)


@formula
def prepare(x: Any, y: Any, z: Any, solid: bool, turn: int) -> Point:
    """The origin stays all zeros."""
    x, y, z = turned(x, y, z, turn)
    square, one = x * x + y * y + z * z, filled(x, 1.0)
    if solid:
        zero = (x - x) + (y - y) + (z - z)  # or NaN, which then reaches every harmonic
        return Point(x - zero, y - zero, z - zero, square, one)
    scale = length = one
    if not is_ordinary(square):  # bring r² into range; lanes that are in it keep every bit
        scale = if_less(square, _TINY, 2.0**600, if_less(square, 1 / _TINY, 1.0, 2.0**-600))
        x, y, z = x * scale, y * scale, z * scale
        square = if_less(magnitude(scale - 1.0), 0.5, square, x * x + y * y + z * z)
        length = if_less(square, 2.0**-1000, 0.0, 1.0)
        square, scale = square + (1.0 - length), scale * length
    r = sqrt(square)
    inverse = 1.0 / r
    return Point(_quotient(x, r, inverse), _quotient(y, r, inverse), _quotient(z, r, inverse), length, inverse * scale)


@formula
def term(values: Any, weights: Any, sources: Any, i: int, column: int) -> Any:
    # In this order x86 broadcasts the weight as part of the product.
    return fetch(values, at(sources, i * COLUMNS)[column]) * at(weights, i * COLUMNS)[column]


@formula
def _term_if_any(values: Any, weights: Any, sources: Any, i: int, column: int, constant: bool) -> Any:
    """If `sources` is `constant`, a term that does not exist is dropped by the compiler."""
    if constant and at(sources, i * COLUMNS)[column] < 0:
        return filled(values[0], -0.0)
    return term(values, weights, sources, i, column)


@formula
def harmonic(point: Any, values: Any, weights: Any, sources: Any, i: int) -> Any:
    """R(l,±l) is a part of (x+iy) times the one below, and R(l,m) = a z R(l-1,m) - b r² R(l-2,m).

    This is for constant `sources`, in which a term that does not exist is marked by -1.
    """
    source, weight = at(sources, i * COLUMNS), at(weights, i * COLUMNS)
    first, second = (point.x, point.y) if source[SECTORAL] else (point.z, point.square)
    below = first * weight[VALUE]  # the value that is ready last waits for one operation only
    if source[VALUE + 1] < 0:
        return below * fetch(values, source[VALUE])
    return second * weight[VALUE + 1] * fetch(values, source[VALUE + 1]) + below * fetch(values, source[VALUE])


@formula
def tangent(slope: Any, radial: Any, unit: Any, inverse: Any) -> Any:
    """On the sphere, ∇S = (∇R - l S u) / r at the unit vector u."""
    return (slope - radial * unit) * inverse


@formula
def gradient_of(
    point: Any, solid: bool, value: Any, values: Any, weights: Any, sources: Any, i: int, constant: bool
) -> Any:
    x = _term_if_any(values, weights, sources, i, ALONG_X, constant) + _term_if_any(
        values, weights, sources, i, ALONG_X + 1, constant
    )
    y = _term_if_any(values, weights, sources, i, ALONG_Y, constant) + _term_if_any(
        values, weights, sources, i, ALONG_Y + 1, constant
    )
    if constant:
        z = _term_if_any(values, weights, sources, i, ALONG_Z, constant)
    else:  # from R(l-1,m), as is the first term of the value
        z = at(weights, i * COLUMNS)[ALONG_Z] * fetch(values, at(sources, i * COLUMNS)[VALUE])
    if solid:
        return x, y, z
    radial, inverse = at(weights, i * COLUMNS)[DEGREE] * value, point.inverse
    return (
        tangent(x, radial, point.x, inverse),
        tangent(y, radial, point.y, inverse),
        tangent(z, radial, point.z, inverse),
    )


@formula
def along_axes(start: Any, turn: int, size: int) -> Any:
    """Where the derivatives along the recurrence's x, y and z go, in three rows of `size` for the user's axes."""
    return (
        at(start, turn * size),
        at(start, (turn + 1 - 3 * (turn == 2)) * size),
        at(start, (turn + 2 - 3 * (turn > 0)) * size),
    )


@formula
def all_gradients(
    point: Any, solid: bool, turn: int, size: int, weights: Any, sources: Any, values: Any, out: Any
) -> None:
    """out[axis · size + i], along the user's axes."""
    x, y, z = along_axes(out, turn, size)
    x[0] = y[0] = z[0] = filled(point.x, 0.0)
    for i in range(1, size):
        row, where = opaque(at(weights, i * COLUMNS)), opaque(at(sources, i * COLUMNS))
        x[i], y[i], z[i] = gradient_of(point, solid, values[i], values, row, where, 0, False)


@formula
def batch_point(xyz: Any, first: int, total: int, solid: bool, turn: int) -> Any:
    """The batch from `first` on. Past the end it repeats the last point."""
    first = min(first, total - 1)
    source, stride = batch(xyz, first)
    if first + LANES <= len(xyz):
        x, y, z = load_points(source)
    else:
        count = total - first
        x, y, z = (
            gather(source, stride, count),
            gather(at(source, 1), stride, count),
            gather(at(source, 2), stride, count),
        )
    return prepare(x, y, z, solid, turn)
