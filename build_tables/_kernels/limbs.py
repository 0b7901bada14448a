"""Polynomials with long integer coefficients: `polynomial[limb, power]`, in base 2^BITS.

A limb is a signed 64-bit word, so sums run as plain vector loops, and carries wait for `carry`.
"""

from typing import Any

import numpy as np

from rshdb._compute.compile import routine, step

from .double import Pair, plus

BITS = 42
_BASE = float(1 << BITS)
SPARE = 20  # how often a limb can double between carries
_PASSES = SPARE // 2  # each pass of `_square_difference` takes two bits


@routine
def carry(polynomial: Any, limbs: int, start: int, stop: int) -> None:
    """Bring all limbs but the top one into [-base/2, base/2). Zero then has no other form than all zeros."""
    for limb in range(limbs - 1):
        low, high = polynomial[limb, start:stop], polynomial[limb + 1, start:stop]
        for i in range(len(low)):
            excess = (low[i] + (1 << BITS - 1)) >> BITS
            low[i] -= excess << BITS
            high[i] += excess


@step
def coefficient(polynomial: Any, limbs: int, power: int) -> Pair:
    """One coefficient, after `carry`."""
    value = (0.0, 0.0)
    for limb in range(limbs - 1, -1, -1):
        value = plus((value[0] * _BASE, value[1] * _BASE), float(polynomial[np.uint64(limb), np.uint64(power)]))
    return value


@routine
def scale(number: Any, above: int, below: int) -> None:
    """Multiply the limbs of one positive number by above/below, which are small. The result must be whole."""
    rest = 0
    for limb in range(len(number)):
        rest = (rest >> BITS) + number[limb] * above
        number[limb] = rest & (1 << BITS) - 1
    rest = 0
    for limb in range(len(number) - 1, -1, -1):
        number[limb], rest = divmod((rest << BITS) + number[limb], below)


@step
def _square_difference(source: Any, target: Any, origin: int, length: int, distance: int) -> None:
    """target = (1 - x^distance)² source, for one limb. Both have zeros before `origin`."""
    here, near, far = source[origin:], source[origin - distance :], source[origin - 2 * distance :]
    result = target[origin:]
    for i in range(length):
        result[i] = here[i] - 2 * near[i] + far[i]


@routine
def add_coupling(total: Any, k: Any, strides: Any, weight: Any, bits: int, length: int, work: Any) -> None:
    """Add weight · Π (t_a - t_b)^(2 k_ab) to `total`, where t_a = x^strides[a], below the power `length`.

    `weight` is the limbs of an integer below 2^bits. `work` is (2, limbs, 2·strides[0] + length) or more.
    """
    n, origin = len(strides), 2 * strides[0]
    shift, all_bits = 0, bits
    for a in range(n):
        for b in range(a + 1, n):
            shift += 2 * k[a, b] * strides[b]
            all_bits += 2 * k[a, b]
    length -= shift
    source, target = work[0], work[1]
    for limb in range(all_bits // BITS + 1):
        source[limb, : origin + length] = 0
        target[limb, : origin + length] = 0
    limbs, active, passes = bits // BITS + 1, 1, 0
    for limb in range(limbs):
        source[limb, origin] = weight[limb]
    for a in range(n - 2, -1, -1):  # short distances first, which keeps the polynomial short for longest
        for b in range(a + 1, n):
            for _ in range(k[a, b]):
                active = min(length, active + 2 * (strides[a] - strides[b]))
                for limb in range(limbs):
                    _square_difference(source[limb], target[limb], origin, active, strides[a] - strides[b])
                source, target = target, source
                bits, passes = bits + 2, passes + 1
                if passes % _PASSES == 0 or bits == all_bits:
                    limbs = bits // BITS + 1
                    carry(source, limbs, origin, origin + active)
    for limb in range(limbs):
        terms, sums = source[limb, origin:], total[limb, shift:]
        for i in range(active):
            sums[i] += terms[i]
