"""`db.harmonics`"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._compute import batches
from ..._compute.batches import operand
from ..._compute.vectors import workspace
from ..._conventions.convention import Convention
from ..._conventions.flat import flatten_defined
from ..._conventions.known import resolve
from ..._errors import TableLimitError
from ..._limits import HARMONICS
from ..table import Table, memoised
from . import recurrences, streaming, unrolled
from . import values as kernels
from .layout import SHAPE

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class HarmonicsView(NamedTuple):
    turn: int
    weights: Array
    sources: Array
    slots: Array


def _fill(constant: float, xyz: Array, values: Array, *rest: Array) -> None:
    """The kernel for lmax 0. `rest` is the gradients, if they are wanted, and the unused `work`."""
    values.fill(constant)
    for gradients in rest[:-1]:
        gradients.fill(0)


class Harmonics(Table):
    """Harmonics at points. Results have N = (lmax+1)² functions on their last axis."""

    _limit_name = "harmonics"

    @overload
    def real(
        self, xyz: ArrayLike, lmax: int, *, derivatives: Literal[0] = 0, out: Any = None, threads: int = 1
    ) -> Array: ...
    @overload
    def real(self, xyz: ArrayLike, lmax: int, *, derivatives: int, out: Any = None, threads: int = 1) -> Any: ...
    def real(self, xyz: ArrayLike, lmax: int, *, derivatives: int = 0, out: Any = None, threads: int = 1) -> Any:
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
    def solid(self, xyz: ArrayLike, lmax: int, *, derivatives: int, out: Any = None, threads: int = 1) -> Any: ...
    def solid(self, xyz: ArrayLike, lmax: int, *, derivatives: int = 0, out: Any = None, threads: int = 1) -> Any:
        """As `real`, for the polynomials r^l S."""
        return self._evaluate(xyz, lmax, True, derivatives, out, threads)

    def complex(self, xyz: ArrayLike, lmax: int, *, out: Array | None = None, threads: int = 1) -> Array:
        """Y with the Condon-Shortley phase, by rising m, whatever the convention: (..., N)."""
        points, lmax = check.points(xyz), self._degree(lmax)
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        dtype = np.complex64 if real is np.float32 else np.complex128
        result = batches.output(out, (*shape, size), dtype, points)
        inputs, rows = (operand(points, shape, real),), (result.reshape(-1, size).view(real),)
        batches.apply(kernels.evaluate_complex[real], inputs, rows, 3 * size, self._standard(lmax), threads)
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
        tables, room = (bool(solid), *self._recurrence(self._degree(lmax))), 2 * given.shape[-1]
        result = batches.output(out, shape, real, given, points)
        inputs = operand(given, shape, real), operand(points, shape, real)
        batches.apply(kernels.synthesize[real], inputs, (result.reshape(-1, 1),), room, tables, threads)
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
        given = check.numbers(weights, "weights", allow_complex=True)
        points, lmax = check.points(xyz), self._degree(lmax)
        if given.dtype.kind == "c":
            return batches.by_parts(
                lambda part: self.project(part, points, lmax, solid=solid, threads=threads), given, out
            )
        given = given[..., None]
        shape, size = batches.leading_shape(weights=given, xyz=points), (lmax + 1) ** 2
        if math.prod(shape) != points.size // 3:
            raise ValueError(f"weights {given.shape[:-1]} must have one entry for each point in xyz {points.shape}")
        real = check.float_type(points) if type(weights) in (int, float) else check.float_type(given, points)
        result = batches.output(out, (size,), real)
        kernel, tables = kernels.project[real], self._recurrence(lmax)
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
        lmax = self._degree(lmax)
        return HarmonicsView(*self._recurrence(lmax), flatten_defined(self._convention, lmax).slots)

    def _evaluate(self, xyz: Any, lmax: int, solid: bool, derivatives: int, out: Any, threads: int) -> Any:
        if threads == 1 and batches.plain(xyz) and xyz.shape[1:] == (3,) and derivatives in (0, 1):
            kernel, size, room, tables = self._method(self._degree(lmax), solid, derivatives == 1, np.float64)
            if not derivatives:
                values = batches.output(out, (len(xyz), size), np.float64, xyz)
                kernel(xyz, values, workspace(room), *tables)
                return batches.deliver(values, out)
            first, second = batches.outputs(out, 2)
            values = batches.output(first, (len(xyz), size), np.float64, xyz)
            gradients = batches.output(second, (len(xyz), 3, size), np.float64, xyz)
            kernel(xyz, values, gradients.reshape(-1, 3 * size), workspace(room), *tables)
            return batches.deliver(values, first), batches.deliver(gradients, second)
        points, lmax = check.points(xyz), self._degree(lmax)
        shape, size, real = points.shape[:-1], (lmax + 1) ** 2, check.float_type(points)
        inputs = (operand(points, shape, real),)
        if derivatives == 0:
            values = batches.output(out, (*shape, size), real, points)
            kernel, _, room, tables = self._method(lmax, solid, False, real)
            batches.apply(kernel, inputs, (values.reshape(-1, size),), room, tables, threads)
            return batches.deliver(values, out)
        if derivatives not in (1, 2):
            raise ValueError(f"derivatives must be 0, 1 or 2, not {derivatives!r}")
        outs = batches.outputs(out, int(derivatives) + 1)
        results = [
            batches.output(outs[0], (*shape, size), real, points),
            batches.output(outs[1], (*shape, 3, size), real, points),
        ]
        if derivatives == 2:
            results.append(batches.output(outs[2], (*shape, 3, 3, size), real, points))
            hessians, tables = (results[2].reshape(-1, 9 * size),), (solid, *self._recurrence(lmax))
            batches.apply(kernels.evaluate_hessians[real], inputs, hessians, 7 * size, tables, threads)
        kernel, _, room, tables = self._method(lmax, solid, True, real)
        rows = results[0].reshape(-1, size), results[1].reshape(-1, 3 * size)
        batches.apply(kernel, inputs, rows, room, tables, threads)
        return tuple(results if out is None else map(batches.deliver, results, outs))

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
    def _recurrence(self, lmax: int) -> tuple[int, Array, Array]:
        return self._convention._axes[0], *self._tables(lmax, self._convention)

    @memoised
    def _ring(self, lmax: int) -> tuple[int, Array, Array]:
        return streaming.tables(*self._recurrence(lmax)[1:], lmax)

    @memoised
    def _method(self, lmax: int, solid: bool, gradients: bool, real: type) -> batches.Method:
        """The fastest one for the job."""
        turn, weights, _ = self._recurrence(lmax)
        if lmax == 0:
            return partial(_fill, weights[0, 0]), 1, 0, ()
        if len(weights) <= (unrolled.GRADIENT_SIZE if gradients else unrolled.SIZE):
            slots = flatten_defined(self._convention, lmax).slots
            kernel = unrolled.evaluate_gradients if gradients else unrolled.evaluate
            return kernel[real], len(weights), unrolled.ROOM, (solid, turn, weights[slots], slots)
        ring = self._ring(lmax)
        kernel = streaming.evaluate_gradients if gradients else streaming.evaluate
        return kernel[real], len(weights), streaming.room(ring[0]), (solid, turn, *ring)

    @memoised
    def _standard(self, lmax: int) -> tuple[int, Array, Array]:
        return lmax, *self._tables(lmax, resolve("standard"))
