"""Checks of angular momenta and their projections, which may be half-integers."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from .layout import HUGE

PLAIN = frozenset({int, float, Fraction, np.int64, np.float64})  # the types that `twice` takes as they are
_COMMON = {n / 2: n for n in range(-64, 65)}  # quicker than `twice`, but for a Fraction, whose hash is slow


def column(values: Any, name: str) -> Array:
    """An array of real numbers. The kernel checks that they are integers or half-integers."""
    array = check.numbers(values, name)
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must hold integers or half-integers, not bool")
    return array


def twice(value: Any, name: str) -> int:
    kind = type(value)
    if kind is int:
        return 2 * value
    if kind is float:
        if (doubled := value + value).is_integer():
            return int(doubled)
    elif kind is Fraction:
        top, bottom = value.as_integer_ratio()
        if bottom <= 2:
            return 2 * top // bottom
    elif kind in PLAIN:
        return twice(value.item(), name)
    elif (array := column(value, name)).ndim == 0:
        return twice(array.item(), name)
    else:
        raise TypeError(f"{name} must be one number, not an array of shape {array.shape}")
    raise ValueError(f"{name} must be an integer or a half-integer, not {value}")


def possible(j: int, m: int) -> bool:
    return -j <= m <= j <= HUGE and not (j + m) & 1


def states(arguments: Sequence[Any], names: Sequence[str]) -> list[int]:
    """The arguments j1, m1, j2, m2, j3, m3, of PLAIN types, doubled."""
    doubled: list[Any] = [None] if Fraction in map(type, arguments) else list(map(_COMMON.get, arguments))
    if None in doubled:
        doubled = list(map(twice, arguments, names))
    j1, m1, j2, m2, j3, m3 = doubled
    if not (possible(j1, m1) and possible(j2, m2) and possible(j3, m3)):
        n = next(n for n in (0, 2, 4) if not possible(doubled[n], doubled[n + 1]))
        raise _impossible(doubled[n], doubled[n + 1], names[n], names[n + 1])
    return doubled


def _impossible(j: int, m: int, j_name: str, m_name: str) -> ValueError:
    if j > HUGE:
        return ValueError(f"{j_name} is too large; no table reaches past a few hundred")
    if j < 0:
        rule = "j must not be negative"
    elif abs(m) > j:
        rule = "|m| must not exceed j"
    else:
        rule = "j + m must be an integer"
    return ValueError(
        f"no state has {j_name}={Fraction(j, 2)}, {m_name}={Fraction(m, 2)}: {rule} (each j is followed by its m)"
    )
