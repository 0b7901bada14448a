"""A convention: for each degree an order, signs and a norm, and an order and a norm for Cartesian shells."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._basis import lexical

if TYPE_CHECKING:
    from .._exact import Root

Powers = tuple[int, int, int]

# The named values of each rule, as functions of the degree.
_NAMED: dict[str, dict[str, Callable[[int], Any]]] = {
    "order": {
        "ascending": lambda l: range(-l, l + 1),
        "descending": lambda l: range(l, -l - 1, -1),
        "alternating": lambda l: [0, *(sign * m for m in range(1, l + 1) for sign in (1, -1))],
    },
    "flipped": {
        "none": lambda l: (),
        "odd": lambda l: [m for m in range(-l, l + 1) if m % 2],
        "odd-positive": lambda l: range(1, l + 1, 2),
    },
    # The square of the factor on an orthonormal harmonic, as a rational and a power of π.
    "norm": {
        "orthonormal": lambda l: (Fraction(1), 0),
        "racah": lambda l: (Fraction(4, 2 * l + 1), 1),
        "4pi": lambda l: (Fraction(4), 1),
    },
    "cartesian_order": {"lexical": lexical, "reversed": lambda l: lexical(l)[::-1]},
    "cartesian_norm": {name: lambda l, name=name: name for name in ("monomial", "axial", "unit")},  # type: ignore[misc]
}


class Convention:
    """How a code orders, signs and normalises its functions, relative to the standard harmonics.

    Each rule is a name, or a mapping from degrees to values or names. The key "default" covers the
    other degrees; without it they are undefined, and rshdb refuses them.

    order            "ascending" (-l … l), "descending", "alternating" (0, 1, -1, …), or the orders m in turn
    flipped          "none", "odd", "odd-positive", or the orders m whose sign is changed
    norm             "orthonormal", "racah", "4pi", or the positive factor on the orthonormal harmonic
    cartesian_order  "lexical" (xx xy xz yy yz zz), "reversed", or labels such as "xx yy zz xy xz yz"
    cartesian_norm   "monomial", "axial" (x^l has unit norm on the sphere) or "unit" (each has)
    axes             "xyz", "zxy" or "yzx": a function's value at (x,y,z) is the standard one at this point
    """

    __module__ = "rshdb"

    def __init__(
        self,
        name: str = "custom",
        *,
        order: str | Mapping[Any, Any] = "ascending",
        flipped: str | Mapping[Any, Any] = "none",
        norm: str | float | Mapping[Any, Any] = "orthonormal",
        cartesian_order: str | Mapping[Any, Any] = "lexical",
        cartesian_norm: str | Mapping[Any, Any] = "monomial",
        axes: str = "xyz",
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(f"the name of a convention must be a string, not {type(name).__name__}")
        if axes not in ("xyz", "zxy", "yzx"):
            raise ValueError(f"axes must be 'xyz', 'zxy' or 'yzx', not {axes!r}")
        self._name = name
        self._axes = tuple("xyz".index(axis) for axis in axes)
        given = zip(_NAMED, (order, flipped, norm, cartesian_order, cartesian_norm), strict=True)
        self._rules = {rule: _parse_rule(rule, value) for rule, value in given}

    @property
    def name(self) -> str:
        return self._name

    def orders(self, l: int) -> Array:
        """The order m at each position of a shell."""
        return np.array(self._value("order", l), np.int64)

    def factors(self, l: int) -> Array:
        """What the standard harmonic is multiplied by, at each position of a shell."""
        return self._signs(l)[self.orders(l) + l] * self._scale(l)

    def powers(self, l: int) -> Array:
        """The exponents of x, y and z at each position of a Cartesian shell."""
        return np.array(self._value("cartesian_order", l), np.int64)

    def index(self, l: int, m: int) -> int:
        """The position of a harmonic among those of the degrees 0, 1, 2, …"""
        l, m = check.harmonic(l, m)
        return l * l + int(self._slots(l)[m + l])

    def _slots(self, l: int) -> Array:
        """The position in the shell of each m in -l..l."""
        return np.argsort(self.orders(l))

    def _signs(self, l: int) -> Array:
        """The sign of each m in -l..l."""
        signs = np.ones(2 * l + 1)
        signs[np.array(self._value("flipped", l), np.int64) + l] = -1
        return signs

    def _scale(self, l: int) -> float:
        return 1.0 if self._value("norm", l) == (1, 0) else float(self._exact_scale(l))

    def _exact_scale(self, l: int) -> Root:
        from .._exact import Root

        return Root(*self._value("norm", l))

    def _cartesian_scales(self, l: int) -> list[Root]:
        """What the monomial is multiplied by, at each position of a Cartesian shell."""
        from .._exact import Root, monomial_integral

        norm, powers = self._value("cartesian_norm", l), self._value("cartesian_order", l)
        if norm == "monomial":
            return [Root(Fraction(1))] * len(powers)
        if norm == "axial":
            powers = [(l, 0, 0)] * len(powers)
        return [Root(1 / (4 * monomial_integral(2 * t, 2 * u, 2 * v)), -1) for t, u, v in powers]

    def _defines(self, l: int) -> bool:
        return all(l in self._rules[rule] or "default" in self._rules[rule] for rule in ("order", "flipped", "norm"))

    def _value(self, rule: str, l: int) -> Any:
        l = check.degree(l)
        if l > (2000 if rule.startswith("cartesian") else 10**5):
            raise ValueError(f"the degree {l} is too large for a shell")
        values = self._rules[rule]
        if (l not in values and "default" not in values) or not (rule.startswith("cartesian") or self._defines(l)):
            kind = "Cartesian" if rule.startswith("cartesian") else "pure"
            raise ValueError(
                f"the convention {self._name!r} is not known for {kind} functions of degree {l}, and rshdb does "
                "not guess. Keep to lower degrees, or define your own with rshdb.Convention."
            )
        value = values.get(l, values.get("default"))
        return _NAMED[rule][value](l) if isinstance(value, str) else value

    def _key(self) -> tuple[Any, ...]:
        return self._name, self._axes, *(frozenset(values.items()) for values in self._rules.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Convention) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._name)

    def __repr__(self) -> str:
        return f"<rshdb.Convention {self._name!r}>"


def _parse_rule(rule: str, given: Any) -> dict[int | str, Any]:
    parsed: dict[int | str, Any] = {}
    for key, value in (given if isinstance(given, Mapping) else {"default": given}).items():
        l = None if key == "default" else check.degree(key, f"a degree in {rule}")
        parsed["default" if l is None else l] = _parse_value(rule, l, value)
    return parsed


def _parse_value(rule: str, l: int | None, value: Any) -> Any:
    if isinstance(value, str) and value.lower() in _NAMED[rule]:
        return value.lower()
    if rule == "cartesian_order" and l is not None:
        return _parse_powers(l, value)
    if isinstance(value, str):
        raise ValueError(f"unknown {rule} {value!r}; {check.suggestion(value, _NAMED[rule])}")
    if rule == "norm" and np.ndim(value) == 0:
        factor = float(check.numbers(value, "norm"))
        if not 0 < factor < math.inf:
            raise ValueError(f"a norm must be a positive number, not {value}; use flipped for signs")
        return Fraction(factor) ** 2, 0
    if l is None or rule not in ("order", "flipped"):
        raise ValueError(f"{rule} must be one of {', '.join(_NAMED[rule])}, or a mapping from degrees to values")
    ms = tuple(check.harmonic(l, m)[1] for m in value)
    if len(set(ms)) != len(ms) or (rule == "order" and len(ms) != 2 * l + 1):
        raise ValueError(f"{rule} of degree {l} must name {'each' if rule == 'order' else 'an'} m once, not {ms}")
    return ms


def _parse_powers(l: int, labels: Any) -> tuple[Powers, ...]:
    words = labels.lower().split() if isinstance(labels, str) else labels
    powers = tuple(
        tuple(map(word.count, "xyz")) if isinstance(word, str) else check.degrees(word, "exponents") for word in words
    )
    if len(powers) != (l + 1) * (l + 2) // 2 or sorted(powers, reverse=True) != lexical(l):
        raise ValueError(f"cartesian_order of degree {l} must name each monomial once, not {labels!r}")
    return powers  # type: ignore[return-value]
