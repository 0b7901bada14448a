"""The angular momentum L = -i r×∇ in a real shell."""

import numpy as np

from ..._arguments import Array
from ..._conventions import shells
from ..._conventions.convention import Convention


def angular_momentum(convention: Convention, l: int) -> Array:
    """With t = ½ √((l-m)(l+m+1)), times √2 for m = 0, and C and S for the cosine and the sine of an order m ≥ 0:

    Lx C(m) ∋ -it S(m+1)    Lx S(m) ∋ it C(m+1)    Ly C(m) ∋ it C(m+1)    Ly S(m) ∋ it S(m+1)    Lz C(m) = im S(m)
    """
    slots, factors, (x, y, z) = shells.slots(convention, l), shells.factors(convention, l), shells.axes(convention)
    result = np.zeros((3, 2 * l + 1, 2 * l + 1), np.complex128)

    def couple(axis: int, row: Array, column: Array, value: Array) -> None:
        ratio = factors[l + column] / factors[l + row]
        result.imag[axis, slots[l + row], slots[l + column]] = value * ratio
        result.imag[axis, slots[l + column], slots[l + row]] = -value / ratio

    m = np.arange(l, dtype=np.int64)
    t = np.sqrt((l - m) * (l + m + 1) * np.where(m == 0, 0.5, 0.25))
    couple(x, -m - 1, m, -t)
    couple(x, m[1:] + 1, -m[1:], t[1:])
    couple(y, m + 1, m, t)
    couple(y, -m[1:] - 1, -m[1:], t[1:])
    couple(z, -m - 1, m + 1, m + 1.0)
    return result
