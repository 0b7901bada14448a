"""Rotations as callers give them."""

from typing import Any

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._kernels.euler import TOLERANCE, first_invalid
from .._kernels.simd import workspace
from . import batches


def rows_of(rotation: Any, name: str = "rotation") -> Array:
    """Checked orthogonal matrices, each as a row of nine numbers: (..., 9)."""
    matrices = check.numbers(rotation.as_matrix() if hasattr(rotation, "as_matrix") else rotation, name)
    if matrices.shape[-2:] != (3, 3):
        raise ValueError(
            f"{name} must have shape (..., 3, 3), not {matrices.shape}; "
            "for quaternions or Euler angles pass a scipy.spatial.transform.Rotation"
        )
    check.check_size(matrices.shape, 4)  # a broadcast view can be of any size
    rows = matrices.reshape(*matrices.shape[:-2], 9)

    def work(start: int, stop: int, part: Array) -> None:
        if (found := first_invalid(part, workspace(1))) >= 0:
            where = list(map(int, np.unravel_index(start + found, rows.shape[:-1]))) or ""
            raise ValueError(
                f"{name}{where} = {part[found].reshape(3, 3).tolist()} is not orthogonal to within {TOLERANCE}. "
                "Give it in Cartesian axes, not in those of a lattice, and to six decimals or more."
            )

    batches.run(work, [batches.operand(rows, rows.shape[:-1], np.float64)], rows.size // 9, 9, 1)
    return rows


def nearest(matrices: Array) -> Array:
    """The orthogonal matrices nearest to almost orthogonal ones, by Newton's iteration."""
    matrices = matrices.astype(np.float64)
    for _ in range(2):
        matrices = matrices - 0.5 * (matrices @ matrices.swapaxes(-1, -2) - np.eye(3)) @ matrices
    return matrices
