"""Lookups of 3j symbols and Clebsch-Gordan coefficients."""

import itertools
from fractions import Fraction
from functools import partial

import numba
import numpy as np
import wignernj

from rshdb import jit

from .gaunt import nonzero_rows
from .timing import agree


def allowed_rows(limit, count, step=1):
    """(j1, m1, j2, m2, j3, m3), uniform among those that pass the selection rules. A `step` of 2 gives whole j."""
    rng, parts = np.random.default_rng(0), []
    while sum(part.shape[1] for part in parts) < count:
        j1, j2, j3 = step * rng.integers(0, np.array([[2], [2], [4]]) * limit // step + 1, (3, 10**5))
        m1, m2 = 2 * rng.integers(0, 2 * limit + 1, (2, 10**5)) - (j1, j2)
        keep = (abs(j1 - j2) <= j3) & (j3 <= j1 + j2) & ((j1 + j2 + j3) % 2 == 0)
        parts.append(np.array([j1, m1, j2, m2, j3, -m1 - m2])[:, keep & (m1 <= j1) & (m2 <= j2) & (abs(m1 + m2) <= j3)])
    doubled = np.ascontiguousarray(np.hstack(parts)[:, :count])
    return doubled // 2 if step == 2 else doubled / 2


def peer_3j(columns):
    rows = columns[[0, 2, 4, 1, 3, 5]].T.tolist()
    return lambda: list(itertools.starmap(wignernj.wigner3j, rows))


@numba.njit
def _user_loop(view, j1, m1, j2, m2, j3, m3):
    return np.array([jit.wigner_3j(view, j1[i], m1[i], j2[i], m2[i], j3[i], m3[i]) for i in range(len(j1))])


def _row(report, job, call, columns, peer, target=None):
    agree(call(*columns), peer(), 1e-15)
    ours, theirs = report.time(lambda: call(*columns), peer, budget=0.3)
    report.row(job, ours / columns.shape[1], theirs / columns.shape[1], target)


def coupling(report, db):
    report.section("3j symbols, with the two smaller j ≤ 8", "wignernj")
    table, count = db.coupling, report.size(10**5, 500)
    halves, whole, view = allowed_rows(8, count), allowed_rows(8, count, 2), table.view(8)
    _row(report, "10⁵ random lookups as arrays, half-integers too", table.wigner_3j, halves, peer_3j(halves), 50)
    _row(report, "the same for arrays of integers", table.wigner_3j, whole, peer_3j(whole), 50)
    mixed = halves.copy()
    mixed[5] *= np.where(np.random.default_rng(1).random(count) < 1 / 3, -1, 1)
    _row(report, "the same, a random third of them zero", table.wigner_3j, mixed, peer_3j(mixed), 50)
    for job, columns in (("floats", halves), ("integers", whole)):
        _row(report, f"from an `@njit` loop over {job}", partial(_user_loop, view), columns, peer_3j(columns))
    coupled = halves * [[1], [1], [1], [1], [1], [-1]]
    rows = coupled.T.tolist()
    job = "Clebsch-Gordan coefficients as arrays"
    _row(report, job, table.clebsch_gordan, coupled, lambda: list(itertools.starmap(wignernj.clebsch_gordan, rows)), 50)
    cube = np.array([(8, a, 8, b, 8, c) for a, b, c in itertools.product(range(-8, 9), repeat=3)]).T
    agree(np.sum(table.block(8, 8, 8) ** 2), np.sum(np.square(peer_3j(cube)())), 1e-14)
    report.row("`block(8, 8, 8)`, against as many symbols", *report.time(lambda: table.block(8, 8, 8), peer_3j(cube)))


def coupling_scalars(report, db):
    report.section("One 3j symbol from Python", "a first `gaunt.real`")
    count = report.size(2000, 50)
    gaunt_rows = list(dict.fromkeys(map(tuple, nonzero_rows(db, 16, count).T.tolist())))

    def first_gaunt():
        db.gaunt._known.clear()
        return list(itertools.starmap(db.gaunt.real, gaunt_rows))

    floats = allowed_rows(8, count)
    for job, call, rows in (
        ("`wigner_3j` of integers", db.coupling.wigner_3j, allowed_rows(8, count, 2).T.tolist()),
        ("of floats", db.coupling.wigner_3j, floats.T.tolist()),
        ("of fractions", db.coupling.wigner_3j, [list(map(Fraction, row)) for row in floats.T.tolist()]),
        ("`clebsch_gordan` of floats", db.coupling.clebsch_gordan, (floats.T * [1, 1, 1, 1, 1, -1]).tolist()),
    ):
        agree(list(itertools.starmap(call, rows)), call(*np.array(rows, float).T), 0)
        ours, theirs = report.time(lambda call=call, rows=rows: list(itertools.starmap(call, rows)), first_gaunt)
        report.at_most(job, ours / count, theirs / len(gaunt_rows), 5)


GROUPS = coupling, coupling_scalars
