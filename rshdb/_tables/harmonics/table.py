"""`db.harmonics`"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._compute import batches, results, vectors
from ..._compute.batches import Method, operand
from ..._conventions import shells
from ..._conventions.convention import Convention
from ..._conventions.flat import flatten_defined
from ..._conventions.known import resolve
from ..._errors import TableLimitError
from ..table import Table, memoised
from . import recurrences, streaming, unrolled
from . import values as kernels
from .about import HARMONICS
from .layout import LARGEST, SHAPE
from .view import HarmonicsView

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Harmonics(Table):
    """Harmonics at points. Results have N = (lmax+1)² functions on their last axis."""

    _subject = HARMONICS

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
        points = check.points(xyz)
        return batches.evaluate(self._complex(checked_degree(lmax), check.float_type(points)), (points,), out, threads)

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
        method = self._synthesis(checked_degree(lmax), bool(solid), check.float_type(given, points))
        return batches.evaluate(method, (given, points), out, threads)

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
        points, lmax = check.points(xyz), checked_degree(lmax)
        if given.dtype.kind == "c":
            return batches.by_parts(
                lambda part: self.project(part, points, lmax, solid=solid, threads=threads), given, out
            )
        given = given[..., None]
        shape, size = batches.leading_shape(weights=given, xyz=points), (lmax + 1) ** 2
        if math.prod(shape) != points.size // 3:
            raise ValueError(f"weights {given.shape[:-1]} must have one entry for each point in xyz {points.shape}")
        real = check.float_type(points) if type(weights) in (int, float) else check.float_type(given, points)
        result = results.place(out, (size,), real)
        kernel, view = kernels.project[real], self._view(lmax)
        sums: dict[int, Array] = {}  # by where a range ends, so that each thread adds to its own

        def work(start: int, stop: int, weights: Array, xyz: Array) -> None:
            total = sums.pop(start) if threads == 1 and start else np.zeros(size)
            kernel(weights, xyz, stop - start, total, vectors.workspace(2 * size), bool(solid), view)
            sums[stop] = total

        operands = [operand(given, shape, real), operand(points, shape, real)]
        batches.run(work, operands, math.prod(shape), size, threads)
        result[:] = sum(sums[stop] for stop in sorted(sums))
        return results.deliver(result, out)

    def view(self, lmax: int) -> HarmonicsView:
        """The argument of `rshdb.jit.harmonics` and its siblings, for the degrees 0 to lmax."""
        return self._view(checked_degree(lmax))

    def _evaluate(self, xyz: Any, lmax: int, solid: bool, derivatives: int, out: Any, threads: int) -> Any:
        points, lmax = check.points(xyz), checked_degree(lmax)
        real = check.float_type(points)
        if derivatives in (0, 1):
            return batches.evaluate(self._values(lmax, solid, derivatives == 1, real), (points,), out, threads)
        if derivatives != 2:
            raise ValueError(f"derivatives must be 0, 1 or 2, not {derivatives!r}")
        *lower, last = results.parts(out, 3)
        if out is not None:  # all parts are checked before any is written, and the points may be one of them
            points, size = points.copy(), (lmax + 1) ** 2
            for n, part in enumerate(lower):
                results.check_out(part, (*points.shape[:-1], *[3] * n, size), real)
        hessians = batches.evaluate(self._hessians(lmax, solid, real), (points,), last, threads)
        return *batches.evaluate(self._values(lmax, solid, True, real), (points,), lower, threads), hessians

    def _make_view(self, lmax: int, convention: Convention) -> HarmonicsView:
        flat, constants = flatten_defined(convention, lmax), self._array("harmonics_constants").whole(*SHAPE)
        return HarmonicsView(shells.axes(convention)[0], *recurrences.tables(constants, lmax, flat), flat.slots)

    @memoised
    def _view(self, lmax: int) -> HarmonicsView:
        return self._make_view(lmax, self._convention)

    @memoised
    def _ring(self, lmax: int) -> streaming.Ring:
        view = self._view(lmax)
        return streaming.tables(view.weights, view.sources, lmax)

    @memoised
    def _values(self, lmax: int, solid: bool, gradients: bool, real: type) -> Method:
        """The fastest kernel for the job."""
        view, size = self._view(lmax), (lmax + 1) ** 2
        shapes = [(size,), (3, size)][: 1 + gradients]
        if lmax == 0:
            kernel = kernels.evaluate_constant_gradients if gradients else kernels.evaluate_constant
            return Method(kernel, real, ["xyz"], shapes, 0, [view.weights[0, 0]])
        if size <= (unrolled.GRADIENT_SIZE if gradients else unrolled.SIZE):
            kernel = unrolled.evaluate_gradients if gradients else unrolled.evaluate
            tables = solid, view.turn, view.weights[view.slots], view.slots
            return Method(kernel, real, ["xyz"], shapes, unrolled.ROOM, tables)
        kernel, ring = streaming.evaluate_gradients if gradients else streaming.evaluate, self._ring(lmax)
        return Method(kernel, real, ["xyz"], shapes, streaming.room(ring), (solid, view.turn, ring))

    @memoised
    def _hessians(self, lmax: int, solid: bool, real: type) -> Method:
        size = (lmax + 1) ** 2
        return Method(kernels.evaluate_hessians, real, ["xyz"], [(3, 3, size)], 7 * size, (solid, self._view(lmax)))

    @memoised
    def _complex(self, lmax: int, real: type) -> Method:
        size, dtype = (lmax + 1) ** 2, np.complex64 if real is np.float32 else np.complex128
        tables = lmax, self._make_view(lmax, resolve("standard"))
        return Method(kernels.evaluate_complex, real, ["xyz"], [(size,)], 3 * size, tables, dtype)

    @memoised
    def _synthesis(self, lmax: int, solid: bool, real: type) -> Method:
        tables = solid, self._view(lmax)
        return Method(kernels.synthesize, real, ["coefficients", "xyz"], [()], 2 * (lmax + 1) ** 2, tables)


def checked_degree(lmax: Any) -> int:
    if type(lmax) is int and 0 <= lmax <= LARGEST:
        return lmax
    if (lmax := check.degree(lmax, "lmax")) > LARGEST:
        raise TableLimitError(
            f"lmax={lmax} is past the limit of the harmonics, {LARGEST}. It is the same in every store, "
            "so rshdb-build cannot raise it."
        )
    return lmax
