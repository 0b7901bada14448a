"""Real harmonics and their derivatives, by recurrences in Cartesian coordinates, which have no poles.

Each solid harmonic R, and each of its derivatives, is a sum of one or two harmonics of lower degree. Row i
of `weights` and `sources` (from `recurrences`) says which, for the function that the convention
puts at position i. So one flat loop serves every degree and convention. `turn` is the user's axis that plays
the part of x. The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

from ..._compute.arrays import OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, step
from ..._compute.pointers import at
from ..._compute.tiles import batch, load_rows, store_rows
from ..._compute.vectors import (
    LANES,
    all_between,
    fetch,
    filled,
    gather,
    if_less,
    load_points,
    magnitude,
    scalars,
    sqrt,
    vectors,
)
from .view import HarmonicsView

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


@step
def _quotient(x: Any, r: Any, inverse: Any) -> Any:
    """x / r from 1 / r. One Newton step makes it as exact as a division, at a fraction of the cost."""
    guess = x * inverse
    return guess + (x - guess * r) * inverse


@step
def prepare(x: Any, y: Any, z: Any, solid: bool, turn: int) -> Point:
    """The origin stays all zeros."""
    if turn == 1:
        x, y, z = y, z, x
    elif turn == 2:
        x, y, z = z, x, y
    square, one = x * x + y * y + z * z, filled(x, 1.0)
    if solid:
        return Point(x, y, z, square, one)
    scale = length = one
    if not all_between(_TINY, square, 1 / _TINY):  # bring r² into range; lanes that are in it keep every bit
        scale = if_less(square, _TINY, 2.0**600, if_less(square, 1 / _TINY, 1.0, 2.0**-600))
        x, y, z = x * scale, y * scale, z * scale
        square = if_less(magnitude(scale - 1.0), 0.5, square, x * x + y * y + z * z)
        length = if_less(square, 2.0**-1000, 0.0, 1.0)
        square, scale = square + (1.0 - length), scale * length
    r = sqrt(square)
    inverse = 1.0 / r
    return Point(_quotient(x, r, inverse), _quotient(y, r, inverse), _quotient(z, r, inverse), length, inverse * scale)


@step
def term(values: Any, weights: Any, sources: Any, i: int, column: int) -> Any:
    # In this order x86 broadcasts the weight as part of the product.
    return fetch(values, at(sources, i * COLUMNS)[column]) * at(weights, i * COLUMNS)[column]


@step
def harmonic(point: Any, values: Any, weights: Any, sources: Any, i: int) -> Any:
    """R(l,±l) is a part of (x+iy) times the one below, and R(l,m) = a z R(l-1,m) - b r² R(l-2,m)."""
    first, second = term(values, weights, sources, i, VALUE), term(values, weights, sources, i, VALUE + 1)
    if at(sources, i * COLUMNS)[SECTORAL]:
        return point.x * first + point.y * second
    return point.z * first + point.square * second


@step
def _slope(values: Any, weights: Any, sources: Any, i: int, column: int, constant: bool) -> Any:
    """A term of a derivative. If `sources` is `constant`, one that does not exist is dropped by the compiler."""
    if constant and at(sources, i * COLUMNS)[column] < 0:
        return filled(values[0], -0.0)
    return term(values, weights, sources, i, column)


@step
def tangent(slope: Any, radial: Any, unit: Any, inverse: Any) -> Any:
    """On the sphere, ∇S = (∇R - l S u) / r at the unit vector u."""
    return (slope - radial * unit) * inverse


@step
def gradient_of(
    point: Any, solid: bool, value: Any, values: Any, weights: Any, sources: Any, i: int, constant: bool
) -> Any:
    x = _slope(values, weights, sources, i, ALONG_X, constant) + _slope(
        values, weights, sources, i, ALONG_X + 1, constant
    )
    y = _slope(values, weights, sources, i, ALONG_Y, constant) + _slope(
        values, weights, sources, i, ALONG_Y + 1, constant
    )
    if constant:
        z = _slope(values, weights, sources, i, ALONG_Z, constant)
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


@step
def all_values(point: Any, size: int, weights: Any, sources: Any, values: Any) -> None:
    values[0] = filled(point.x, weights[0, VALUE])
    for i in range(1, size):
        values[i] = harmonic(point, values, weights, sources, i)


@step
def all_gradients(
    point: Any, solid: bool, turn: int, size: int, weights: Any, sources: Any, values: Any, out: Any
) -> None:
    """out[axis · size + i], along the user's axes."""
    x, y, z = at(out, turn * size), at(out, (turn + 1) % 3 * size), at(out, (turn + 2) % 3 * size)
    for i in range(size):
        x[i], y[i], z[i] = gradient_of(point, solid, values[i], values, weights, sources, i, False)


@step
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


@Kernel
def evaluate_constant(xyz: Rows, out: OutRows, work: OutFloats, constant: float) -> None:
    """All there is at lmax 0."""
    for i in range(out.size):
        at(out, 0)[i] = constant


@Kernel
def evaluate_constant_gradients(xyz: Rows, out: OutRows, gradient: OutRows, work: OutFloats, constant: float) -> None:
    for i in range(len(out)):
        out[i, 0] = constant
        gradient[i, 0] = gradient[i, 1] = gradient[i, 2] = 0.0


@Kernel
def evaluate_hessians(xyz: Rows, out: OutRows, work: OutFloats, solid: bool, view: HarmonicsView) -> None:
    """On the sphere, r² ∂_a ∂_b S = ∂_a ∂_b R - l (u_a ∂_b R + u_b ∂_a R + δ_ab S) + l (l+2) u_a u_b S.

    `work` holds 7 N vectors.
    """
    size, turn, weights, sources = len(view.weights), view.turn, view.weights, view.sources
    values = vectors(work)
    raw, row = at(values, size), at(values, 4 * size)
    for first in range(0, len(out), LANES):
        count, point = min(LANES, len(out) - first), batch_point(xyz, first, len(out), solid, turn)
        all_values(point, size, weights, sources, values)
        all_gradients(point, True, turn, size, weights, sources, values, raw)
        for a in range(3):
            # Derivatives commute, so the rule for ∇R also gives ∇∂_a R from the ∂_a R of the degree below.
            all_gradients(point, True, turn, size, weights, sources, at(raw, a * size), row)
            for b in range(0 if solid else 3):
                u_a, u_b, inverse = point[(a + 3 - turn) % 3], point[(b + 3 - turn) % 3], point.inverse
                for i in range(size):
                    l = weights[i, DEGREE]
                    radial = u_a * raw[b * size + i] + u_b * raw[a * size + i]
                    radial += ((a == b) - (l + 2) * (u_a * u_b)) * values[i]
                    row[b * size + i] = (row[b * size + i] - l * radial) * inverse * inverse
            store_rows(row, 3 * size, at(out, (first * 9 + 3 * a) * size), 9 * size, count, 0)


@Kernel
def evaluate_complex(xyz: Rows, out: OutRows, work: OutFloats, lmax: int, view: HarmonicsView) -> None:
    """Y(l,±m) = (∓1)^m (S(l,m) ± i S(l,-m)) / √2, as pairs of reals. `work` holds 3 N vectors."""
    size, weights, sources = out.shape[1], view.weights, view.sources
    pairs = vectors(work)
    values = at(pairs, size)
    for first in range(0, len(out), LANES):
        all_values(batch_point(xyz, first, len(out), False, 0), len(weights), weights, sources, values)
        for l in range(lmax + 1):
            real, pair = at(values, l * (l + 1)), at(pairs, 2 * l * (l + 1))
            pair[0], pair[1] = real[0], filled(real[0], 0.0)
            for m in range(1, l + 1):
                cosine, sine, phase = 0.5**0.5 * real[m], 0.5**0.5 * real[-m], 1 - 2 * (m & 1)
                pair[2 * m], pair[2 * m + 1] = phase * cosine, phase * sine
                pair[-2 * m], pair[1 - 2 * m] = cosine, -sine
        store_rows(pairs, size, at(out, first * size), size, min(LANES, len(out) - first), 0)


@Kernel
def synthesize(coefficients: Rows, xyz: Rows, out: OutRows, work: OutFloats, solid: bool, view: HarmonicsView) -> None:
    """`work` holds 2 N vectors."""
    size, turn, weights, sources = len(view.weights), view.turn, view.weights, view.sources
    values = vectors(work)
    factors = at(values, size)
    for first in range(0, len(out), LANES):
        count, point = min(LANES, len(out) - first), batch_point(xyz, first, len(out), solid, turn)
        source, stride = batch(coefficients, first)
        if first == 0 or stride:
            load_rows(source, stride, count, size, factors)
        values[0] = filled(point.x, weights[0, VALUE])
        total = factors[0] * values[0]
        for i in range(1, size):
            values[i] = value = harmonic(point, values, weights, sources, i)
            total += factors[i] * value
        values[0] = total
        store_rows(values, 1, at(out, first), 1, count, 0)


@Kernel
def project(
    factors: Rows, xyz: Rows, total: int, sums: OutFloats, work: OutFloats, solid: bool, view: HarmonicsView
) -> None:
    """Add Σ w S over `total` points to `sums`. `work` holds 2 N vectors."""
    size, turn, weights, sources = len(view.weights), view.turn, view.weights, view.sources
    values = vectors(work)
    partial = at(values, size)
    for i in range(size * LANES):
        scalars(partial)[i] = 0.0
    for first in range(0, total, LANES):
        count, point = min(LANES, total - first), batch_point(xyz, first, total, solid, turn)
        source, stride = batch(factors, first)
        values[0] = gather(source, stride, count)
        for spare in range(count, LANES):
            scalars(values)[spare] = 0.0
        factor, values[0] = values[0], filled(point.x, weights[0, VALUE])
        partial[0] += factor * values[0]
        for i in range(1, size):
            values[i] = value = harmonic(point, values, weights, sources, i)
            partial[i] += factor * value
    for i in range(size * LANES):
        sums[i // LANES] += scalars(partial)[i]
