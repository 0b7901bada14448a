"""From exact integers to correctly rounded Gaunt and Wigner values. docs/format.md has the method.

`constants[row, n]` is a double-double. Factorials are divided by 64^n, which keeps them in range; the
powers of 64 cancel in every formula but for one, which the callers put into `scale`.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np

from rshdb._arguments import Array
from rshdb._compute.arrays import Floats2, Floats3, Ints2, OutFloats, OutInts
from rshdb._compute.compile import Kernel, share, step
from rshdb._compute.double import multiply
from rshdb._tables.gaunt.layout import ROOT_TWO, offset

from .double import Pair, entry, rounded
from .limbs import BITS, add_coupling, carry, coefficient

Polynomial: TypeAlias = Annotated[Array, "int64", 2, "C", False]
Work: TypeAlias = Annotated[Array, "int64", 3, "C", False]
Steps: TypeAlias = Annotated[Array, "int8", 1, "C", False]

ROOT_FACTORIAL, INVERSE_ROOT_FACTORIAL, ROOT = range(3)  # √n!, 1/√n! and √n

share(offset)


@step
def norm(constants: Any, l: int, m: int) -> Pair:
    """√((l+m)! (l-m)!)"""
    return multiply(entry(constants[ROOT_FACTORIAL], l + m), entry(constants[ROOT_FACTORIAL], l - m))


@step
def _times_square(value: Pair, table: Any, n: int) -> Pair:
    return multiply(value, multiply(entry(table, n), entry(table, n)))


@step
def prefactor(constants: Any, scale: Any, ls: Any, half_sum: int) -> Pair:
    """scale · (-1)^Λ Π √(2l+1) / (2Λ+1)!"""
    sign = 1.0 - 2.0 * (half_sum & 1)
    value = (sign * scale[0, 0], sign * scale[0, 1])
    for l in ls:
        value = multiply(value, entry(constants[ROOT], 2 * l + 1))
    return _times_square(value, constants[INVERSE_ROOT_FACTORIAL], 2 * half_sum + 1)


@step
def _triple(
    l1: int, l2: int, l3: int, factor: Pair, integers: Any, constants: Any, scale: Any, real: Any, ulps: Any
) -> None:
    """Scale and round one triple. A real value is NaN if it or the complex one is in doubt."""
    limbs, width = (l1 + l2 + l3 + 1) // BITS + 1, 2 * l2 + 1
    for a in range(l1 + 1):
        row = multiply(factor, norm(constants, l1, a))
        for b in range(-l2 if a else 0, min(l2, l3 - a) + 1):
            value = multiply(row, multiply(norm(constants, l2, b), norm(constants, l3, a + b)))
            value = multiply(value, coefficient(integers, limbs, (l1 - a) * width + l2 - b))
            position, complex_ = offset(l2, l3, a, b), rounded(value)
            stored, steps = complex_, np.int64(0)
            if a != 0 and b != 0 and a + b != 0:
                stored = rounded(multiply(value, entry(scale, 1)))
                steps = np.float64(abs(complex_)).view(np.int64) - np.float64(abs(stored) * ROOT_TWO).view(np.int64)
            real[position] = stored * (1 - 2 * (max(a, abs(b), a + b) & 1)) + 0.0 * abs(complex_)
            ulps[position] = steps


@Kernel
def gaunt_values(
    pairs: Ints2,
    constants: Floats3,
    scale: Floats2,
    total: Polynomial,
    work: Work,
    k: Polynomial,
    strides: OutInts,
    one: OutInts,
    real: OutFloats,
    ulps: Steps,
) -> None:
    """All triples with the given smaller degrees l1 ≤ l2. `scale` is 1/(64 √4π), then 1/√2."""
    start = 0
    for n in range(len(pairs)):
        l1, l2 = pairs[n, 0], pairs[n, 1]
        strides[0], length = 2 * l2 + 1, l1 * (2 * l2 + 1) + l2 + 1
        for h in range(l1 // 2 + 1):
            l3, half_sum = l1 + l2 - 2 * h, l1 + l2 - h
            k[0, 1], k[0, 2], k[1, 2] = h, l1 - h, l2 - h
            total[:, :length] = 0
            add_coupling(total, k, strides, one, len(one), length, work)
            factor = prefactor(constants, scale, (l1, l2, l3), half_sum)
            factor = _times_square(factor, constants[ROOT_FACTORIAL], half_sum)
            for coupling in (h, l1 - h, l2 - h):
                factor = _times_square(factor, constants[INVERSE_ROOT_FACTORIAL], coupling)
            _triple(l1, l2, l3, factor, total, constants, scale, real[start:], ulps[start:])
            start += offset(l2, l3, l1, min(l2, l3 - l1)) + 1


@Kernel
def wigner_values(l: int, constants: Floats3, polynomial: Polynomial, delta: OutFloats) -> None:
    """Δ(k,m) = 2^-l √((l+k)!(l-k)! / ((l+m)!(l-m)!)) [t^(l+k)] (1+t)^(l+m) (1-t)^(l-m), from zeros."""
    limbs, size = polynomial.shape
    polynomial[0, 0] = 1
    half_power = 1.0
    for _ in range(l):  # times 1 - t²
        for limb in range(limbs):
            for i in range(size - 1, 1, -1):
                polynomial[limb, i] -= polynomial[limb, i - 2]
        carry(polynomial, limbs, 0, size)
        half_power *= 0.5
    inverse = constants[INVERSE_ROOT_FACTORIAL]
    for m in range(l + 1):
        column = multiply(entry(inverse, l + m), entry(inverse, l - m))
        for k in range(l + 1):
            ratio = multiply(multiply(column, norm(constants, l, k)), (half_power, 0.0))
            delta[m * (l + 1) + k] = rounded(multiply(ratio, coefficient(polynomial, limbs, l + k)))
        for limb in range(limbs):  # times (1+t)/(1-t)
            below = polynomial[limb, 0]
            for i in range(1, size):
                here = polynomial[limb, i]
                polynomial[limb, i] += below + polynomial[limb, i - 1]
                below = here
        carry(polynomial, limbs, 0, size)
