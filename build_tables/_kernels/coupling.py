"""From exact integers to correctly rounded 3j symbols. With J = j1+j2+j3 and k_ab = J - 2 j_c, Racah's sum is

    3j = (-1)^(j1-j2-m3) √(Π (j+m)! (j-m)! / ((J+1)! Π k_ab!)) · [x^(j1-m1) y^(j2+m2)] (1-xy)^k12 (1+x)^k13 (1+y)^k23

In the code every j and m is doubled. `constants` is as in `tables.py`, and one 1/√64 is left of the factorials' scale.
"""

import math
from typing import Any

import numpy as np

from rshdb._compute.arrays import Floats2, Floats3, Ints2, OutFloats
from rshdb._compute.compile import Kernel, share, step
from rshdb._compute.double import multiply
from rshdb._tables.coupling.layout import CORRECTIONS, REAL, ROOT_HALF, offset, phase, triple_size

from .double import Pair, entry, rounded
from .limbs import BITS, SPARE, carry, coefficient
from .tables import INVERSE_ROOT_FACTORIAL, ROOT, ROOT_FACTORIAL, Polynomial, Steps

share(offset, phase, triple_size)


@step
def _add(target: Any, source: Any, sign: int) -> None:
    for i in range(len(source)):
        target[i] += sign * source[i]


@step
def _expand(polynomial: Any, limbs: int, j1: int, j2: int, k12: int) -> None:
    """The polynomial as far as m1 ≥ 0, with a row of j2 + 1 powers of y for each power of x."""
    width, rows, k23 = j2 + 1, j1 // 2 + 1, j2 - k12
    polynomial[:limbs, : rows * width] = 0
    polynomial[0, 0] = 1
    for n in range(1, k23 + j1 + 1):
        for limb in range(min(limbs, n // BITS + 1)):
            own = polynomial[limb]
            if n <= k23:  # times 1 + y
                for i in range(n, 0, -1):
                    own[i] += own[i - 1]
                continue
            skew = 1 if n - k23 <= k12 else 0  # times 1 - xy, and after those 1 + x
            for row in range(min(rows - 1, n - k23) * width, 0, -width):
                _add(own[row + skew :], own[row - width : row - skew], 1 - 2 * skew)
        if n % SPARE == 0 or n == k23 + j1:
            carry(polynomial, min(limbs, n // BITS + 1), 0, rows * width)


@step
def _norm(constants: Any, j: int, m: int) -> Pair:
    return multiply(entry(constants[ROOT_FACTORIAL], (j + m) >> 1), entry(constants[ROOT_FACTORIAL], (j - m) >> 1))


@step
def _correction(ulps: Any, place: int, value: Pair, stored: float, factor: Pair, nearest: float) -> float:
    """Write the steps from `stored` times `nearest` to the rounded product. Returns 0, or NaN if that is in doubt."""
    product = rounded(multiply(value, factor))
    ulps[np.uint64(place)] = np.float64(abs(product)).view(np.int64) - np.float64(abs(stored) * nearest).view(np.int64)
    return 0.0 * abs(product)


@Kernel
def coupling_values(
    triples: Ints2, constants: Floats3, root_half: Floats2, polynomial: Polynomial, values: OutFloats, ulps: Steps
) -> None:
    """All symbols of these triples j1 ≤ j2 ≤ j3, and their corrections. A value is NaN if any rounding is in doubt."""
    start, roots, half = 0, constants[ROOT], entry(root_half, 0)
    for n in range(len(triples)):
        j1, j2, j3 = triples[n, 0], triples[n, 1], triples[n, 2]
        half_sum = (j1 + j2 + j3) // 2
        limbs, factor = half_sum // BITS + 1, (0.125, 0.0)
        for k in (half_sum + 1, half_sum - j1, half_sum - j2, half_sum - j3):
            factor = multiply(factor, entry(constants[INVERSE_ROOT_FACTORIAL], k))
        _expand(polynomial, limbs, j1, j2, half_sum - j3)
        first, second, third = entry(roots, j1 + 1), entry(roots, j2 + 1), entry(roots, j3 + 1)
        for m1 in range(j1 % 2, j1 + 1, 2):
            row = multiply(factor, _norm(constants, j1, m1))
            for m2 in range(-j2, min(j2, j3 - m1) + 1, 2):
                sign, power = phase(j1, j2, m1 + m2), ((j1 - m1) >> 1) * (j2 + 1) + ((j2 + m2) >> 1)
                value = multiply(row, multiply(_norm(constants, j2, m2), _norm(constants, j3, m1 + m2)))
                value = multiply(value, coefficient(polynomial, limbs, power))
                position, stored = start + offset(j2, j3, m1, m2), rounded(value)
                place = CORRECTIONS * position
                doubt = _correction(ulps, place, value, stored, first, math.sqrt(j1 + 1))
                doubt += _correction(ulps, place + 1, value, stored, second, math.sqrt(j2 + 1))
                doubt += _correction(ulps, place + 2, value, stored, third, math.sqrt(j3 + 1))
                doubt += _correction(ulps, place + REAL, value, stored, half, ROOT_HALF)
                values[position] = sign * stored + doubt
        start += triple_size(j1, j2, j3)
