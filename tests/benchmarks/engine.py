"""Matrices of potentials, against the arrays that an engine fills for itself."""

from functools import partial

import numba
import numpy as np

from rshdb import jit

from .timing import agree


@numba.njit
def _own_arrays(starts, columns, values, potentials, out):
    flat = out.reshape(-1)
    for r in range(len(potentials)):
        potential = potentials[r]
        for row in range(len(flat)):
            total = 0.0
            for term in range(starts[row], starts[row + 1]):
                total += values[term] * potential[columns[term]]
            flat[row] = total


@numba.njit
def _whole(view, potentials, out):
    for r in range(len(potentials)):
        jit.to_matrix(view, potentials[r], out)


@numba.njit
def _by_terms(view, potentials, out):
    lmax = view.lmax
    ls, ms, weights = np.empty(2 * lmax + 2, np.int64), np.empty(2 * lmax + 2, np.int64), np.empty(2 * lmax + 2)
    for r in range(len(potentials)):
        potential = potentials[r]
        for l1 in range(lmax + 1):
            for m1 in range(-l1, l1 + 1):
                row = out[jit.index(view, l1, m1)]
                for l2 in range(lmax + 1):
                    for m2 in range(-l2, l2 + 1):
                        total = 0.0
                        for n in range(jit.gaunt_terms(view, l1, m1, l2, m2, ls, ms, weights)):
                            total += weights[n] * potential[jit.index(view, ls[n], ms[n])]
                        row[jit.index(view, l2, m2)] = total


def one_potential(report, db):
    report.section("All of ⟨i|V|j⟩ for one V, in a compiled loop", "the engine's own CSR arrays")
    for lmax in report.size((2, 3, 6, 10, 16), (2,)):
        table, view, size = db.gaunt.sparse(lmax), db.gaunt.view(lmax), (lmax + 1) ** 2
        potentials = np.random.default_rng(0).normal(size=(max(1, 10**6 // table.nnz), table.shape[1]))
        own = table.indptr.astype(np.uint32), table.indices.astype(np.uint32), table.data
        peer = partial(_own_arrays, *own, potentials, expected := np.empty((size, size)))
        for name, loop, target in (("to_matrix", _whole, 1.5), ("gaunt_terms", _by_terms, 0.3)):
            ours = partial(loop, view, potentials, out := np.empty((size, size)))
            report.against(
                f"`jit.{name}`, lmax {lmax}", ours, {"": peer}, target if lmax in (3, 6, 10) else None, len(potentials)
            )
            agree(out, expected, 1e-13)


def radial_points(report, db):
    report.section("Matrices at many radial points, per point", "the faster peer")
    for lmax, count in report.size(((3, 512), (6, 512), (10, 512), (2, 2000), (6, 40)), ((2, 9),)):
        table, size, rng = db.gaunt.sparse(lmax), (lmax + 1) ** 2, np.random.default_rng(0)
        potentials, matrices = rng.normal(size=(count, table.shape[1])), rng.normal(size=(count, size, size))
        for name, matrix, given, ours in (
            ("to_matrix", table, potentials, partial(db.gaunt.to_matrix, potentials, lmax)),
            ("from_matrix", table.T.tocsr(), matrices.reshape(count, -1), partial(db.gaunt.from_matrix, matrices)),
        ):
            columns = np.ascontiguousarray(given.T)  # the best layout for SciPy
            peers = {
                "SciPy": partial(matrix.__matmul__, columns),
                "BLAS": partial(np.matmul, given, matrix.toarray().T.copy()),
            }
            agree(ours().reshape(count, -1), peers["SciPy"]().T, 1e-13)
            fill = partial(np.ones, (count, matrix.shape[0]))
            report.against(
                f"`{name}`, lmax {lmax}, {count:,} rows", ours, peers, 2 if count == 512 else None, count, fill
            )


GROUPS = one_potential, radial_points
