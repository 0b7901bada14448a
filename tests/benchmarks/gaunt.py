"""Gaunt lookups, blocks, products and the builder."""

import itertools
import shutil
import subprocess
import tempfile
from collections import deque
from functools import partial
from pathlib import Path

import numba
import numpy as np
import shtns
from wignernj import gaunt_real

import build_tables
import rshdb
from rshdb import jit

from .timing import agree, to_alm


def nonzero_rows(db, lmax, count):
    """Uniformly drawn (l1, m1, l2, m2, l3, m3) with a non-zero coefficient and all degrees up to lmax."""
    size = (lmax + 1) ** 2
    table = db.gaunt.sparse(lmax)[:, :size].tocoo()
    pick = np.random.default_rng(0).integers(table.nnz, size=count)
    flat = np.array([*np.divmod(table.row[pick], size), table.col[pick]], np.int64)
    ls = np.sqrt(flat).astype(np.int64)
    return np.ascontiguousarray(np.stack([ls, flat - ls * (ls + 1)], axis=1).reshape(6, -1))


@numba.njit
def _user_loop(view, l1, m1, l2, m2, l3, m3):
    out = np.empty(len(l1))
    for i in range(len(l1)):
        out[i] = jit.gaunt(view, l1[i], m1[i], l2[i], m2[i], l3[i], m3[i])
    return out


def _from_c(db, columns, expected):
    with tempfile.TemporaryDirectory() as folder:
        program, rows, out = (str(Path(folder, name)) for name in ("lookups", "rows", "out"))
        source = Path(__file__).with_name("lookups.c")
        subprocess.run(["cc", "-O2", "-I", rshdb.get_include(), source, "-o", program], check=True)
        np.ascontiguousarray(columns.T, np.int32).tofile(rows)
        elapsed = float(subprocess.check_output([program, db.info.path, rows, str(len(expected)), out]))
        agree(np.fromfile(out), expected, 1e-14)
    return elapsed


def lookups(report, db):
    report.section("Gaunt lookups", "wignernj")
    count = report.size(10**6, 2000)
    columns, view = nonzero_rows(db, 16, count), db.gaunt.view(16)
    rows = columns.T.tolist()

    def peer(rows=rows):
        return list(itertools.starmap(gaunt_real, rows))

    expected = np.array(peer())
    agree(db.gaunt.real(*columns), expected, 1e-14)
    agree(_user_loop(view, *columns), expected, 1e-14)
    arrays, compiled, theirs = report.time(lambda: db.gaunt.real(*columns), lambda: _user_loop(view, *columns), peer)
    report.row("10⁶ random non-zero lookups, l ≤ 16, as arrays", arrays / count, theirs / count, 50)
    report.row("the same from an `@njit` loop", compiled / count, theirs / count, 100)
    if shutil.which("cc"):
        report.row("the same from C, `-O2`", _from_c(db, columns, expected) / count, theirs / count, 100)
    for lmax in (16, 4):
        few = nonzero_rows(db, lmax, 2000).T.tolist()
        agree(list(itertools.starmap(db.gaunt.real, few)), peer(few), 1e-14)
        ours, theirs = report.time(
            lambda few=few: list(itertools.starmap(db.gaunt.real, few)), lambda few=few: peer(few)
        )
        target = 1 if lmax == 16 else None
        report.row(f"one lookup from Python, l ≤ {lmax}", ours / len(few), theirs / len(few), target)

    def first_time():
        db.gaunt._known.clear()
        return list(itertools.starmap(db.gaunt.real, distinct))

    distinct = list(dict.fromkeys(map(tuple, few)))
    ours, theirs = report.time(first_time, lambda: peer(distinct))
    report.row("the same, when no value has been asked for before", ours / len(distinct), theirs / len(distinct))
    _mixed_and_scalar(report, db, columns[:, : count // 4], first_time, len(distinct))
    cube = [(8, a, 8, b, 8, c) for a, b, c in itertools.product(range(-8, 9), repeat=3)]
    agree(db.gaunt.block(8, 8, 8).ravel(), peer(cube), 1e-14)
    report.row("`block(8, 8, 8)`", *report.time(lambda: db.gaunt.block(8, 8, 8), lambda: peer(cube)), 100)


def _mixed_and_scalar(report, db, columns, first_time, firsts):
    rng, mixed = np.random.default_rng(1), columns.copy()
    spoilt = rng.random(mixed.shape[1]) < 1 / 3
    for l, m in zip(mixed[::2], mixed[1::2], strict=True):
        l[spoilt] = rng.integers(0, 17, spoilt.sum())
        m[spoilt] = rng.integers(-l[spoilt], l[spoilt] + 1)
    rows = mixed.T.tolist()
    agree(db.gaunt.real(*mixed), list(itertools.starmap(gaunt_real, rows)), 1e-14)
    peers = {"": lambda: list(itertools.starmap(gaunt_real, rows))}
    report.against("as arrays, a random third of them zero", lambda: db.gaunt.real(*mixed), peers, 50, per=len(rows))
    few = columns[:, :1000].T.tolist()
    signed = [
        (l1, abs(a), l2, b, l3, c)
        for l1, a, l2, m2, l3, m3 in few
        for b in {m2, -m2}
        for c in {m3, -m3}
        if abs(a) + b + c == 0
    ]
    for name, arguments in (("complex", signed), ("expand", [row[:4] for row in few])):
        call = partial(deque, maxlen=0)
        ours, first = report.time(
            lambda name=name, arguments=arguments, call=call: call(
                itertools.starmap(getattr(db.gaunt, name), arguments)
            ),
            first_time,
        )
        report.at_most(f"one `{name}` from Python, against a first `real`", ours / len(arguments), first / firsts, 5)


@numba.njit
def _own_array(table, l1, m1, l2, m2, l3, m3):
    out = np.empty(len(l1))
    for i in range(len(l1)):
        out[i] = table[l1[i] * (l1[i] + 1) + m1[i], l2[i] * (l2[i] + 1) + m2[i], l3[i] * (l3[i] + 1) + m3[i]]
    return out


def own_array(report, db):
    report.section("Single lookups in a compiled loop", "the engine's own dense array")
    for lmax in report.size((3, 6, 10), (2,)):
        columns = nonzero_rows(db, lmax, count := report.size(10**4, 100))
        ours = partial(_user_loop, db.gaunt.view(lmax), *columns)
        peer = partial(_own_array, db.gaunt.dense(lmax, lmax, lmax), *columns)
        agree(ours(), peer(), 0)
        report.against(f"`jit.gaunt`, lmax {lmax}", ours, {"": peer}, per=count)


def products(report, db):
    report.section("Products of expansions", "BLAS")
    for lmax, count, target in (
        (2, 10**4, None),
        (4, 10**4, 2),
        (8, 10**4, 2),
        (9, 10**4, None),
        (16, 10**4, 1),
        (4, 1, None),
    ):
        _product(report, db, lmax, report.size(count, min(count, 16)), target)


def _product(report, db, lmax, count, target):
    size = (lmax + 1) ** 2
    a, b = np.random.default_rng(0).normal(size=(2, count, size))
    z, weights = np.polynomial.legendre.leggauss(2 * lmax + 1)
    phi = np.arange(4 * lmax + 1) * 2 * np.pi / (4 * lmax + 1)
    grid = db.harmonics.real(rshdb.directions(polar=np.arccos(z)[:, None], azimuth=phi).reshape(-1, 3), 2 * lmax)
    forward, back = (grid[:, :size].T.copy(), grid * np.repeat(weights * 2 * np.pi / len(phi), len(phi))[:, None])

    def on_grid():
        values = a @ forward
        values *= b @ forward
        return values @ back

    peers = {"grid": on_grid}
    if lmax <= 8:
        dense = db.gaunt.sparse(lmax).toarray()
        peers["dense"] = lambda: (a[:, :, None] * b[:, None]).reshape(count, -1) @ dense
    for peer in peers.values():
        agree(db.gaunt.multiply(a, b), peer(), 1e-12)
    ours, *theirs = report.time(lambda: db.gaunt.multiply(a, b), *peers.values())
    best, name = min(zip(theirs, peers, strict=True))
    report.row(f"`multiply`, lmax {lmax}, {count:,} pair{'s' * (count > 1)}", ours / count, best / count, target, name)


def one_product(report, db):
    report.section("One product", "SHTns")
    with tempfile.TemporaryDirectory() as folder:
        others = {"generalized": 0, "dunlap": (0, 0, 0, 0), "cartesian": 0, "wigner": 0}
        db = rshdb.open(build_tables.build(None, Path(folder, "g.zarr"), gaunt=report.size(32, 8), **others))
        for lmax in report.size((8, 16, 24, 32), (8,)):
            _one_product(report, db, lmax)


def _one_product(report, db, lmax):
    a, b = np.random.default_rng(0).normal(size=(2, (lmax + 1) ** 2))
    factor, product = shtns.sht(lmax, nthreads=1), shtns.sht(2 * lmax, nthreads=1)
    flags = shtns.sht_quick_init if report.toy else shtns.sht_gauss
    shape = product.set_grid(flags=flags | shtns.SHT_THETA_CONTIGUOUS, polar_opt=0)
    factor.set_grid(*shape, flags=flags | shtns.SHT_THETA_CONTIGUOUS, polar_opt=0)
    first, second = to_alm(a, lmax), to_alm(b, lmax)
    left, right = factor.spat_array(), factor.spat_array()

    def peer():
        result = np.empty(product.nlm, complex)
        factor.SH_to_spat(first, left)
        factor.SH_to_spat(second, right)
        product.spat_to_SH(np.multiply(left, right, out=left), result)
        return result

    agree(to_alm(db.gaunt.multiply(a, b), 2 * lmax), peer(), 1e-12)
    report.against(f"`multiply`, lmax {lmax}, one pair", lambda: db.gaunt.multiply(a, b), {"": peer}, 1)


def tables(report, db):
    report.section("Whole tables", "a quadrature in NumPy")
    lmax = report.size(6, 1)

    def by_quadrature(slopes):
        points, weights = rshdb.quadrature(2 * lmax + 2 if slopes else 4 * lmax)
        if slopes:
            values, gradients = db.harmonics.real(points, lmax, derivatives=1)
            return values.T * weights @ gradients.swapaxes(0, 1)
        values, size = db.harmonics.real(points, 2 * lmax), (lmax + 1) ** 2
        return (values[:, :size].T * weights)[:, None] * values[:, :size].T @ values

    for name in ("dense", "gradient"):
        ours, peer = partial(getattr(db.gaunt, name), lmax), partial(by_quadrature, name == "gradient")
        agree(ours(), peer(), 1e-12)
        report.against(f"`{name}({lmax})`", ours, {"": peer})


GROUPS = lookups, own_array, products, one_product, tables
