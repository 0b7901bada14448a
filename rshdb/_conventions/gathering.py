"""A matrix with one or two entries in each row, applied along an axis. It needs no compiled code."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _arguments as check
from .._arguments import Array

_BLOCK = 2**15  # numbers that are gathered and then scaled while they are in the cache


class Gather(NamedTuple):
    """result[i] = Σ_k weights[k, i] · given[picks[k, i]]"""

    picks: Array
    weights: Array

    def is_identity(self) -> bool:
        return bool((self.weights == 1).all() and (self.picks == np.arange(self.picks.shape[1])).all())


def join(shells: Mapping[int, Gather], ls: Sequence[int]) -> Gather:
    """The block-diagonal matrix of a list of shells."""
    if not ls:
        return Gather(np.zeros((1, 0), np.int64), np.zeros((1, 0)))
    sizes = np.array([shells[l].picks.shape[1] for l in ls], np.int64)
    picks, weights = (np.concatenate(parts, axis=1) for parts in zip(*(shells[l] for l in ls), strict=True))
    return Gather(picks + np.repeat(sizes.cumsum() - sizes, sizes), weights)


def apply(matrix: Gather, array: Array, axis: int, dtype: Any) -> Array:
    check.check_size(array.shape, np.dtype(dtype).itemsize)
    result = np.empty(array.shape, dtype)
    if not result.size:
        return result
    size, inner = array.shape[axis], math.prod(array.shape[axis + 1 :])
    source, target = array.reshape(-1, size, inner), result.reshape(-1, size, inner)
    if size * inner > _BLOCK:  # `take` would otherwise copy a strided row for each of its blocks
        source = np.require(source, dtype, ["C", "A"])
    # Float32 is scaled in float64, and so rounded once, unless the weights are the same in both.
    narrow = matrix.weights.astype(dtype)
    weights = (narrow if np.array_equal(narrow, matrix.weights) else matrix.weights)[:, :, None]
    if size * inner <= _BLOCK:  # so that the innermost loop is long
        weights = weights.repeat(inner, axis=2)
    scaled = not (matrix.weights == 1).all()
    rows, columns = max(1, _BLOCK // (size * inner)), max(1, _BLOCK // inner)
    for row in range(0, len(source), rows):
        given = source[row : row + rows].astype(dtype, copy=False)
        for part in (slice(column, column + columns) for column in range(0, size, columns)):
            block = given.take(matrix.picks[0, part], 1, target[row : row + rows, part], "clip")
            if scaled:
                block *= weights[0, part]
            for k in range(1, len(weights)):
                block += given.take(matrix.picks[k, part], 1, None, "clip") * weights[k, part]
    return result
