"""The batched kernels that are not worth streaming: the constant alone, Hessians and complex harmonics."""

from ..._compute.arrays import OutFloats, OutRows, Rows
from ..._compute.compile import Kernel
from ..._compute.pointers import at
from ..._compute.tiles import store_rows
from ..._compute.vectors import LANES, filled, vectors
from .columns import all_values, pairs_of
from .values import DEGREE, all_gradients, batch_point
from .view import HarmonicsView


@Kernel
def constant(xyz: Rows, out: OutRows, work: OutFloats, value: float) -> None:
    """All there is at lmax 0."""
    for i in range(out.size):
        at(out, 0)[i] = value


@Kernel
def constant_gradients(xyz: Rows, out: OutRows, gradient: OutRows, work: OutFloats, value: float) -> None:
    for i in range(len(out)):
        out[i, 0] = value
        gradient[i, 0] = gradient[i, 1] = gradient[i, 2] = 0.0


@Kernel
def hessians(xyz: Rows, out: OutRows, work: OutFloats, solid: bool, view: HarmonicsView) -> None:
    """On the sphere, r² ∂_a ∂_b S = ∂_a ∂_b R - l (u_a ∂_b R + u_b ∂_a R + δ_ab S) + l (l+2) u_a u_b S.

    `work` holds 7 N vectors.
    """
    size, turn, weights, sources = len(view.weights), view.turn, view.weights, view.sources
    values = vectors(work)
    raw, row = at(values, size), at(values, 4 * size)
    for first in range(0, len(out), LANES):
        count, point = min(LANES, len(out) - first), batch_point(xyz, first, len(out), solid, turn)
        all_values(point, pairs_of(view), values)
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
def complex_(xyz: Rows, out: OutRows, work: OutFloats, view: HarmonicsView) -> None:
    """Y(l,±m) = (∓1)^m (S(l,m) ± i S(l,-m)) / √2, as pairs of reals. `work` holds 3 N vectors."""
    size = out.shape[1]
    pairs = vectors(work)
    values = at(pairs, size)
    for first in range(0, len(out), LANES):
        all_values(batch_point(xyz, first, len(out), False, 0), pairs_of(view), values)
        for l in range(view.lmax + 1):
            real, pair = at(values, l * (l + 1)), at(pairs, 2 * l * (l + 1))
            pair[0], pair[1] = real[0], filled(real[0], 0.0)
            for m in range(1, l + 1):
                cosine, sine, phase = 0.5**0.5 * real[m], 0.5**0.5 * real[-m], 1 - 2 * (m & 1)
                pair[2 * m], pair[2 * m + 1] = phase * cosine, phase * sine
                pair[-2 * m], pair[1 - 2 * m] = cosine, -sine
        store_rows(pairs, size, at(out, first * size), size, min(LANES, len(out) - first), 0)
