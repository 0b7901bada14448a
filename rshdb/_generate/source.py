"""`rshdb.generate`: which parts a file has, whether it is of a reasonable size, and its text."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Callable, Iterable
from functools import partial

from .. import _arguments as check
from .._database import Database, open
from . import arrays, cartesian, choices, fortran, gaunt, harmonics, rotations, sizes
from .c import C
from .heading import heading
from .notation import Part, Table, Variable, names_read, parse


def generate(
    language: str,
    lmax: int,
    *,
    db: Database | None = None,
    prefix: str = "sh",
    only: str | Iterable[str] | None = None,
) -> str:
    """The text of a C99 header or a Fortran 2008 module for the degrees 0 to lmax, which needs no store and no library.

    `language` is "c" (C++ reads it too) or "fortran". The file follows the convention of `db`, which defaults to
    `rshdb.open()`. Its names start with `prefix`, which is also the name of the module. `only` picks from
    "convention", "harmonics", "rotations", "cartesian", "gaunt" and "products"; without it, the file has every part
    that the convention defines that far. The same arguments give the same text on any machine.
    """
    language, lmax = choices.language_of(language), check.degree(lmax, "lmax")
    in_fortran = language == "fortran"
    choices.check_prefix(prefix, fortran.RESERVED if in_fortran else ())
    if db is not None and not isinstance(db, Database):
        raise TypeError(f"db must be what rshdb.open returns, such as rshdb.open(convention=...), not {db!r}")
    db = db or open()
    wanted = choices.PARTS if only is None else choices.parts_of(only)
    sizes.check(wanted, lmax)
    parts = _defined(db, lmax, wanted, strict=only is not None)
    top = lmax * (2 if {"gaunt", "products"} & set(parts) else 1)
    makers: dict[str, Callable[[Database, int], Part]] = {
        "convention": arrays.convention,
        "harmonics": harmonics.part,
        "rotations": partial(rotations.part, stacked=in_fortran),
        "cartesian": cartesian.part,
        "gaunt": partial(gaunt.part, strided=in_fortran),
        "products": arrays.products,
    }
    sections = _needed({"shared": arrays.shared(db, top)} | {part: makers[part](db, lmax) for part in parts})
    constants = [Table("lmax_", "the highest degree in this file", [lmax])]
    if any(isinstance(entry, ast.FunctionDef) for section in sections.values() for entry in section):
        constants += _STATUSES[: 3 if in_fortran else 2]
    types = {entry.name: _type(entry) for section in sections.values() for entry in section}
    types |= {constant.name: "int" for constant in constants}
    printer = (fortran.Fortran if in_fortran else C)(prefix, types)
    return printer.file(heading(db, language, lmax, top, prefix, parts, printer.use), constants, sections)


# With the values that they have in rshdb.h.
_STATUSES = [
    Table("invalid", "status: a negative degree or count, a missing array, or a rotation that is not orthogonal", [-7]),
    Table("past_limit", "status: a degree past the highest", [-8]),
    Table("wrong_shape", "status: an array is too small, or its leading dimension should be 3", [-9]),
]


def _type(entry: Table | ast.FunctionDef) -> str:
    return type(entry.values[0]).__name__ if isinstance(entry, Table) else Variable.of(entry.returns).kind


def _defined(db: Database, lmax: int, wanted: tuple[str, ...], *, strict: bool) -> tuple[str, ...]:
    """The parts for which the convention is known. Unless `strict`, the others are left out with a warning."""
    db.convention.labels(lmax)
    missing: dict[str, ValueError] = {}
    for part in wanted:
        try:
            for l in range(lmax + 1 if part == "cartesian" else 0):
                db.cartesian.powers(l)
            db.convention.labels(2 * lmax if part in ("gaunt", "products") else 0)
        except ValueError as error:
            missing[part] = error
    parts = tuple(part for part in wanted if part not in missing)
    if missing:
        reasons = " ".join(dict.fromkeys(str(error).rstrip(".") + "." for error in missing.values()))
        reach = " (products reach twice lmax)" * bool(missing.keys() - {"cartesian"})
        if strict:
            raise ValueError(f"cannot write {', '.join(missing)} to lmax {lmax}{reach}: {reasons}")
        words = f"left out {', '.join(missing)}{reach}: {reasons} To silence this, ask for only {','.join(parts)}."
        warnings.warn(words, stacklevel=3)
    return parts


def _needed(parts: dict[str, Part]) -> dict[str, list[Table | ast.FunctionDef]]:
    """Everything public, and what that uses. Compilers warn of the rest."""
    used: set[str] = set()
    sections: dict[str, list[Table | ast.FunctionDef]] = {}
    for title, part in reversed(parts.items()):
        entries: list[Table | ast.FunctionDef] = [*part.tables, *map(parse, part.routines)]
        for entry in reversed(entries):
            if entry.name in used or not entry.name.startswith("_"):
                used |= set() if isinstance(entry, Table) else names_read(entry)
                sections.setdefault(title, []).insert(0, entry)
    return dict(reversed(sections.items()))
