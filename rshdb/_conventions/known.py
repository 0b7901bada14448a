"""The conventions that rshdb knows by name. docs/conventions.md says how each was verified."""

from functools import cache
from typing import Any

from .._arguments import suggestion
from .convention import Convention

_P_IS_XYZ = {1: (1, -1, 0)}
_GAUSSIAN_CARTESIANS = {
    0: "lexical",
    1: "lexical",
    2: "xx yy zz xy xz yz",
    3: "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz",
}
_MOLDEN_G = "xxxx yyyy zzzz xxxy xxxz xyyy yyyz xzzz yzzz xxyy xxzz yyzz xxyz xyyz xyzz"
_ORCA_SIGNS = {l: [m for m in (-4, -3, 3, 4) if abs(m) <= l] for l in range(6)}

_RULES: dict[str, dict[str, Any]] = {
    "standard": {},
    "homeier": {"flipped": "odd"},
    "siesta": {"flipped": "odd"},
    "pyscf": {
        "order": {**_P_IS_XYZ, "default": "ascending"},
        "cartesian_norm": {0: "unit", 1: "unit", "default": "monomial"},
    },
    "psi4": {"order": "alternating", "cartesian_norm": "axial"},
    "gaussian": {
        "order": {**_P_IS_XYZ, "default": "alternating"},
        "cartesian_order": {**_GAUSSIAN_CARTESIANS, "default": "reversed"},
        "cartesian_norm": "unit",
    },
    "molden": {
        "order": {**_P_IS_XYZ, "default": "alternating"},
        "cartesian_order": {**_GAUSSIAN_CARTESIANS, 4: _MOLDEN_G},
        "cartesian_norm": "unit",
    },
    "orca": {"order": "alternating", "flipped": _ORCA_SIGNS},
    "orca-molden": {"order": {**_P_IS_XYZ, "default": "alternating"}, "flipped": _ORCA_SIGNS},
    "fhi-aims": {"flipped": "odd-positive"},
    "quantum-espresso": {"order": "alternating", "flipped": "odd"},
    "trexio": {"order": "alternating", "norm": "racah"},
    "racah": {"norm": "racah"},
    "sn3d": {"norm": "racah"},
    "4pi": {"norm": "4pi"},
    "n3d": {"norm": "4pi"},
    "e3nn": {"axes": "zxy"},
}
_ALIASES = {"abinit": "standard", "gpaw": "standard", "sphericart": "standard", "libcint": "pyscf"}

CONVENTIONS = tuple(_RULES)


def resolve(convention: str | Convention) -> Convention:
    if isinstance(convention, Convention):
        return convention
    if not isinstance(convention, str):
        raise TypeError(f"a convention is a name or an rshdb.Convention, not {type(convention).__name__}")
    name = convention.strip().lower().replace("_", "-")
    name = _ALIASES.get(name, name)
    if name not in _RULES:
        raise ValueError(f"unknown convention {convention!r}; {suggestion(name, CONVENTIONS)}")
    return _named(name)


@cache
def _named(name: str) -> Convention:
    return Convention(name, **_RULES[name])
