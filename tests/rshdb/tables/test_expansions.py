import numpy as np
import pytest

from tests import oracles
from tests.support import close


@pytest.mark.parametrize("k", [[0.3, -1.2, 0.8], [0, 0, 0], [0, 0, 2], [1e-310, 0, 0], [1e-30, 0, 0]])
def test_the_rayleigh_expansion_sums_to_a_plane_wave(db, rng, k):
    points = np.vstack([rng.normal(size=(9, 3)), [0, 0, 0]])
    coefficients = db.expansions.plane_wave(k, np.linalg.norm(points, axis=1), 35)
    close((coefficients * oracles.real_harmonics(points, 35)).sum(axis=1), np.exp(1j * points @ k))


def test_wave_vectors_and_radii_broadcast(db, rng):
    k = rng.normal(size=(4, 1, 3))
    table = db.expansions.plane_wave(k, [0.5, 2], 3)
    assert table.shape == (4, 2, 16)
    close(table[2, 1], db.expansions.plane_wave(k[2, 0], 2, 3))


def test_multipoles_give_the_coulomb_sum(db, rng):
    charges, sources, points = rng.normal(size=13), rng.uniform(-0.5, 0.5, (13, 3)), rng.normal(size=(2, 5, 3))
    points *= rng.uniform(3, 50, (2, 5, 1)) / np.linalg.norm(points, axis=-1, keepdims=True)
    moments = db.expansions.multipoles(charges, sources, 28)
    close(
        moments[:4], [charges.sum() / np.sqrt(4 * np.pi), *np.sqrt(3 / (4 * np.pi)) * charges @ sources[:, [1, 2, 0]]]
    )
    expected = (charges / np.linalg.norm(points[..., None, :] - sources, axis=-1)).sum(axis=-1)
    close(db.expansions.potential(moments, points), expected)
    close(db.expansions.potential(1j * moments, points[0, 0]), 1j * expected[0, 0])


def test_si_units_work_or_warn(db):
    moments = db.expansions.multipoles([1.6e-19], [[0, 0, 1e-10]], 28)
    assert db.expansions.potential(np.pad(moments, (0, 40**2 - 29**2)), [0, 0, 2e-10]) == pytest.approx(1.6e-9, 1e-8, 0)
    assert db.expansions.potential([1, 0, 0, 0], [1e-200, 0, 0]) == pytest.approx(np.sqrt(4 * np.pi) * 1e200)
    with pytest.warns(RuntimeWarning, match="underflow float32"):
        db.expansions.multipoles(np.float32([1.6e-19]), np.float32([[0, 0, 1e-10]]), 8)


def test_refusals(db):
    with pytest.raises(ValueError, match="negative"):
        db.expansions.plane_wave([1, 0, 0], -1, 2)
    with pytest.raises(ValueError, match="origin"):
        db.expansions.potential(np.ones(4), [0, 0, 0])
