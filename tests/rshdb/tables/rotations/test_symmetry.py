import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests import oracles
from tests.support import close


def group(name, inversion=False):
    proper = Rotation.create_group(name).as_matrix()
    return np.concatenate([proper, -proper]) if inversion else proper


CUBE = group("O", True)
PERMUTED = np.trace(CUBE.round() ** 2, axis1=1, axis2=2)  # how many axes an operation leaves in place
E_G, T_2G = (
    PERMUTED - 1,
    np.trace(CUBE, axis1=1, axis2=2) ** 2 / 2 + np.trace(CUBE @ CUBE, axis1=1, axis2=2) / 2 - PERMUTED,
)


def test_the_cubic_group_splits_d_into_e_g_and_t_2g(db):
    close(db.rotations.projector(CUBE, E_G, 2), np.diag([0.0, 0, 1, 0, 1]))
    close(db.rotations.symmetry_adapted(CUBE, E_G, 2), np.eye(5)[:, [2, 4]])
    close(db.rotations.symmetry_adapted(CUBE, T_2G, 2), np.eye(5)[:, [0, 1, 3]])
    assert db.rotations.symmetry_adapted(CUBE, E_G, 3).shape == (7, 0)


@pytest.mark.parametrize(("name", "degrees"), [("O", [0, 4, 6, 8, 10]), ("I", [0, 6, 10])])
def test_the_first_invariants_from_operations_typed_to_six_decimals(db, rng, name, degrees):
    operations, point = group(name, True), rng.normal(size=3)
    bases = [db.rotations.symmetry_adapted(operations.round(6), np.ones(len(operations)), l) for l in range(12)]
    assert [l for l, basis in enumerate(bases) for _ in basis.T] == degrees
    for l in degrees:
        values = oracles.real_harmonics(operations @ point, l)[:, l * l :] @ bases[l]
        assert np.ptp(values) < 1e-10


def test_the_cubic_harmonic_of_degree_4(db):
    expected = np.zeros((9, 1))
    expected[[4, 8], 0] = np.sqrt([7 / 12, 5 / 12])
    basis = db.rotations.symmetry_adapted(Rotation.create_group("O"), np.ones(24), 4)
    close(basis, expected)
    assert np.count_nonzero(basis) == 2


def test_rough_operations_and_characters_give_an_exact_projector_and_one_basis(db, rng):
    turn = Rotation.random(1, rng).as_matrix()[0]
    operations = turn @ group("I") @ turn.T
    characters = np.trace(operations, axis1=1, axis2=2)  # T1, with the golden ratio
    projector = db.rotations.projector(operations.round(6), characters.round(6), 11)
    close(projector @ projector, projector)
    basis, order = db.rotations.symmetry_adapted(operations, characters, 11), rng.permutation(60)
    assert basis.shape == (23, 6)
    close(basis.T @ basis, np.eye(6))
    close(basis @ basis.T, projector, 1e-5)
    close(db.rotations.symmetry_adapted(operations[order], characters[order], 11), basis)


def test_complex_characters(db):
    operations = Rotation.from_euler("z", [[0], [120], [240]], degrees=True).as_matrix()
    characters = np.exp(2j * np.pi * np.arange(3) / 3)
    basis = db.rotations.symmetry_adapted(operations.round(6), characters.round(6), 2)
    assert basis.shape == (5, 2)
    for matrix, character in zip(db.rotations.matrices(operations, 2)[2], characters, strict=True):
        close(matrix @ basis, character * basis)


@pytest.mark.parametrize(
    ("operations", "characters", "message"),
    [
        (CUBE[:-1], np.ones(47), "do not form a group"),
        (np.concatenate([CUBE, CUBE[:1]]), np.ones(49), "are the same"),
        (np.eye(3), [1], "list of"),
        (CUBE, np.ones(10), "one entry for each"),
        (CUBE, np.zeros(48), "no projector"),
        (CUBE, -np.ones(48), "no projector"),
        (CUBE, E_G + 1, "no projector"),
        (CUBE, np.roll(E_G, 1), "no projector"),
        (CUBE, np.full(48, np.nan), "no projector"),
        (group("C3"), [2, -1, -1], "no projector"),
    ],
)
def test_refusals(db, operations, characters, message):
    with pytest.raises(ValueError, match=message):
        db.rotations.projector(operations, characters, 2)
