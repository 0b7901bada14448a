import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

import rshdb
from tests import oracles
from tests.oracles import mp
from tests.support import close, same_bits

TILTS = [0, 1e-300, 1e-12, 1e-7, 1e-3, 1, np.pi / 2, np.pi - 1e-3, np.pi - 1e-7, np.pi]
PROPER = Rotation.from_euler("ZYZ", [(0.4 + n, beta, -2.1 * n) for n, beta in enumerate(TILTS)]).as_matrix()
HARD = np.concatenate([PROPER, -PROPER, [np.eye(3), np.diag([1, -1, -1]), np.eye(3)[[1, 2, 0]]]])


def test_matrices_turn_scipys_harmonics(db, rng):
    points = rng.normal(size=(4, 3))
    before, after = oracles.real_harmonics(points, 32), oracles.real_harmonics(points @ HARD.swapaxes(1, 2), 32)
    for l, matrix in enumerate(db.rotations.matrices(HARD, 32)):
        shell = slice(l * l, (l + 1) ** 2)
        close(before[:, shell] @ matrix.swapaxes(1, 2), after[..., shell], 1e-12)
    close(db.rotations.rotate(before, HARD[:, None]), after, 1e-12)


def test_matrices_are_orthogonal_to_degree_128(full):
    for matrix in full.rotations.matrices(HARD[3:16], 128)[::-16]:
        close(matrix @ matrix.swapaxes(1, 2), np.broadcast_to(np.eye(matrix.shape[1]), matrix.shape), 1e-12)


@given(st.integers(0, 2**32 - 1), st.sampled_from([1, -1]), st.integers(0, 12))
def test_matrices_multiply_as_the_rotations_do(db, seed, sign, l):
    first, second = Rotation.random(2, np.random.default_rng(seed)).as_matrix()
    a, b, product = db.rotations.matrices([sign * first, second, sign * first @ second], l)[l]
    close(a @ b, product)


def test_the_identity_and_a_mirror_are_exact(db):
    l, m = oracles.labels(9)
    assert (block_diag(*db.rotations.matrices(np.eye(3), 9)) == np.eye(100)).all()
    assert (block_diag(*db.rotations.matrices(np.diag([1, 1, -1]), 9)) == np.diag((-1.0) ** (l + m))).all()
    assert (db.rotations.rotate(np.arange(100), np.eye(3)) == np.arange(100)).all()


@pytest.mark.parametrize("beta", [1e-7, np.pi - 1e-7])
def test_a_small_tilt_shows_to_full_precision(db, beta):
    c, s = np.cos(beta), np.sin(beta)
    turn = (
        Rotation.from_euler("z", 0.7).as_matrix()
        @ [[c, 0, s], [0, 1, 0], [-s, 0, c]]
        @ Rotation.from_euler("z", 2).as_matrix()
    )
    np.testing.assert_allclose(db.rotations.matrices(turn, 1)[1], turn[np.ix_([1, 2, 0], [1, 2, 0])], rtol=3e-15)


@pytest.mark.parametrize("rough", [lambda matrix: matrix.round(6), lambda matrix: matrix.astype(np.float32)])
def test_a_rough_matrix_counts_as_the_nearest_orthogonal_one(db, rough):
    typed = rough(np.concatenate([HARD, Rotation.random(500, np.random.default_rng(0)).as_matrix()]))
    u, _, v = np.linalg.svd(typed.astype(float))
    close(db.rotations.matrices(typed, 4)[4], db.rotations.matrices(u @ v, 4)[4])


@pytest.mark.parametrize("l", [0, 1, 2, 5, 12, 50])
def test_wigner_d_matches_wigners_sum(db, rng, l):
    betas = [0, 1e-7, 1, -0.3, 2.5, np.pi, 7.5]
    blocks = db.rotations.wigner_d(l, betas)
    for m, n in [(0, 0), (l, -l), (0, l), (-l, 0), *rng.integers(-l, l + 1, (25, 2)).tolist()]:
        close(blocks[:, l + m, l + n], [float(oracles.wigner_d(l, m, n, mp.mpf(beta))) for beta in betas], 2e-14)
    close(db.rotations.wigner_d(30, 1)[30, 30], -0.020907955248575427, 2e-15)


def test_stored_blocks_are_correctly_rounded_ties_included(full, rng):
    for l in [*range(9), 29, 30, 31, 32, 54, 57, 60, 64, 127, 128]:
        pairs = [(m, sign * m) for m in range(-l, l + 1) for sign in (1, -1)] + rng.integers(
            -l, l + 1, (150, 2)
        ).tolist()
        block = full.rotations.wigner_block(l)
        same_bits([block[l + m, l + n] for m, n in pairs], [oracles.right_angle_d(l, m, n) for m, n in pairs])


@pytest.mark.parametrize("l", [0, 1, 4, 9])
def test_the_complex_matrix_turns_complex_harmonics_and_matches_the_real_one(db, rng, l):
    angles, point, u = rng.uniform(-4, 4, (11, 3)), rng.normal(size=3), rshdb.complex_to_real(l)
    turns, matrices = Rotation.from_euler("ZYZ", angles), db.rotations.wigner_D(l, *angles.T)
    before, after = (oracles.complex_harmonics(p, l)[..., l * l :] for p in (point, turns.inv().apply(point)))
    close(before @ matrices, after)
    close(u @ matrices.conj() @ u.conj().T, db.rotations.matrices(turns, l)[l])
    assert db.rotations.wigner_D(l, angles[:, :1], angles[0], 0.5).shape == (11, 3, 2 * l + 1, 2 * l + 1)


def test_rotate_takes_any_shells_types_and_batches(db, rng):
    ls, c = [2, 0, 7, 1, 1], rng.normal(size=(5, 1, 27, 2)) @ [1, 1j]
    blocks = db.rotations.matrices(HARD, 7)
    whole = np.array([block_diag(*(blocks[l][n] for l in ls)) for n in range(len(HARD))])
    expected = (whole @ c[..., None])[..., 0]
    close(db.rotations.rotate(c, HARD, ls=ls), expected)
    close(db.rotations.rotate(c.real, HARD[5], ls=ls), expected.real[:, 5:6])
    single = db.rotations.rotate(c.real.astype(np.float32), HARD, ls=ls)
    assert single.dtype == np.float32
    close(single, expected.real, 1e-6)
    own = c[:, 0].real.copy()
    close(db.rotations.rotate(own, HARD[5], ls=ls, out=own), expected.real[:, 5])
    assert db.rotations.rotate(np.ones(4), np.empty((0, 3, 3))).shape == (0, 4)
    assert db.rotations.rotate(np.ones((2, 0)), HARD[0], ls=[]).shape == (2, 0)


def test_out_threads_layouts_and_single_precision(db):
    turns = Rotation.random(1001, np.random.default_rng(0)).as_matrix()
    expected = db.rotations.matrices(turns, 7)
    padded = [np.full(part.size + 32, 7.0) for part in expected]
    outs = [buffer[16:-16].reshape(part.shape) for buffer, part in zip(padded, expected, strict=True)]
    assert db.rotations.matrices(turns, 7, out=outs, threads=2)[7] is outs[7]
    threaded, single = (
        db.rotations.matrices(np.asfortranarray(turns), 7, threads=3),
        db.rotations.matrices(turns, 7, dtype="f4"),
    )
    for l, part in enumerate(expected):
        same_bits(padded[l], np.pad(part.ravel(), 16, constant_values=7))
        same_bits(threaded[l], part)
        assert single[l].dtype == np.float32 and (single[l] == part.astype(np.float32)).all()
    close(db.rotations.matrices([Rotation.from_matrix(turn) for turn in turns[:3]], 7)[7], expected[7][:3])
    assert db.rotations.matrices(np.empty((0, 3, 3)), 2)[2].shape == (0, 5, 5)


@pytest.mark.parametrize("l", [0, 1, 2, 6])
def test_the_cartesian_matrix_turns_monomials(db, rng, l):
    point, powers, matrices = rng.normal(size=3), db.cartesian.powers(l), db.rotations.cartesian(HARD, l)
    close(matrices @ (point**powers).prod(axis=1), ((HARD @ point)[:, None] ** powers).prod(axis=2))


@pytest.mark.parametrize(
    "bad",
    [
        [[1, 2e-3, 0], [0, 1, 0], [0, 0, 1]],
        1.001 * np.eye(3),
        np.zeros((3, 3)),
        np.full((3, 3), np.nan),
        np.eye(4),
        [0, 0, 0, 1],
        1j * np.eye(3),
    ],
)
def test_what_is_no_rotation_raises(db, bad):
    for call in (
        lambda: db.rotations.matrices(bad, 0),
        lambda: db.rotations.rotate([1.0], bad),
        lambda: db.rotations.cartesian(bad, 1),
    ):
        with pytest.raises((ValueError, TypeError)):
            call()


def test_a_bad_rotation_in_a_batch_is_named_before_anything_is_written(db):
    turns, out = HARD.copy(), np.ones((len(HARD), 4))
    turns[19, 0, 1] += 0.1
    with pytest.raises(ValueError, match=r"rotation\[19\]"):
        db.rotations.rotate(out, turns, out=out)
    assert (out == 1).all()
    with pytest.raises(rshdb.TableLimitError, match="--wigner 65"):
        db.rotations.matrices(np.eye(3), 65)
    with pytest.raises(ValueError, match="8 pure functions"):
        db.rotations.rotate(np.ones(9), np.eye(3), ls=[1, 2])
