import itertools

import numpy as np
import pytest

import rshdb
from tests import oracles
from tests.support import close, same_bits


def test_every_fourfold_value_of_low_degree_is_exact_to_the_last_bit(db):
    table = db.generalized_gaunt
    for three in itertools.combinations_with_replacement(range(4), 3):
        for last in range(three[-1], sum(three) + 2):
            ls = (*three, last)
            orders = list(itertools.product(*(range(-l, l + 1) for l in ls)))
            expected = [oracles.nearest(oracles.real_integral(ls, ms)) for ms in orders]
            same_bits(table.block(ls).ravel(), expected)
            same_bits(table.real(ls, orders), expected)
            same_bits(table.complex(ls, orders), [oracles.nearest(oracles.complex_integral(ls, ms)) for ms in orders])


def test_a_sample_to_the_limit_is_exact_in_every_order_of_the_factors(full, rng):
    for _ in range(300):
        ls, ms = oracles.allowed(rng, 4, 8)
        ls, ms, real = np.array(ls), np.array(ms), np.array(oracles.with_even_sines(ms))
        orders = np.array(list(itertools.permutations(range(4))))
        expected = oracles.nearest(oracles.complex_integral(tuple(ls.tolist()), tuple(ms.tolist())))
        same_bits(full.generalized_gaunt.complex(ls[orders], ms[orders]), [expected] * 24)
        expected = oracles.nearest(oracles.real_integral(ls.tolist(), real.tolist()))
        same_bits(full.generalized_gaunt.real(ls[orders], real[orders]), [expected] * 24)


@pytest.mark.parametrize("count", [5, 6, 7])
def test_longer_products_are_correctly_rounded_and_zero_where_they_should_be(db, rng, count):
    table = db.generalized_gaunt
    for _ in range(60):
        ls, ms = oracles.allowed(rng, count, 5)
        real = oracles.with_even_sines(ms)
        pairs = [
            (table.complex(ls, ms), oracles.nearest(oracles.complex_integral(tuple(ls), tuple(ms)))),
            (table.real(ls, real), oracles.nearest(oracles.real_integral(ls, real))),
        ]
        for value, expected in pairs:
            same_bits(value, expected)
        order = rng.permutation(count)
        assert table.real(np.array(ls)[order], np.array(real)[order]) == pairs[1][0]


def test_a_long_product_of_high_degrees(db):
    ls, ms = (12, 11, 12, 10, 12, 9), (3, -5, 0, 1, 2, -1)
    assert db.generalized_gaunt.complex(ls, ms) == oracles.nearest(oracles.complex_integral(ls, ms)) != 0


def test_an_accidental_zero_of_a_long_product_is_exact(db):
    assert db.generalized_gaunt.real([3, 2, 3, 0, 0], [2, 0, 2, 0, 0]) == 0
    assert db.generalized_gaunt.real([1, 1, 3, 3, 0], [0, 0, 2, 2, 0]) != 0


@pytest.mark.parametrize("ls", [[0], [2], [3, 3], [1, 2], [2, 1, 3], [4, 1, 3, 2], [2, 1, 0, 3, 2], [1, 2, 1, 1, 2, 1]])
def test_blocks_match_direct_integration_and_single_values(db, ls):
    points, weights = oracles.grid(sum(ls))
    s, y = oracles.real_harmonics(points, max(ls)), oracles.complex_harmonics(points, max(ls))

    def integral(factors):
        return np.einsum(
            weights, [0], *itertools.chain(*((f, [0, n + 1]) for n, f in enumerate(factors))), range(1, len(ls) + 1)
        )

    table, ms = db.generalized_gaunt, np.stack(np.meshgrid(*(range(-l, l + 1) for l in ls), indexing="ij"), axis=-1)
    real, complex_ = ([values[:, l * l : (l + 1) ** 2] for l in ls] for values in (s, y))
    close(table.block(ls), integral(real))
    assert ((table.block(ls) == 0) == (abs(integral(real)) < 1e-13)).all()
    same_bits(table.real(ls, ms), table.block(ls))
    close(table.complex(ls, ms), integral(complex_))
    close(table.complex(ls, ms, conjugate_first=True), integral([complex_[0].conj(), *complex_[1:]]))


@pytest.mark.parametrize(
    ("ls", "ms"),
    [
        ([1, 1, 1, 2], [0] * 4),
        ([1, 1, 1, 5], [0] * 4),
        ([2] * 4, [-1, 1, 1, 1]),
        ([2] * 4, [1, 0, 0, 2]),
        ([2] * 5, [-1, 1, 2, 0, 0]),
    ],
)
def test_selection_rules_give_exact_zeros(db, ls, ms):
    same_bits(db.generalized_gaunt.real(ls, ms), 0.0)


@pytest.mark.parametrize(
    ("ls", "ms"), [([3], [-2]), ([1, 2], [1, -1]), ([4, 4, 4], [-3, 2, -1]), ([2, 3, 1, 4], [-2, 1, 1, 0])]
)
def test_a_product_expands_whole(db, rng, ls, ms):
    s = oracles.real_harmonics(rng.normal(size=(9, 3)), sum(ls))
    l, m, values = db.generalized_gaunt.expand(ls, ms)
    assert values.all()
    close(s[:, rshdb.lm_index(l, m)] @ values, s[:, rshdb.lm_index(ls, ms)].prod(axis=1))


def test_refusals(db):
    table = db.generalized_gaunt
    for ls, ms in (([], []), ([1, 1], [0]), ([1, 1, 1, 1], [0, 0, 0, 2]), ([1, -1, 1, 1], [0] * 4), (1, 0)):
        with pytest.raises(ValueError):
            table.real(ls, ms)
    with pytest.raises(rshdb.TableLimitError, match="--generalized 5"):
        table.real([5, 5, 1, 1][::-1], [0] * 4)
    with pytest.raises(rshdb.TableLimitError, match="--gaunt"):
        table.real([17] * 6, [0] * 6)
