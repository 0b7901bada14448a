"""`db.harmonics`"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._conventions.convention import Convention
from .._conventions.flat import flatten_defined
from .._conventions.known import resolve
from .._errors import TableLimitError
from .._kernels import harmonics as kernels
from .._kernels.simd import LANES, workspace
from .._layout.harmonics import SHAPE
from .._limits import HARMONICS
from . import batches, recurrences
from .batches import operand
from .table import Table, memoised

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class HarmonicsView(NamedTuple):
    turn: int
    weights: Array
    sources: Array


class Harmonics(Table):
    """Harmonics at points. Results have N = (lmax+1)² functions on their last axis."""

    _limit_name = "harmonics"

    @overload
    def real(
        self, xyz: ArrayLike, lmax: int, *, derivatives: Literal[0] = 0, out: Any = None, threads: int = 1
    ) -> Array: ...
    @overload
    def real(
        self, xyz: ArrayLike, lmax: int, *, derivatives: int, out: Any = None, threads: int = 1
    ) -> Any: ...
    def real(
        self, xyz: ArrayLike, lmax: int, *, derivatives: int = 0, out: Any = None, threads: int = 1
    ) -> Any:
        """S in the directions of `xyz` (..., 3), which need not be unit vectors: (..., N).

        With `derivatives=1`, a tuple that adds the gradients (..., 3, N); with 2, also the Hessians
        (..., 3, 3, N). `out` is then a tuple too. At the origin all but S(0,0) are zero.
        """
        return self._evaluate(xyz, lmax, False, derivatives, out, threads)

    @overload
    def solid(
        self, xyz: ArrayLike, lmax: int, *, derivatives: Literal[0] = 0, out: Any = None, threads: int = 1
    ) -> Array: ...
    @overload
    def solid(
        self, xyz: ArrayLike, lmax: int, *, derivatives: int, out: Any = None, threads: int = 1
    ) -> Any: ...
    def solid(
        self, xyz: ArrayLike, lmax: int, *, derivatives: int = 0, out: Any = None, threads: int = 1
    ) -> Any:
        """As `real`, for the polynomials r^l S."""
        return self._evaluate(xyz, lmax, True, derivatives, out, threads)

    def complex(self, xyz: ArrayLike, lmax: int, *, out: Array | None = None, threads: int = 1) -> Array:
        """Y with the Condon-Shortley phase, by rising m, whatever the convention: (..., N)."""
        points, lmax = check.points(xyz), self._degree(lmax)
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        result = batches.output(
            out, (*shape, size), np.complex64 if real is np.float32 else np.complex128, points
        )
        rows, kernel, tables = (
            result.reshape(-1, size).view(real),
            kernels.evaluate_complex[real],
            self._standard(lmax),
        )

        def work(start: int, stop: int, xyz: Array) -> None:
            kernel(xyz, rows[start:stop], workspace(3 * size), lmax, *tables)

        batches.run(work, [operand(points, shape, real)], len(rows), size, threads)
        return batches.deliver(result, out)

    def synthesize(
        self,
        coefficients: ArrayLike,
        xyz: ArrayLike,
        *,
        solid: bool = False,
        out: Array | None = None,
        threads: int = 1,
    ) -> Array:
        """Σ c S, or with `solid` Σ c r^l S, without forming S. The leading axes of (..., N) and (..., 3) broadcast."""
        (given, lmax), points = check.expansion(coefficients, "coefficients"), check.points(xyz)
        if given.dtype.kind == "c":
            return batches.by_parts(
                lambda part: self.synthesize(part, points, solid=solid, threads=threads), given, out
            )
        shape, real = batches.leading_shape(coefficients=given, xyz=points), check.float_type(given, points)
        tables, size = self._view(self._degree(lmax)), given.shape[-1]
        result = batches.output(out, shape, real, given, points)
        rows, kernel = result.reshape(-1, 1), kernels.synthesize[real]

        def work(start: int, stop: int, coefficients: Array, xyz: Array) -> None:
            kernel(coefficients, xyz, rows[start:stop], workspace(2 * size), bool(solid), *tables)

        batches.run(
            work, [operand(given, shape, real), operand(points, shape, real)], len(rows), size, threads
        )
        return batches.deliver(result, out)

    def project(
        self,
        weights: ArrayLike,
        xyz: ArrayLike,
        lmax: int,
        *,
        solid: bool = False,
        out: Array | None = None,
        threads: int = 1,
    ) -> Array:
        """Σ w S, or with `solid` Σ w r^l S, over all the points, without forming S: (N,)."""
        given, points, lmax = (
            check.numbers(weights, "weights", allow_complex=True),
            check.points(xyz),
            self._degree(lmax),
        )
        if given.dtype.kind == "c":
            return batches.by_parts(
                lambda part: self.project(part, points, lmax, solid=solid, threads=threads), given, out
            )
        given = given[..., None]
        shape, size = batches.leading_shape(weights=given, xyz=points), (lmax + 1) ** 2
        if given.size > 1 and points.size > 3 and math.prod(shape) > max(given.size, points.size // 3):
            raise ValueError(
                f"weights {given.shape[:-1]} must have one entry for each point in xyz {points.shape}"
            )
        real = check.float_type(points) if type(weights) in (int, float) else check.float_type(given, points)
        result, kernel, tables = (
            batches.output(out, (size,), real),
            kernels.project[real],
            self._view(lmax),
        )
        sums: dict[int, Array] = {}  # by where a range ends, so that each thread adds to its own

        def work(start: int, stop: int, weights: Array, xyz: Array) -> None:
            total = sums.pop(start) if threads == 1 and start else np.zeros(size)
            kernel(weights, xyz, stop - start, total, workspace(2 * size), bool(solid), *tables)
            sums[stop] = total

        operands = [operand(given, shape, real), operand(points, shape, real)]
        batches.run(work, operands, math.prod(shape), size, threads)
        result[:] = sum(sums[stop] for stop in sorted(sums))
        return batches.deliver(result, out)

    def view(self, lmax: int) -> HarmonicsView:
        """The argument of `rshdb.jit.harmonics` and its siblings, for the degrees 0 to lmax."""
        return self._view(self._degree(lmax))

    def _evaluate(
        self, xyz: ArrayLike, lmax: int, solid: bool, derivatives: int, out: Any, threads: int
    ) -> Any:
        points, lmax = check.points(xyz), self._degree(lmax)
        if derivatives != 0:
            return self._differentiate(
                points, lmax, solid, check.integer(derivatives, "derivatives"), out, threads
            )
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        result = batches.output(out, (*shape, size), real, points)
        rows, kernel, tables = result.reshape(-1, size), kernels.evaluate[real], self._ring(lmax)

        def work(start: int, stop: int, xyz: Array) -> None:
            kernel(xyz, rows[start:stop], workspace(tables[1] + 3 * LANES), solid, *tables)

        batches.run(work, [operand(points, shape, real)], len(rows), size, threads)
        return batches.deliver(result, out)

    def _differentiate(
        self, points: Array, lmax: int, solid: bool, order: int, out: Any, threads: int
    ) -> tuple[Array, ...]:
        if order not in (1, 2):
            raise ValueError(f"derivatives must be 0, 1 or 2, not {order}")
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        if out is None:
            check.check_size((*shape, 9 * order - 5, size), 4 if real is np.float32 else 8)
        outs, shapes = (
            batches.outputs(out, order + 1),
            ((*shape, size), (*shape, 3, size), (*shape, 3, 3, size)),
        )
        results = [batches.output(outs[n], shapes[n], real, points) for n in range(order + 1)]
        values, gradients = results[0].reshape(-1, size), results[1].reshape(-1, 3 * size)
        kernel, tables = kernels.evaluate_gradients[real], self._ring(lmax)

        def work(start: int, stop: int, xyz: Array) -> None:
            kernel(
                xyz,
                values[start:stop],
                gradients[start:stop],
                workspace(tables[1] + 3 * LANES),
                solid,
                *tables,
            )
            if order == 2:
                hessians = results[2].reshape(-1, 9 * size)[start:stop]
                kernels.evaluate_hessians[real](xyz, hessians, workspace(7 * size), solid, *self._view(lmax))

        batches.run(work, [operand(points, shape, real)], len(values), 4 * size, threads)
        return tuple(map(batches.deliver, results, outs))

    @staticmethod
    def _degree(lmax: Any) -> int:
        lmax = check.degree(lmax, "lmax")
        if lmax > HARMONICS:
            raise TableLimitError(
                f"lmax={lmax} is past the limit of the harmonics, {HARMONICS}. It is the same in every store, "
                "so rshdb-build cannot raise it."
            )
        return lmax

    def _tables(self, lmax: int, convention: Convention) -> tuple[Array, Array]:
        constants = self._store.floats("harmonics_constants").whole(*SHAPE)
        return recurrences.tables(constants, lmax, flatten_defined(convention, lmax))

    @memoised
    def _view(self, lmax: int) -> HarmonicsView:
        return HarmonicsView(self._convention._axes[0], *self._tables(lmax, self._convention))

    @memoised
    def _ring(self, lmax: int) -> tuple[int, int, Array, Array]:
        turn, weights, sources = self._view(lmax)
        ring, places = recurrences.into_ring(sources, lmax)
        return turn, ring, weights, places

    @memoised
    def _standard(self, lmax: int) -> tuple[Array, Array]:
        return self._tables(lmax, resolve("standard"))
