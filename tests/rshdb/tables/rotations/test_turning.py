"""Turning coefficients, values and matrices, by every kernel and with a norm for each order."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from rshdb import jit
from tests import oracles
from tests.support import UNEVEN, close, functions

CONVENTIONS = st.sampled_from(["standard", "pyscf", "e3nn", UNEVEN])
SHELLS = st.lists(st.integers(0, 9), min_size=1, max_size=5)


def picks(ls):
    return np.concatenate([np.arange(l * l, (l + 1) ** 2) for l in ls])


def turns(rng, *shape):
    count = int(np.prod(shape))
    return (Rotation.random(count, rng).as_matrix() * rng.choice([1, -1], (count, 1, 1))).reshape(*shape, 3, 3)


@given(st.integers(0, 2**32 - 1), CONVENTIONS, SHELLS, st.sampled_from([1, 3, 5, 23]), st.booleans())
def test_a_turned_function_has_its_old_values_at_turned_points(db, seed, convention, ls, count, shared):
    db, rng = db.with_convention(convention), np.random.default_rng(seed)
    turn, points = turns(rng) if shared else turns(rng, count), rng.normal(size=(count, 3))
    before = functions(db, points, 9)[:, picks(ls)]
    after = functions(db, (turn @ points[..., None])[..., 0], 9)[:, picks(ls)]
    c = rng.normal(size=before.shape)
    close((db.rotations.rotate(c, turn, ls=ls) * after).sum(axis=1), (c * before).sum(axis=1), 1e-11)
    close(db.rotations.rotate(before, turn, ls=ls, values=True), after, 1e-12)
    matrices = db.rotations.matrices(turn, 9)
    whole = block_diag(*(matrices[l].reshape(-1, 2 * l + 1, 2 * l + 1)[0] for l in ls))
    close(whole @ before[0], after[0], 1e-12)


@given(st.integers(0, 2**32 - 1), CONVENTIONS, SHELLS, SHELLS, st.booleans())
def test_matrices_turn_as_products_of_values_or_of_coefficients(db, seed, convention, ls, column_ls, shared):
    db, rng = db.with_convention(convention), np.random.default_rng(seed)
    turn, points = turns(rng) if shared else turns(rng, 3), rng.normal(size=(2, 3, 3))
    before, after = (
        functions(db, xyz[0], 9)[:, picks(ls), None] * functions(db, xyz[1], 9)[:, None, picks(column_ls)]
        for xyz in (points, (turn @ points[..., None])[..., 0])
    )
    close(db.rotations.rotate_matrix(before, turn, ls=ls, column_ls=column_ls), after, 1e-11)
    density = rng.normal(size=(*before.shape, 2)) @ [1, 1j]
    turned = db.rotations.rotate_matrix(density, turn, ls=ls, column_ls=column_ls, values=False)
    close((turned * after).sum(axis=(1, 2)), (density * before).sum(axis=(1, 2)), 1e-10)


def test_rotate_matrix_takes_any_layout_and_names_its_mistakes(db, rng):
    turn, matrix = turns(rng, 5), rng.normal(size=(9, 9))
    d = np.array([block_diag(*(block[n] for block in db.rotations.matrices(turn, 2))) for n in range(5)])
    expected, rotate = d @ matrix @ d.swapaxes(1, 2), db.rotations.rotate_matrix
    close(rotate(np.asfortranarray(matrix), turn, threads=2), expected)
    close(rotate(matrix[:4], turn), expected[:, :4])
    close(rotate(matrix[1:, 1:], turn[0], ls="pd"), expected[0, 1:, 1:])
    assert (single := rotate(matrix.astype(np.float32), turn)).dtype == np.float32
    close(single, expected, 1e-6)
    close(rotate(matrix, turn[0], out=matrix), expected[0])
    assert rotate(np.ones((0, 4, 4)), turn[0]).shape == (0, 4, 4)
    assert rotate(np.ones((3, 0)), turn[0], ls=[1], column_ls=[]).shape == (3, 0)
    for bad, options, message in (
        (np.ones(4), {}, "two axes"),
        (np.ones((5, 5)), {}, "list its shells in ls"),
        (np.ones((5, 3)), {"ls": [2]}, "5 pure functions"),
        (np.ones((2, 4, 4)), {}, "do not broadcast"),
    ):
        with pytest.raises(ValueError, match=message):
            rotate(bad, turn, **options)


def test_rotate_works_on_any_axis(db, rng):
    turn, c = turns(rng, 2, 1, 1), rng.normal(size=(3, 8, 4))
    expected = db.rotations.rotate(c.swapaxes(1, 2), turn, ls=[2, 1]).swapaxes(2, 3)
    close(db.rotations.rotate(c, turn, ls=[2, 1], axis=1), expected)
    assert db.rotations.rotate(c, turn[0, 0, 0], ls=[2, 1], axis=-2, out=c) is c
    close(c, expected[0])
    column = np.array([[0.0], [0], [0], [1]])  # p_x
    close(db.rotations.rotate(column, [[0, -1, 0], [1, 0, 0], [0, 0, 1]], axis=0), [[0], [1], [0], [0]])


@pytest.mark.parametrize("lmax", [7, 8, 33, 128])
def test_one_row_and_shared_rotations_at_high_degree(full, rng, lmax):
    turn, points = turns(rng), rng.normal(size=(70 if lmax < 99 else 1, 3))
    before, after = oracles.real_harmonics(points, lmax), oracles.real_harmonics(points @ turn.T, lmax)
    close(full.rotations.rotate(before[0], turn), after[0], 1e-11)
    close(full.rotations.rotate(before, turn), after, 1e-11)


@pytest.mark.parametrize("convention", ["e3nn", UNEVEN])
def test_compiled_code_gets_all_matrices_and_turns_coefficients(db, rng, convention):
    db, turn, c = db.with_convention(convention), turns(rng), rng.normal(size=121)
    view, expected = db.rotations.view(10), np.concatenate([d.ravel() for d in db.rotations.matrices(turn, 10)])
    assert jit.rotation_matrices(view, turn, out := np.full(len(expected) + 1, 7.0)) and out[-1] == 7
    close(out[:-1], expected, 1e-12)
    assert not jit.rotation_matrices(view, turn, out[2:]) and not jit.rotation_matrices(view, 2 * turn, out)
    assert np.isnan(out).all() and jit.rotate(view, turn, c, out[:121])
    close(out[:121], db.rotations.rotate(c, turn), 1e-12)


def test_rotations_typed_to_four_decimals_count_as_the_nearest_exact_ones(db, rng):
    typed = turns(rng, 500).round(4)
    u, _, v = np.linalg.svd(typed)
    close(db.rotations.matrices(typed, 1)[1], (u @ v)[:, [1, 2, 0]][:, :, [1, 2, 0]], 1e-14)
    close(db.rotations.cartesian(typed, 1), u @ v, 1e-14)
    out, view = np.empty((3, 3)), db.rotations.view(1)
    assert all(jit.rotation_matrix(view, matrix, 1, out) for matrix in typed)
    close(out, (u @ v)[-1][[1, 2, 0]][:, [1, 2, 0]], 1e-14)
    for c, s in ((0.866, 0.5), (0.7071, 0.7071)):
        turned = db.rotations.rotate([0, 0, 0, 1], [[c, -s, 0], [s, c, 0], [0, 0, 1]])
        close(turned, np.array([0, s, 0, c]) / np.hypot(c, s))


def test_groups_and_characters_typed_to_few_decimals(db):
    for name, l in (("D8", 5), ("I", 7)):
        operations = Rotation.create_group(name).as_matrix()
        block = operations if name == "I" else operations[:, :2, :2]
        characters = np.trace(block, axis1=1, axis2=2)  # with 1.414, or 1.618
        typed = db.rotations.projector(operations.round(4), characters.round(3), l)
        close(typed @ typed, typed)
        close(typed, db.rotations.projector(operations, characters, l), 1e-3)


def test_refusals_name_their_cause(db):
    c2 = [np.eye(3), np.diag([-1, -1, 1])]
    for call, message in (
        (lambda: db.rotations.matrices(1.01 * np.eye(3), 1), "0.06 from the identity"),
        (lambda: db.rotations.matrices(np.eye(4), 1), "affine"),
        (lambda: db.rotations.projector(c2 * 2, [1, 1j, -1, -1j], 1), "Double groups"),
        (lambda: db.rotations.projector(c2, [1, 1j], 1), "Double groups"),
        (lambda: db.rotations.projector(c2, [1, 1j, -1, -1j], 1), "Double groups"),
        (lambda: db.rotations.projector(c2, [1, -0.99], 1), "0.01 off"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


def test_projectors_act_on_the_conventions_coefficients(db, rng):
    db, operations, point = db.with_convention(UNEVEN), Rotation.create_group("D3").as_matrix(), rng.normal(size=3)
    orbit, (grid, weights) = functions(db, operations @ point, 6)[:, 36:], oracles.grid(12)
    close(orbit[0] @ db.rotations.projector(operations, np.ones(6), 6), orbit.mean(axis=0), 1e-12)
    basis = db.rotations.symmetry_adapted(operations, np.ones(6), 6)
    assert basis.shape == (13, 3) and np.ptp(orbit @ basis, axis=0).max() < 1e-12
    values, norm = functions(db, grid, 6)[:, 36:] @ basis, db.convention.factors(6)[db.convention.index(6, 0) - 36]
    close(values.T * weights @ values, norm**2 * np.eye(3), 1e-12)
