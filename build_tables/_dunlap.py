"""Any one of Dunlap's blocks, without a store."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rshdb._arguments import Array, check_size
from rshdb._tables.dunlap.layout import couplings, divide
from rshdb._tables.dunlap.reader import checked_coupling
from rshdb._tables.dunlap.table import row_sums

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LARGEST_SUM = 31  # |I| ≤ 4^Λ must fit a signed 64-bit integer


def dunlap_couplings(j: ArrayLike) -> Array:
    """Every coupling matrix k with the row sums `j`, as (count, n, n). No table limit applies.

    The result may have up to 10⁸ numbers, which takes in six centres at j = 11.
    """
    sums = row_sums(j)
    if max(sums) > 10**6:
        raise ValueError(f"j={sums} is too large")
    return couplings(sums)


def dunlap_block(k: ArrayLike, *, integer: bool = False) -> Array:
    """Dunlap's V(k,m) for all orders, or the exact integers I, computed with no store.

    `k` is symmetric, with a zero diagonal and row sums j. The result is indexed by m_i + j_i for the first
    n-1 centres. Λ = Σ j / 2 may be up to 31, which takes in six centres at j = 10.
    """
    matrix = checked_coupling(k)
    j = matrix.sum(axis=1).tolist()
    if sum(j) // 2 > _LARGEST_SUM:
        raise ValueError(f"the integers for j={j} could overflow 64 bits: Σ j / 2 must be at most {_LARGEST_SUM}")
    check_size(shape := [2 * l + 1 for l in j[:-1]])
    from ._kernels.dunlap_block import expand

    block = np.zeros(shape, np.int64)
    strides = np.array([*(math.prod(shape[a + 1 :]) for a in range(len(shape))), 0], np.int64)  # the last t is 1
    expand(np.ascontiguousarray(matrix), strides, 2 * int(np.tril(matrix).sum(axis=1) @ strides), block.reshape(-1))
    return block if integer else divide(block, matrix, block.view(np.float64))
