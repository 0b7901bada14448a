import itertools
import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

import build_tables
from rshdb._tables.dunlap.layout import CENTRES, LARGEST, RADIX, denominator


def test_a_block_of_six_centres_at_j_6_has_the_coefficients_of_its_polynomial(rng):
    ks = build_tables.dunlap_couplings([6] * 6)
    k, t = ks[len(ks) // 2], [*map(int, rng.integers(2, 10**9, 5)), 1]
    integers, values = build_tables.dunlap_block(k, integer=True), build_tables.dunlap_block(k)
    assert integers.shape == (13,) * 5
    total = integers.astype(object)
    for variable in t[-2::-1]:
        total = total @ np.array([variable**power for power in range(13)], object)
    assert total == math.prod((t[a] - t[b]) ** (2 * int(k[a, b])) for a, b in itertools.combinations(range(6), 2))
    assert values.max() == float(
        Fraction(int(integers.max()), 2**18 * math.prod(map(math.factorial, np.triu(k).ravel())))
    )


def test_the_largest_integers_are_exact_and_larger_ones_refused():
    integers, values = (build_tables.dunlap_block([[0, 31], [31, 0]], integer=flag) for flag in (True, False))
    assert integers.tolist() == [(-1) ** n * math.comb(62, n) for n in range(63)]
    assert values.tolist() == [n / (-(2**31) * math.factorial(31)) for n in integers.tolist()]
    with pytest.raises(ValueError, match="overflow"):
        build_tables.dunlap_block([[0, 32], [32, 0]])


@pytest.mark.parametrize(("n", "limit"), list(zip(CENTRES, LARGEST, strict=True)))
def test_within_the_largest_limits_one_float_division_gives_v(n, limit):
    """The numba and C readers rely on this."""
    assert limit < RADIX[n]
    for j in itertools.combinations_with_replacement(range(0 if n == 3 else limit - 1, limit + 1), n):
        for k in build_tables.dunlap_couplings(j):
            assert float(denominator(k)) == denominator(k)
            assert sum(j) <= 53 or abs(build_tables.dunlap_block(k, integer=True)).max() < 2**53


def test_a_block_of_eight_centres_takes_no_more_memory_than_itself():
    """With k = 1 for every pair of n centres, the central integer is ±n! (Dyson 1962)."""
    k = np.pad(1 - np.eye(6, dtype=int), (0, 2))
    k[6, 7] = k[7, 6] = 7
    build_tables.dunlap_block([[0, 1], [1, 0]])
    tracemalloc.start()
    block, peak = build_tables.dunlap_block(k), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert block.shape == (11,) * 6 + (15,) and peak < 1.1 * block.nbytes
    assert block[(5,) * 6 + (7,)] == math.factorial(6) * math.comb(14, 7) / (2**22 * math.factorial(7))


def test_the_couplings_of_six_centres_are_listed_or_refused_in_little_memory():
    """Their number is counted here by the generating function Π 1 / (1 - x_a x_b)."""
    counts = np.zeros((9,) * 6, np.int64)
    counts[(0,) * 6] = 1
    for pair in itertools.combinations(range(6), 2):
        view = np.moveaxis(counts, pair, (0, 1))
        for power in range(1, 9):
            view[power, 1:] += view[power - 1, :-1]
    for j in ((8,) * 6, (8, 1, 5, 0, 7, 3), (1, 1, 1, 1, 8, 4), (8, 1, 1, 1, 1, 2), (3, 3, 3, 3, 3, 2)):
        ks = build_tables.dunlap_couplings(j)
        assert len(ks) == counts[j] == len(set(map(bytes, ks.astype(np.int8)))) and (ks.sum(axis=1) == j).all()
    tracemalloc.start()
    for j in ([10**6] * 6, [40] * 6, [3] * 16):
        with pytest.raises(ValueError, match="too many couplings"):
            build_tables.dunlap_couplings(j)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e8
