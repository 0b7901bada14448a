"""Point groups and their characters, as typed, made exact; and bases from projectors (Blanco et al. 1997)."""

from typing import Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from . import orthogonal

_LARGEST_ORDER = 500
_TOLERANCE = 2e-3  # for products of a few numbers with three or four decimals
_DOUBLE_GROUP = "Double groups act on spinors, and harmonics hold none of their extra representations."


def group_sum(operations: Any, characters: Any) -> tuple[Array, Array]:
    """Matrices that form a group to rounding error, and the weights χ(E)/h conj χ of its projector."""
    rows = orthogonal.rows_of(operations, "operations")
    given = check.numbers(characters, "characters", allow_complex=True)
    if rows.ndim != 2 or not 1 <= len(rows) <= _LARGEST_ORDER:
        raise ValueError(
            f"operations must be a list of 1 to {_LARGEST_ORDER} matrices, not of shape {(*rows.shape[:-1], 3, 3)}"
        )
    if given.shape != (len(rows),):
        raise ValueError(
            f"characters must have one entry for each of the {len(rows)} operations, not for each class, "
            f"but has shape {given.shape}. {_DOUBLE_GROUP * (given.size == 2 * len(rows))}".strip()
        )
    matrices = orthogonal.nearest(rows.reshape(-1, 3, 3))
    table = _multiplication_table(matrices)
    for _ in range(3):  # the mean of R(gh) R(h)ᵀ over h has the square of the error of R(g)
        matrices = orthogonal.nearest((matrices[table] @ matrices.swapaxes(1, 2)).mean(axis=1))
    return matrices, _weights(given.astype(np.complex128) if given.imag.any() else given.real.astype(np.float64), table)


def _multiplication_table(matrices: Array) -> Array:
    flat = matrices.reshape(-1, 9)
    overlaps = flat @ flat.T - 4 * np.eye(len(flat))
    first, second = np.unravel_index(overlaps.argmax(), overlaps.shape)
    if first != second and abs(flat[first] - flat[second]).max() < _TOLERANCE:
        raise ValueError(
            f"the operations do not form a group: {first} and {second} are the same. List each once. {_DOUBLE_GROUP}"
        )
    table = np.empty((len(flat), len(flat)), np.int64)
    for g, matrix in enumerate(matrices):
        products = (matrix @ matrices).reshape(-1, 9)
        table[g] = (products @ flat.T).argmax(axis=1)
        if (missing := abs(products - flat[table[g]]).max(axis=1) > _TOLERANCE).any():
            raise ValueError(
                f"the operations do not form a group: the product of {g} and {missing.argmax()} is not among them. "
                "List every operation, not only generators or one of each class."
            )
    return table


def _weights(characters: Array, table: Array) -> Array:
    order = len(table)
    identity = int((table == np.arange(order)).all(axis=1).argmax())
    quotients = table[(table == identity).argmax(axis=1)]  # g⁻¹ h

    def product(a: Array, b: Array) -> Array:
        return a @ b[quotients]

    with np.errstate(all="ignore"):
        dimension = characters[identity].real
        weights = dimension / order * characters.conj()
        defect = np.max(
            [
                abs(dimension - np.maximum(1, np.rint(dimension))),
                abs(characters[table] - characters[table.T]).max(),
                abs(product(weights, weights) - weights).max() * order / np.maximum(1, dimension) ** 2,
            ]
        )
    if not defect < _TOLERANCE:
        raise ValueError(
            f"the characters give no projector: they are {defect:.2g} off, and {_TOLERANCE} is allowed. They must be "
            "those of one irreducible representation, in the order of the operations, and to three decimals. For a "
            f"pair of complex representations, project on each and add the results. {_DOUBLE_GROUP}"
        )
    for _ in range(3):  # e ← 3e² - 2e³ converges to the nearby idempotent
        square = product(weights, weights)
        weights = 3 * square - 2 * product(square, weights)
    return weights


def basis(projector: Array) -> Array:
    """Orthonormal columns that span the range: the projected harmonics in turn, orthogonalised.

    Each step takes the first harmonic of which a fair part is left. So rounding cannot change the choice, as
    it can among degenerate eigenvectors, and that harmonic has a positive coefficient.
    """
    rest, columns = projector.copy(), {}
    for _ in range(round(np.trace(projector).real)):
        left = rest.diagonal().real
        pivot = int((left > left.max() / np.e).argmax())
        columns[pivot] = column = rest[:, pivot] / np.sqrt(left[pivot])
        rest -= np.outer(column, column.conj())
    result = np.array([columns[pivot] for pivot in sorted(columns)], projector.dtype).reshape(-1, len(projector)).T
    return without_noise(result)


def without_noise(matrix: Array) -> Array:
    """`matrix`, of numbers up to 1, with exact zeros where only rounding error is left."""
    result = np.ascontiguousarray(matrix)
    parts = result.view(np.float64)
    parts[abs(parts) < 1e-15] = 0
    return result
