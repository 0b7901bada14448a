"""Rotation matrices, turned coefficients, and the Cartesian transformation."""

from functools import partial

import ducc0
import numpy as np
import quaternionic
import spherical
import wigners
from pyscf import gto
from scipy.spatial.transform import Rotation

import rshdb

from .timing import agree, spell


def matrices(report, db):
    report.section("All rotation matrices up to lmax, per rotation", "the faster peer")
    for lmax in (4, 8, 16, 64):
        target, few = (10, 100) if lmax < 64 else (4, 8)
        many = 1000 if lmax < 64 else 32
        for count, reuse in ((few, False), (many, False), (many, True)):
            _matrices(report, db, lmax, report.size(count, 2), target, reuse, count == many and not reuse)
    for lmax, count in ((1, 1000), (32, 100), (4, 1), (16, 1), (64, 1)):
        _matrices(report, db, lmax, report.size(count, min(count, 2)))


def _matrices(report, db, lmax, count, target=None, reuse=False, plotted=False):
    turns = Rotation.random(count, random_state=0)
    given, angles = turns.as_matrix(), turns.as_euler("ZYZ").tolist()
    quaternions, peer = quaternionic.array(turns.as_quat()[:, [3, 0, 1, 2]]), spherical.Wigner(lmax)
    u = rshdb.complex_to_real(lmax)
    ours = db.rotations.matrices(given, lmax)[lmax][0]
    last = peer.D(quaternions)[0, -ours.size :].reshape(ours.shape)
    agree(ours, u @ last @ u.conj().T, 1e-11)
    agree(ours, u @ wigners.wigner_D_array(lmax, *angles[0])[lmax].conj() @ u.conj().T, 1e-11)
    mine, other = (db.rotations.matrices(given, lmax), peer.D(quaternions)) if reuse else (None, None)
    peers = {"spherical": lambda: peer.D(quaternions, out=other)}
    if not reuse:  # wigners always allocates
        peers["wigners"] = lambda: [wigners.wigner_D_array(lmax, *three) for three in angles]
    size = count * sum((2 * l + 1) ** 2 for l in range(lmax + 1))
    fill = partial(np.ones(size).fill, 1) if reuse else partial(np.ones, size)
    ours, *theirs, limit = report.time(lambda: db.rotations.matrices(given, lmax, out=mine), *peers.values(), fill)
    best, name = min(zip(theirs, peers, strict=True))
    name += f"; limit {spell(limit / count)}"
    job = f"`matrices`, lmax {lmax}, batch of {count:,}" + ", reused arrays" * reuse
    report.row(job, ours / count, best / count, target, name, f"rotation matrices, lmax {lmax}" if plotted else None)


def rotate(report, db):
    report.section("Turning coefficients, one rotation for each row", "ducc0")
    for lmax, count, target in (
        (8, 1000, 10),
        (16, 1000, 10),
        (32, 1000, 10),
        (64, 100, None),
        (8, 1, None),
        (32, 1, None),
    ):
        _rotate(report, db, lmax, report.size(count, min(count, 3)), target)


def _to_alm(real, lmax):
    m, l = np.triu_indices(lmax + 1)
    cosines, sines = real[..., l * (l + 1) + m], real[..., l * (l + 1) - m]
    return np.ascontiguousarray(np.where(m == 0, cosines, (-1.0) ** m * (cosines - 1j * sines) / np.sqrt(2)))


def _rotate(report, db, lmax, count, target):
    turns, real = (
        Rotation.random(count, random_state=0),
        np.random.default_rng(0).normal(size=(count, (lmax + 1) ** 2)),
    )
    given, jobs = (turns.as_matrix(), list(zip(_to_alm(real, lmax), turns.as_euler("ZYZ").tolist(), strict=True)))

    def peer():
        return [ducc0.sht.rotate_alm(alm, lmax, gamma, beta, alpha) for alm, (alpha, beta, gamma) in jobs]

    agree(_to_alm(db.rotations.rotate(real, given), lmax), np.array(peer()), 1e-11)
    ours, theirs = report.time(lambda: db.rotations.rotate(real, given), peer)
    label = f"rotate, lmax {lmax}" if target else None
    report.row(f"`rotate`, lmax {lmax}, batch of {count:,}", ours / count, theirs / count, target, label=label)


def cartesian(report, db):
    report.section("Cartesian to spherical integrals", "PySCF's dense Cᵀ M C")
    atoms = [("O", (2.0 * n, 0, 0)) for n in range(report.size(14, 1))]
    molecule = gto.M(atom=atoms, basis="cc-pvqz", cart=True)
    overlap, dense = molecule.intor("int1e_ovlp"), molecule.cart2sph_coeff()
    ls = [molecule.bas_angular(n) for n in range(molecule.nbas) for _ in range(molecule.bas_nctr(n))]
    table = db.with_convention("pyscf").cartesian
    agree(table.integrals_to_spherical(overlap, ls), dense.T @ overlap @ dense, 1e-12)
    times = report.time(lambda: table.integrals_to_spherical(overlap, ls), lambda: dense.T @ overlap @ dense)
    report.row(f"`integrals_to_spherical`, {len(overlap):,} functions", *times, 3, label="Cartesian to spherical")


GROUPS = matrices, rotate, cartesian
