"""Four-fold integrals: one, or a block. `factors` is by standard flat index."""

from typing import Any

import numpy as np

from ..._compute.compile import Floats, Ints, Ints4, Kernel, OutFloats, step
from ..gaunt.integrals import factor
from ..layouts import gaunt, generalized
from ..positions import ZERO


@step
def value(index: Any, rows: Any, real: Any, complex_: Any, lmax: int, factors: Any, ls: Any, ms: Any) -> float:
    """The real integral of four possible harmonics, or NaN past the table."""
    found = generalized.locate(index, rows, lmax, ls, ms)
    if not 0 <= found < min(len(real), len(complex_)):
        return 0.0 if found == ZERO else np.nan
    weight = 1.0
    for n in range(4):
        weight *= factor(factors, ls[n], ms[n])
    return weight * generalized.real_value(real[found], complex_[found], ms) + 0.0


@Kernel
def block(
    ls: Ints, out: OutFloats, index: Ints4, rows: Ints, real: Floats, complex_: Floats, slots: Ints, factors: Floats
) -> None:
    """Fill in the non-zero entries of a block of zeros."""
    l1, l2, l3, l4 = degrees = ls[0], ls[1], ls[2], ls[3]
    for m1 in range(-l1, l1 + 1):
        for m2 in range(-l2, l2 + 1):
            for m3 in range(-l3, l3 + 1):
                for m12 in gaunt.product_orders(m1, m2):
                    for m4 in gaunt.product_orders(m12, m3):
                        if abs(m4) > l4:
                            continue
                        orders, place = (m1, m2, m3, m4), 0
                        for n in range(4):
                            l = degrees[n]
                            place = place * (2 * l + 1) + slots[l * (l + 1) + orders[n]] - l * l
                        out[place] = value(index, rows, real, complex_, len(index) - 1, factors, degrees, orders)
