"""`rshdb.convert`"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._basis import monomial_count as count
from .convention import Convention
from .known import resolve
from .shells import exact_factors
from .turning import shift_matrix

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def convert(
    array: ArrayLike,
    ls: ArrayLike,
    source: str | Convention,
    target: str | Convention,
    *,
    axis: int = -1,
    cartesian: bool = False,
) -> Array:
    """The coefficients of the same function in the basis of another convention.

    `axis` has the shells `ls`, pure or Cartesian. Values and integrals of basis functions convert as
    coefficients do only if both conventions have the same norms.
    """
    given, degrees = check.numbers(array, "array", allow_complex=True), check.degrees(ls)
    old, new, axis = resolve(source), resolve(target), check.axis_of(given, axis)
    size = sum(count(l) if cartesian else 2 * l + 1 for l in degrees)
    check.check_shells(given, axis, size, "Cartesian" if cartesian else "pure")
    dtype = np.complex128 if given.dtype.kind == "c" else check.float_type(given)
    if not cartesian and old._axes != new._axes:
        return _convert_turning(given, degrees, old, new, axis).astype(dtype, copy=False)
    return _reorder(given, degrees, old, new, axis, cartesian).astype(dtype, copy=False)


def _reorder(array: Array, ls: tuple[int, ...], old: Convention, new: Convention, axis: int, cartesian: bool) -> Array:
    shells = {l: (_cartesian_shell if cartesian else _pure_shell)(l, old, new) for l in set(ls)}
    picks, factors, start = [np.zeros(0, np.int64)], [np.zeros(0)], 0
    for l in ls:
        picks.append(shells[l][0] + start)
        factors.append(shells[l][1])
        start += len(picks[-1])
    return array.take(np.concatenate(picks), axis) * np.concatenate(factors).reshape(-1, *[1] * (array.ndim - axis - 1))


def _pure_shell(l: int, old: Convention, new: Convention) -> tuple[Array, Array]:
    """For each new position, the old one and a factor."""
    m = new.orders(l) + l
    ratios = [float(a.times(b.inverse())) for a, b in zip(exact_factors(old, l), exact_factors(new, l), strict=True)]
    return old._slots(l)[m], np.array(ratios)[m]


def _cartesian_shell(l: int, old: Convention, new: Convention) -> tuple[Array, Array]:
    places = {tuple(powers): n for n, powers in enumerate(old.powers(l).tolist())}
    picks, scales = [places[tuple(powers)] for powers in new.powers(l).tolist()], old._cartesian_scales(l)
    factors = [
        float(scales[n].times(scale.inverse())) for n, scale in zip(picks, new._cartesian_scales(l), strict=True)
    ]
    return np.array(picks), np.array(factors)


def _convert_turning(array: Array, ls: tuple[int, ...], old: Convention, new: Convention, axis: int) -> Array:
    """c·S(P_old r) = c'·S(P_new r), so c' = D(P_new P_oldᵀ) c in the standard order."""
    standard, start = resolve("standard"), 0
    forward = (old._axes[0] - new._axes[0]) % 3 == 1
    plain = np.moveaxis(_reorder(array, ls, old, standard, axis, False), axis, -1)
    matrix = lru_cache(8)(shift_matrix)
    for l in ls:
        shell = plain[..., start : (start := start + 2 * l + 1)]
        shell[...] = shell @ (matrix(l).T if forward else matrix(l))
    return _reorder(np.moveaxis(plain, -1, axis), ls, standard, new, axis, False)
