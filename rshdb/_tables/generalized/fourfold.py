"""Four-fold integrals: one, or a block. `factors` is by standard flat index."""

from typing import Any

import numpy as np

from ..._compute.arrays import Ints, OutFloats
from ..._compute.compile import Kernel, share, step
from ..gaunt.layout import product_orders
from ..indices import factor
from ..positions import ZERO
from . import layout
from .view import GeneralizedGauntView

share(layout.by_degree, layout.locate, layout.real_value, product_orders)


@step
def value(view: GeneralizedGauntView, ls: Any, ms: Any) -> float:
    """The real integral of four possible harmonics, or NaN past the table."""
    found = layout.locate(view.starts, view.rows, view.lmax, ls, ms)
    if not 0 <= found < min(len(view.real), len(view.complex)):
        return 0.0 if found == ZERO else np.nan
    weight = 1.0
    for n in range(4):
        weight *= factor(view.factors, ls[n], ms[n])
    return weight * layout.real_value(view.real[found], view.complex[found], ms) + 0.0


@Kernel
def block(ls: Ints, out: OutFloats, view: GeneralizedGauntView, slots: Ints) -> None:
    """Fill in the non-zero entries of a block of zeros."""
    l1, l2, l3, l4 = degrees = ls[0], ls[1], ls[2], ls[3]
    for m1 in range(-l1, l1 + 1):
        for m2 in range(-l2, l2 + 1):
            for m3 in range(-l3, l3 + 1):
                for m12 in product_orders(m1, m2):
                    for m4 in product_orders(m12, m3):
                        if abs(m4) > l4:
                            continue
                        orders, place = (m1, m2, m3, m4), 0
                        for n in range(4):
                            l = degrees[n]
                            place = place * (2 * l + 1) + slots[l * (l + 1) + orders[n]] - l * l
                        out[place] = value(view, degrees, orders)
