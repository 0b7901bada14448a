"""Real harmonics and their derivatives, by recurrences in Cartesian coordinates, which have no poles.

The tables come from `rshdb._tables.recurrences`, with the convention folded in. `turn` is the user's axis
that plays the part of x. The steps take floats or vectors alike.
"""

from typing import Any

from .compile import Floats, Floats2, Ints2, Kernel, OutFloats, OutRows, Rows, routine, step
from .simd import (
    LANES,
    at,
    batch,
    filled,
    gather,
    if_less,
    lane,
    load_rows,
    magnitude,
    sqrt,
    store_rows,
    vectors,
)


@step
def _quotient(x: Any, r: Any, inverse: Any) -> Any:
    """x / r from 1 / r. One Newton step makes it as exact as a division, at a fraction of the cost."""
    guess = x * inverse
    return guess + (x - guess * r) * inverse


@step
def prepare(x: Any, y: Any, z: Any, solid: bool) -> tuple[Any, Any, Any, Any, Any]:
    """The point at which to run the recurrence, its r², and 1/r of the original. The origin stays all zeros."""
    if solid:
        return x, y, z, x * x + y * y + z * z, filled(x, 1.0)
    size = magnitude(x) + magnitude(y) + magnitude(z)
    scale = if_less(size, 2.0**-400, 2.0**600, if_less(size, 2.0**400, 1.0, 2.0**-600))  # keeps r² in range
    x, y, z = x * scale, y * scale, z * scale
    r = sqrt(x * x + y * y + z * z)
    inverse = if_less(r, 2.0**-900, 0.0, 1.0 / r)
    unit = _quotient(x, r, inverse), _quotient(y, r, inverse), _quotient(z, r, inverse)
    return unit[0], unit[1], unit[2], if_less(r, 2.0**-900, 0.0, 1.0), inverse * scale


@step
def solid_harmonics(point: Any, turn: int, lmax: int, recurrence: Any, slots: Any, values: Any) -> None:
    """R(m,±m) ∝ (x+iy)^m, and R(l,m) = a z R(l-1,m) - b r² R(l-2,m) for cosines and sines alike."""
    x, y, z, r2 = point[0], point[1], point[2], point[3]
    if turn == 1:
        x, y, z = y, z, x
    elif turn == 2:
        x, y, z = z, x, y
    zero = filled(x, 0.0)
    real, imaginary = filled(x, 1.0), zero
    row, slot = at(recurrence, 0), at(slots, 0)
    for m in range(lmax + 1):
        cosine, sine, cosine_below, sine_below = row[0] * real, row[0] * imaginary, zero, zero
        for l in range(m, lmax + 1):
            values[slot[1]] = row[3] * sine  # at m = 0 the cosine overwrites it
            values[slot[0]] = row[2] * cosine
            row, slot = at(row, 4), at(slot, 2)
            if l < lmax:
                az, br2 = row[0] * z, row[1] * r2
                cosine, cosine_below = az * cosine - br2 * cosine_below, cosine
                sine, sine_below = az * sine - br2 * sine_below, sine
        real, imaginary = x * real - y * imaginary, x * imaginary + y * real


@step
def derivative(values: Any, weight: Any, source: Any) -> tuple[Any, Any, Any]:
    """The gradient of one solid harmonic, as a sum of those of the degree below."""
    return (
        weight[0] * values[source[0]] + weight[1] * values[source[1]],
        weight[2] * values[source[2]] + weight[3] * values[source[3]],
        weight[4] * values[source[4]],
    )


@step
def gradients(
    values: Any, size: int, point: Any, solid: bool, turn: int, weights: Any, sources: Any, out: Any
) -> None:
    """out[axis · size + i]. On the sphere, ∇S = (∇R - l S u) / r at the unit vector u."""
    x, y, z, inverse = point[0], point[1], point[2], point[4]
    if turn == 1:
        x, y, z = y, z, x
    elif turn == 2:
        x, y, z = z, x, y
    dx, dy, dz = at(out, turn * size), at(out, (turn + 1) % 3 * size), at(out, (turn + 2) % 3 * size)
    for i in range(size):
        weight = at(weights, 6 * i)
        along_x, along_y, along_z = derivative(values, weight, at(sources, 5 * i))
        if solid:
            dx[i], dy[i], dz[i] = along_x, along_y, along_z
        else:
            radial = weight[5] * values[i]
            dx[i] = (along_x - radial * x) * inverse
            dy[i] = (along_y - radial * y) * inverse
            dz[i] = (along_z - radial * z) * inverse


@step
def _harmonics_at(
    xyz: Any,
    first: int,
    count: int,
    solid: bool,
    turn: int,
    lmax: int,
    recurrence: Any,
    slots: Any,
    values: Any,
) -> Any:
    source, stride = batch(xyz, first)
    x, y, z = (
        gather(source, stride, count),
        gather(at(source, 1), stride, count),
        gather(at(source, 2), stride, count),
    )
    point = prepare(x, y, z, solid)
    solid_harmonics(point, turn, lmax, recurrence, slots, values)
    return point


@Kernel
def evaluate(
    xyz: Rows,
    out: OutRows,
    work: OutFloats,
    solid: bool,
    turn: int,
    lmax: int,
    recurrence: Floats2,
    slots: Ints2,
) -> None:
    """`work` holds N vectors."""
    values, size = vectors(work), out.shape[1]
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        _harmonics_at(xyz, first, count, solid, turn, lmax, recurrence, slots, values)
        store_rows(values, size, at(out, first * size), size, count)


@routine
def _hessian_row(
    values: Any,
    raw: Any,
    size: int,
    point: Any,
    solid: bool,
    turn: int,
    a: int,
    weights: Any,
    sources: Any,
    out: Any,
) -> None:
    """out[b · size + i] = ∂_b ∂_a of harmonic i, given `raw`, the gradients of the solid harmonics.

    On the sphere, r² ∂_a ∂_b S = ∂_a ∂_b R - l (u_a ∂_b R + u_b ∂_a R + δ_ab S) + l (l+2) u_a u_b S.
    """
    # Derivatives commute, so those of the gradient follow from the gradients of the degree below.
    gradients(at(raw, a * size), size, point, True, turn, weights, sources, out)
    if solid:
        return
    for b in range(3):
        u_a, u_b, inverse = point[a], point[b], point[4]
        for i in range(size):
            l = weights[i, 5]
            radial = u_a * raw[b * size + i] + u_b * raw[a * size + i]
            radial += ((a == b) - (l + 2) * (u_a * u_b)) * values[i]
            out[b * size + i] = (out[b * size + i] - l * radial) * inverse * inverse


@Kernel
def differentiate(
    xyz: Rows,
    out: OutRows,
    gradient: OutRows,
    hessian: OutRows,
    work: OutFloats,
    solid: bool,
    turn: int,
    lmax: int,
    recurrence: Floats2,
    slots: Ints2,
    weights: Floats2,
    sources: Ints2,
) -> None:
    """`work` holds 4 N vectors, or 7 N unless `hessian` has no columns."""
    size = out.shape[1]
    values = vectors(work)
    first_order, second_order = at(values, size), at(values, 4 * size)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        point = _harmonics_at(xyz, first, count, solid, turn, lmax, recurrence, slots, values)
        store_rows(values, size, at(out, first * size), size, count)
        gradients(values, size, point, solid, turn, weights, sources, first_order)
        store_rows(first_order, 3 * size, at(gradient, first * 3 * size), 3 * size, count)
        if hessian.shape[1]:
            gradients(values, size, point, True, turn, weights, sources, first_order)
            for a in range(3):
                _hessian_row(values, first_order, size, point, solid, turn, a, weights, sources, second_order)
                store_rows(second_order, 3 * size, at(hessian, (first * 9 + 3 * a) * size), 9 * size, count)


@Kernel
def evaluate_complex(
    xyz: Rows, out: OutRows, work: OutFloats, lmax: int, recurrence: Floats2, slots: Ints2
) -> None:
    """Y(l,±m) = (∓1)^m (S(l,m) ± i S(l,-m)) / √2, as pairs of reals. `work` holds 3 N vectors."""
    size = out.shape[1]
    pairs = vectors(work)
    values = at(pairs, size)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        _harmonics_at(xyz, first, count, False, 0, lmax, recurrence, slots, values)
        for l in range(lmax + 1):
            real, pair = at(values, l * (l + 1)), at(pairs, 2 * l * (l + 1))
            pair[0], pair[1] = real[0], filled(real[0], 0.0)
            for m in range(1, l + 1):
                cosine, sine, phase = 0.5**0.5 * real[m], 0.5**0.5 * real[-m], 1 - 2 * (m & 1)
                pair[2 * m], pair[2 * m + 1] = phase * cosine, phase * sine
                pair[-2 * m], pair[1 - 2 * m] = cosine, -sine
        store_rows(pairs, size, at(out, first * size), size, count)


@Kernel
def synthesize(
    coefficients: Rows,
    xyz: Rows,
    out: OutRows,
    work: OutFloats,
    solid: bool,
    turn: int,
    lmax: int,
    recurrence: Floats2,
    slots: Ints2,
) -> None:
    """`work` holds 2 N vectors."""
    size = coefficients.shape[1]
    values = vectors(work)
    weights = at(values, size)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        source, stride = batch(coefficients, first)
        if first == 0 or stride:
            load_rows(source, stride, count, size, weights)
        _harmonics_at(xyz, first, count, solid, turn, lmax, recurrence, slots, values)
        even = odd = filled(values[0], 0.0)  # two sums, so that neither waits for the other
        for i in range(size & 1, size, 2):
            even += weights[i] * values[i]
            odd += weights[i + 1] * values[i + 1]
        values[0] = even + odd + weights[0] * values[0] if size & 1 else even + odd
        store_rows(values, 1, at(out, first), 1, count)


@Kernel
def project(
    weights: Rows,
    xyz: Rows,
    sums: OutFloats,
    work: OutFloats,
    numbers: Floats,
    solid: bool,
    turn: int,
    lmax: int,
    recurrence: Floats2,
    slots: Ints2,
    total: int,
) -> None:
    """Add Σ w S over `total` points to `sums`. `work` holds 2 N vectors, and `numbers` is 0, 1, … 7."""
    size = len(sums)
    values = vectors(work)
    partial = at(values, size)
    lanes = gather(at(numbers, 0), 1, LANES)
    for i in range(size):
        partial[i] = filled(lanes, 0.0)
    for first in range(0, total, LANES):
        count = min(LANES, total - first)
        source, stride = batch(weights, first)
        weight = if_less(lanes, count, gather(source, stride, count), 0.0)
        _harmonics_at(xyz, first, count, solid, turn, lmax, recurrence, slots, values)
        for i in range(size):
            partial[i] += weight * values[i]
    for i in range(size):
        for number in range(LANES):
            sums[i] += lane(partial[i], number)
