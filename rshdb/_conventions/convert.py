"""`rshdb.convert`

If the new functions are W times the old ones, their values convert with W, and coefficients with its inverse transpose.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from . import gathering, shells, turning
from .convention import Convention
from .gathering import Gather
from .known import resolve
from .monomials import lexical_positions, monomial_count

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Basis: TypeAlias = Convention | None  # None stands for the complex harmonics

_LARGEST_RESCALED = 200  # the norms of Cartesian functions, which grow as 3^(l/2), stay below 1e60 up to here
_KEPT = 2**16  # the most functions in a list of shells whose matrix is remembered


def convert(
    array: ArrayLike,
    ls: ArrayLike,
    source: str | Convention,
    target: str | Convention,
    *,
    axis: int = -1,
    cartesian: bool = False,
    values: bool = False,
) -> Array:
    """The coefficients of the same function in the basis of another convention.

    `axis` has the shells `ls`, pure or Cartesian. Orbitals and density matrices are coefficients. For values of the
    basis functions or integrals over them, such as Ambisonic channels and Fock or overlap matrices, pass
    `values=True`: the two differ wherever the norms do. A matrix takes one call for each axis.

    `source` or `target` can be "complex": the orthonormal Y(l,m) with the Condon-Shortley phase, by rising m. The
    result is then complex. Its values are those of Y itself, so conjugate before and after for an axis of conj Y.
    """
    given, degrees = check.numbers(array, "array", allow_complex=True), check.degrees(ls)
    old, new, axis = _basis(source), _basis(target), check.axis_of(given, axis)
    if cartesian and (old is None or new is None):
        raise ValueError('"complex" has no Cartesian shells; db.cartesian.complex(l) gives Y as polynomials')
    size = check.check_shells(given, axis, degrees, cartesian=cartesian)
    if cartesian and (old in _ORCA) != (new in _ORCA):
        message = (
            "ORCA has no Cartesian shells, so they are taken as plain monomials; its orbitals need cartesian=False"
        )
        warnings.warn(message, stacklevel=2)
    dtype = np.complex128 if given.dtype.kind == "c" or old is None or new is None else check.float_type(given)
    matrix: Callable[..., Gather] = _remembered if size <= _KEPT else _matrix
    if cartesian or not (shift := (_first_axis(old) - _first_axis(new)) % 3):
        steps = [matrix(degrees, old, new, bool(cartesian), bool(values))]
    else:
        steps = [matrix(degrees, *pair, False, bool(values)) for pair in ((old, _STANDARD), (_STANDARD, new))]
    if dtype is np.float32:
        for step in steps:
            shells.check_float32_factors(step.weights)
    if len(steps) == 1:
        return gathering.apply(steps[0], given, axis, dtype)
    # The standard functions of shifted axes are an orthogonal mixture, so values and coefficients turn alike.
    wide = np.promote_types(dtype, np.float64)
    check.check_size(given.shape, 2 * wide.itemsize)
    plain = given.astype(wide, copy=False) if steps[0].is_identity() else gathering.apply(steps[0], given, axis, wide)
    plain = turning.shift_axes(plain, degrees, axis, forward=shift == 1)
    return (plain if steps[1].is_identity() else gathering.apply(steps[1], plain, axis, wide)).astype(dtype, copy=False)


def _basis(name: str | Convention) -> Basis:
    return None if isinstance(name, str) and name.strip().lower() == "complex" else resolve(name)


def _first_axis(basis: Basis) -> int:
    return 0 if basis is None else shells.axes(basis)[0]


def _matrix(ls: tuple[int, ...], old: Basis, new: Basis, cartesian: bool, values: bool) -> Gather:
    """For bases with the same axes."""

    def shell(l: int) -> Gather:
        if old is None:
            return _pure_shell(l, _STANDARD, _STANDARD, values) if new is None else _from_complex(l, new, values)
        if new is None:
            return _to_complex(l, old, values)
        return (_cartesian_shell if cartesian else _pure_shell)(l, old, new, values)

    return gathering.join({l: shell(l) for l in sorted(set(ls), reverse=True)}, ls)


_remembered = lru_cache(16)(_matrix)
_STANDARD = resolve("standard")
_ORCA = resolve("orca"), resolve("orca-molden")


def _pure_shell(l: int, old: Convention, new: Convention, values: bool) -> Gather:
    m = new.orders(l)[None] + l
    ratios = shells.ratios(new, old, l) if values else shells.ratios(old, new, l)
    return Gather(shells.slots(old, l)[m], ratios[m])


def _u(m: Array, order: Array) -> Array:
    """The entries U[m, order] of S = U Y, for order = ±m. Those of m = 0 are halved, since each is met twice."""
    phase = np.where(order > 0, (-1.0) ** order, 1.0) * np.where(m < 0, -1j * np.sign(order), 1.0)
    return phase * np.where(m == 0, 0.5, math.sqrt(0.5))


def _from_complex(l: int, new: Convention, values: bool) -> Gather:
    m, factors = new.orders(l), new.factors(l)
    orders = np.stack([m, -m])
    return Gather(orders + l, _u(m, orders) * factors if values else _u(m, orders).conj() / factors)


def _to_complex(l: int, old: Convention, values: bool) -> Gather:
    slots, orders = shells.slots(old, l), np.arange(-l, l + 1, dtype=np.int64)
    m = np.stack([orders, -orders])
    factors = shells.factors(old, l)[m + l]
    return Gather(slots[m + l], _u(m, orders).conj() / factors if values else _u(m, orders) * factors)


def _cartesian_shell(l: int, old: Convention, new: Convention, values: bool) -> Gather:
    rescaled = shells.cartesian_norm(old, l) != shells.cartesian_norm(new, l)
    if rescaled and l > _LARGEST_RESCALED:
        raise ValueError(f"Cartesian shells can change their norm up to the degree {_LARGEST_RESCALED}, not {l}")
    places = np.empty(monomial_count(l), np.int64)
    places[lexical_positions(old.powers(l))] = np.arange(len(places))
    picks = places[lexical_positions(new.powers(l))]
    if not rescaled:
        return Gather(picks[None], np.ones((1, len(picks))))
    ratio = cache(lambda a, b: float(b.times(a.inverse()) if values else a.times(b.inverse())))
    before, after = shells.cartesian_factors(old, l), shells.cartesian_factors(new, l)
    return Gather(picks[None], np.array([[ratio(before[n], b) for n, b in zip(picks.tolist(), after, strict=True)]]))
