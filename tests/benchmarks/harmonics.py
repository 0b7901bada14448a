"""Harmonics against sphericart."""

import ctypes
import itertools
import statistics
import tracemalloc
from functools import partial
from pathlib import Path

import numba
import numpy as np
import sphericart
from sphericart import SphericalHarmonics

import rshdb
from rshdb import jit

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
        report.ratio(f"geometric mean of {title}, {how}", statistics.geometric_mean(ratios), mean)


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
        report.row(f"`{name}`, 10⁵ points", *(time / len(xyz) for time in report.time(ours, theirs)), 3)


def shared_points(report, db):
    report.section("Many functions at the same points", "our harmonics, then BLAS")
    rng = np.random.default_rng(0)
    for functions, count, lmax, target in ((500, 2000, 8, 1), (10, 10**4, 4, None), (100, 500, 20, None)):
        given, xyz = rng.normal(size=(report.size(functions, 5), (lmax + 1) ** 2)), _points(report.size(count, 40))
        job = f"`synthesize`, {functions} functions, {count:,} points, lmax {lmax}"
        for ours, theirs, suffix in (
            (partial(db.harmonics.synthesize, given[:, None], xyz), lambda a, b: a @ b.T, ""),
            (partial(db.harmonics.synthesize, given, xyz[:, None]), lambda a, b: b @ a.T, ", points first"),
        ):

            def peer(product=theirs, given=given, xyz=xyz, lmax=lmax):
                return product(given, db.harmonics.real(xyz, lmax))

            agree(ours(), peer(), 1e-13)
            report.against(job + suffix, ours, {"": peer}, None if suffix else target)
    report.section("High degrees, per harmonic and point", "lmax 16")
    xyz = _points(report.size(2000, 16))
    calls = {lmax: partial(db.harmonics.synthesize, np.ones((lmax + 1) ** 2), xyz) for lmax in (256, 16)}
    times = [time / len(xyz) / (lmax + 1) ** 2 for time, lmax in zip(report.time(*calls.values()), calls, strict=True)]
    report.row("`synthesize`, lmax 256", *times, 0.7)


@numba.njit
def _values(view, xyz, values):
    for n in range(len(xyz)):
        jit.harmonics(view, xyz[n, 0], xyz[n, 1], xyz[n, 2], values)


@numba.njit
def _gradients(view, xyz, values, gradient):
    for n in range(len(xyz)):
        jit.harmonics_gradient(view, xyz[n, 0], xyz[n, 1], xyz[n, 2], values, gradient)


@numba.njit
def _from_c(function, calculator, xyz, buffers):
    for n in range(len(xyz)):
        function(calculator, xyz.ctypes.data + 24 * n, 3, *buffers)


def one_point(report, db):
    library, word = (
        ctypes.CDLL(str(next(Path(sphericart.__file__).parent.glob("lib/libsphericart.*")))),
        ctypes.c_size_t,
    )
    new, xyz = (
        ctypes.CFUNCTYPE(word, word)(("sphericart_spherical_harmonics_new", library)),
        _points(report.size(5000, 4)),
    )
    report.section("One point at a time, in a compiled loop", "sphericart's C function")
    for suffix, lmax in itertools.product(("", "_with_gradients"), (2, 3, 4, 6, 7, 10, 16)):
        name = f"sphericart_spherical_harmonics_compute_sample{suffix}"
        function = ctypes.CFUNCTYPE(None, *[word] * (7 if suffix else 5))((name, library))
        shapes = [((lmax + 1) ** 2,), (3, (lmax + 1) ** 2)][: 1 + bool(suffix)]
        mine, other = ([np.zeros(shape) for shape in shapes] for _ in range(2))
        buffers = tuple(number for array in other for number in (array.ctypes.data, array.size))
        ours = partial(_gradients if suffix else _values, db.harmonics.view(lmax), xyz, *mine)
        times = report.time(ours, partial(_from_c, function, new(lmax), xyz, buffers))
        agree(np.vstack(mine), np.vstack(other), 1e-12)
        report.row(f"lmax {lmax}{suffix.replace('_', ' ')}", *(time / len(xyz) for time in times), 1)


def multipoles(report, db):
    report.section("Other harmonics and sums at lmax 8, per point", "sphericart and NumPy")
    xyz, ls, peer = 3 + _points(report.size(12000, 48)), np.sqrt(np.arange(81)).astype(int), SphericalHarmonics(8)
    moments, neighbours = np.random.default_rng(1).normal(size=81), xyz.reshape(-1, 12, 3)

    def irregular():
        return peer.compute(xyz) * (np.linalg.norm(xyz, axis=1, keepdims=True) ** -np.arange(1.0, 10))[:, ls]

    jobs = {
        "`irregular`": (lambda: db.harmonics.irregular(xyz, 8), irregular),
        "`potential`": (
            lambda: db.expansions.potential(moments, xyz),
            lambda: irregular() @ (4 * np.pi / (2 * ls + 1) * moments),
        ),
        "`project`, 12 points each": (
            lambda: db.harmonics.project(1.0, neighbours, 8, axis=1),
            lambda: peer.compute(xyz).reshape(-1, 12, 81).sum(axis=1),
        ),
    }
    # Charges on a sphere can have any moments, so the peer moves those.
    nodes, weights = rshdb.quadrature(16)
    charges, solid, shifts = weights * (peer.compute(nodes) @ moments), sphericart.SolidHarmonics(8), xyz[:: len(nodes)]
    jobs["`translate`, against moving charges"] = (
        lambda: db.expansions.translate(moments, shifts),
        lambda: charges @ solid.compute((shifts[:, None] + nodes).reshape(-1, 3)).reshape(len(shifts), -1, 81),
    )
    for job, (ours, theirs) in jobs.items():
        agree(ours(), theirs(), 1e-11)
        report.against(job, ours, {"": theirs}, per=len(shifts if "translate" in job else xyz))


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


GROUPS = values, gradients, variations, one_point, sums, shared_points, multipoles, growth
