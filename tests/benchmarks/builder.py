"""The builder."""

import itertools
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from wignernj import gaunt_real

import build_tables
import rshdb

from .coupling import allowed_rows, peer_3j
from .timing import agree

OTHERS = {"generalized": 0, "dunlap": (0, 0, 0, 0), "cartesian": 0, "wigner": 0}


def _builds(folder):
    """A function that builds a new store in this folder."""
    paths = (Path(folder, f"{n}.zarr") for n in itertools.count())
    return lambda spec, threads, **limits: build_tables.build(spec, next(paths), threads=threads, **limits)


def builder(report, db):
    report.section("Building Gaunt values to l = 32, per stored value", "wignernj")
    limit = report.size(32, 6)
    with tempfile.TemporaryDirectory() as folder:
        build = partial(_builds(folder), None, gaunt=limit, **OTHERS)
        built = rshdb.open(build(1))
        stored, rng = len(built.gaunt.view(limit).values), np.random.default_rng(0)
        l1, l2, l3 = rng.integers(0, [[limit + 1], [limit + 1], [2 * limit + 1]], (3, 10**6))
        m1, m2 = rng.integers(-limit, limit + 1, (2, 10**6))
        keep = (l1 <= l2) & (l2 <= l3) & (l3 <= l1 + l2) & ((l1 + l2 + l3) % 2 == 0)
        keep &= (abs(m1) <= l1) & (abs(m2) <= l2) & (abs(m1 + m2) <= l3)
        columns = np.array([l1, abs(m1), l2, abs(m2), l3, abs(m1 + m2)])[:, keep]
        rows = columns.T.tolist()
        agree(built.gaunt.real(*columns), list(itertools.starmap(gaunt_real, rows)), 1e-14)
        one, two, theirs = report.time(
            lambda: build(1), lambda: build(2), lambda: list(itertools.starmap(gaunt_real, rows)), budget=4
        )
    report.row("the whole build, one thread", one / stored, theirs / len(rows), 10)
    report.row("two threads, against one", two / stored, one / stored, 1.7)


def builder_coupling(report, db):
    report.section("Building 3j symbols to j = 16, per stored value", "wignernj")
    limit = report.size(16, 3)
    columns = allowed_rows(limit, report.size(20_000, 200))
    with tempfile.TemporaryDirectory() as folder:
        build = partial(_builds(folder), None, 1, gaunt=0, coupling=limit, **OTHERS)
        built, peer = rshdb.open(build()).coupling, peer_3j(columns)
        agree(built.wigner_3j(*columns), peer(), 1e-15)
        stored = len(built.view(limit).values)
        ours, theirs = report.time(build, peer, budget=1.5)
    report.row("the whole build, one thread", ours / stored, theirs / columns.shape[1], 10)


def builder_full(report, db):
    report.section("Building `full`", "one thread")
    with tempfile.TemporaryDirectory() as folder:
        build = partial(_builds(folder), "full", **report.size({}, {"gaunt": 2, "coupling": 2, **OTHERS}))
        report.row("two threads", *report.time(lambda: build(2), lambda: build(1), budget=1), 1.6)


GROUPS = builder, builder_coupling, builder_full
