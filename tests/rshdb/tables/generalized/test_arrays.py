import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rshdb
from rshdb._tables.generalized import exact, rules
from tests import oracles
from tests.support import UNEVEN, close, functions, python, same_bits


def draw(rng, rows, count, limit):
    """Half of the rows pass the complex rules, and the others the real ones."""
    ls, ms = zip(*(oracles.allowed(rng, count, limit) for _ in range(rows)), strict=True)
    ms = [oracles.with_even_sines(m) if n % 2 else m for n, m in enumerate(ms)]
    order = np.argsort(rng.random((rows, count)))
    return np.take_along_axis(np.array(ls), order, 1), np.take_along_axis(np.array(ms), order, 1)


def check_against_single_values(table, ls, ms):
    for call, flags in ((table.real, ()), (table.complex, ()), (table.complex, (True,))):
        orders = ms * ([-1] + [1] * (ms.shape[1] - 1)) if flags else ms
        same_bits(
            call(ls, orders, *flags), [call(l, m, *flags) for l, m in zip(ls.tolist(), orders.tolist(), strict=True)]
        )


@pytest.mark.parametrize(("count", "limit"), [(5, 3), (5, 9), (6, 4), (7, 2)])
def test_arrays_are_correctly_rounded(db, rng, count, limit):
    ls, ms = draw(rng, 24, count, limit)
    rows = [(tuple(l), tuple(m)) for l, m in zip(ls.tolist(), ms.tolist(), strict=True)]
    same_bits(db.generalized_gaunt.real(ls, ms), [oracles.nearest(oracles.real_integral(*row)) for row in rows])
    same_bits(db.generalized_gaunt.complex(ls, ms), [oracles.nearest(oracles.complex_integral(*row)) for row in rows])


@pytest.mark.parametrize(
    ("count", "limit", "rows"),
    [
        (2, 16, 50),
        (3, 16, 200),
        (4, 4, 500),
        (5, 2, 500),
        (5, 16, 200),
        (6, 5, 500),
        (12, 16, 40),
        (32, 2, 60),
        (32, 16, 10),
    ],
)
def test_arrays_equal_single_values_to_the_last_bit(db, rng, count, limit, rows):
    """The two share no method, unless there are four factors."""
    check_against_single_values(db.with_convention(UNEVEN).generalized_gaunt, *draw(rng, rows, count, limit))


@given(st.integers(1, 7), st.integers(0, 4), st.integers(1, 150), st.integers(0, 2**32))
def test_no_row_depends_on_another(db, count, lmax, rows, seed):
    rng = np.random.default_rng(seed)
    ls = rng.integers(0, lmax + 1, (rows, count))
    if count > 1:
        ls[::7, -1] = rng.choice([lmax * (count - 1), 40, 2**30], len(ls[::7]))
    check_against_single_values(db.generalized_gaunt, ls, rng.integers(-ls, ls + 1) // rng.integers(1, 4))


@pytest.mark.parametrize("ls", [(16, 16), (2, 0, 3, 1, 2), (1, 2, 1, 0, 1, 1, 2, 0), (16, 0, 15, 3, 0, 34), (0,) * 32])
def test_blocks_equal_arrays_in_any_convention(db, ls):
    db = db.with_convention(UNEVEN)
    block = db.generalized_gaunt.block(ls)
    ms = np.array(list(itertools.product(*(db.convention.orders(l).tolist() for l in ls))))
    assert block.shape == tuple(2 * l + 1 for l in ls) and block.any()
    same_bits(block.ravel(), db.generalized_gaunt.real(ls, ms))


def test_a_block_past_the_largest_rule_is_done_exactly(db, monkeypatch):
    expected = db.generalized_gaunt.block([16, 16, 1, 0, 1])
    monkeypatch.setattr(rules, "SIZES", (1,))
    same_bits(db.generalized_gaunt.block([16, 16, 1, 0, 1]), expected)


def test_zeros_of_low_degree_are_proved_without_exact_arithmetic(db, monkeypatch):
    ls = (3, 3, 2, 0, 0), (3, 3, 3, 2, 1), (3, 3, 3, 3, 1, 1)
    expected = [[db.generalized_gaunt.real(l, m) for m in itertools.product(*(range(d + 1) for d in l))] for l in ls]
    monkeypatch.delattr(exact, "real_integral")
    for l, values in zip(ls, expected, strict=True):
        same_bits(db.generalized_gaunt.block(l)[tuple(slice(d, None) for d in l)].ravel(), values)


@pytest.mark.parametrize("count", [5, 7, 15, 31])
def test_products_that_peak_at_the_poles(db, count):
    """The nodes there are the hardest to find, and these integrals hang on them."""
    ls = np.array([[16] * count, [15, 13, *[16] * (count - 2)], [8] * count])
    check_against_single_values(db.generalized_gaunt, ls, 0 * ls)
    check_against_single_values(db.generalized_gaunt, ls, 0 * ls + [1, -1, 1, -1, *[0] * (count - 4)])


@pytest.mark.parametrize("size", rules.SIZES)
def test_a_rule_is_far_within_its_bound(size):
    """Σ w Y(l,m) Y(l',m) is 1 or 0, in exact arithmetic on the rule's double-doubles."""
    rule, top = rules.rule(size), rules.reach(size) // 2 - 1

    def numbers(pairs):
        high, low = pairs.reshape(size, 2, -1).swapaxes(0, 1).reshape(2, -1).tolist()
        return np.array([Fraction(a) + Fraction(b) for a, b in zip(high, low, strict=True)])

    weights, polar = numbers(rule.weights), rule.polar.reshape(-1, len(rule.weights))
    for l, other, m in ((top, top, 0), (top, top - 2, 0), (top, top, 1), (top, 1, 1), (top, top, top), (0, 0, 0)):
        terms = weights * numbers(polar[l * (l + 1) // 2 + m]) * numbers(polar[other * (other + 1) // 2 + m])
        assert float(abs(terms.sum() - (l == other)) / abs(terms).sum()) < rule.error / 256


@pytest.mark.parametrize("count", [4, 5])
def test_leading_axes_broadcast_and_any_form_will_do(db, rng, count):
    table, ls = db.generalized_gaunt, rng.integers(2, 4, (70, 1, count))
    ms = rng.integers(-2, 3, (9, count))
    expected = np.array([[table.real(l, m) for m in ms] for l in ls[:, 0]])
    assert expected.any()
    same_bits(table.real(ls, ms), expected)
    same_bits(table.real(ls.astype(np.uint8), np.asfortranarray(ms).astype(object)), expected)
    same_bits(table.real(ls[:, 0], ms[2]), expected[:, 2])
    same_bits(table.real(iter(ls[5, 0]), map(tuple, ms)), expected[5])
    same_bits(table.real("".join("spdf"[l] for l in ls[5, 0]), ms), expected[5])
    assert table.real(ls[:0], ms).shape == (0, 9) and table.real(ls[:0, 0], ms[:0]).shape == (0,)


@pytest.mark.parametrize("count", [4, 6])
def test_a_bad_row_is_named(db, count):
    table, ls = db.generalized_gaunt, np.ones((200, count), np.int64)
    for l, m, message in (
        (1, 2, "l=1, m=2"),
        (-1, 0, "negative"),
        (2**62, 0, "too large"),
        (1, -(2**63), "must not exceed"),
    ):
        degrees, orders = ls.copy(), 0 * ls
        degrees[131, 2], orders[131, 2] = l, m
        for call in (table.real, table.complex):
            with pytest.raises(ValueError, match=message):
                call(degrees, orders)
    ls[77, :2] = 17, 40
    with pytest.raises(rshdb.TableLimitError, match=r"\(17, 40, 1"):
        table.real(ls, 0 * ls)
    with pytest.raises(ValueError, match="masked"):
        table.real(np.ma.masked_greater(ls, 1), 0 * ls)


def test_a_degree_that_the_convention_lacks_is_refused_unless_the_integral_is_zero(db):
    table = db.with_convention("orca").generalized_gaunt
    for ls in ([2, 2, 2, 6], [2, 2, 1, 1, 6]):
        ms = np.zeros((2, len(ls)), np.int64)
        with pytest.raises(ValueError, match="not known"):
            table.real(ls, ms)
        ms[:, :2] = 1, -1
        same_bits(table.real(ls, ms), [0, 0])


@pytest.mark.parametrize(
    ("ls", "ms"), [([16] * 12, range(1, 13)), ([1, 2] * 16, [1, -1, 0, 2] * 7 + [-1] * 4), ([3] * 5, [0] * 5)]
)
def test_long_products_expand_whole(db, rng, ls, ms):
    db, points = db.with_convention(UNEVEN), rng.normal(size=(5, 3))
    (l, m, values), s = db.generalized_gaunt.expand(ls, ms), functions(db, points, sum(ls))
    slots = np.argsort(rshdb.lm_index(*db.convention.labels(sum(ls))))
    places = slots[rshdb.lm_index(l, m)]
    assert values.all() and (np.diff(places) > 0).all()
    close(s[:, places] @ values, s[:, slots[rshdb.lm_index(ls, ms)]].prod(axis=1), 1e-12 * abs(values).max())


def test_an_expansion_lists_exactly_the_integrals_that_are_not_zero(db):
    ls, ms = [3, 2, 3, 1, 2], [2, -1, -2, 1, -2]
    l, m, values = db.generalized_gaunt.expand(ls, ms)
    expected = [db.generalized_gaunt.real([*ls, last[0]], [*ms, last[1]]) for last in oracles.labels(11).T]
    assert rshdb.lm_index(l, m).tolist() == np.flatnonzero(expected).tolist()
    same_bits(values, [value for value in expected if value])


def test_the_limit_of_32_factors_is_the_same_for_every_call(db):
    table = db.generalized_gaunt
    l, _, values = table.expand([1] * 32, [0] * 32)
    assert l.tolist() == list(range(0, 33, 2))
    close(values[0] * np.sqrt(4 * np.pi) / table.real([1] * 32, [0] * 32), 1)
    close(table.real([1] * 32, [0] * 32) / (4 * np.pi / 33 * (3 / (4 * np.pi)) ** 16), 1)
    for call in (table.expand, table.real, table.complex, lambda ls, _: table.block(ls)):
        with pytest.raises(ValueError, match="1 to 32 factors, not 33"):
            call([0] * 33, [0] * 33)


def test_single_values_need_no_numba_and_ignore_the_callers_decimal_context():
    code = """
import decimal, sys, rshdb
decimal.getcontext().prec = 3
decimal.getcontext().traps[decimal.Inexact] = True
table = rshdb.open().generalized_gaunt
table.expand([1, 2, 3, 4], [0, 1, 2, 3]), table.expand([1, 2, 3], [0, 1, 2]), table.complex([2] * 6, [0] * 6)
print(table.real([2, 2, 1, 1, 2], [1, -1, 1, -1, 0]), "numba" in sys.modules)
"""
    assert python(code) == f"{oracles.nearest(oracles.real_integral([2, 2, 1, 1, 2], [1, -1, 1, -1, 0]))} False\n"
