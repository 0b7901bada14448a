import itertools

import numpy as np
import pytest
import sympy
from pyscf.symm.sph import sph2spinor
from scipy.spatial.transform import Rotation
from sympy.physics.wigner import wigner_3j

import rshdb
from tests import oracles
from tests.support import UNEVEN, close, functions, same_bits

CONVENTIONS = ["standard", "pyscf", "quantum-espresso", "racah", "e3nn", UNEVEN]


def exact_block(*ls):
    """The definition, summed in SymPy."""

    def row(r):
        m, half = abs(r), 1 / sympy.sqrt(2)
        return (
            {0: 1}
            if r == 0
            else {m: (-1) ** m * half, -m: half}
            if r > 0
            else {m: -sympy.I * (-1) ** m * half, -m: sympy.I * half}
        )

    block = np.zeros([2 * l + 1 for l in ls])
    for place in np.ndindex(block.shape):
        rows = [row(n - l) for n, l in zip(place, ls, strict=True)]
        terms = [ms for ms in itertools.product(*rows) if sum(ms) == 0]
        total = sum(rows[0][a] * rows[1][b] * rows[2][c] * wigner_3j(*ls, a, b, c) for a, b, c in terms)
        block[place] = float(((-sympy.I) ** sum(ls) * total).n(50))
    return block


@pytest.mark.parametrize("ls", [(0, 0, 0), (1, 1, 1), (2, 1, 2), (3, 2, 1), (2, 3, 2), (4, 3, 4), (3, 8, 6), (5, 4, 3)])
def test_blocks_are_correctly_rounded(db, ls):
    same_bits(db.coupling.block(*ls), exact_block(*ls))


def test_three_vectors_couple_as_the_cross_product(db):
    cross = np.cross(np.eye(3)[:, None], np.eye(3))
    for name in ("pyscf", "e3nn"):  # in both, a p shell is x, y, z
        close(db.with_convention(name).coupling.block(1, 1, 1), cross / 6**0.5, 1e-16)


@pytest.mark.parametrize("convention", CONVENTIONS, ids=str)
def test_blocks_are_invariant_and_for_even_sums_the_integrals(db, rng, convention):
    db, (points, weights) = db.with_convention(convention), oracles.grid(12)
    values = functions(db, points, 4)
    turned = functions(db, points @ Rotation.random(random_state=rng).as_matrix().T, 4)
    shells = [values[:, l * l : (l + 1) ** 2] for l in range(5)]
    turns = [np.linalg.lstsq(shell, turned[:, l * l : (l + 1) ** 2], rcond=None)[0] for l, shell in enumerate(shells)]
    for ls in itertools.product(range(5), repeat=3):
        block, scales = db.coupling.block(*ls), np.einsum("a,b,c->abc", *map(db.convention.factors, ls))
        close(np.sum((block / scales) ** 2), 2 * max(ls) <= sum(ls))
        close(np.einsum("abc,ai,bj,ck->ijk", block, *(turns[l] for l in ls), optimize=True), block, 1e-12)
        if sum(ls) % 2 == 0:
            integrals = np.einsum("p,pa,pb,pc->abc", weights, *(shells[l] for l in ls))
            close(block * np.linalg.norm(integrals / scales), integrals, 1e-12)


def test_blocks_that_cannot_be_had(db):
    assert not db.coupling.block(1, 0, 40).any()
    with pytest.raises(rshdb.TableLimitError, match="limit 9"):
        db.coupling.block(9, 1, 9)
    with pytest.raises(ValueError, match="l2 must be an integer"):
        db.coupling.block(1, 0.5, 0.5)
    with pytest.raises(ValueError, match="not known"):
        db.with_convention("orca").coupling.block(3, 3, 6)
    with pytest.raises(ValueError):
        db.coupling.block(1, 1, 10**12)
    with pytest.raises(rshdb.TableLimitError, match="limit 9"):
        db.coupling.spinors(9)


@pytest.mark.parametrize("l", range(7))
def test_spinors_are_pyscfs(db, l):
    close(db.with_convention("pyscf").coupling.spinors(l), np.array(sph2spinor(l)), 3e-16)


@pytest.mark.parametrize("convention", CONVENTIONS, ids=str)
@pytest.mark.parametrize("l", [0, 1, 2, 5, 8])
def test_spinors_are_the_same_functions_in_every_convention(db, rng, convention, l):
    """Each component is √((l ± mj + ½)/(2l+1)) times one complex harmonic, with a minus for spin up in j = l-½."""
    db, points, expected = db.with_convention(convention), rng.normal(size=(30, 3)), []
    Y = np.pad(oracles.complex_harmonics(points, l)[:, l * l :], [(0, 0), (1, 1)])
    for j in (l - 0.5, l + 0.5):
        for mj in np.arange(-j, j + 1):
            more, less = np.sqrt((l + 0.5 + np.array([mj, -mj])) / (2 * l + 1))
            up, down = (more, less) if j > l else (-less, more)
            expected.append([up * Y[:, int(l + 0.5 + mj)], down * Y[:, int(l + 1.5 + mj)]])
    close(functions(db, points, l)[:, l * l :] @ db.coupling.spinors(l), np.transpose(expected, (1, 2, 0)))
