"""Integrals of any number of harmonics, contracted from the Gaunt table (Homeier and Steinborn 1996, eq. A11).

The integral is a product of one over φ, which is exact, and one over θ, which depends on |m| alone. So each
step of the contraction has one order, and only degrees are summed over.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from ..._arguments import Array
from ..._exact import polar_integral
from ..gaunt.table import Gaunt

# Each factor adds about one rounding to a term. A sum that may err by more than this is done exactly, and so
# is one that cancels so far that it might be zero.
_ERROR = 1e-15
_CANCELLED = 1e-12


class Threefold(NamedTuple):
    """The Gaunt table, in the standard convention."""

    gaunt: Gaunt
    limit: int


def _halves(ls: Sequence[int]) -> tuple[list[int], list[int]]:
    """The factors in two groups whose degrees have about the same sum, each by rising degree."""
    halves: tuple[list[int], list[int]] = ([], [])
    for n in sorted(range(len(ls)), key=lambda n: -ls[n]):
        min(halves, key=lambda half: (sum(ls[i] for i in half), len(half))).insert(0, n)
    return halves


def _within_table(table: Threefold, halves: list[list[tuple[int, int]]]) -> bool:
    """Whether the table has every step. If not, the integral is done exactly."""
    degrees = [[l for l, _ in half] for half in halves]
    return all(max(sum(ls[:-1]), ls[-1]) <= table.limit for ls in degrees if len(ls) > 1)


def _product(table: Threefold, factors: list[tuple[int, int]]) -> dict[int, tuple[float, float]]:
    """A product of complex harmonics by degree: its coefficient, and the sum of the magnitudes of its terms."""
    (l, order), *others = factors
    product = {l: (1.0, 1.0)}
    for l, m in others:
        terms = defaultdict(list)
        for old, (value, size) in product.items():
            for new in range(old + l, max(abs(old - l), abs(order + m)) - 1, -2):
                coupling = table.gaunt.complex(new, order + m, old, order, l, m, conjugate_first=True)
                terms[new].append((coupling * value, abs(coupling) * size))
        product = {new: (math.fsum(v for v, _ in parts), sum(s for _, s in parts)) for new, parts in terms.items()}
        order += m
    return product


def complex_value(table: Threefold, ls: Sequence[int], ms: Sequence[int]) -> float:
    """∫ Π Y dΩ for orders that sum to zero. The order of the factors does not change a bit of it."""
    if sum(ls) % 2 or 2 * max(ls) > sum(ls):
        return 0.0
    factors = sorted(zip(ls, ms, strict=True))
    if len(factors) == 3:
        return table.gaunt.complex(*factors[0], *factors[1], *factors[2])
    halves = [[factors[n] for n in half] for half in _halves(sorted(ls))]
    if len(factors) > 1 and _within_table(table, halves):
        left, right = (_product(table, half) for half in halves)
        value = math.fsum(left[l][0] * right[l][0] for l in left if l in right)
        size = sum(left[l][1] * right[l][1] for l in left if l in right)
        if len(factors) == 2 or (abs(value) > _CANCELLED * size and (len(factors) + 2) * 2**-53 * size < _ERROR / 2):
            return (-1) ** (sum(m for _, m in halves[0]) % 2) * value + 0.0
    return _phase(ms) * float(polar_integral([(l, abs(m)) for l, m in factors])) + 0.0


def _phase(ms: Sequence[int]) -> int:
    return (-1) ** (sum(map(abs, ms)) // 2)


def polar(table: Threefold, ls: Sequence[int], ms: Sequence[int]) -> float:
    """The integral over θ, times 2π, for orders m ≥ 0. It is 0 if no choice of signs cancels them."""
    factors = sorted(zip(ls, ms, strict=True))
    choices: dict[int, tuple[int, ...]] = {0: ()}
    for _, m in factors:
        choices = {total + sign * m: (*chosen, sign * m) for total, chosen in choices.items() for sign in (1, -1)}
    return _phase(ms) * complex_value(table, sorted(ls), choices[0]) if 0 in choices else 0.0


def real_block(table: Threefold, ls: Sequence[int], orders: list[Array]) -> Array:
    """The standard real integrals for all the given orders of each degree."""
    once = cache(lambda factors: polar(table, *zip(*factors, strict=True)))
    magnitudes = itertools.product(*(range(l + 1) for l in ls))
    theta = np.array([once(tuple(sorted(zip(ls, ms, strict=True)))) for ms in magnitudes]).reshape([l + 1 for l in ls])
    # The mean over φ of the factors 2 cos mφ, 1 and 2 sin |m|φ is an integer, which a uniform grid finds.
    phi = np.linspace(0, 2 * np.pi, sum(ls) + 1, endpoint=False)
    waves = [np.where(m < 0, np.sin(-m * phi), np.cos(m * phi)) * (1 + (m != 0)) for m in (m[:, None] for m in orders)]
    left, right = (
        reduce(lambda a, b: (a[:, None] * b).reshape(-1, len(phi)), half, np.ones((1, len(phi))))
        for half in (waves[: len(ls) // 2], waves[len(ls) // 2 :])
    )
    count = np.rint(left @ right.T / len(phi)).reshape([len(m) for m in orders])
    nonzero = reduce(np.add.outer, [(m != 0).astype(np.int8) for m in orders])
    return np.sign(count) * np.sqrt(count * count / 2.0**nonzero) * theta[np.ix_(*map(np.abs, orders))]
