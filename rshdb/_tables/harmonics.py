"""`db.harmonics`"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._conventions.flat import flatten_defined
from .._conventions.known import resolve
from .._errors import TableLimitError
from .._kernels import harmonics as kernels
from .._kernels.simd import LANES, workspace
from .._layout.harmonics import SHAPE
from .._limits import HARMONICS
from . import batches, recurrences
from .batches import Operand
from .table import Table, memoised

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LANE_NUMBERS = np.arange(LANES, dtype=np.float64)


class HarmonicsView(NamedTuple):
    turn: int
    lmax: int
    recurrence: Array
    slots: Array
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

        batches.run(work, [Operand(points, shape, real)], len(rows), size, threads)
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
        tables, size = self._recurrence(self._degree(lmax)), given.shape[-1]
        result = batches.output(out, shape, real, given, points)
        rows, kernel = result.reshape(-1, 1), kernels.synthesize[real]

        def work(start: int, stop: int, coefficients: Array, xyz: Array) -> None:
            kernel(coefficients, xyz, rows[start:stop], workspace(2 * size), bool(solid), *tables)

        batches.run(
            work, [Operand(given, shape, real), Operand(points, shape, real)], len(rows), size, threads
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
            self._recurrence(lmax),
        )
        sums: dict[int, Array] = {}  # by where a range ends, so that each thread adds to its own

        def work(start: int, stop: int, weights: Array, xyz: Array) -> None:
            total = sums.pop(start) if threads == 1 and start else np.zeros(size)
            kernel(
                weights, xyz, total, workspace(2 * size), _LANE_NUMBERS, bool(solid), *tables, stop - start
            )
            sums[stop] = total

        operands = [Operand(given, shape, real), Operand(points, shape, real)]
        batches.run(work, operands, math.prod(shape), size, threads)
        result[:] = sum(sums[stop] for stop in sorted(sums))
        return batches.deliver(result, out)

    def view(self, lmax: int) -> HarmonicsView:
        """The argument of `rshdb.jit.harmonics` and its siblings, for the degrees 0 to lmax."""
        lmax = self._degree(lmax)
        return HarmonicsView(*self._recurrence(lmax), *self._derivatives(lmax))

    def _evaluate(
        self, xyz: ArrayLike, lmax: int, solid: bool, derivatives: int, out: Any, threads: int
    ) -> Any:
        points, lmax = check.points(xyz), self._degree(lmax)
        if check.integer(derivatives, "derivatives"):
            return self._differentiate(points, lmax, solid, int(derivatives), out, threads)
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        result = batches.output(out, (*shape, size), real, points)
        rows, kernel, tables = result.reshape(-1, size), kernels.evaluate[real], self._recurrence(lmax)

        def work(start: int, stop: int, xyz: Array) -> None:
            kernel(xyz, rows[start:stop], workspace(size), solid, *tables)

        batches.run(work, [Operand(points, shape, real)], len(rows), size, threads)
        return batches.deliver(result, out)

    def _differentiate(
        self, points: Array, lmax: int, solid: bool, order: int, out: Any, threads: int
    ) -> tuple[Array, ...]:
        if order not in (1, 2):
            raise ValueError(f"derivatives must be 0, 1 or 2, not {order}")
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        check.check_size((*shape, 9 * order - 5, size), np.dtype(real).itemsize)
        outs = batches.outputs(out, order + 1)
        results = [
            batches.output(part, (*shape, *[3] * n, size), real, points) for n, part in enumerate(outs)
        ]
        values, gradients = results[0].reshape(-1, size), results[1].reshape(-1, 3 * size)
        hessians = results[2].reshape(-1, 9 * size) if order == 2 else np.empty((0, 0), real)
        kernel, tables = kernels.differentiate[real], self._recurrence(lmax) + self._derivatives(lmax)

        def work(start: int, stop: int, xyz: Array) -> None:
            parts = values[start:stop], gradients[start:stop], hessians[start:stop]
            kernel(xyz, *parts, workspace((1 + 3 * order) * size), solid, *tables)

        batches.run(work, [Operand(points, shape, real)], len(values), 4 * size, threads)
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

    def _constants(self) -> Array:
        return self._store.floats("harmonics_constants").whole(*SHAPE)

    @memoised
    def _recurrence(self, lmax: int) -> tuple[int, int, Array, Array]:
        flat = flatten_defined(self._convention, lmax)
        return self._convention._axes[0], lmax, *recurrences.values(self._constants(), lmax, flat)

    @memoised
    def _standard(self, lmax: int) -> tuple[Array, Array]:
        return recurrences.values(self._constants(), lmax, flatten_defined(resolve("standard"), lmax))

    @memoised
    def _derivatives(self, lmax: int) -> tuple[Array, Array]:
        return recurrences.derivatives(self._constants(), lmax, flatten_defined(self._convention, lmax))
