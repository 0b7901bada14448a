"""Rotation matrices, turned coefficients, and the Cartesian transformation."""

import tempfile
from functools import partial
from pathlib import Path

import ducc0
import numba
import numpy as np
import quaternionic
import shtns
import spherical
import wigners
from pyscf import gto
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

import build_tables
import rshdb
from rshdb import jit

from .timing import agree, to_alm


def matrices(report, db):
    report.section("All rotation matrices up to lmax, per rotation", "the faster peer")
    for lmax in (4, 8, 16, 64):
        target, few = (10, 100) if lmax < 64 else (4, 8)
        many = 1000 if lmax < 64 else 32
        for count, reuse in ((few, False), (many, False), (many, True)):
            _matrices(report, db, lmax, report.size(count, 2), target, reuse)
    for lmax, count in ((1, 1000), (32, 100), (4, 1), (16, 1), (64, 1)):
        _matrices(report, db, lmax, report.size(count, min(count, 2)))


def _matrices(report, db, lmax, count, target=None, reuse=False):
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
    job = f"`matrices`, lmax {lmax}, batch of {count:,}" + ", reused arrays" * reuse
    report.row(job, ours / count, best / count, target, name, limit / count)


def rotate(report, db):
    report.section("Turning coefficients, one rotation for each row", "ducc0")
    for lmax, count, target in (
        (8, 1000, 10),
        (16, 1000, 10),
        (32, 1000, 10),
        (64, 100, None),
    ):
        _rotate(report, db, lmax, report.size(count, min(count, 3)), target)


def _rotate(report, db, lmax, count, target):
    turns, real = (
        Rotation.random(count, random_state=0),
        np.random.default_rng(0).normal(size=(count, (lmax + 1) ** 2)),
    )
    given, jobs = (turns.as_matrix(), list(zip(to_alm(real, lmax), turns.as_euler("ZYZ").tolist(), strict=True)))

    def peer():
        return [ducc0.sht.rotate_alm(alm, lmax, gamma, beta, alpha) for alm, (alpha, beta, gamma) in jobs]

    agree(to_alm(db.rotations.rotate(real, given), lmax), np.array(peer()), 1e-11)
    ours, theirs = report.time(lambda: db.rotations.rotate(real, given), peer)
    report.row(f"`rotate`, lmax {lmax}, batch of {count:,}", ours / count, theirs / count, target)


def one_row(report, db):
    report.section("Turning one row", "the faster peer")
    with tempfile.TemporaryDirectory() as folder:
        others = {"gaunt": 0, "generalized": 0, "dunlap": (0, 0, 0, 0), "cartesian": 0}
        db = rshdb.open(build_tables.build(None, Path(folder, "w.zarr"), wigner=report.size(128, 16), **others))
        for lmax in report.size((8, 12, 16, 32, 64, 128), (8,)):
            _one_row(report, db, lmax)


def _one_row(report, db, lmax):
    turn, real = Rotation.random(random_state=0), np.random.default_rng(0).normal(size=(lmax + 1) ** 2)
    given, (alpha, beta, gamma), alm = turn.as_matrix(), turn.as_euler("ZYZ").tolist(), to_alm(real, lmax)
    plan = shtns.rotation(lmax)

    def with_shtns():
        plan.set_angles_ZYZ(gamma, beta, alpha)
        return plan.apply_real(alm)

    peers = {"SHTns": with_shtns, "ducc0": lambda: ducc0.sht.rotate_alm(alm, lmax, gamma, beta, alpha)}
    for peer in peers.values():
        agree(to_alm(db.rotations.rotate(real, given), lmax), peer(), 1e-11)
    report.against(f"`rotate`, lmax {lmax}, one row", lambda: db.rotations.rotate(real, given), peers, 1)


@numba.njit
def _all_matrices(view, rotations, out):
    for n in range(len(rotations)):
        jit.rotation_matrices(view, rotations[n], out[n])


def one_rotation(report, db):
    report.section("All matrices of one rotation in a compiled loop", "our own batch")
    given = Rotation.random(report.size(200, 2), random_state=0).as_matrix()
    for lmax in (2, 3, 4, 6, 8, 16):
        view, batch = db.rotations.view(lmax), db.rotations.matrices(given, lmax)
        expected = np.hstack([part.reshape(len(given), -1) for part in batch])
        _all_matrices(view, given, out := np.empty_like(expected))
        agree(out, expected, 1e-13)
        many = np.tile(given, (5, 1, 1))  # so that the batch's own call costs little
        batch, out = db.rotations.matrices(many, lmax), np.tile(out, (5, 1))
        times = report.time(
            partial(_all_matrices, view, many, out), partial(db.rotations.matrices, many, lmax, out=batch)
        )
        report.row(
            f"`jit.rotation_matrices`, lmax {lmax}", *(time / len(many) for time in times), 0.5 if lmax < 9 else None
        )


def shared_rotation(report, db):
    report.section("One rotation for many rows", "BLAS")
    rng, turn = np.random.default_rng(0), Rotation.random(random_state=0).as_matrix()
    for lmax, count, target in (
        (3, 2 * 10**5, 1.5),
        (8, 2 * 10**5, 1.5),
        (1, 10**4, None),
        (3, 10**3, None),
        (16, 10**3, None),
    ):
        rows = rng.normal(size=(report.size(count, 40), (lmax + 1) ** 2))
        dense = block_diag(*db.rotations.matrices(turn, lmax)).T.copy()
        ours = partial(db.rotations.rotate, rows, turn)
        agree(ours(), rows @ dense, 1e-13)
        mine, theirs, limit = report.time(ours, partial(np.matmul, rows, dense), partial(np.ones, rows.shape))
        report.row(f"`rotate`, lmax {lmax}, {count:,} rows", mine, theirs, target, limit=limit)
    for atoms, target in ((18, 5), (1, None)):
        ls = [0] * 5 + [1] * 4 + [2] * 3 + [3] * 2 + [4]
        ls = ls * report.size(atoms, 1) + [2, 2] * (atoms > 1)
        dense = block_diag(*(db.rotations.matrices(turn, 4)[l] for l in ls))
        matrix = rng.normal(size=dense.shape)
        ours = partial(db.rotations.rotate_matrix, matrix, turn, ls=ls)
        agree(ours(), dense @ matrix @ dense.T, 1e-13)
        peers = {"": lambda dense=dense, matrix=matrix: dense @ matrix @ dense.T}
        report.against(f"`rotate_matrix`, {len(dense):,} functions up to g", ours, peers, target)


def spins(report, db):
    report.section("Wigner's d, per angle", "diagonalising Ly once")
    betas = np.linspace(0, 3, report.size(1000, 4))
    for j in (2.5, 8, 15.5):
        m = np.arange(-j, j)
        raising = np.diag(np.sqrt((j - m) * (j + m + 1)), -1)
        orders, vectors = np.linalg.eigh((raising - raising.T) / 2j)

        def peer(orders=orders, vectors=vectors):
            return ((vectors * np.exp(-1j * betas[:, None, None] * orders)) @ vectors.conj().T).real

        agree(db.rotations.wigner_d(j, betas), peer(), 1e-12)
        times = report.time(partial(db.rotations.wigner_d, j, betas), peer)
        report.row(f"`wigner_d`, degree {j}", *(time / len(betas) for time in times))


def cartesian(report, db):
    report.section("Cartesian to spherical integrals", "PySCF's dense Cᵀ M C")
    atoms = [("O", (2.0 * n, 0, 0)) for n in range(report.size(14, 1))]
    molecule = gto.M(atom=atoms, basis="cc-pvqz", cart=True)
    overlap, dense = molecule.intor("int1e_ovlp"), molecule.cart2sph_coeff()
    ls = [molecule.bas_angular(n) for n in range(molecule.nbas) for _ in range(molecule.bas_nctr(n))]
    table = db.with_convention("pyscf").cartesian
    agree(table.integrals_to_spherical(overlap, ls), dense.T @ overlap @ dense, 1e-12)
    times = report.time(lambda: table.integrals_to_spherical(overlap, ls), lambda: dense.T @ overlap @ dense)
    report.row(f"`integrals_to_spherical`, {len(overlap):,} functions", *times, 3)


GROUPS = matrices, rotate, one_row, one_rotation, shared_rotation, spins, cartesian
