"""Checks of angular momenta and their projections, which may be half-integers. What passes comes back doubled."""

import math
from collections.abc import Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from .layout import HUGE, possible


def is_scalar(value: Any) -> bool:
    return type(value) in (int, float, Fraction) or (not isinstance(value, list | tuple) and np.ndim(value) == 0)


def twice(value: Any, name: str) -> int:
    if type(value) is int:
        return 2 * value
    if isinstance(value, float):
        if (2 * value).is_integer():
            return int(2 * value)
        top, bottom = value.as_integer_ratio() if math.isfinite(value) else (0, 3)
    elif type(value) is Fraction:
        top, bottom = value.as_integer_ratio()
    elif isinstance(value, Rational) and not isinstance(value, bool):  # NumPy's integers, and SymPy's numbers
        top, bottom = int(value.numerator), int(value.denominator)
    elif isinstance(value, np.floating):
        top, bottom = value.as_integer_ratio() if np.isfinite(value) else (0, 3)
    elif hasattr(value, "__array__") and not isinstance(value, np.generic):
        return twice(columns(value, name)[()], name)
    else:
        raise TypeError(f"{name} must be a number such as 1, 0.5 or Fraction(1, 2), not {type(value).__name__}")
    if bottom > 2:
        raise ValueError(f"{name} must be an integer or a half-integer, not {value}")
    return 2 * top // bottom


def states(arguments: Sequence[Any], names: Sequence[str]) -> list[int]:
    """The arguments j1, m1, j2, m2, j3, m3."""
    doubled = list(map(twice, arguments, names))
    for n in (0, 2, 4):
        if not possible(doubled[n], doubled[n + 1]):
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


def columns(values: Any, name: str) -> Array:
    """An array, not doubled, of a type that float64 holds exactly as far as any j goes. The kernel checks the rest."""
    if np.any(getattr(values, "_mask", False)):
        check.numbers(values, name)
    array = np.asarray(values)
    if array.dtype.kind == "O" or array.dtype.itemsize > 8 and array.dtype.kind == "f":
        doubled = [min(max(twice(value, name), -2 * HUGE), 2 * HUGE) for value in array.flat]
        return np.reshape(doubled, array.shape) / 2
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must hold integers or half-integers, not bool")
    return check.numbers(values, name)
