import itertools
from fractions import Fraction
from math import comb, factorial, prod

import numpy as np
import pytest
import sympy

import build_tables
import rshdb
from tests.support import close, same_bits

SUMS = [
    (2, 2),
    (0, 0, 0),
    (3, 1, 2),
    (0, 4, 4),
    (2, 3, 1, 2),
    (3, 3, 3, 3),
    (2, 0, 1, 1),
    (1, 2, 2, 1, 2),
    (2, 1, 1, 2, 0, 2),
]


def cells(j):
    for free in itertools.product(*(range(-l, l + 1) for l in j[:-1])):
        if abs(sum(free)) <= j[-1]:
            yield (*free, -sum(free))


def denominator(k):
    return (-2) ** (int(k.sum()) // 2) * prod(map(factorial, np.triu(k).ravel().tolist()))


def direct_sum(k):
    """Dunlap's eq. (11): a sum over an order n_ij for each pair, with the weights of eq. (8)."""
    pairs, values = list(itertools.combinations(range(len(k)), 2)), {}
    for ns in itertools.product(*(range(-k[pair], k[pair] + 1) for pair in pairs)):
        m, term = [0] * len(k), Fraction(1)
        for (a, b), n in zip(pairs, ns, strict=True):
            size = int(k[a, b])
            m[a], m[b] = m[a] + n, m[b] - n
            term *= Fraction((-1) ** (n % 2) * prod(range(1, 2 * size, 2)), factorial(size + n) * factorial(size - n))
        values[tuple(m)] = values.get(tuple(m), 0) + term
    return values


def exact(db, k):
    """V as a function of all the orders, which is zero out of range."""
    j, block = k.sum(axis=1), db.dunlap.block(k, integer=True)
    return lambda m: Fraction(int(block[tuple((m + j)[:-1])]), denominator(k)) if (np.abs(m) <= j).all() else 0


@pytest.mark.parametrize("j", SUMS[:-1] + [(1, 1, 1), (1, 1, 4), (1, 1, 1, 1, 1, 1)])
def test_couplings_are_all_matrices_with_those_row_sums(db, j):
    pairs = np.triu_indices(len(j), 1)
    expected = []
    for upper in itertools.product(*(range(min(j[a], j[b]) + 1) for a, b in zip(*pairs, strict=True))):
        k = np.zeros((len(j), len(j)), int)
        k[pairs] = upper
        if tuple((k + k.T).sum(axis=1)) == j:
            expected.append((k + k.T).tolist())
    assert db.dunlap.couplings(j).tolist() == expected
    assert db.dunlap.couplings(j).shape == (len(expected), len(j), len(j))


@pytest.mark.parametrize("j", SUMS)
def test_values_are_the_direct_sum_correctly_rounded(db, j):
    for k in db.dunlap.couplings(j):
        expected, block = direct_sum(k), np.zeros([2 * l + 1 for l in j[:-1]])
        for m in cells(j):
            block[tuple(np.add(m, j)[:-1])] = float(expected.get(m, 0))
        same_bits(db.dunlap.block(k), block)
        for m in list(cells(j))[::3]:
            same_bits(db.dunlap.value(k, m), float(expected.get(m, 0)))


@pytest.mark.parametrize("j", [(12, 9, 11), (6, 3, 5, 4), (2, 4, 3, 1, 2), (1, 3, 1, 2, 1, 2)])
def test_the_recurrences_13_and_14_and_the_pair_bounds_hold(full, rng, j):
    unit = np.eye(len(j), dtype=int)
    for k in rng.permutation(full.dunlap.couplings(j))[:4]:
        value = exact(full, k)
        for m in map(np.array, cells(j)):
            for sign in (1, -1):
                base = m - sign * unit[-1]
                assert sum((j[i] + sign * base[i] + 1) * value(base + sign * unit[i]) for i in range(len(j))) == 0
            if any(abs(m[a] + m[b]) > j[a] + j[b] - 2 * k[a, b] for a in range(len(j)) for b in range(a)):
                assert value(m) == 0


def binomial(n, k):
    return comb(int(n), int(k)) if k >= 0 else 0


def test_the_closed_form_15(full):
    for j in (np.array([3, 4, 2, 5]), np.array([6, 6, 6, 6])):
        for k, m2 in itertools.product(full.dunlap.couplings(j), range(-j[1], j[1] + 1)):
            m = np.array([j[0], m2, -j[2], j[2] - j[0] - m2])
            expected = (-1) ** int(j[1] + m2) * binomial(2 * k[1, 3], j[1] + m2 - 2 * k[1, 2])
            assert exact(full, k)(m) == Fraction(expected, denominator(k))


def test_the_closed_form_17(full):
    j = np.array([3, 2, 2, 3, 4])
    for k, m1, m2 in itertools.product(full.dunlap.couplings(j), range(-3, 4), range(-2, 3)):
        total = sum(
            (-1) ** int((j[2:].sum() + m1 + m2 + u) % 2)
            * binomial(2 * k[0, 1], u)
            * binomial(2 * k[0, 4], j[0] + m1 - 2 * k[0, 2] - u)
            * binomial(2 * k[1, 4], j[1] - m2 - 2 * k[1, 3] - u)
            for u in range(2 * k[0, 1] + 1)
        )
        assert exact(full, k)(np.array([m1, m2, -j[2], j[3], j[2] - j[3] - m1 - m2])) == Fraction(total, denominator(k))


def test_stored_blocks_equal_computed_ones_for_centres_in_any_order(full, rng):
    for n, limit in zip((3, 4, 5, 6), (12, 6, 4, 3), strict=True):
        for _ in range(40):
            for k in rng.permutation(full.dunlap.couplings(rng.integers(0, limit + 1, n)))[:5]:
                same_bits(full.dunlap.block(k), build_tables.dunlap_block(k))


def test_the_coulomb_block_is_the_sum_over_k13(db):
    j = (3, 2, 4, 3)
    for k12 in range(3):
        sums = [direct_sum(k) for k in db.dunlap.couplings(j) if k[0, 1] == k12]
        block = db.dunlap.coulomb_block(j, k12)
        assert block.shape == (7, 5, 9) and block.any()
        for m in cells(j):
            assert block[tuple(np.add(m, j)[:-1])] == float(sum(values.get(m, 0) for values in sums))
    assert not db.dunlap.coulomb_block((1, 1, 1, 2), 1).any()


@pytest.mark.parametrize(
    ("ls", "ms"),
    [
        ((2, 3), (1, -2)),
        ((2, 1, 2), (0, 1, -2)),
        ((1, 2, 1, 1), (1, -1, 0, 1)),
        ((1, 1, 1, 1, 2), (1, 0, -1, 0, 1)),
        ((1,) * 6, (1, -1, 0, 0, 1, -1)),
    ],
)
def test_equation_6_matches_symbolic_differentiation(db, rng, ls, ms):
    """For G = exp(A·d + d α d / 2), in the displacements d of the centres, a derivative of P G is (P' + P ∂ ln G) G."""
    n, t, x, y, z = len(ls), *sympy.symbols("t x y z")
    vectors, half = rng.integers(-3, 4, (n, 3)), rng.integers(-2, 3, (n, n))
    ring, *d = sympy.ring([f"d{i}" for i in range(3 * n)], sympy.QQ_I)
    alpha, result = half + half.T, ring(1)
    for i, (l, m) in enumerate(zip(ls, ms, strict=True)):
        harmonic = sympy.expand(
            (z + t * (x + sympy.I * y) / 2 - (x - sympy.I * y) / (2 * t)) ** l / factorial(l)
        ).coeff(t, m)
        total = ring(0)
        for powers, weight in sympy.Poly(harmonic, x, y, z).terms():
            term = result * sympy.QQ_I.from_sympy(weight)
            for axis in np.repeat(range(3), powers):
                slope = int(vectors[i, axis]) + sum(int(alpha[i, j]) * d[3 * j + axis] for j in range(n))
                term = term.diff(d[3 * i + axis]) + term * slope
            total += term
        result = total
    expected = complex(sympy.QQ_I.to_sympy(result.coeff(1)))
    assert expected != 0
    close(db.dunlap.derivative(ls, ms, vectors, alpha), expected, 1e-13 * abs(expected))


def test_refusals(db):
    k = db.dunlap.couplings([1, 1, 2])[0]
    calls = [
        lambda: db.dunlap.couplings([1]),
        lambda: db.dunlap.couplings([1] * 8),
        lambda: db.dunlap.couplings([1, -1, 2]),
        lambda: db.dunlap.block(np.triu(k)),
        lambda: db.dunlap.block(k + np.eye(3)),
        lambda: db.dunlap.block(-k),
        lambda: db.dunlap.value(k, [0, 0]),
        lambda: db.dunlap.value(k, [2, 0, -2]),
        lambda: db.dunlap.coulomb_block([1, 1, 2], 0),
        lambda: db.dunlap.derivative([1, 1], [0, 0], np.ones((2, 3)), [[0, 1], [0, 0]]),
        lambda: db.dunlap.derivative([1, 1], [0, 2], np.ones((2, 3)), np.ones((2, 2))),
    ]
    for call in calls:
        with pytest.raises(ValueError):
            call()
    assert db.dunlap.value(k, [1, 1, 0]) == 0
    with pytest.raises(rshdb.TableLimitError, match="--dunlap 6/5/2/2.*dunlap_block"):
        db.dunlap.block(build_tables.dunlap_couplings([5, 5, 1, 1])[0])


def test_a_coupling_in_any_form_gives_one_value_and_a_near_miss_of_a_known_one_is_refused(db):
    k, m = np.array([[0, 2, 1, 0], [2, 0, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]]), [1, -2, 0, 1]
    expected = float(direct_sum(k)[tuple(m)])
    for form in (k, k.tolist(), k.astype(np.uint8), k.astype(float), np.asfortranarray(k), map(tuple, k), list(k)):
        assert db.dunlap.value(form, m) == db.dunlap.value(k, np.float32(m)) == expected != 0
    moved = k + [[0, 1, -1, 0], [0, 0, 0, 0], [0, -1, 1, 0], [0, 0, 0, 0]]
    diagonal = k + [[1, -1, 0, 0], [-1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]
    for bad in (
        k.reshape(2, 8),
        k.reshape(2, 8).tolist(),
        k.ravel(),
        k[None],
        moved,
        diagonal,
        k - 256 * (k == 2),
        [],
        3,
    ):
        with pytest.raises(ValueError, match="k must be"):
            db.dunlap.value(bad, m)
    with pytest.raises(rshdb.TableLimitError):
        db.dunlap.value(k + 256 * (k == 2), m)
    with pytest.raises(ValueError, match="masked"):
        db.dunlap.value(np.ma.masked_equal(k, 2), m)
