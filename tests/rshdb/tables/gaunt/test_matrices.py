"""Whole operations for engines, against quadrature over SciPy's harmonics."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rshdb
from rshdb import jit
from tests import oracles
from tests.support import UNEVEN, close, functions, python, same_bits

CONVENTIONS = st.sampled_from(["standard", "gaussian", "racah", UNEVEN])


def squared_norms(db, lmax):
    return np.concatenate([db.convention.factors(l) for l in range(lmax + 1)]) ** 2


@given(
    st.integers(0, 2**32 - 1), CONVENTIONS, st.integers(0, 5), st.integers(0, 12), st.sampled_from([1, 2, 5, 9, 13, 16])
)
def test_matrices_and_expansions_equal_direct_integrals(db, seed, convention, lmax, degree, count):
    db, rng, (points, weights) = (
        db.with_convention(convention),
        np.random.default_rng(seed),
        oracles.grid(2 * lmax + degree),
    )
    s, v = functions(db, points, lmax), functions(db, points, degree)
    c, matrix = rng.normal(size=(count, v.shape[1])), rng.normal(size=(count, s.shape[1], s.shape[1]))
    expected = (s.T * (weights * (c @ v.T))[:, None]) @ s
    close(db.gaunt.to_matrix(c, lmax), expected, 1e-11)
    density = ((s @ matrix) * s).sum(axis=2) * weights @ v / squared_norms(db, degree)
    close(db.gaunt.from_matrix(matrix, degree), density, 1e-11)
    view, out, row = db.gaunt.view(5), np.empty(matrix.shape[1:]), np.empty(v.shape[1])
    assert jit.to_matrix(view, c[0], out) and jit.from_matrix(view, matrix[0], row)
    close(out, expected[0], 1e-11)
    close(row, density[0], 1e-11)
    assert jit.to_matrix(view, np.repeat(c[-1], 2)[::2], out) and jit.from_matrix(view, matrix[-1].T, row)
    close(out, expected[-1], 1e-11)
    close(row, density[-1], 1e-11)


@pytest.mark.parametrize("count", [1, 3])
def test_degrees_past_the_packed_ones(full, rng, count):
    db, (points, weights) = full.with_convention("quantum-espresso"), oracles.grid(72)
    v, c, matrix = functions(db, points, 36), rng.normal(size=(count, 37**2)), rng.normal(size=(count, 361, 361))
    s, view = v[:, :361], db.gaunt.view(18)
    expected, density = s.T * (weights * (v @ c[-1])) @ s, ((s @ matrix[-1]) * s).sum(axis=1) * weights @ v
    close(db.gaunt.to_matrix(c, 18)[-1], expected, 1e-11)
    close(db.gaunt.from_matrix(matrix)[-1], density, 1e-10)
    assert jit.to_matrix(view, c[-1], out := np.empty((361, 361))) and jit.from_matrix(view, matrix[-1], c[0])
    close(out, expected, 1e-11)
    close(c[0], density, 1e-10)
    ls, ms, values = np.empty(38, np.int32), np.empty(38, np.int32), np.empty(38)
    for pair in ((18, -3, 17, 5), (2, 1, 17, -17), (16, 16, 16, -16), (16, 0, 16, 3)):
        size = jit.gaunt_terms(view, *pair, ls, ms, values)
        assert list(zip(ls[:size], ms, values, strict=False)) == sorted(zip(*db.gaunt.expand(*pair), strict=True))


def test_matrices_too_large_to_pack_are_made_one_by_one(full, rng, monkeypatch):
    c, matrix = rng.normal(size=(9, 35**2)), rng.normal(size=(9, 324, 324))
    expected = full.gaunt.to_matrix(c, 17), full.gaunt.from_matrix(matrix)
    monkeypatch.setattr("rshdb._tables.gaunt.products._BATCHED", 16)
    close(full.with_convention("standard").gaunt.to_matrix(c, 17), expected[0])
    close(full.with_convention("standard").gaunt.from_matrix(matrix), expected[1], 1e-12)


def test_expanding_without_numba_gives_the_same_terms(db):
    code = """
import sys, rshdb
print([part.tolist() for part in rshdb.open(convention="trexio").gaunt.expand(5, -2, 3, 1)], "numba" in sys.modules)
"""
    assert (
        python(code) == f"{[part.tolist() for part in db.with_convention('trexio').gaunt.expand(5, -2, 3, 1)]} False\n"
    )


def test_a_matrix_of_one_harmonic_is_the_tables_own_values(db):
    table = db.gaunt.dense(4)
    same_bits(db.gaunt.to_matrix(np.eye(81), 4) + 0.0, table.transpose(2, 0, 1))
    same_bits(db.gaunt.from_matrix(np.eye(625).reshape(25, 25, 25, 25)) + 0.0, table)


def test_types_layouts_and_refusals(db, rng):
    c = rng.normal(size=(3, 2, 25, 2)) @ [1, 1j]
    matrix = db.gaunt.to_matrix(c, 2, threads=2)
    close(matrix, np.tensordot(c, db.gaunt.dense(2), (2, 2)))
    close(db.gaunt.from_matrix(matrix.swapaxes(2, 3), 1), np.tensordot(matrix, db.gaunt.dense(2, 2, 1)))
    for single in (db.gaunt.to_matrix(c.real.astype("f4"), 2), db.gaunt.to_matrix(c[0, 0].real.astype("f4"), 2)):
        assert single.dtype == np.float32
        close(single.reshape(-1, 9, 9)[0], matrix[0, 0].real, 1e-6)
    assert db.gaunt.to_matrix(np.ones((0, 4)), 1).shape == (0, 4, 4)
    orca = db.with_convention("orca").gaunt
    assert (
        np.isfinite(orca.to_matrix(np.ones(36), 5)).all() and np.isfinite(orca.from_matrix(np.ones((36, 36)), 5)).all()
    )
    for error, call in (
        (ValueError, lambda: db.gaunt.from_matrix(np.ones((4, 9)))),
        (ValueError, lambda: db.gaunt.from_matrix(np.ones(4))),
        (ValueError, lambda: db.gaunt.to_matrix(np.ones(5), 1)),
        (rshdb.TableLimitError, lambda: db.gaunt.from_matrix(np.ones((4, 4)), 33)),
        (ValueError, lambda: db.gaunt.dense(1, 1, 10**6)),
        (ValueError, lambda: orca.from_matrix(np.ones((16, 16)))),
        (ValueError, lambda: orca.dense(3)),
        (rshdb.TableLimitError, lambda: db.gaunt.to_matrix([1], 17)),
        (rshdb.TableLimitError, lambda: db.gaunt.dense(17, 0, 17)),
    ):
        with pytest.raises(error):
            call()


def test_compiled_code_refuses_what_does_not_fit(db):
    view, orca = db.gaunt.view(2), db.with_convention("orca").gaunt.view(3)
    for own, length, shape in (
        (view, 5, (4, 4)),
        (view, 4, (4, 9)),
        (view, 4, (16, 16)),
        (view, 0, (4, 4)),
        (orca, 49, (16, 16)),
    ):
        row, matrix = np.ones(length), np.ones(shape)
        assert not jit.to_matrix(own, row, matrix) and np.isnan(matrix).all()
        assert not jit.from_matrix(own, np.ones(shape), row) and np.isnan(row).all()


@pytest.mark.parametrize("tops", [(2,), (1, 3), (3, 1, 2), (0, 1, 4), (5, 1, 1)])
def test_the_dense_table_holds_every_lookup(db, tops):
    db, (l1, l2) = db.with_convention(UNEVEN), (tops * 2)[:2]
    first, second, third = (db.convention.labels(l) for l in (l1, l2, tops[2] if len(tops) > 2 else l1 + l2))
    expected = db.gaunt.real(*(a[:, None, None] for a in first), *(a[:, None] for a in second), *third)
    same_bits(db.gaunt.dense(*tops), expected)


@pytest.mark.parametrize("convention", ["standard", "e3nn", "siesta", UNEVEN])
@pytest.mark.parametrize("solid", [False, True])
def test_gradient_integrals_equal_those_of_differences(db, convention, solid):
    db, (points, weights) = db.with_convention(convention), oracles.grid(12)

    def at(xyz):
        return functions(db, xyz, 5) * np.linalg.norm(xyz, axis=-1, keepdims=True) ** (solid * oracles.labels(5)[0])

    steps = 1e-5 * np.eye(3)[:, None]
    close(
        db.gaunt.gradient(5, solid=solid),
        at(points).T * weights @ (at(points + steps) - at(points - steps)) / 2e-5,
        1e-7,
    )
    assert db.gaunt.gradient(0).tolist() == [[[0]]] * 3


@pytest.mark.parametrize(
    ("la", "lb", "lmax"), [(16, 16, 32), (32, 32, 64), (7, 20, 9), (30, 1, 40), (17, 0, 17), (6, 6, 0)]
)
def test_one_product_at_high_degree(full, rng, la, lb, lmax):
    db, (points, weights) = full.with_convention(UNEVEN), oracles.grid(la + lb + lmax)
    a, b, tried = rng.normal(size=(la + 1) ** 2), rng.normal(size=(lb + 1) ** 2), rng.normal(size=(lmax + 1) ** 2)
    at = db.harmonics.synthesize
    expected = weights @ (at(a, points) * at(b, points) * at(tried, points))
    assert db.gaunt.multiply(a, b, lmax) * squared_norms(db, lmax) @ tried == pytest.approx(expected, rel=1e-11)
