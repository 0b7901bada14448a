"""The part of `rshdb.jit` that reads Cartesian coefficients."""

import numpy as np

from ..._arguments import Array
from ..._compute import guards
from ..._compute.compile import public, public_inlined
from ..._compute.guards import whole
from ..indices import possible
from .view import CartesianView


@public_inlined
def cartesian(view: CartesianView, l: int, row: int, m: int) -> float:
    """The coefficient of the Cartesian function number `row` in the pure function (l, m)."""
    l, row, m = whole(l), whole(row), whole(m)
    if not (possible(l, m, view.lmax) and 0 <= row < (l + 1) * (l + 2) // 2):
        return np.nan
    return view.values[view.starts[l] + row * (2 * l + 1) + view.slots[l * (l + 1) + m] - l * l]


@public
def cartesian_matrix(view: CartesianView, l: int, out: Array) -> bool:
    """Write the (ncart, 2l+1) matrix C, with pure = cartesian @ C, to the top left corner of `out`."""
    guards.matrix_buffer(out)
    l = whole(l)
    rows, columns = (l + 1) * (l + 2) // 2, 2 * l + 1
    if not (0 <= l <= view.lmax and out.shape[0] >= rows and out.shape[1] >= columns):
        return guards.refuse(out)
    for row in range(rows):
        for column in range(columns):
            out[row, column] = view.values[view.starts[l] + row * columns + column]
    return True
