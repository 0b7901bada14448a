"""The product of two expansions: from the Gaunt table at low degree, and on a grid at high degree."""

from typing import Any, NamedTuple

from ..._compute.arrays import Floats, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.pointers import at
from ..._compute.tiles import batch, clear, load_rows, store_rows
from ..._compute.vectors import LANES, filled, lane_sum, scalars, take, vectors
from .matrices import add_products, from_standard
from .view import Packed, Stored


@formula
def _outer(factors: Any, i: int, j: int) -> Any:
    a, b = factors
    return a[i] * b[j]


@formula
def _by_table(a: Any, b: Any, short: int, stored: Stored, runs: Packed, count: int, result: Any) -> None:
    """`b` lies after `a`, with as much room, and then there is room for the whole product."""
    long, whole = (stored.lmax + 1) ** 2, (stored.lmax + short + 1) ** 2
    expansion = at(b, long)
    clear(at(b, (short + 1) ** 2), long - (short + 1) ** 2 + whole)
    add_products(stored, runs, stored.lmax, short, _outer, (a, b), expansion)
    from_standard(expansion, min(whole, count), stored, count, result)


@Kernel
def by_table(a: Rows, b: Rows, out: OutRows, work: OutFloats, short: int, stored: Stored, runs: Packed) -> None:
    """`b` has the lower degree, `short`. `work` holds a row of `out`, two of `a` and the whole product."""
    result, size = vectors(work), out.shape[1]
    left = at(result, size)
    right = at(left, a.shape[1])
    for first in range(0, len(out), LANES):
        count, (one, step), (other, stride) = min(LANES, len(out) - first), batch(a, first), batch(b, first)
        if count == 1:
            own = scalars(left)
            for i in range(a.shape[1]):
                own[i], own[a.shape[1] + i] = one[i], other[min(i, b.shape[1] - 1)]
            _by_table(own, at(own, a.shape[1]), short, stored, runs, size, at(out, first * size))
        else:
            load_rows(one, step, count, a.shape[1], left)
            load_rows(other, stride, count, b.shape[1], right)
            _by_table(left, right, short, stored, runs, size, result)
            store_rows(result, size, at(out, first * size), size, count, 0)


class Grid(NamedTuple):
    """Gauss-Legendre rings in the northern half, eight to a vector. Those in the south are their mirror images."""

    long: int  # the degrees of the factors, and the highest that is wanted of the product
    short: int
    top: int
    degree: int  # that of `amplitudes`
    weights: Floats  # times 2π
    amplitudes: Floats  # of the standard harmonics on each ring, by rising m and then l
    slots: Ints  # the convention, by standard flat index
    factors: Floats


def grid_room(grid: Grid) -> int:
    return 4 * (2 * grid.long + 1) + 4 * (2 * grid.short + 1) + 4 * (grid.top + 1) * len(grid.weights) // LANES


@formula
def _fourier(coefficients: Any, lmax: int, grid: Grid, ring: int, series: Any) -> None:
    """series[4m] and [4m+1] are the coefficient of exp(imφ) in the north, and the next two in the south."""
    stride, column = len(grid.weights), at(grid.amplitudes, ring)
    for m in range(lmax + 1):
        # The parts that are even and odd about the equator. They change places at each step.
        cosine = sine = other_cosine = other_sine = filled(series[0], 0.0)
        for l in range(lmax, m - 1, -1):
            slot, factor, amplitude = (
                at(grid.slots, l * (l + 1)),
                at(grid.factors, l * (l + 1)),
                take(at(column, (l - m) * stride)),
            )
            cosine, other_cosine = other_cosine + factor[m] * coefficients[slot[m]] * amplitude, cosine
            sine, other_sine = other_sine + factor[-m] * coefficients[slot[-m]] * amplitude, sine
        real, imaginary = (0.5, 0.5) if m else (1.0, 0.0)
        for side, sign in ((0, 1.0), (2, -1.0)):
            series[side + 4 * m] = series[side - 4 * m] = real * (cosine + sign * other_cosine)
            series[side + 1 - 4 * m] = imaginary * (sine + sign * other_sine)
            series[side + 1 + 4 * m] = -series[side + 1 - 4 * m]
        column = at(column, (grid.degree + 1 - m) * stride)


@formula
def _convolve(a: Any, b: Any, m: int, grid: Grid, weight: Any, target: Any) -> None:
    """The weighted integrals of the product with cos mφ and sin mφ: for even l-m, and then for odd."""
    north = north_less = north_sine = north_more = south = south_less = south_sine = south_more = filled(weight, 0.0)
    for n in range(max(-grid.short, m - grid.long), grid.short + 1):
        p, q = at(a, 4 * (m - n)), at(b, 4 * n)
        north, north_less = north + p[0] * q[0], north_less + p[1] * q[1]
        north_sine, north_more = north_sine - p[0] * q[1], north_more - p[1] * q[0]
        south, south_less = south + p[2] * q[2], south_less + p[3] * q[3]
        south_sine, south_more = south_sine - p[2] * q[3], south_more - p[3] * q[2]
    north, south, north_sine, south_sine = (
        north - north_less,
        south - south_less,
        north_sine + north_more,
        south_sine + south_more,
    )
    target[0], target[1] = weight * (north + south), weight * (north_sine + south_sine)
    target[2], target[3] = weight * (north - south), weight * (north_sine - south_sine)


@Kernel
def on_grid(a: Rows, b: Rows, out: OutRows, work: OutFloats, grid: Grid) -> None:
    """Quadrature in cos θ, with vectors across the rings. On each, the product in φ is a convolution."""
    left, count = at(vectors(work), 4 * grid.long), len(grid.weights) // LANES
    right = at(left, 4 * (grid.long + 1 + grid.short))
    products = at(right, 4 * (grid.short + 1))
    for row in range(len(out)):
        for n in range(count):
            _fourier(batch(a, row)[0], grid.long, grid, n * LANES, left)
            _fourier(batch(b, row)[0], grid.short, grid, n * LANES, right)
            for m in range(grid.top + 1):
                _convolve(left, right, m, grid, take(at(grid.weights, n * LANES)), at(products, 4 * (m * count + n)))
        result, column = at(out, row * out.shape[1]), at(grid.amplitudes, 0)
        for m in range(grid.top + 1):
            for l in range(m, grid.top + 1):
                cosine = sine = filled(left[0], 0.0)
                for n in range(count):
                    amplitude, part = (
                        take(at(column, ((l - m) * count + n) * LANES)),
                        at(products, 4 * (m * count + n) + 2 * (l - m & 1)),
                    )
                    cosine, sine = cosine + amplitude * part[0], sine + amplitude * part[1]
                slot, factor = at(grid.slots, l * (l + 1)), at(grid.factors, l * (l + 1))
                result[slot[-m]] = lane_sum(sine) / factor[-m]
                result[slot[m]] = lane_sum(cosine) / factor[m]
            column = at(column, (grid.degree + 1 - m) * count * LANES)
        for k in range((grid.top + 1) ** 2, out.shape[1]):
            result[k] = 0.0
