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
    """Whether the pure shell is known, and its factors are within 1e±60, so that any five can be multiplied."""
    return convention._defines(l)


def slots(convention: Convention, l: int) -> Array:
    """The position in the shell of each m."""
    return convention._slots(l)


def factors(convention: Convention, l: int) -> Array:
    """What the standard harmonic of each m is multiplied by."""
    return convention._factors(l)


def exact_factors(convention: Convention, l: int) -> list[Root]:
    """The same, exactly."""
    from .._exact import Root

    signs, squares = convention._signs(l).tolist(), convention._squares(l)
    sizes = (squares[m if m in squares else "default"] for m in range(-l, l + 1))
    return [Root(square if sign > 0 else -square, power) for sign, (square, power) in zip(signs, sizes, strict=True)]


def is_uniform(convention: Convention, l: int) -> bool:
    """Whether all functions of the shell have one norm, so that its rotation matrices are orthogonal."""
    return len(set(convention._squares(l).values())) == 1


def cartesian_factors(convention: Convention, l: int) -> list[Root]:
    """What the monomial at each position is multiplied by, exactly."""
    return convention._cartesian_scales(l)
