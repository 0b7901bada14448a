"""A call picks its kernel by the degree, the number of rows, the type and what is shared. All must agree."""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.support import UNEVEN

# Each call as a function of the database, the degree and its operands, and a letter for the kind of each operand.
CALLS = {
    "real": (lambda db, l, p: db.harmonics.real(p, l), "p"),
    "solid": (lambda db, l, p: db.harmonics.solid(p, l, derivatives=2), "p"),
    "irregular": (lambda db, l, p: db.harmonics.irregular(p, l, derivatives=1), "p"),
    "synthesize": (lambda db, l, c, p: db.harmonics.synthesize(c, p), "cp"),
    "multiply": (lambda db, l, a, b: db.gaunt.multiply(a, b), "cc"),
    "to_matrix": (lambda db, l, c: db.gaunt.to_matrix(c, l), "c"),
    "from_matrix": (lambda db, l, m: db.gaunt.from_matrix(m), "m"),
    "matrices": (lambda db, l, r: db.rotations.matrices(r, l), "r"),
    "rotate": (lambda db, l, c, r: db.rotations.rotate(c, r), "cr"),
    "rotate_matrix": (lambda db, l, m, r: db.rotations.rotate_matrix(m, r), "mr"),
    "potential": (lambda db, l, c, p: db.expansions.potential(c, p, derivatives=1), "cp"),
    "translate": (lambda db, l, c, p: db.expansions.translate(c, p), "cp"),
}


def operand(rng, kind, l, rows):
    """Numbers that float32 holds exactly."""
    size = (l + 1) ** 2
    shape = {"p": (3,), "c": (size,), "m": (size, size)}.get(kind)
    drawn = rng.normal(size=(rows, *shape)) if shape else Rotation.random(rows, rng).as_matrix()
    return drawn.astype(np.float32).astype(float)


def parts(result):
    return result if isinstance(result, tuple | list) else [result]


@pytest.mark.parametrize("convention", ["e3nn", UNEVEN], ids=["e3nn", "uneven"])
@pytest.mark.parametrize("name", CALLS)
def test_a_batch_equals_its_rows_one_by_one_in_float64(db, rng, name, convention):
    db, (call, kinds) = db.with_convention(convention), CALLS[name]
    for l, shared in itertools.product([0, 1, 2, 3, 5, 6, 7, 9], [None, 0, 1] if len(kinds) > 1 else [None]):
        operands = [operand(rng, kind, l, 19) for kind in kinds]
        singles = [parts(call(db, l, *(a[0 if n == shared else i] for n, a in enumerate(operands)))) for i in range(19)]
        expected = [np.array(part) for part in zip(*singles, strict=True)]
        for rows, (real, tolerance) in itertools.product([1, 2, 7, 8, 9, 19], [(float, 1e-12), (np.float32, 1e-6)]):
            batch = [(a[0] if n == shared else a[:rows]).astype(real) for n, a in enumerate(operands)]
            for found, wanted in zip(parts(call(db, l, *batch)), expected, strict=True):
                errors, sizes = (abs(a).reshape(rows, -1).max(1) for a in (found - wanted[:rows], wanted[:rows]))
                assert (errors <= tolerance * sizes).all(), (l, shared, rows, real)


def test_a_float32_product_on_the_grid(db):
    ones = np.ones(49, np.float32)
    assert db.gaunt.multiply(ones, ones)[0] == pytest.approx(49 / np.sqrt(4 * np.pi), rel=1e-6)


def test_the_field_of_a_lone_charge(db):
    moments = db.expansions.multipoles([1.0], [[0, 0, 0]], 0)
    values, gradients = db.expansions.potential(moments, np.tile([0, 0, 2.0], (9, 1)), derivatives=1)
    np.testing.assert_allclose(np.column_stack([values, gradients]), [[0.5, 0, 0, -0.25]] * 9, atol=1e-15)
    assert type(db.expansions.potential(moments, [0, 0, 2], derivatives=1)[0]) is np.float64


@pytest.mark.parametrize("lmax", [1, 2, 6, 9])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_one_bad_coordinate_reaches_every_solid_harmonic(db, lmax, bad):
    assert np.isnan(db.harmonics.solid(np.where(np.eye(3), bad, 1), lmax)[:, 1:]).all()


def test_complex_coefficients_turn_with_generators(db, rng):
    given, turns = rng.normal(size=(2, 9, 2)) @ [1, 1j], Rotation.random(2, rng).as_matrix()
    expected = db.rotations.rotate(given.real, turns) + 1j * db.rotations.rotate(given.imag, turns)
    np.testing.assert_allclose(db.rotations.rotate(given, iter(turns), ls=iter(range(3))), expected, atol=1e-14)
