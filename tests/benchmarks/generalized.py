"""Integrals of four to six harmonics: as arrays against quadrature, and one at a time."""

import itertools

import numpy as np
from scipy.integrate import lebedev_rule

from .gaunt import nonzero_rows
from .timing import agree

LEBEDEV_DEGREES = (*range(3, 32, 2), *range(35, 132, 6))


def products(db, factors, lmax, count, zeros=False):
    """Uniformly drawn degrees and orders (count, factors), with integrals that are not zero unless `zeros`."""
    rng, found = np.random.default_rng(0), []
    while sum(map(len, found)) < count:
        flat = rng.integers((lmax + 1) ** 2, size=(4 * count, factors))
        ls = np.sqrt(flat).astype(np.int64)
        rows = np.stack([ls, flat - ls * (ls + 1)], axis=1)
        found.append(rows if zeros else rows[db.generalized_gaunt.real(rows[:, 0], rows[:, 1]) != 0])
    return tuple(map(np.ascontiguousarray, np.concatenate(found)[:count].swapaxes(0, 1)))


def lebedev_sum(db, factors, lmax):
    """The smallest exact rule, with the harmonics stored, in pieces that stay in the cache."""
    points, weights = lebedev_rule(next(degree for degree in LEBEDEV_DEGREES if degree >= factors * lmax))
    stored, step = np.ascontiguousarray(db.harmonics.real(points.T, lmax).T), 2**15 // len(weights)

    def integrals(ls, ms):
        flat, out = (ls * (ls + 1) + ms).T.copy(), np.empty(len(ls))
        for start in range(0, len(out), step):
            product = stored.take(flat[0, start : start + step], axis=0)
            for column in flat[1:, start : start + step]:
                product *= stored.take(column, axis=0)
            np.dot(product, weights, out=out[start : start + step])
        return out

    return integrals


def longer_products(report, db):
    report.section("Integrals of four to six harmonics, as arrays", "Lebedev sum")
    for factors, lmax, count, zeros, target in (
        (4, 4, 50_000, False, 20),
        (4, 4, 50_000, True, 20),
        (4, 4, 2000, False, 20),
        (4, 3, 50_000, False, 20),
        (4, 2, 50_000, False, None),
        (5, 2, 20_000, False, 1),
        (5, 3, 20_000, False, 1),
        (5, 3, 20_000, True, 1),
        (6, 2, 20_000, False, 1),
        (6, 3, 20_000, False, 1),
        (6, 3, 200, False, 1),
        (6, 8, 2000, False, 1),
    ):
        _arrays(report, db, factors, report.size(lmax, min(lmax, 3)), report.size(count, 50), zeros, target)
    for ls in ((4,) * 4, (3, 3, 3, 3, 2), (3,) * 6):
        _block(report, db, report.size(ls, (1, 1, *[2] * (len(ls) - 2))))


def _arrays(report, db, factors, lmax, count, zeros, target):
    (ls, ms), peer = products(db, factors, lmax, count, zeros), lebedev_sum(db, factors, lmax)
    agree(db.generalized_gaunt.real(ls, ms), peer(ls, ms), 1e-13)
    ours, theirs = report.time(lambda: db.generalized_gaunt.real(ls, ms), lambda: peer(ls, ms), budget=0.3)
    job = f"{factors} factors, l ≤ {lmax}, {count:,} {'rows, most of them zero' if zeros else 'non-zero rows'}"
    report.row(job, ours / count, theirs / count, target)


def _block(report, db, ls):
    points, weights = lebedev_rule(next(degree for degree in LEBEDEV_DEGREES if degree >= sum(ls)))
    stored = np.ascontiguousarray(db.harmonics.real(points.T, max(ls)).T)

    def peer():
        halves = [weights[None], np.ones((1, len(weights)))]
        for n, l in enumerate(ls):
            side = 2 * n // len(ls)
            halves[side] = (halves[side][:, None] * stored[l * l : (l + 1) ** 2]).reshape(-1, len(weights))
        return (halves[0] @ halves[1].T).reshape([2 * l + 1 for l in ls])

    agree(db.generalized_gaunt.block(ls), peer(), 1e-13)
    report.row(
        f"`block({list(ls)})`", *report.time(lambda: db.generalized_gaunt.block(ls), peer, budget=0.3), note="BLAS"
    )


def against_first_gaunt(report, db, job, call, rows, forget=lambda: None):
    """A row for the time of `call` on each of `rows`, over that of a `gaunt.real` that is not remembered."""
    triples = [row for row in nonzero_rows(db, 16, report.size(1000, 50)).T.tolist() if sum(row[::2]) > 16]

    def ours():
        forget()
        return list(itertools.starmap(call, rows))

    mine, gaunt = report.time(ours, lambda: list(itertools.starmap(db.gaunt.real, triples)), budget=0.3)
    report.at_most(job, mine / len(rows), gaunt / len(triples), 5)


def one_fourfold(report, db):
    report.section("One four-fold integral from Python", "a first `gaunt.real`")
    table, (ls, ms) = db.generalized_gaunt, products(db, 4, 4, report.size(1000, 50))
    for form, rows in (("lists", zip(ls.tolist(), ms.tolist(), strict=True)), ("arrays", zip(ls, ms, strict=True))):
        rows = list(rows)
        agree(list(itertools.starmap(table.real, rows)), lebedev_sum(db, 4, 4)(ls, ms), 1e-13)
        against_first_gaunt(report, db, f"`real`, from {form}", table.real, rows)
    ms[:, 3] = -ms[:, :3].sum(axis=1)
    ls, ms = (array[abs(ms[:, 3]) <= ls[:, 3]] for array in (ls, ms))
    rows = list(zip(ls.tolist(), ms.tolist(), strict=True))
    agree(list(itertools.starmap(table.complex, rows)), table.complex(ls, ms), 0)
    against_first_gaunt(report, db, "`complex`, from lists", table.complex, rows)


GROUPS = longer_products, one_fourfold
