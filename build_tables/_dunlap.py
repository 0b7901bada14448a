"""Any one of Dunlap's blocks, without a store."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rshdb._arguments import Array, check_size
from rshdb._tables.dunlap.layout import divide
from rshdb._tables.dunlap.table import check_coupling, list_couplings

from ._tables.dunlap import integer_block

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LARGEST_SUM = 31  # |I| ≤ 4^Λ must fit a signed 64-bit integer


def dunlap_couplings(j: ArrayLike) -> Array:
    """Every coupling matrix k with the row sums `j`, as (count, n, n). No table limit applies."""
    return list_couplings(j)


def dunlap_block(k: ArrayLike, *, integer: bool = False) -> Array:
    """What `db.dunlap.block(k)` returns, computed on the spot: V, or the exact integers I.

    `k` is symmetric, with a zero diagonal and row sums j. The result is indexed by m_i + j_i for the first
    n-1 centres. Λ = Σ j / 2 may be up to 31, which takes in six centres at j = 10.
    """
    matrix = check_coupling(k)
    j = matrix.sum(axis=1).tolist()
    if sum(j) // 2 > _LARGEST_SUM:
        raise ValueError(f"the integers for j={j} could overflow 64 bits: Σ j / 2 must be at most {_LARGEST_SUM}")
    check_size([2 * l + 1 for l in j[:-1]], 24)
    block = integer_block(matrix)
    return block if integer else divide(block, matrix)
