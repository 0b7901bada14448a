"""The block-diagonal matrix of a list of shells."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats, Ints


class Sparse(NamedTuple):
    """Compressed rows."""

    starts: Ints
    columns: Ints
    weights: Floats


def block_diagonal(blocks: Mapping[int, Array], ls: Sequence[int]) -> Sparse:
    terms = {
        l: (np.count_nonzero(block, axis=1), np.nonzero(block)[1], block[block != 0]) for l, block in blocks.items()
    }
    counts, columns, weights, start = [np.zeros(1, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)], 0
    for l in ls:
        own_counts, own_columns, own_weights = terms[l]
        counts.append(own_counts)
        columns.append(own_columns + start)
        weights.append(own_weights)
        start += blocks[l].shape[1]
    starts = np.concatenate(counts).cumsum(dtype=np.int64)
    return Sparse(starts, np.concatenate(columns, dtype=np.int64), np.concatenate(weights))
