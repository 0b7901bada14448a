"""Every real-basis result follows the convention."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from tests import oracles
from tests.rshdb.conventions.bases import DISTINCT, OWN, basis, factors, random_convention, reach
from tests.support import close, same_bits

SEEDS = st.integers(0, 2**32 - 1)


@pytest.mark.parametrize("convention", [*DISTINCT, OWN])
@settings(max_examples=6)
@given(seed=SEEDS)
def test_the_defining_identities_hold(db, convention, seed):
    check_identities(db.with_convention(convention), np.random.default_rng(seed))


@given(seed=SEEDS)
def test_the_defining_identities_hold_in_random_conventions(db, seed):
    check_identities(db.with_convention(random_convention(seed)), np.random.default_rng(seed))


def check_identities(db, rng):
    """Each side is divided by the size of its functions, so that one tolerance serves every norm."""
    convention, top = db.convention, reach(db.convention.orders, 12)
    points, lmax = rng.normal(size=(9, 3)), int(rng.integers(top + 1))
    turn = rng.choice([1, -1]) * Rotation.random(1, rng).as_matrix()[0]
    s, f = basis(convention, points, lmax), factors(convention, lmax)
    close(db.harmonics.real(points, lmax) / f, s / f, 1e-12)

    la = int(rng.integers(lmax + 1))
    a, b = (rng.normal(size=(l + 1) ** 2) / f[: (l + 1) ** 2] for l in (la, lmax - la))
    close(s @ db.gaunt.multiply(a, b), (s[:, : len(a)] @ a) * (s[:, : len(b)] @ b), 1e-10)

    turned, c = basis(convention, points @ turn.T, lmax), rng.normal(size=len(f)) / f
    close(s @ block_diag(*db.rotations.matrices(turn, lmax)).T / f, turned / f, 1e-12)
    close(db.rotations.rotate(s, turn, values=True) / f, turned / f, 1e-12)
    close(turned @ db.rotations.rotate(c, turn), s @ c, 1e-11)
    if (l := min(lmax, reach(convention.powers, 4))) >= 0:
        check_cartesian_identities(db, l, turn)


def check_cartesian_identities(db, l, turn):
    (grid, weights), f = oracles.grid(2 * l), db.convention.factors(l)
    monomials, matrix = (grid[:, None] ** db.cartesian.powers(l)).prod(axis=2), db.cartesian.matrix(l)
    s = basis(db.convention, grid, l)
    pure = s[:, l * l :]
    # The scale of each Cartesian function follows from any pure function that it is part of.
    plain = np.linalg.lstsq(monomials, pure, rcond=None)[0]
    column = abs(matrix).argmax(axis=1)
    cartesian = monomials * (plain[range(len(plain)), column] / matrix[range(len(plain)), column])
    close((matrix / f).T @ (cartesian.T * weights) @ cartesian @ (matrix / f), np.eye(2 * l + 1), 1e-11)
    close(cartesian @ matrix / f, pure / f, 1e-12)
    lower = np.hstack([s[:, n * n : (n + 1) ** 2] for n in range(l, -1, -2)])
    close(lower @ db.cartesian.inverse(l), cartesian, 1e-12)
    projections = (pure.T * weights) @ cartesian / f[:, None]
    close(db.cartesian.coefficients_to_spherical(np.eye(len(matrix)), [l], 0) * f[:, None], projections, 1e-12)
    close(cartesian @ db.cartesian.complex(l), oracles.complex_harmonics(grid, l)[:, l * l :], 1e-12)
    both = matrix.T @ db.rotations.cartesian(turn, l), db.rotations.matrices(turn, l)[l] @ matrix.T
    close(*(side / f[:, None] for side in both), 1e-12)


@pytest.mark.parametrize("convention", [*DISTINCT, OWN, *map(random_convention, range(4))])
def test_every_other_real_result_follows(db, rng, convention):
    db = db.with_convention(convention)
    convention, (grid, weights) = db.convention, oracles.grid(10)
    s, sizes, index, orders = basis(convention, grid, 5), factors(convention, 5), convention.index, convention.orders

    def check_block(block, ls, tolerance):
        product, size = weights, 1.0
        for l in ls:
            own = s[:, l * l : (l + 1) ** 2].reshape(len(s), *[1] * (product.ndim - 1), -1)
            product, size = product[..., None] * own, np.multiply.outer(size, convention.factors(l))
        close(block / size, product.sum(axis=0) / size, tolerance)

    check_block(db.gaunt.block(1, 2, 3), [1, 2, 3], 1e-13)
    same_bits(db.gaunt.real(1, orders(1)[:, None, None], 2, orders(2)[:, None], 3, orders(3)), db.gaunt.block(1, 2, 3))
    for _ in range(2):  # the second time takes the short way
        same_bits(
            [[db.gaunt.real(1, 1, 2, a, 3, b) for b in orders(3).tolist()] for a in orders(2).tolist()],
            db.gaunt.block(1, 2, 3)[index(1, 1) - 1],
        )
    for ls in ([1, 2, 3, 2], [1, 1, 2, 1, 1]):
        check_block(db.generalized_gaunt.block(ls), ls, 1e-13)
    close(s[:, :25] @ db.gaunt.sparse(2).T, (s[:, :9, None] * s[:, None, :9]).reshape(len(s), -1), 1e-12)
    for ls, ms in (([2, 3], [-1, 3]), ([1, 2, 2], [1, -2, 1]), ([1, 1, 1, 2], [1, 0, -1, -1])):
        l, m, values = db.generalized_gaunt.expand(ls, ms)
        places, product = list(map(index, l, m)), s[:, list(map(index, ls, ms))].prod(axis=1)
        assert places == sorted(places)
        close(s[:, places] @ values, product, 1e-11)
        close(db.generalized_gaunt.real([*ls, l[0]], [*ms, m[0]]), weights @ (product * s[:, places[0]]), 1e-11)

    points, steps, c = 3 * grid[::7], 1e-5 * np.eye(3)[:, None], rng.normal(size=36) / sizes
    for lmax in {5, reach(orders, 8)}:
        f = factors(convention, lmax)
        _, gradient, hessian = db.harmonics.real(points, lmax, derivatives=2)
        above, below = (basis(convention, points + sign * steps, lmax) for sign in (1, -1))
        close(gradient.swapaxes(0, 1) / f, (above - below) / 2e-5 / f, 1e-7)
        above, below = (db.harmonics.real(points + sign * steps, lmax, derivatives=1)[1] for sign in (1, -1))
        close(hessian.swapaxes(0, 1) / f, (above - below) / 2e-5 / f, 1e-7)
    close(db.harmonics.synthesize(c, grid), s @ c, 1e-12)
    close(db.harmonics.project(grid[:, 0], grid, 5) / sizes, grid[:, 0] @ s / sizes, 1e-11)
    close(db.harmonics.complex(grid, 3), oracles.complex_harmonics(grid, 3))
    close(s @ db.expansions.plane_wave([0.01, 0.02, -0.03], 1, 5), np.exp(1j * grid @ [0.01, 0.02, -0.03]), 1e-11)
    moments = db.expansions.multipoles([2], [[0.01, 0.03, -0.02]], 5)
    close(db.expansions.potential(moments, points), 2 / np.linalg.norm(points - [0.01, 0.03, -0.02], axis=1), 1e-11)
    operations = Rotation.create_group("D3").as_matrix()
    invariant = db.rotations.symmetry_adapted(operations, np.ones(6), 3)
    assert invariant.shape == (7, 1) and np.ptp(basis(convention, operations @ [1, 2, 3], 3)[:, 9:] @ invariant) < 1e-12
