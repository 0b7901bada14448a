"""Angular momentum, and Wigner's matrices of half-integer degree."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

import rshdb
from tests import oracles
from tests.oracles import mp
from tests.support import UNEVEN, close, functions


@pytest.mark.parametrize("convention", ["standard", "quantum-espresso", "e3nn", "racah", UNEVEN])
@pytest.mark.parametrize("l", [0, 1, 2, 5])
def test_angular_momentum_differentiates_the_functions(db, rng, convention, l):
    db, points = db.with_convention(convention), rng.normal(size=(20, 3))
    operators = db.rotations.angular_momentum(l)
    for axis, operator in zip(np.eye(3), operators, strict=True):
        ahead, behind = (functions(db, points + step * np.cross(axis, points), l)[:, l * l :] for step in (1e-5, -1e-5))
        close(functions(db, points, l)[:, l * l :] @ operator, -1j * (ahead - behind) / 2e-5, 1e-7)
    vector, c = rng.normal(size=3), rng.normal(size=2 * l + 1)
    turned = db.rotations.rotate(c, Rotation.from_rotvec(vector), ls=[l])
    close(expm(-1j * np.tensordot(vector, operators, 1)) @ c, turned, 1e-12)


def test_angular_momentum_needs_no_table_and_obeys_its_algebra(db):
    x, y, z = db.rotations.angular_momentum(100)
    close(x @ y - y @ x, 1j * z, 1e-11)
    close(x @ x + y @ y + z @ z, 100 * 101 * np.eye(201), 1e-10)
    with pytest.raises(ValueError, match="GB"):
        db.rotations.angular_momentum(10**6)


def wigners_sum(twice, row, column, beta):
    c, s, f = mp.cos(mp.mpf(beta) / 2), mp.sin(mp.mpf(beta) / 2), mp.factorial
    return float(
        mp.sqrt(f(row) * f(twice - row) * f(column) * f(twice - column))
        * mp.fsum(
            (-1) ** ((row - column + k) % 2)
            * c ** (twice + column - row - 2 * k)
            * s ** (row - column + 2 * k)
            / (f(column - k) * f(k) * f(row - column + k) * f(twice - row - k))
            for k in range(max(0, column - row), min(column, twice - row) + 1)
        )
    )


@pytest.mark.parametrize("twice", [1, 3, 5, 7, 9, 15, 31, 63, 129])
def test_half_integer_matrices_equal_wigners_sum(db, rng, twice):
    betas = [0, 1e-9, 0.7, np.pi / 2, 2.9, np.pi, -1.3, 2 * np.pi + 0.4, 11.0]
    d, m = db.rotations.wigner_d(twice / 2, betas), np.arange(twice + 1) - twice / 2
    places = [
        (0, 0),
        (0, twice),
        (twice, twice),
        (twice // 2, twice // 2 + 1),
        *rng.integers(0, twice + 1, (8, 2)).tolist(),
    ]
    for row, column in places:
        close(d[:, row, column], [wigners_sum(twice, row, column, beta) for beta in betas])
    close(d @ d.swapaxes(1, 2), np.broadcast_to(np.eye(twice + 1), d.shape))
    expected = np.exp(-1j * m[:, None] * 4.0) * d * np.exp(-1j * m * -0.25)
    close(db.rotations.wigner_D(Fraction(twice, 2), 4.0, betas, -0.25), expected)


def test_a_spin_turns_as_pauli_says_and_impossible_degrees_raise(db):
    y, z = np.array([[0, 1j], [-1j, 0]]) / 2, np.diag([-0.5, 0.5])  # by rising m
    close(db.rotations.wigner_D(0.5, 1, 2, 3), expm(-1j * z) @ expm(-2j * y) @ expm(-3j * z))
    close(db.rotations.wigner_D(2.5, 2 * np.pi, 0, 0), -np.eye(6))
    close(db.rotations.wigner_d(3.0, 0.3)[5, 2], float(oracles.wigner_d(3, 2, -1, mp.mpf(0.3))))
    for bad in (0.25, -0.5, -1, np.nan, np.inf):
        with pytest.raises(ValueError, match="half-integer"):
            db.rotations.wigner_d(bad, 0.1)
    with pytest.raises(rshdb.TableLimitError):
        db.rotations.wigner_d(65.5, 0.1)
