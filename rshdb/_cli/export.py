"""The export command. A table is a header and a stream of batches, each a list of columns."""

import itertools
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._conventions.convention import Convention
from .._database import Database, open
from .._limits import DUNLAP_CENTRES
from .._tables.dunlap.table import divide
from .._tables.generalized.layout import quadruples
from .._tables.harmonics import layout as harmonics
from .._version import __version__
from .files import new_file

Batches = Iterator[list[Array]]


class _Table(NamedTuple):
    limit: str
    columns: str
    rows: Callable[[Database, int], Batches]
    meaning: str


def _entries(block: Array, labels: Sequence[Any]) -> list[Array]:
    """The non-zero entries. Each axis has one or more labels: a number, or an array along that axis."""
    where = np.nonzero(block)
    columns = [
        np.broadcast_to(label, size)[index]
        for axis, size, index in zip(labels, block.shape, where, strict=True)
        for label in axis
    ]
    return [*columns, block[where]]


def _pure(db: Database, *ls: int) -> list[Sequence[Any]]:
    return [(l, db.convention.orders(l)) for l in ls]


def _gaunt(db: Database, lmax: int) -> Batches:
    for l2 in range(lmax + 1):
        for l1 in range(l2 + 1):
            for l3 in range(l2 + l1 % 2, l1 + l2 + 1, 2):
                yield _entries(db.gaunt.block(l1, l2, l3), _pure(db, l1, l2, l3))


def _generalized(db: Database, lmax: int) -> Batches:
    return (_entries(db.generalized_gaunt.block(ls), _pure(db, *ls)) for ls in quadruples(lmax))


def _dunlap(db: Database, lmax: int) -> Batches:
    for n, limit in zip(DUNLAP_CENTRES, db.info.limits["dunlap"], strict=True):
        for j in itertools.combinations_with_replacement(range(min(limit, lmax) + 1), n):
            for k in db.dunlap.couplings(j):
                block = db.dunlap.block(k, integer=True)
                *ms, integers = _entries(block, [(np.arange(-l, l + 1),) for l in j[:-1]])
                fixed = np.array([n, *np.pad(k, (0, 6 - n))[np.triu_indices(6, 1)]], np.int8)
                orders: list[Any] = [*ms, -sum(ms), *[0 * ms[0]] * (6 - n)]
                values = divide(block, k)
                yield [*np.repeat(fixed[:, None], len(integers), 1), *orders, integers, values[values != 0]]


def _wigner(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        yield _entries(db.rotations.wigner_block(l), [(l, np.arange(-l, l + 1)), (np.arange(-l, l + 1),)])


def _harmonics(db: Database, lmax: int) -> Batches:
    constants = db._store.floats("harmonics_constants").whole(*harmonics.SHAPE)[:, : 2 * lmax + 2]
    yield [np.arange(2 * lmax + 2), *constants]


def _convention(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        yield [np.full(2 * l + 1, l), np.arange(2 * l + 1), db.convention.orders(l), db.convention.factors(l)]


def _cartesian(db: Database, lmax: int) -> Batches:
    return (_entries(db.cartesian.matrix(l).T, [*_pure(db, l), db.cartesian.powers(l).T]) for l in range(lmax + 1))


def _inverse(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        blocks = np.split(db.cartesian.inverse(l), np.cumsum(2 * np.arange(l, 1, -2) + 1))
        for lower, block in zip(range(l, -1, -2), blocks, strict=True):
            yield _entries(block, [*_pure(db, lower), db.cartesian.powers(l).T])


def _complex(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        *labels, values = _entries(db.cartesian.complex(l).T, [(l, np.arange(-l, l + 1)), db.cartesian.powers(l).T])
        yield [*labels, values.real, values.imag]


def _exact(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        rows = [
            (l, m, *powers, str(value)) for m in range(-l, l + 1) for powers, value in db.cartesian.exact(l, m).items()
        ]
        yield [np.array(column) for column in zip(*rows, strict=True)]


_COUPLINGS = " ".join(f"k{a}{b}" for a, b in itertools.combinations(range(1, 7), 2))
_SYMMETRIC = "for rising degrees; it is the same for any order of the factors"
_TABLES = {
    "gaunt": _Table("gaunt", "l1 m1 l2 m2 l3 m3 value", _gaunt, f"the integral of three real harmonics, {_SYMMETRIC}"),
    "generalized": _Table(
        "generalized",
        "l1 m1 l2 m2 l3 m3 l4 m4 value",
        _generalized,
        f"the integral of four real harmonics, {_SYMMETRIC}",
    ),
    "dunlap": _Table(
        "dunlap",
        f"centres {_COUPLINGS} m1 m2 m3 m4 m5 m6 integer value",
        _dunlap,
        "Dunlap's I and V, for rising j; no convention applies",
    ),
    "wigner": _Table("wigner", "l m n value", _wigner, "Wigner's d(m,n) at a right angle; no convention applies"),
    "harmonics": _Table(
        "harmonics", "n root inverse_root sectoral", _harmonics, "sqrt(n), 1/sqrt(n) and the standard S(n,n) at (1,0,0)"
    ),
    "convention": _Table(
        "cartesian",
        "l position m factor",
        _convention,
        "each position of a shell holds the standard S(l,m) times the factor",
    ),
    "cartesian": _Table(
        "cartesian", "l m t u v value", _cartesian, "the coefficient of the Cartesian function (t,u,v) in r^l S(l,m)"
    ),
    "cartesian-inverse": _Table(
        "cartesian",
        "l m t u v value",
        _inverse,
        "the coefficient of r^(t+u+v) S(l,m) in the Cartesian function (t,u,v)",
    ),
    "cartesian-complex": _Table(
        "cartesian",
        "l m t u v real imaginary",
        _complex,
        "the coefficient of the Cartesian function (t,u,v) in r^l Y(l,m)",
    ),
    "cartesian-exact": _Table(
        "cartesian",
        "l m t u v coefficient",
        _exact,
        "the unnormalised D of Ribaldone and Desmarais; no convention applies",
    ),
}


def _rows(batch: list[Array]) -> Iterable[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in batch), strict=True)


def _write_csv(file: IO[bytes], header: dict[str, Any], columns: list[str], batches: Batches) -> None:
    lines = [f"# {name}: {value}" for name, value in header.items()] + [",".join(columns)]
    file.write("".join(line + "\n" for line in lines).encode())
    for batch in batches:
        file.write("".join(",".join(map(str, row)) + "\n" for row in _rows(batch)).encode())


def _write_json(file: IO[bytes], header: dict[str, Any], columns: list[str], batches: Batches) -> None:
    file.write(json.dumps(header | {"columns": columns, "rows": []})[:-2].encode())
    for number, batch in enumerate(batches):
        file.write(("," * (number > 0) + "\n" + ",\n".join(map(json.dumps, _rows(batch)))).encode())
    file.write(b"\n]}\n")


def _write_npz(file: IO[bytes], header: dict[str, Any], columns: list[str], batches: Batches) -> None:
    held, size = [], 0
    for batch in batches:
        held.append(batch)
        if (size := size + sum(column.nbytes for column in batch)) > 2**31:
            raise ValueError("NPZ is built in memory, and this table passes 2 GB; lower --lmax, or write CSV")
    arrays: dict[str, Any] = {name: np.concatenate(parts) for name, *parts in zip(columns, *held, strict=True)}
    arrays.update({name: str(value) for name, value in header.items()})
    np.savez_compressed(file, **arrays)


def _defined_limit(convention: Convention, table: str, limit: int) -> int:
    """How far the convention lets a table go, up to `limit`."""
    reach = {"gaunt": 2, "generalized": 3, "convention": 1, "cartesian": 1, "cartesian-inverse": 1}.get(table, 0)
    for l in range(limit + 1):
        try:
            convention.orders(reach * l)
            if table in ("cartesian", "cartesian-inverse", "cartesian-complex"):
                convention.powers(l)
        except ValueError:
            return l - 1
    return limit


def export(options: Namespace) -> None:
    db, table = open(options.store, convention=options.convention), _TABLES[options.table]
    writers = {"csv": _write_csv, "json": _write_json, "npz": _write_npz}
    kind = options.format or Path(options.output or "").suffix[1:].lower() or "csv"
    if kind not in writers:
        raise ValueError(f"the suffix of {options.output} must be .csv, .json or .npz, or else give --format")
    if kind == "npz" and not options.output:
        raise ValueError("NPZ is binary, so name a file with -o")
    limit = int(np.max(db.info.limits[table.limit]))
    defined = _defined_limit(db.convention, options.table, limit)
    lmax = defined if options.lmax is None else check.degree(options.lmax, "--lmax")
    if defined < lmax <= limit:
        raise ValueError(f"the convention {db.convention.name!r} is not known that far; give --lmax {defined} or less")
    if options.table == "convention" and db.convention._axes != (0, 1, 2):
        raise ValueError(f"{db.convention.name!r} also turns the axes, so no list of orders and factors describes it")
    if lmax > limit:  # the table's own refusal says how to get more
        owners = {"generalized": "generalized_gaunt", "wigner": "rotations"}
        getattr(db, owners.get(table.limit, table.limit)).view(lmax)
    about = db.info
    header = {"table": options.table, "meaning": table.meaning, "lmax": lmax, "release": about.release}
    header |= {"digest": about.digest, "convention": db.convention.name, "rshdb": __version__}
    with new_file(options.output, options.force) if options.output else nullcontext(sys.stdout.buffer) as file:
        writers[kind](file, header, table.columns.split(), table.rows(db, lmax))
