"""Integrals with the gradient of a harmonic.

∂_a (r^l S_j) is a sum of one or two solid harmonics of the degree l - 1, which gives B = ∫ S_i ∂_a (r^l S_j). On the
sphere ∇S = ∇(r^l S) - l S u, and ∫ S_i u_a S_j is symmetric, and equals B / (2l+1) if S_i has the lower degree.
"""

import numpy as np

from ..._arguments import Array
from ..._compute.vectors import LANES
from ..harmonics.values import ALONG_X, ALONG_Z, DEGREE
from ..harmonics.view import HarmonicsView


def gradient(view: HarmonicsView, norms: Array, solid: bool) -> Array:
    """`norms` has the factor of each function, by position."""
    result = np.zeros((3, len(norms), len(norms)))
    for column in range(ALONG_X, ALONG_Z + 1):
        (j,) = np.nonzero(view.weights[:, column])
        axis, i, l = (
            (view.turn + (column - ALONG_X) // 2) % 3,
            view.sources[j, column] // LANES,
            view.weights[j, DEGREE],
        )
        integrals = view.weights[j, column] * norms[i] ** 2
        result[axis, i, j] += integrals if solid else integrals * (l + 1) / (2 * l + 1)
        if not solid:
            result[axis, j, i] -= integrals * (l - 1) / (2 * l + 1)
    return result
