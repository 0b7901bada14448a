"""Harmonics against sphericart."""

import itertools
import statistics
import tracemalloc
from functools import partial

import numpy as np
from sphericart import SphericalHarmonics

from .timing import agree

DEGREES = (2, 4, 6, 10, 16, 32)


def _points(count, dtype=np.float64):
    return np.random.default_rng(0).normal(size=(count, 3)).astype(dtype)


def _case(report, db, lmax, count, gradients=False, dtype=np.float64, target=None, threads=1, suffix="", reuse=False):
    xyz, peer = _points(report.size(count, min(count, 40)), dtype), SphericalHarmonics(lmax)
    theirs = partial(peer.compute_with_gradients if gradients else peer.compute, xyz)
    ours = partial(db.harmonics.real, xyz, lmax, derivatives=int(gradients), threads=threads)
    fill = partial(np.full, (len(xyz), 1 + 3 * gradients, (lmax + 1) ** 2), 1, dtype)
    if db.convention.name == "standard":
        for pair in zip(ours(), theirs(), strict=True) if gradients else [(ours(), theirs())]:
            agree(pair[0][::97], pair[1][::97], 1e-11 if dtype is np.float64 else 1e-3)
    if reuse:  # sphericart's public call always allocates; this is the call beneath it
        out = theirs()
        ours, fill = partial(ours, out=out), partial(fill().fill, 1)
        theirs = partial(peer._compute_numpy, xyz, *(out if gradients else (out, None)), None)
    mine, other, limit = (time / len(xyz) for time in report.time(ours, theirs, fill))
    job = f"lmax {lmax}, {count:,} point{'s' * (count > 1)}{suffix}"
    return report.row(job, mine, other, target, limit=limit)


def _sweep(report, db, title, gradients, each, mean):
    for reuse, how in ((False, "new arrays"), (True, "reused arrays")):
        report.section(f"{title.capitalize()} into {how}, per point", "sphericart")
        cases = itertools.product((10**3, 10**5), DEGREES)
        ratios = [_case(report, db, lmax, count, gradients, target=each, reuse=reuse) for count, lmax in cases]
        report.ratio(
            f"geometric mean of {title}, {how}", statistics.geometric_mean(ratios), mean, label=f"{title}, {how}"
        )


def values(report, db):
    _sweep(report, db, "harmonics", False, 1, 1.5)


def gradients(report, db):
    _sweep(report, db, "harmonics with gradients", True, None, 2)


def variations(report, db):
    report.section("Harmonics in other cases, per point", "sphericart")
    for lmax, count in (
        (4, 1),
        (10, 1),
        (32, 1),
        (4, 32),
        (10, 32),
        (32, 32),
        (4, 10**6),
        (10, 10**6),
        (0, 10**3),
        (1, 10**3),
        (1, 10**5),
        (3, 10**3),
        (5, 10**3),
        (7, 10**3),
        (64, 10**3),
    ):
        _case(report, db, lmax, count)
    for lmax, count in ((4, 10**3), (10, 10**3), (10, 10**5)):
        _case(report, db, lmax, count, dtype=np.float32, suffix=", float32")
    for lmax, count in ((4, 1), (1, 10**3), (3, 10**3), (7, 10**3), (64, 100)):
        _case(report, db, lmax, count, gradients=True, suffix=", with gradients")
    _case(report, db, 10, 10**5, threads=2, suffix=", two threads against its one")
    for name in ("gaussian", "trexio", "e3nn"):
        _case(report, db.with_convention(name), 10, 10**3, suffix=f", convention `{name}`")
    _case(report, db.with_convention("gaussian"), 10, 10**3, gradients=True, suffix=", with gradients, `gaussian`")


def sums(report, db):
    report.section("Sums over harmonics at lmax 10, per point", "sphericart and BLAS")
    xyz, peer = _points(report.size(10**5, 40)), SphericalHarmonics(10)
    coefficients, weights = np.random.default_rng(1).normal(size=121), xyz[:, 0].copy()
    jobs = {
        "synthesize": (lambda: db.harmonics.synthesize(coefficients, xyz), lambda: peer.compute(xyz) @ coefficients),
        "project": (lambda: db.harmonics.project(weights, xyz, 10), lambda: weights @ peer.compute(xyz)),
    }
    for name, (ours, theirs) in jobs.items():
        agree(ours(), theirs(), 1e-11)
        report.row(f"`{name}`, 10⁵ points", *(time / len(xyz) for time in report.time(ours, theirs)), 3, label=name)


def growth(report, db):
    report.section("Ten times the points, at lmax 10", "a tenth of them")
    many, coefficients = _points(report.size(10**6, 400)), np.ones(121)
    few = many[: len(many) // 10]
    jobs = {
        "real": lambda xyz: db.harmonics.real(xyz, 10),
        "synthesize": lambda xyz: db.harmonics.synthesize(coefficients, xyz),
        "project": lambda xyz: db.harmonics.project(1.0, xyz, 10),
    }
    for name, job in jobs.items():
        times = report.time(lambda job=job: job(many), lambda job=job: job(few))
        extra = " and ".join(f"{_extra_memory(job, xyz) / 1e3:.0f} kB" for xyz in (many, few))
        report.at_most(f"`{name}`, 10⁶ points", *times, 11, f"extra memory {extra}")


def _extra_memory(job, xyz):
    tracemalloc.start()
    size = job(xyz).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak - size


GROUPS = values, gradients, variations, sums, growth
