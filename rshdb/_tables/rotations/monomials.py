"""How the monomials of one degree turn into each other under a linear map."""

import numpy as np

from ..._arguments import Array
from ..._conventions.monomials import lexical


def lexical_index(powers: Array) -> Array:
    rest = powers[..., 1] + powers[..., 2]
    return rest * (rest + 1) // 2 + powers[..., 2]


def turning_matrix(rotation: Array, l: int) -> Array:
    """Each monomial of R r is one of the degree below, times a component of R r."""
    matrix, unit = np.ones((*rotation.shape[:-2], 1, 1)), np.eye(3, dtype=np.int64)
    for degree in range(1, l + 1):
        powers, lower = np.array(lexical(degree)), np.array(lexical(degree - 1))
        axis = powers.argmax(axis=1)
        parents = matrix[..., lexical_index(powers - unit[axis]), :]
        matrix = np.zeros((*rotation.shape[:-2], len(powers), len(powers)))
        for b in range(3):
            matrix[..., lexical_index(lower + unit[b])] += rotation[..., axis, b, None] * parents
    return matrix
