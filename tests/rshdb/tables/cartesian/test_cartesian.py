import csv
from collections import Counter
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from pyscf import gto
from scipy.linalg import block_diag

import rshdb
from tests import oracles
from tests.oracles import mp
from tests.support import FIXTURES, close, same_bits


def test_exact_coefficients_equal_the_papers_tables(db):
    expected = {}
    with open(FIXTURES / "ribaldone_desmarais_l0-6.csv") as file:
        for *numbers, value in list(csv.reader(file))[1:]:
            l, m, *powers = map(int, numbers)
            expected.setdefault((l, m), {})[tuple(powers)] = Fraction(value)
    assert len(expected) == 49
    assert {pair: db.cartesian.exact(*pair) for pair in expected} == expected


@pytest.mark.parametrize("l", [2, 7, 16, 25, 32])
def test_polynomials_are_harmonic_and_the_matrices_correctly_rounded(full, l):
    rows, matrix, complex_ = full.cartesian.powers(l).tolist(), full.cartesian.matrix(l), full.cartesian.complex(l)
    for m in range(-l, l + 1):
        exact, laplacian = full.cartesian.exact(l, m), Counter()
        for powers, value in exact.items():
            for axis, power in enumerate(powers):
                laplacian[tuple(p - 2 * (a == axis) for a, p in enumerate(powers))] += power * (power - 1) * value
        assert exact and not any(laplacian.values())
        norm = mp.sqrt(mp.mpf((2 * l + 1) * factorial(l - abs(m))) / (4 * mp.pi * factorial(l + abs(m))))
        column = [norm * value.numerator / value.denominator for value in (exact.get(tuple(row), 0) for row in rows)]
        same_bits(matrix[:, l + m], [float(value * mp.sqrt(2 - (m == 0))) for value in column])
        part = complex_[:, l + abs(m)].imag if m < 0 else complex_[:, l + m].real
        same_bits(part, [float((-1) ** abs(m) * value) for value in column])


@pytest.mark.parametrize("l", range(2, 16))
def test_matrices_match_pyscf(db, l):
    np.testing.assert_allclose(db.cartesian.matrix(l), gto.cart2sph(l), rtol=1e-13, atol=0)


@pytest.mark.parametrize("l", [0, 1, 2, 5, 8, 16])
def test_matrices_and_inverses_relate_monomials_to_scipys_harmonics(db, l):
    points, weights = oracles.grid(2 * l)
    monomials, s = (points[:, None] ** db.cartesian.powers(l)).prod(axis=2), oracles.real_harmonics(points, l)
    close(monomials @ db.cartesian.matrix(l), s[:, l * l :], 1e-11)
    close(monomials @ db.cartesian.complex(l), oracles.complex_harmonics(points, l)[:, l * l :], 1e-11)
    pure = np.hstack([s[:, lower**2 : (lower + 1) ** 2] for lower in range(l, -1, -2)])
    close(db.cartesian.inverse(l), (pure.T * weights) @ monomials)


def test_the_inverse_is_correctly_rounded(full, rng):
    l = 32
    powers, inverse = full.cartesian.powers(l), full.cartesian.inverse(l)
    rows = [(lower, m) for lower in range(l, -1, -2) for m in range(-lower, lower + 1)]
    for row, column in [*rng.permutation(np.argwhere(inverse))[:60], *rng.permutation(np.argwhere(inverse == 0))[:60]]:
        lower, m = rows[row]
        total = mp.zero
        for own, value in full.cartesian.exact(lower, m).items():
            halves = [mp.mpf(int(power) + 1) / 2 for power in own + powers[column]]
            if not ((own + powers[column]) % 2).any():
                total += 2 * mp.gammaprod(halves, [sum(halves)]) * value.numerator / value.denominator
        norm = mp.sqrt(
            mp.mpf((2 - (m == 0)) * (2 * lower + 1) * factorial(lower - abs(m)))
            / (4 * mp.pi * factorial(lower + abs(m)))
        )
        assert inverse[row, column] == oracles.nearest(norm * total)


def test_waters_cartesian_overlap_becomes_its_spherical_one(db):
    water = gto.M(atom="O 0 0 0.12; H 0 0.76 -0.47; H 0.1 -0.76 -0.47", basis="cc-pvqz")
    ls = [water.bas_angular(n) for n in range(water.nbas) for _ in range(water.bas_nctr(n))]
    table = db.with_convention("pyscf").cartesian
    close(table.integrals_to_spherical(water.intor("int1e_ovlp_cart"), ls), water.intor("int1e_ovlp_sph"), 1e-12)
    close(table.integrals_to_spherical(water.intor("int1e_r_cart"), ls, axes=(1, 2)), water.intor("int1e_r_sph"), 1e-12)
    close(table.coefficients_to_cartesian(np.eye(water.nao), ls, axis=0), water.cart2sph_coeff())


@pytest.mark.parametrize(
    ("dtype", "result"), [(int, float), ("f4", "f4"), (">f8", float), ("c8", complex), (complex, complex)]
)
def test_shells_are_transformed_on_any_axes(db, rng, dtype, result):
    ls = [2, 0, 3, 1]
    matrix = block_diag(*map(db.cartesian.matrix, ls))
    array = np.asfortranarray(5 * rng.normal(size=(20, 3, 20))).astype(dtype)
    array = array + 1j * array[::-1] if array.dtype.kind == "c" else array
    out = np.empty((16, 3, 16), result)
    assert db.cartesian.integrals_to_spherical(array, ls, (0, -1), out=out) is out
    close(out, np.einsum("ia,ijk,kb->ajb", matrix, array, matrix), 1e-4 if dtype == "f4" else 1e-12)
    close(db.cartesian.integrals_to_spherical(array, ls, 2), array @ matrix, 1e-4)
    close(db.cartesian.coefficients_to_cartesian(out, ls), out @ matrix.T, 1e-4)
    assert db.cartesian.integrals_to_spherical(array[:, :0], ls, 0).shape == (16, 0, 20)


def test_a_returned_matrix_is_the_callers_own(db):
    db.cartesian.matrix(1)[:] = 0
    assert db.cartesian.matrix(1).any()


def test_refusals(db):
    with pytest.raises(ValueError, match="9 Cartesian functions"):
        db.cartesian.integrals_to_spherical(np.eye(8), [1, 2])
    for axes in ((0, 0), (0, -2), 2, ()):
        with pytest.raises(ValueError):
            db.cartesian.integrals_to_spherical(np.eye(9), [1, 2], axes)
    with pytest.raises(ValueError):
        db.cartesian.exact(2, 3)
    for method in (db.cartesian.powers, db.cartesian.matrix, db.cartesian.inverse, db.cartesian.complex):
        with pytest.raises(rshdb.TableLimitError, match="--cartesian 17"):
            method(17)


def test_unnormalised_matrices_are_the_papers_tables(db):
    table = db.with_convention("unnormalised").cartesian
    expected = [np.zeros(((l + 1) * (l + 2) // 2, 2 * l + 1)) for l in range(7)]
    with open(FIXTURES / "ribaldone_desmarais_l0-6.csv") as file:
        for *numbers, value in list(csv.reader(file))[1:]:
            l, m, *powers = map(int, numbers)
            expected[l][table.powers(l).tolist().index(powers), l + m] = Fraction(value)
    for l in range(7):
        same_bits(table.matrix(l), expected[l])


def test_waters_cartesian_orbitals_become_its_spherical_ones(db):
    water = gto.M(atom="O 0 0 0.12; H 0 0.76 -0.47; H 0.1 -0.76 -0.47", basis="cc-pvtz")
    ls = [water.bas_angular(n) for n in range(water.nbas) for _ in range(water.bas_nctr(n))]
    overlap, table = water.intor("int1e_ovlp_sph"), db.with_convention("pyscf").cartesian
    orbitals = water.cart2sph_coeff() @ np.linalg.inv(np.linalg.cholesky(overlap)).T
    out = np.empty(overlap.shape)
    assert table.coefficients_to_spherical(orbitals, ls, axis=0, out=out, threads=2) is out
    close(out.T @ overlap @ out, np.eye(water.nao), 1e-11)


def test_parts_of_lower_degree_are_dropped(db):
    table = db.with_convention("unnormalised").cartesian
    # r² + xy, and x r² + xyz, in units of S(2,-2) = 6xy and S(3,-2) = 30xyz
    given = np.array([1, 1, 0, 1, 0, 1] + [1, 0, 0, 1, 1, 1, 0, 0, 0, 0])
    expected = [1 / 6, 0, 0, 0, 0] + [0, 1 / 30, 0, 0, 0, 0, 0]
    close(table.coefficients_to_spherical(given, "df"), expected, 1e-15)
    close(table.coefficients_to_spherical(1j * given, [2, 3]).imag, expected, 1e-15)
    with pytest.raises(ValueError, match="6 Cartesian functions"):
        table.coefficients_to_spherical(np.ones(5), [2])


def test_float32_is_refused_where_the_norms_outgrow_it(db):
    table = db.with_convention(rshdb.Convention(norm=1e40)).cartesian
    for method in (table.coefficients_to_spherical, table.coefficients_to_cartesian, table.integrals_to_spherical):
        assert method(np.ones(3), [1]).all()
        with pytest.raises(ValueError, match="pass float64"):
            method(np.ones(3, np.float32), [1])


def test_exports_follow_a_norm_for_each_order(command):
    def rows(table):
        lines = command("rshdb", "export", table, "--lmax", 2, "--convention", "unnormalised")[1].splitlines()
        return {tuple(row[:-1]): float(row[-1]) for row in csv.reader(line for line in lines if line[0].isdigit())}

    assert rows("cartesian")["2", "-2", "1", "1", "0"] == 6
    assert rows("cartesian-inverse")["2", "-2", "1", "1", "0"] == pytest.approx(1 / 6)
    assert rows("convention")["2", "0", "-2"] == pytest.approx(6 * np.sqrt(4 * np.pi / 15))
