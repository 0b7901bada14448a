"""From a 3×3 matrix to the cosines and sines of its Euler angles, with no trigonometry and no special cases.

A matrix is a tuple of three rows. The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

from ..._compute.arrays import Floats2
from ..._compute.compile import Kernel, formula
from ..._compute.moves import gather
from ..._compute.pointers import at
from ..._compute.tiles import batch
from ..._compute.vectors import all_between, filled, if_less, magnitude, on_stack, sqrt

# Four decimals leave each of the six entries of R Rᵀ - 1 below 1.7e-4. This bounds the sum of their magnitudes.
TOLERANCE = 1e-3
_NEAR = 1e-9  # from here, one of Newton's steps is enough

# `angles` fills six tables, each for the multiples 0 to lmax, with the sines after the cosines.
COS_ALPHA, COS_BETA, COS_GAMMA = 0, 2, 4


class Turn(NamedTuple):
    """A rotation ±R = Rz(α) Ry(β) Rz(γ), or eight, as the kernels use it."""

    parity: Any  # that sign
    pole: Any  # the σ of `tilts`
    tables: Any
    lmax: int


@formula
def _dot(a: Any, b: Any) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@formula
def _cross(a: Any, b: Any) -> Any:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@formula
def defect(matrix: Any) -> Any:
    """How far a matrix is from orthogonal."""
    a, b, c = matrix
    lengths = magnitude(_dot(a, a) - 1.0) + magnitude(_dot(b, b) - 1.0) + magnitude(_dot(c, c) - 1.0)
    return lengths + magnitude(_dot(a, b)) + magnitude(_dot(a, c)) + magnitude(_dot(b, c))


@formula
def _straighten(a: Any, b: Any, c: Any) -> Any:
    """The first row of (3 - R Rᵀ) R / 2, Newton's step towards the nearest orthogonal matrix."""
    error = 0.5 * (_dot(a, a) - 1.0), 0.5 * _dot(a, b), 0.5 * _dot(a, c)
    x, y, z = (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2])
    return a[0] - _dot(error, x), a[1] - _dot(error, y), a[2] - _dot(error, z)


@formula
def _where_near(error: Any, near: Any, far: Any) -> Any:
    x, y, z = (
        if_less(error, _NEAR, near[0], far[0]),
        if_less(error, _NEAR, near[1], far[1]),
        if_less(error, _NEAR, near[2], far[2]),
    )
    return x, y, z


@formula
def nearest(matrix: Any) -> Any:
    """The nearest orthogonal matrix. Each lane takes as many steps as it would alone."""
    (a, b, c), error = matrix, defect(matrix)
    a, b, c = p, q, r = _straighten(a, b, c), _straighten(b, c, a), _straighten(c, a, b)
    if all_between(-1.0, error, _NEAR):
        return a, b, c
    for _ in range(2):
        p, q, r = _straighten(p, q, r), _straighten(q, r, p), _straighten(r, p, q)
    return _where_near(error, a, p), _where_near(error, b, q), _where_near(error, c, r)


@formula
def _row(source: Any, stride: int, count: int, row: int, turn: int) -> Any:
    start = at(source, 3 * ((row + turn) % 3))
    x, y, z = at(start, turn), at(start, (turn + 1) % 3), at(start, (turn + 2) % 3)
    return gather(x, stride, count), gather(y, stride, count), gather(z, stride, count)


@formula
def load(rotations: Any, first: int, count: int, turn: int) -> Any:
    """A batch of matrices, with the axis `turn` as x."""
    source, stride = batch(rotations, first)
    return (
        _row(source, stride, count, 0, turn),
        _row(source, stride, count, 1, turn),
        _row(source, stride, count, 2, turn),
    )


@formula
def load_row(entries: Any, turn: int) -> Any:
    """One matrix, from its nine entries, with the axis `turn` as x."""
    x, y, z = turn, turn + 1 - 3 * (turn == 2), turn + 2 - 3 * (turn > 0)
    a, b, c = at(entries, 3 * x), at(entries, 3 * y), at(entries, 3 * z)
    return (a[x], a[y], a[z]), (b[x], b[y], b[z]), (c[x], c[y], c[z])


@formula
def load_one(rotation: Any, turn: int) -> Any:
    """The same from any array. One of another shape comes out as zeros, which have a large `defect`."""
    entries, fits = on_stack(9, 0.0), rotation.shape == (3, 3)
    for i in range(3):
        for j in range(3):
            entries[3 * i + j] = rotation[i, j] if fits else 0.0
    return load_row(entries, turn)


@formula
def multiples(cosine: Any, sine: Any, lmax: int, table: Any) -> None:
    """cos kφ and then sin kφ, for k from 0 to lmax."""
    real, imaginary = filled(cosine, 1.0), filled(cosine, 0.0)
    for k in range(lmax + 1):
        table[k], table[lmax + 1 + k] = real, imaginary
        real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine


@formula
def tilts(cosine: Any, sine: Any, lmax: int, table: Any) -> Any:
    """4 (cos kβ - σ^k) and then 4 sin kβ, which both vanish at k = 0. Returns σ, the sign of cos β.

    The part taken out is the matrix at the nearer pole, which the callers add exactly.
    """
    multiples(cosine, sine, lmax, table)
    pole, power = if_less(cosine, 0.0, -1.0, 1.0), filled(cosine, 1.0)
    for k in range(lmax + 1):
        table[k] = 4.0 * (table[k] - power)
        table[lmax + 1 + k] *= 4.0
        power *= pole
    return pole


@formula
def angles(matrix: Any, lmax: int, tables: Any) -> Turn:
    return orthogonal_angles(nearest(matrix), lmax, tables)


@formula
def orthogonal_angles(matrix: Any, lmax: int, tables: Any) -> Turn:
    """The same for what `nearest` returns."""
    a, b, c = matrix
    parity = if_less(_dot(_cross(a, b), c), 0.0, -1.0, 1.0)
    # The last column gives α and β. Where sin β is lost, any α will do, because γ makes up for it.
    sin_beta = sqrt(a[2] * a[2] + b[2] * b[2])
    cos_alpha = if_less(sin_beta, 1e-150, 1.0, parity * a[2] / sin_beta)
    sin_alpha = if_less(sin_beta, 1e-150, 0.0, parity * b[2] / sin_beta)
    # The middle row of Rz(-α) R is (sin γ, cos γ, 0).
    sin_gamma = parity * (cos_alpha * b[0] - sin_alpha * a[0])
    cos_gamma = parity * (cos_alpha * b[1] - sin_alpha * a[1])
    multiples(cos_alpha, sin_alpha, lmax, at(tables, COS_ALPHA * (lmax + 1)))
    multiples(cos_gamma, sin_gamma, lmax, at(tables, COS_GAMMA * (lmax + 1)))
    return Turn(parity, tilts(parity * c[2], sin_beta, lmax, at(tables, COS_BETA * (lmax + 1))), tables, lmax)


@Kernel
def first_invalid(rotations: Floats2) -> int:
    """The first row of nine numbers that is no orthogonal matrix, or -1."""
    for n in range(len(rotations)):
        if not defect(load_row(at(rotations, 9 * n), 0)) <= TOLERANCE:
            return n
    return -1
