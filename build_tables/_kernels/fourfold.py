"""From exact integers to correctly rounded four-fold integrals. `constants` is as in `tables.py`."""

from typing import Any

from rshdb._compute.arrays import Floats2, Floats3, Ints2, OutFloats, OutInts
from rshdb._compute.compile import Kernel, step
from rshdb._compute.double import multiply

from .double import entry, rounded
from .limbs import BITS, add_coupling, carry, coefficient, scale
from .tables import Polynomial, Work, norm, prefactor

# The all-cosine real integral over the complex one: docs/definitions.md derives the cases.
ONE, HALF, THREE_NONZERO, ALL_EQUAL = range(4)


@step
def _case(a: int, b: int, c: int, d: int) -> int:
    """For the magnitudes of four orders that sum to zero."""
    zeros = (a == 0) + (b == 0) + (c == 0) + (d == 0)
    if zeros:
        return THREE_NONZERO if zeros == 1 else ONE
    if a == b == c == d:
        return ALL_EQUAL
    return ONE if (a == b and c == d) or (a == c and b == d) or (a == d and b == c) else HALF


@step
def _multinomial(k: Any, weight: Any) -> None:
    """Λ!/Π k_ab!, in limbs."""
    weight[:] = 0
    weight[0], count = 1, 0
    for a in range(3):
        for b in range(a + 1, 4):
            for n in range(1, k[a, b] + 1):
                count += 1
                scale(weight, count, n)


@step
def _complete(k: Any, l1: int, l2: int, l3: int, l4: int, k12: int, k13: int) -> bool:
    """Fill in the coupling with these row sums and these two entries. Returns whether there is one."""
    half_sum, k14 = (l1 + l2 + l3 + l4) // 2, l1 - k12 - k13
    k[0, 1], k[0, 2], k[0, 3] = k12, k13, k14
    k[2, 3], k[1, 3], k[1, 2] = k12 + half_sum - l1 - l2, k13 + half_sum - l1 - l3, k14 + half_sum - l1 - l4
    return k[2, 3] >= 0 and k[1, 3] >= 0 and k[1, 2] >= 0


@Kernel
def fourfold_values(
    quadruples: Ints2,
    constants: Floats3,
    ratios: Floats2,
    total: Polynomial,
    work: Work,
    k: Polynomial,
    strides: OutInts,
    weight: OutInts,
    real: OutFloats,
    complex_: OutFloats,
) -> None:
    """All orders of these quadruples, as they are stored. `strides` ends in 1 and 0.

    `ratios[0]` is 1/(64 · 4π), and `ratios[1 + 2 case]` is that case's ratio, which its negative follows.
    """
    position = 0
    for n in range(len(quadruples)):
        l1, l2, l3, l4 = quadruples[n, 0], quadruples[n, 1], quadruples[n, 2], quadruples[n, 3]
        strides[0], strides[1] = (2 * l2 + 1) * (2 * l3 + 1), 2 * l3 + 1
        centre, half_sum = l1 * strides[0] + l2 * strides[1] + l3, (l1 + l2 + l3 + l4) // 2
        # The integers are the coefficients of Σ Λ!/Π k_ab! · Π (t_a - t_b)^(2 k_ab), over all couplings k.
        bits = 13 * half_sum // 5 + 1  # the weights sum to at most 6^Λ
        limbs = (bits + 2 * half_sum) // BITS + 1
        total[:, : centre + 1] = 0
        for k12 in range(l1 + 1):
            for k13 in range(l1 - k12 + 1):
                if _complete(k, l1, l2, l3, l4, k12, k13):
                    _multinomial(k, weight)
                    add_coupling(total, k, strides, weight, bits, centre + 1, work)
        carry(total, limbs, 0, centre + 1)
        factor = prefactor(constants, ratios, (l1, l2, l3, l4), half_sum)
        for a in range(l1 + 1):
            for b in range(-l2 if a else 0, l2 + 1):
                row = multiply(factor, multiply(norm(constants, l1, a), norm(constants, l2, b)))
                for c in range(max(-l3, -l4 - a - b), min(l3, l4 - a - b) + 1):
                    d, power = abs(a + b + c), centre - abs(a * strides[0] + b * strides[1] + c)
                    value = multiply(row, multiply(norm(constants, l3, c), norm(constants, l4, d)))
                    value = multiply(value, coefficient(total, limbs, power))
                    ratio = entry(ratios, 1 + 2 * _case(a, abs(b), abs(c), d) + (a + abs(b) + abs(c) + d) // 2 % 2)
                    complex_[position], real[position] = rounded(value), rounded(multiply(value, ratio))
                    position += 1
