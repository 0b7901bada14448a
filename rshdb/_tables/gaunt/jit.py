"""The part of `rshdb.jit` that reads the Gaunt table."""

import math
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import formula, formula_routine, public_inlined, routine, step
from ..._compute.guards import whole
from ..._compute.loops import likely, written_out
from ..._compute.pointers import at, opaque
from ..._compute.vectors import on_stack
from ..indices import HUGE, possible
from . import integrals, matrices
from .about import GAUNT
from .view import PACKED, GauntView, Groups, Stored, Terms

# Room on the stack for an expansion: 9 kB for the packed degrees, and 300 kB past them.
_SMALL, _LARGE = (2 * PACKED + 1) ** 2, (2 * GAUNT.largest + 1) ** 2
_LONGEST = 2 * PACKED + 2  # of the packed products


@step
def _stored(view: GauntView) -> Stored:
    return Stored(view.lmax, view.starts, view.values, view.factors, view.slots)


@step
def _groups(view: GauntView) -> Groups:
    return Groups(view.ends, view.lengths, view.places, view.columns, view.weights)


@step
def _terms(view: GauntView) -> Terms:
    return Terms(view.packed, view.rows, view.labels, view.terms)


@public_inlined
def gaunt(view: GauntView, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int) -> float:
    """∫ S(l1,m1) S(l2,m2) S(l3,m3) dΩ, or NaN if a harmonic is impossible or two are past the view's lmax."""
    l1, m1, l2, m2, l3, m3 = whole(l1), whole(m1), whole(l2), whole(m2), whole(l3), whole(m3)
    if not (possible(l1, m1, HUGE) & possible(l2, m2, HUGE) & possible(l3, m3, HUGE)):
        return np.nan
    return integrals.value(_stored(view), l1, m1, l2, m2, l3, m3)


@routine
def _look_up_terms(stored: Stored, l1: int, m1: int, l2: int, m2: int, ls: Any, ms: Any, values: Any) -> int:
    guards.seldom()
    return integrals.terms(stored, l1, m1, l2, m2, ls, ms, values)


@step
def _copy_term(n: int, state: Any) -> bool:
    count, source, labels, ls, ms, values = state
    values[n], ls[n], ms[n] = source[n], labels[2 * n], labels[2 * n + 1]
    return n + 1 != count


@public_inlined
def gaunt_terms(view: GauntView, l1: int, m1: int, l2: int, m2: int, ls: Array, ms: Array, values: Array) -> int:
    """Write the non-zero terms of S(l1,m1) S(l2,m2) = Σ value S(l,m), by rising l and m, and return how many there are.

    Each array needs room for 2 min(l1, l2) + 2 terms. On failure the result is -1, and `values` is all NaN.
    """
    guards.integers(ls)
    guards.integers(ms)
    guards.buffer(values)
    l1, m1, l2, m2, packed, count = whole(l1), whole(m1), whole(l2), whole(m2), _terms(view), -1
    room = min(len(ls), len(ms), len(values)) >= 2 * min(l1, l2) + 2
    if likely(room & possible(l1, m1, packed.lmax) & possible(l2, m2, packed.lmax)):
        row = at(packed.rows, (l1 * (l1 + 1) + m1) * (packed.lmax + 1) ** 2 + l2 * (l2 + 1) + m2)
        start, found = np.int64(row[0]), np.int64(row[1]) - row[0]
        if likely(found > 0):
            source, labels = opaque(at(packed.values, start)), opaque(at(packed.labels, 2 * start))
            written_out(_LONGEST, _copy_term, (opaque(found), source, labels, ls, ms, values))
            return found
    elif room and possible(l1, m1, view.lmax) and possible(l2, m2, view.lmax):
        count = _look_up_terms(_stored(view), l1, m1, l2, m2, ls, ms, values)
    if count < 0:
        guards.refuse(values)
    return count


@formula
def _write(stored: Stored, groups: Groups, lmax: int, coefficients: Any, out: Any, expansion: Any) -> None:
    matrices.write_matrix(stored, groups, lmax, coefficients, len(coefficients), at(out, 0), expansion)


@formula
def _get(matrix: Any, n: int, i: int, j: int) -> float:
    row, column = np.uint64(i), np.uint64(j)
    return 1.0 * matrix[row, column] + (matrix[column, row] if i != j else 0.0)


@formula
def _read(stored: Stored, groups: Groups, lmax: int, matrix: Any, out: Any, expansion: Any) -> None:
    matrices.read_matrix(stored, groups, lmax, _get, matrix, at(out, 0), len(out), expansion)


@formula_routine
def _small(job: Any, stored: Stored, groups: Groups, lmax: int, given: Any, out: Any) -> None:
    job(stored, groups, lmax, given, out, on_stack(_SMALL, 0.0))


@formula_routine
def _large(job: Any, stored: Stored, groups: Groups, lmax: int, given: Any, out: Any) -> None:
    job(stored, groups, lmax, given, out, on_stack(_LARGE, 0.0))


@step
def _root(size: int) -> int:
    """The lmax of (lmax+1)² functions, or -1."""
    root = int(math.sqrt(size))
    return root - 1 if root * root == size else -1


@step
def _between(job: Any, view: GauntView, length: int, shape: Any, given: Any, out: Any) -> bool:
    """Do a job that has an expansion of this length and a matrix of this shape, if they fit."""
    lmax, degree = _root(shape[0]), _root(length)
    if not (0 <= lmax <= view.lmax and degree >= 0 and shape[0] == shape[1]):
        return False
    for l in range(lmax + 1, min(degree, 2 * lmax) + 1):
        if math.isnan(view.factors[l * l]):  # a degree that the convention does not define
            return False
    if lmax <= PACKED:
        _small(job, _stored(view), _groups(view), lmax, given, out)
    else:
        _large(job, _stored(view), _groups(view), lmax, given, out)
    return True


@public_inlined
def to_matrix(view: GauntView, coefficients: Array, out: Array) -> bool:
    """Write ∫ S_i V S_j dΩ, for V = Σ c S of any degree, to `out`, which is (N, N) for an lmax within the view's."""
    guards.numbers(coefficients)
    guards.matrix_buffer(out)
    return _between(_write, view, len(coefficients), out.shape, coefficients, out) or guards.refuse(out)


@public_inlined
def from_matrix(view: GauntView, matrix: Array, out: Array) -> bool:
    """Write the coefficients of Σ M_ij S_i S_j, for an (N, N) matrix within the view's lmax, to all of `out`.

    Its length, some (lmax+1)², says how many are wanted.
    """
    guards.matrix_of_numbers(matrix)
    guards.buffer(out)
    return _between(_read, view, len(out), matrix.shape, matrix, out) or guards.refuse(out)
