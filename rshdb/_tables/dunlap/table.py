"""`db.dunlap`"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._lazy import lazy
from ..positions import ZERO
from ..table import Table, memoised
from . import layout
from .about import DUNLAP
from .layout import divide
from .view import DunlapView

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Dunlap(Table):
    """The n-j generalized Gaunt coefficients of Dunlap (2002), for 2 to 6 centres in any order.

    A coupling `k` is a symmetric (n, n) matrix of integers ≥ 0 with a zero diagonal; `j` is its row sums.
    The coefficients belong to Dunlap's complex solid harmonics, so no convention applies.
    """

    _subject = DUNLAP

    def couplings(self, j: ArrayLike) -> Array:
        """Every k with the row sums `j`, in lexicographic order: (count, n, n)."""
        self._check_limit(_row_sums(j))
        return list_couplings(j)

    def value(self, k: ArrayLike, m: ArrayLike) -> float:
        """V(k,m), correctly rounded. `m` has all n orders."""
        matrix, orders = check_coupling(k), check.integers(m, "m")
        j = matrix.sum(axis=1)
        if orders.shape != j.shape:
            raise ValueError(f"m must have one order for each of the {len(j)} centres, but has shape {orders.shape}")
        if ((orders > j) | (orders < -j)).any():
            raise ValueError(f"|m| must not exceed j, but m={orders.tolist()} and j={j.tolist()}")
        padded, first, centres = self._find(matrix)
        if orders.sum():
            return 0.0
        found = layout.locate(self._mask, first + layout.cell(padded, len(padded), centres, np.append(orders, 0)))
        return 0.0 if found == ZERO else int(self._values(int(found), 1)[0]) / layout.denominator(matrix) + 0.0

    def block(self, k: ArrayLike, *, integer: bool = False) -> Array:
        """V, or the exact integers I, over the first n-1 orders, indexed by m_i + j_i. The last is minus their sum."""
        matrix = check_coupling(k)
        block = self._integers(matrix)
        return block if integer else divide(block, matrix)

    def coulomb_block(self, j: ArrayLike, k12: int) -> Array:
        """W of eq. (22), correctly rounded: the sum of the four-centre blocks with the given k12."""
        sums, k12 = _row_sums(j), check.degree(k12, "k12")
        if len(sums) != 4:
            raise ValueError(f"a Coulomb block has four centres, but j has {len(sums)}")
        if k12 > min(sums[:2]):
            raise ValueError(f"k12 must not exceed j1 or j2, but k12={k12} and j={sums}")
        ks = [k for k in self.couplings(sums) if k[0, 1] == k12]
        common = math.lcm(*map(layout.denominator, ks))
        total = np.zeros([2 * l + 1 for l in sums[:3]], object)
        for k in ks:
            total += self._integers(k).astype(object) * (common // layout.denominator(k))
        return (total / common).astype(np.float64)

    def derivative(self, ls: ArrayLike, ms: ArrayLike, vectors: ArrayLike, alpha: ArrayLike) -> Any:
        """Π [∇_i](l_i,m_i) G / G by eq. (6), for a Gaussian G with ∇_i G = vectors[i] G.

        `alpha[i, j]` is ∇_i · vectors[j] / 3; its diagonal is not used. `ms` is (n,) for a complex number, or
        (..., n) for an array, which is much faster than a call for each.
        """
        degrees = _row_sums(ls, "ls")
        n = len(degrees)
        if np.shape(ms)[-1:] != (n,):
            raise ValueError(f"ms must have shape (..., {n}), not {np.shape(ms)}")
        orders = check.harmonics(degrees, ms)[1]
        points, exponents = check.points(vectors, "vectors"), check.numbers(alpha, "alpha").astype(np.float64)
        if points.shape != (n, 3) or exponents.shape != (n, n):
            raise ValueError(
                f"vectors and alpha must have the shapes {n, 3} and {n, n}, not {points.shape} and {exponents.shape}"
            )
        if not np.allclose(exponents, exponents.T, rtol=1e-9, atol=0, equal_nan=True):
            raise ValueError("alpha must be symmetric: give both alpha[i, j] and alpha[j, i]")
        self._check_limit([min(l, sum(degrees) - l) for l in degrees])
        if max(degrees) > 100:
            raise ValueError(f"Dunlap's unnormalised harmonics underflow at the degree {max(degrees)}; keep to 100")
        solids = [_solid_harmonics(point, l) for point, l in zip(points.astype(np.float64), degrees, strict=True)]
        rows, pairs = orders.reshape(-1, n), np.triu_indices(n, 1)
        total = np.zeros(len(rows), np.complex128)
        for j in itertools.product(*(range(min(l, sum(degrees) - l) + 1) for l in degrees)):
            if sum(j) % 2 or 2 * max(j) > sum(j):
                continue
            powers, cells, values = self._terms(j)
            weights = (exponents[pairs] ** powers).prod(axis=1) @ values
            for part in range(0, len(rows), step := max(1, 2**18 // len(cells))):
                chosen, terms = rows[part : part + step], weights
                for i, l in enumerate(degrees):
                    terms = terms * solids[i][l - j[i], chosen[:, i, None] - cells[:, i]]
                total[part : part + step] += terms.sum(axis=1)
        return total.reshape(orders.shape[:-1]) if orders.ndim > 1 else complex(total[0])

    def view(self, lmax: int | None = None) -> DunlapView:
        """The argument of `rshdb.jit.dunlap` and `dunlap_block`: the whole table, or the part with j ≤ lmax.

        Each number of centres keeps its own limit where that is lower.
        """
        limits = self._limit
        if lmax is not None:
            lmax = check.degree(lmax, "lmax")
            if lmax > max(limits):
                self._check_limit([lmax] * 3)
            limits = [min(limit, lmax) for limit in limits]
        by_centres = np.array([-1, -1, -1, *limits], np.int64)
        by_centres.flags.writeable = False
        return DunlapView(by_centres, self._index, self._mask, self._array("dunlap_values").whole(-1))

    @lazy
    def _index(self) -> Array:
        return self._array("dunlap_index").whole(-1, 3)

    @lazy
    def _mask(self) -> Array:
        return self._array("dunlap_mask").whole(-1, 2)

    def _values(self, start: int, count: int) -> Array:
        return self._array("dunlap_values").require(start, start + count)

    def _check_limit(self, j: Sequence[int]) -> None:
        if len(j) > layout.CENTRES[-1]:
            raise ValueError(f"stores hold up to 6 centres, not {len(j)}; build_tables.dunlap_block computes any block")
        place = layout.CENTRES.index(max(3, len(j)))
        if max(j) > self._limit[place]:
            needed = (*self._limit[:place], max(j), *self._limit[place + 1 :])
            error = DUNLAP.past_limit(
                self._store, needed, f"the {layout.CENTRES[place]}-j coefficient with j={tuple(j)}"
            )
            raise type(error)(f"{error} build_tables.dunlap_couplings and dunlap_block need no store.")

    def _find(self, k: Array) -> tuple[Array, int, int]:
        """`k` with at least three centres, and what `layout.find` says of it."""
        self._check_limit(k.sum(axis=1).tolist())
        k = np.pad(k, (0, 1)) if len(k) == 2 else k
        first, centres = layout.find(self._index, k, len(k))
        if first < 0 or sorted(layout.digit(centres, c) for c in range(len(k))) != list(range(len(k))):
            self._array("dunlap_index").inconsistent()
        return k, int(first), int(centres)

    def _integers(self, matrix: Array) -> Array:
        k, first, centres = self._find(matrix)
        j, stored = k.sum(axis=1).tolist(), [layout.digit(centres, c) for c in range(len(k))]
        count = math.prod(2 * j[a] + 1 for a in stored[:-1]) // 2 + 1
        words = self._array("dunlap_mask").require(first // 32 * 2, (first + count + 31) // 32 * 2)
        inside = np.unpackbits(words[::2].astype("<u4").view(np.uint8), count=count, bitorder="little").view(bool)
        half = np.zeros(count, np.int64)
        half[inside] = self._values(int(words[1]), int(inside.sum()))
        m = layout.orders(j, np.int64)
        block = np.where(abs(m[-1]) <= j[-1], half.take(layout.cell(k, len(k), centres, m), mode="clip"), 0)
        return block if len(matrix) > 2 else np.fliplr(block).diagonal().copy()

    @memoised
    def _terms(self, j: tuple[int, ...]) -> tuple[Array, Array, Array]:
        """The upper triangles of all couplings, the orders at which any has a value, and those values."""
        ks = layout.couplings(j)
        blocks = np.array([divide(self._integers(k), k) for k in ks])
        used = blocks.any(axis=0)
        cells = np.argwhere(used) - np.array(j[:-1])
        return (ks[:, *np.triu_indices(len(j), 1)], np.column_stack([cells, -cells.sum(axis=1)]), blocks[:, used])


def _row_sums(j: ArrayLike, name: str = "j") -> tuple[int, ...]:
    sums = check.degrees(j, name)
    if not 2 <= len(sums) <= 16:
        raise ValueError(f"{name} must have one entry for each of 2 to 6 centres, not {len(sums)}")
    return sums


def list_couplings(j: ArrayLike) -> Array:
    sums = _row_sums(j)
    if max(sums) > 10**6:
        raise ValueError(f"j={sums} is too large")
    return layout.couplings(sums)


def check_coupling(k: ArrayLike) -> Array:
    matrix = check.integers(k, "k")
    if matrix.ndim != 2 or not 2 <= len(matrix) == matrix.shape[1] <= 16:
        raise ValueError(
            f"k must be an (n, n) matrix for 2 to 6 centres, as `couplings` lists them, not {matrix.shape}"
        )
    if (matrix != matrix.T).any() or matrix.diagonal().any() or not 0 <= matrix.min() <= matrix.max() < 2**40:
        raise ValueError(f"k must be symmetric and non-negative, with a zero diagonal, not {matrix.tolist()}")
    return matrix


def _solid_harmonics(point: Array, lmax: int) -> Array:
    """[r](L,M) at [L, M], negative M counting from the end, with zeros out to |M| = 2 lmax."""
    x, y, z = point
    table = np.zeros((lmax + 1, 4 * lmax + 1), np.complex128)
    table[0, 0] = 1
    for l in range(1, lmax + 1):  # times (z + t (x+iy)/2 - (x-iy)/2t) / l
        below = table[l - 1]
        table[l] = (z * below + (x + 1j * y) / 2 * np.roll(below, 1) - (x - 1j * y) / 2 * np.roll(below, -1)) / l
    return table
