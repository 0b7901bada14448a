"""One shell of a convention, as the tables need it. Pure shells are by rising m, and Cartesian ones by position."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._arguments import Array
from .convention import Convention

if TYPE_CHECKING:
    from .._exact import Root


def axes(convention: Convention) -> tuple[int, ...]:
    """The user's axes that play the parts of x, y and z. They are a cyclic shift."""
    return convention._axes


def defines(convention: Convention, l: int) -> bool:
    """Whether the pure shell is known."""
    return convention._defines(l)


def slots(convention: Convention, l: int) -> Array:
    """The position in the shell of each m."""
    return convention._slots(l)


def factors(convention: Convention, l: int) -> Array:
    """What the standard harmonic of each m is multiplied by."""
    return convention._signs(l) * convention._scale(l)


def exact_factors(convention: Convention, l: int) -> list[Root]:
    """The same, exactly."""
    scale = convention._exact_scale(l)
    return [scale if sign > 0 else scale._replace(square=-scale.square) for sign in convention._signs(l)]


def cartesian_factors(convention: Convention, l: int) -> list[Root]:
    """What the monomial at each position is multiplied by, exactly."""
    return convention._cartesian_scales(l)
