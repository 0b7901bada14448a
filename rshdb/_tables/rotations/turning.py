"""Products of real rotation matrices with coefficients, from the factors that `matrices` describes."""

from typing import Any

from ..._compute.arrays import Floats2, Ints, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.pointers import at
from ..._compute.tiles import batch, load_rows, store_rows
from ..._compute.vectors import LANES, vectors
from . import euler, tilt
from .view import RotationsView


@formula
def _weight(m: int) -> float:
    return 1.0 if m else 0.5**0.5


@formula
def shell(l: int, turn: euler.Turn, basis: tilt.Basis, values: Any) -> None:
    """Replace the 2l+1 `values` by D_l times them, in O(l²)."""
    lmax, parity, pole, tables, delta = turn.lmax, turn.parity, turn.pole, turn.tables, basis.delta
    slot, values = at(basis.slots, l * (l + 1)), at(values, -l * l)
    scale, inverse = at(basis.scales, l * (l + 1)), at(basis.inverses, l * (l + 1))
    alpha, beta = at(tables, euler.COS_ALPHA * (lmax + 1)), at(tables, euler.COS_BETA * (lmax + 1))
    gamma = at(tables, euler.COS_GAMMA * (lmax + 1))
    (a, b), (x, y) = tilt.scratch(tables, lmax, 0), tilt.scratch(tables, lmax, 1)
    for n in range(l + 1):  # Z(γ), and the sign of i^n
        c, s = inverse[n] * values[slot[n]], inverse[-n] * (n > 0) * values[slot[-n]]
        c, s = gamma[n] * c - gamma[lmax + 1 + n] * s, gamma[lmax + 1 + n] * c + gamma[n] * s
        values[slot[-n]], values[slot[n]] = s, c
        factor = tilt.sign_of(-n) * _weight(n)
        a[n], b[n] = factor * c, factor * s
    # The sum over n: x + iy, since even n are real and odd n imaginary.
    for_even, for_odd, even, odd = (b, a, y, x) if l & 1 else (a, b, x, y)
    tilt.delta_sums(delta, l, for_even, for_odd, even, odd)
    for k in range(l + 1):  # exp(-ikβ), and the sign in Δ(k,m) = (-1)^(k+m) Δ(m,k)
        factor = 1 - 2 * (k & 1)
        a[k] = factor * (beta[k] * x[k] + beta[lmax + 1 + k] * y[k])
        b[k] = factor * (beta[k] * y[k] - beta[lmax + 1 + k] * x[k])
    tilt.delta_sums(delta, l, a, b, x, y)
    for m in range(l + 1):  # the part at the pole, and Z(α)
        factor = tilt.sign_of(m) * _weight(m)
        c, s = factor * x[m], factor * y[m]
        if l & 1:
            c, s = parity * (c + pole * values[slot[m]]), parity * (s + values[slot[-m]])
        else:
            c, s = c + values[slot[m]], s + pole * values[slot[-m]]
        values[slot[-m]] = scale[-m] * (alpha[lmax + 1 + m] * c + alpha[m] * s)
        values[slot[m]] = scale[m] * (alpha[m] * c - alpha[lmax + 1 + m] * s)


@Kernel
def rotate(
    coefficients: Rows, rotations: Floats2, out: OutRows, work: OutFloats, ls: Ints, view: RotationsView
) -> None:
    """`work` holds `tilt.room` vectors and one for each column."""
    lmax, tables, size = view.lmax, vectors(work), out.shape[1]
    values = at(tables, tilt.room(lmax))
    turn = euler.Turn(tables[0], tables[0], tables, lmax)
    for first in range(0, len(out), LANES):
        count = min(LANES, len(out) - first)
        if first == 0 or len(rotations) > 1:
            turn = euler.angles(euler.load(rotations, first, count, view.turn), lmax, tables)
        source, stride = batch(coefficients, first)
        load_rows(source, stride, count, size, values)
        offset = 0
        for l in ls:
            shell(l, turn, tilt.basis_of(view), at(values, offset))
            offset += 2 * l + 1
        store_rows(values, size, at(out, first * size), size, count, 0)
