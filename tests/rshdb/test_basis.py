import numpy as np
import pytest

import rshdb
from tests import oracles
from tests.support import close


def test_the_flat_index_counts_the_harmonics():
    assert rshdb.lm_index(*oracles.labels(5)).tolist() == list(range(36))
    assert type(rshdb.lm_index(2, -1)) is int
    with pytest.raises(ValueError, match="l=2, m=3"):
        rshdb.lm_index(2, 3)


@pytest.mark.parametrize("l", range(5))
def test_u_turns_complex_harmonics_into_real_ones(rng, l):
    points = rng.normal(size=(12, 3))
    close(
        oracles.complex_harmonics(points, l)[:, l * l :] @ rshdb.complex_to_real(l).T,
        oracles.real_harmonics(points, l)[:, l * l :],
    )


def test_angles_are_keyword_only_and_broadcast():
    close(rshdb.directions(polar=np.pi / 2, azimuth=[0, np.pi / 2]), [[1, 0, 0], [0, 1, 0]])
    with pytest.raises(TypeError):
        rshdb.directions(0.1, 0.2)


@pytest.mark.parametrize(
    "call",
    [
        lambda db: db.harmonics.real([0, 0, 1], 10**6),
        lambda db: db.harmonics.real(np.broadcast_to([0.0, 0, 1], (10**11, 3)), 10),
        lambda db: db.gaunt.block(1, 1, 10**12),
        lambda db: db.gaunt.block(10**6, 10**6, 10**6),
        lambda db: db.gaunt.real(np.zeros((10**6, 1), int), 0, np.zeros(10**6, int), 0, 0, 0),
        lambda db: db.gaunt.multiply([1], [1], 10**6),
        lambda db: db.gaunt.sparse(10**30),
        lambda db: db.generalized_gaunt.block([2] * 20),
        lambda db: db.generalized_gaunt.block([10**9]),
        lambda db: db.generalized_gaunt.expand([10**6], [0]),
        lambda db: db.generalized_gaunt.real([1] * 10**4, [0] * 10**4),
        lambda db: db.dunlap.couplings([10**6] * 6),
        lambda db: db.cartesian.matrix(10**6),
        lambda db: db.rotations.matrices(np.eye(3), 10**6),
        lambda db: db.rotations.matrices(np.broadcast_to(np.eye(3), (10**11, 3, 3)), 8),
        lambda db: db.rotations.rotate(np.ones(4), np.broadcast_to(np.eye(3), (10**12, 3, 3))),
        lambda db: db.rotations.wigner_d(64, np.broadcast_to(0.0, 10**10)),
        lambda db: db.expansions.plane_wave([0, 0, 1], 1, 10**6),
        lambda db: db.convention.orders(10**12),
        lambda db: rshdb.lm_index(10**400, 0),
        lambda db: rshdb.lm_index([1, 10**400], 0),
        lambda db: rshdb.complex_to_real(10**6),
        lambda db: rshdb.convert([1], [10**9], "standard", "pyscf"),
    ],
)
def test_absurd_requests_are_refused(db, call):
    with pytest.raises((ValueError, rshdb.TableLimitError)):
        call(db)
