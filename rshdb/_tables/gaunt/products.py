"""The Gaunt table in bulk: `db.gaunt.block`, `sparse` and `multiply`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._basis import labels
from ..._compute import batches, results
from ..._conventions.flat import flatten, flatten_defined
from ..._conventions.known import resolve
from ..harmonics.table import Harmonics
from ..positions import ZERO
from ..table import Table, memoised
from . import layout
from . import multiplication as kernels
from .about import GAUNT
from .integrals import block, product_rows
from .view import arrays, make_view

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The table costs about N_a N_b (l_b + 1) operations, and the grid O(l³). The grid wins past this, which
# is lmax 5 for both factors.
_TABLE_COST = 8000


class Products(Table):
    _subject = GAUNT

    def block(self, l1: int, l2: int, l3: int) -> Array:
        shape, tables = self._triple(l1, l2, l3)
        result = np.zeros(shape)
        if tables:
            block(l1, l2, l3, result.ravel(), *tables)
        return result

    def sparse(self, lmax: int) -> csr_array:
        from scipy.sparse import csr_array

        lmax = check.degree(lmax, "lmax")
        self._require(lmax, f"a table of products up to the degree {lmax}")
        size = (lmax + 1) ** 2
        check.check_size((size * size, lmax // 2 + 2), 24)
        first, second = np.divmod(np.arange(size * size), size)
        starts, columns, values = self._rows(first, second, lmax, 2 * lmax)
        matrix = csr_array((values, columns, starts), shape=(size * size, (2 * lmax + 1) ** 2))
        matrix.sort_indices()
        return matrix

    def multiply(self, a: Any, b: Any, lmax: int | None, out: Any, threads: int) -> Array:
        (long, la), (short, lb) = check.expansion(a, "a"), check.expansion(b, "b")
        if long.dtype.kind == "c":
            return self._multiply_complex(long, short, lmax, out, threads)
        if short.dtype.kind == "c":
            return batches.by_parts(lambda part: self.multiply(long, part, lmax, None, threads), short, out)
        method = self._method(
            la, lb, la + lb if lmax is None else check.degree(lmax, "lmax"), check.float_type(long, short)
        )
        return batches.evaluate(method, (long, short) if la >= lb else (short, long), out, threads)

    def _multiply_complex(self, a: Array, b: Array, lmax: int | None, out: Any, threads: int) -> Array:
        real, imaginary = (self.multiply(part.astype(np.float64), b, lmax, None, threads) for part in (a.real, a.imag))
        result = results.place(out, real.shape, np.complex128)
        return results.deliver(np.add(real, 1j * imaginary, out=result), out)

    def _rows(self, first: Array, second: Array, degree: int, lmax: int) -> tuple[Array, Array, Array]:
        """CSR rows, up to lmax, for the products of the functions in the slots `first` and `second`."""
        flatten_defined(self._convention, lmax)
        view = make_view(self._store, self._convention, degree)
        ls, ms = (label[np.argsort(view.slots)] for label in labels(2 * degree))
        starts, room = np.empty(len(first) + 1, np.int64), 2 * degree + 2
        scratch = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
        tables = *scratch, view.starts, view.values, view.slots, view.factors
        product_rows(ls, ms, first, second, lmax, starts, np.empty(0, np.int64), np.empty(0), *tables)
        columns, values = np.empty(starts[-1], np.int64), np.empty(starts[-1])
        product_rows(ls, ms, first, second, lmax, starts, columns, values, *tables)
        return starts, columns, values

    @memoised
    def _triple(self, *ls: int) -> tuple[tuple[int, ...], tuple[Array, ...]]:
        """The shape of a block and, unless it is zero, the kernel's tables, with the block's values checked."""
        low, middle, high = sorted(ls)
        self._require(middle, f"the Gaunt block of the degrees {ls}")
        shape = tuple(2 * l + 1 for l in ls)
        check.check_size(shape)
        index, real = arrays(self._store)
        start = int(layout.locate(index, self._limit, low, 0, middle, 0, high, 0))
        if start == ZERO:
            return shape, ()
        for l in ls:
            self._convention.orders(l)  # refuses an undefined degree
        real.require(start, start + layout.offset(middle, high, low, min(middle, high - low)) + 1)
        return shape, (index, real.values, *flatten(self._convention, high))

    @memoised
    def _method(self, la: int, lb: int, lmax: int, real: type) -> batches.Method:
        names, la, lb = "ab" if la >= lb else "ba", max(la, lb), min(la, lb)
        self._require(la, "a product of expansions this long")
        if lmax > 2 * self._limit:
            self._require(-(-lmax // 2), f"a product up to the degree {lmax}")
        long, short, size, top = (la + 1) ** 2, (lb + 1) ** 2, (lmax + 1) ** 2, min(lmax, la + lb)
        room = size + long + short + 4 * (la + lb + 1)
        if long * short * (lb + 1) <= _TABLE_COST:
            return batches.Method(kernels.by_table, real, names, [(size,)], room, self._table(la, lb, top))
        return batches.Method(kernels.on_grid, real, names, [(size,)], room, self._grid(la, lb, top))

    @memoised
    def _table(self, la: int, lb: int, lmax: int) -> tuple[Array, Array, Array]:
        first, second = map(np.ascontiguousarray, np.tril_indices((la + 1) ** 2, 0, (lb + 1) ** 2))
        starts, columns, values = self._rows(first, second, la, lmax)
        return starts, columns, values * np.repeat(np.where(first == second, 0.5, 1.0), np.diff(starts))

    @memoised
    def _grid(self, la: int, lb: int, lmax: int) -> tuple[Any, ...]:
        count = (la + lb + lmax) // 2 + 1
        degree = max(la, lmax)
        z = np.polynomial.legendre.leggauss(count)[0]
        points = np.column_stack([np.sqrt((1 - z) * (1 + z)), 0 * z, z])
        standard = Harmonics(self._store, resolve("standard")).real(points, max(degree, count))
        zonal = np.arange(count) * np.arange(1, count + 1)
        weights = 1 / (standard[:, zonal] ** 2).sum(axis=1, keepdims=True)  # Christoffel numbers, times 2π
        ls, ms = labels(degree)
        amplitudes = np.ascontiguousarray(standard[:, ls * (ls + 1) + abs(ms)])
        slots, factors = flatten_defined(self._convention, degree)
        return la, lb, lmax, amplitudes * factors, amplitudes * weights / factors, slots
