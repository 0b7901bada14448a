"""The tables that the harmonics kernels read, from the stored constants and a convention."""

import numpy as np

from .._arguments import Array
from .._basis import labels
from .._conventions.flat import Flat
from .._layout.harmonics import INVERSE_ROOT, ROOT, SECTORAL


def values(constants: Array, lmax: int, flat: Flat) -> tuple[Array, Array]:
    """For m in 0..lmax and l in m..lmax: (a, b, the factors of +m and -m), and the slots of +m and -m.

    a = √((4l²-1) / (l²-m²)) and b = √((2l+1) ((l-1)²-m²) / ((2l-3) (l²-m²))). At l = m, a is the seed.
    """
    root, inverse = constants[ROOT], constants[INVERSE_ROOT]
    m, l = np.triu_indices(lmax + 1)
    common = root[2 * l + 1] * inverse[l - m] * inverse[l + m]
    a = np.where(l == m, constants[SECTORAL, m], common * root[abs(2 * l - 1)])
    b = common * root[abs(l - m - 1)] * root[abs(l + m - 1)] * inverse[abs(2 * l - 3)]
    both = np.column_stack([l * (l + 1) + m, l * (l + 1) - m])
    return np.column_stack([a, b, flat.factors[both]]), flat.slots[both]


def derivatives(constants: Array, lmax: int, flat: Flat) -> tuple[Array, Array]:
    """For each slot: the five weights of ∂x (two), ∂y (two) and ∂z, then l; and the five slots they multiply.

    With Z(l,m) = R(l,m) + i R(l,-m), up to the norm of m = 0, and q = √((2l+1)/(2l-1)):

        (∂x ± i∂y) Z(l,m) = ∓q √((l∓m)(l∓m-1)) Z(l-1,m±1)        ∂z Z(l,m) = q √(l²-m²) Z(l-1,m)
    """
    root = constants[ROOT]
    l, order = labels(lmax)
    m, sign = abs(order), np.where(order < 0, -1, 1)
    q = root[2 * l + 1] * constants[INVERSE_ROOT, abs(2 * l - 1)]
    up = -q * root[l - m] * root[abs(l - m - 1)] * np.where(m == 0, constants[INVERSE_ROOT, 2], 0.5)
    down = (
        q * root[l + m] * root[abs(l + m - 1)] * np.where(m == 1, constants[INVERSE_ROOT, 2], 0.5 * (m > 0))
    )
    weights = np.column_stack(
        [up, down * (order != -1), sign * up, -sign * down * (order != 1), q * root[l - m] * root[l + m]]
    )
    orders = np.column_stack([sign * (m + 1), sign * (m - 1), -sign * (m + 1), -sign * (m - 1), order])
    sources = np.where(weights == 0, 0, (l * (l - 1))[:, None] + orders)
    weights *= flat.factors[:, None] / flat.factors[sources]
    by_slot = np.argsort(flat.slots)
    return np.column_stack([weights, l])[by_slot], flat.slots[sources][by_slot]
