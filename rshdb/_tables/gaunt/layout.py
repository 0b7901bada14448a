"""The Gaunt table. It holds one value for each turn of this loop:

    for l2 in 0..limit, l1 in 0..l2, h in 0..l1//2:             l3 = l1 + l2 - 2h ≥ l2
        for a in 0..l1, b in (-l2 if a else 0)..min(l2, l3-a):  the orders are ±a, ±b and ±(a+b)

`gaunt_index[l2, l1, h]` is the position of a = b = 0. `gaunt_real` holds ∫ S(l1,a) S(l2,|b|) S(l3,|a+b|).
The complex coefficient is that or √2 times that, and `gaunt_ulps` mends the rounding of the product.
"""

import math
from typing import Any

import numpy as np

from ..._arguments import Array
from ..positions import OUTSIDE, ZERO

ROOT_TWO = math.sqrt(2)


def offset(l2: Any, l3: Any, a: Any, b: Any) -> Any:
    """The position of (a, b) in its triple: a rectangle, less the corner where a + b > l3."""
    cut = a + l2 - l3
    return a * (2 * l2 + 1) + b - (cut > 1) * (cut * (cut - 1) >> 1)


def index_shape(limit: int) -> tuple[int, int, int]:
    return limit + 1, limit + 1, limit // 2 + 1


def make_index(limit: int) -> tuple[Array, int]:
    """The index, and the number of values."""
    l2, l1, h = np.indices(index_shape(limit), dtype=np.int64)
    l3 = l1 + l2 - 2 * h
    sizes = np.where((l1 <= l2) & (l3 >= l2), offset(l2, l3, l1, np.minimum(l2, l3 - l1)) + 1, 0)
    return sizes.cumsum().reshape(sizes.shape) - sizes, int(sizes.sum())


def locate(index: Any, limit: int, l1: int, a: int, l2: int, b: int, l3: int, c: int) -> int:
    """The position for three harmonics whose orders have the magnitudes a, b and c, or ZERO or OUTSIDE."""
    if l2 > l3:
        l2, l3 = l3, l2
        b, c = c, b
    if l1 > l2:
        l1, l2 = l2, l1
        a, b = b, a
    if l2 > l3:
        l2, l3 = l3, l2
        b, c = c, b
    return locate_sorted(index, limit, l1, a, l2, b, l3, c)


def locate_sorted(index: Any, limit: int, l1: int, a: int, l2: int, b: int, l3: int, c: int) -> int:
    """The same for l1 ≤ l2 ≤ l3."""
    if l2 > limit:
        return OUTSIDE
    excess = l1 + l2 - l3
    if c != a + b:
        b = -b
    if excess < 0 or excess & 1 or c != abs(a + b):
        return ZERO
    return index[l2, l1, excess >> 1] + offset(l2, l3, a, b)


def real_sign(m1: int, m2: int, m3: int) -> float:
    """What the stored real value is multiplied by: 0 for an odd number of sines, -1 for sin a sin b cos(a+b)."""
    if m1 ^ m2 ^ m3 < 0:
        return 0.0
    return -1.0 if m1 + m2 + m3 == 0 and m1 | m2 else 1.0


def complex_value(real: float, ulps: int, m1: int, m2: int, m3: int) -> float:
    """∫ Y Y Y from the two stored numbers: `ulps` counts the floats to step away from zero."""
    if m1 + m2 + m3 != 0:
        return 0.0
    value = real * ROOT_TWO if m1 != 0 and m2 != 0 and m3 != 0 else real
    for _ in range(abs(ulps)):
        value = math.nextafter(value, 2 * value if ulps > 0 else 0.0)
    return (-value if (abs(m1) + abs(m2) + abs(m3)) & 2 else value) + 0.0


def product_orders(m1: int, m2: int) -> tuple[int, int]:
    """The lower and the higher order in the product of two real harmonics. They may be equal."""
    total, difference = abs(m1) + abs(m2), abs(abs(m1) - abs(m2))
    return (-total, -difference) if m1 ^ m2 < 0 else (difference, total)
