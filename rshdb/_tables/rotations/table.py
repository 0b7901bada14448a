"""`db.rotations`"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._compute import batches
from ..._compute.batches import operand
from ..._compute.vectors import workspace
from ..._conventions.flat import flatten_defined
from ..cartesian.layout import count
from ..cartesian.table import Cartesian
from ..table import Table, memoised
from . import layout as layout
from . import matrices as matrix_kernels
from . import monomials, orthogonal, symmetry, tilt, wigner
from . import turning as kernels

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike
    from scipy.spatial.transform import Rotation


class RotationsView(NamedTuple):
    lmax: int
    turn: int
    delta: Array
    slots: Array
    signs: Array


def _before(l: int) -> int:
    """The entries in one matrix of each degree below l."""
    return l * (4 * l * l - 1) // 3


@lru_cache(maxsize=32)
def _packing(lmax: int) -> tuple[Array, list[tuple[int, int, tuple[int, int]]]]:
    """Where one matrix of each degree starts if they lie in a row, and the same with its end and shape."""
    parts = [(_before(l), _before(l + 1), (2 * l + 1, 2 * l + 1)) for l in range(lmax + 1)]
    return np.array([part[0] for part in parts], np.int64), parts


def _fill(method: batches.Method, rows: Array, flat: Array, spread: int, places: Array, threads: int) -> None:
    """Write matrices where the kernel's `spread` and `places` say."""
    kernel, size, room, tables = method

    def work(start: int, stop: int, rotations: Array) -> None:
        kernel(rotations, flat, workspace(room), start, spread, places, *tables)

    if threads == 1 and batches.plain(rows):
        work(0, 0, rows if rows.ndim == 2 else rows[None])
    else:
        batches.run(work, [operand(rows, rows.shape[:-1], np.float64)], rows.size // 9, size, threads)


class Rotations(Table):
    """The matrices D with S_l(R r) = D_l S_l(r). The turned function f(R⁻¹ r) has the coefficients D c.

    A rotation is a SciPy `Rotation` or orthogonal matrices (..., 3, 3), proper or improper. Matrices that are
    orthogonal to six decimals count as the nearest exact ones.
    """

    _limit_name = "wigner"

    def matrices(
        self,
        rotation: ArrayLike | Rotation,
        lmax: int,
        *,
        dtype: DTypeLike | None = None,
        out: Sequence[Array] | None = None,
        threads: int = 1,
    ) -> list[Array]:
        """A list whose item l is D_l: (..., 2l+1, 2l+1). They are float64 unless `dtype` or `out` is float32."""
        lmax, rows = self._degree(lmax, "lmax"), orthogonal.rows_of(rotation)
        outs = None if out is None else batches.outputs(out, lmax + 1)
        if dtype is None and outs is not None:
            dtype = getattr(outs[0], "dtype", None)
        real = np.float64 if dtype is None else np.dtype(dtype).type
        if real not in (np.float32, np.float64):
            raise ValueError(f"rotation matrices are float32 or float64, not {np.dtype(real)}")
        shape, total, (places, parts) = rows.shape[:-1], rows.size // 9, _packing(lmax)
        method = self._matrices(0, lmax, real)
        if outs is None:
            flat = batches.new((total * method[1],), real)
            _fill(method, rows, flat, total, places, threads)
            return [flat[total * start : total * stop].reshape(shape + square) for start, stop, square in parts]
        results = [batches.output(own, shape + part[2], real, rows) for own, part in zip(outs, parts, strict=True)]
        flat, distance = results[0].ravel(), matrix_kernels.distance[real]
        _fill(method, rows, flat, 1, np.array([distance(flat, own.ravel()) for own in results], np.int64), threads)
        return list(map(batches.deliver, results, outs))

    def rotate(
        self,
        coefficients: ArrayLike,
        rotation: ArrayLike | Rotation,
        *,
        ls: ArrayLike | None = None,
        out: Array | None = None,
        threads: int = 1,
    ) -> Array:
        """D c on the last axis, without forming D. That axis has the shells `ls`, or else 0 to lmax."""
        if threads == 1 and ls is None and out is None and batches.plain(coefficients):
            paired = type(rotation) is np.ndarray and coefficients.shape[:-1] == rotation.shape[:-2]
            if paired and (rows := orthogonal.plain_rows(rotation)) is not None:
                method = self._whole_shells(check.degree_of(coefficients, "coefficients"), np.float64)
                return batches.call(method, coefficients, rows)
        if ls is None:
            given, lmax = check.expansion(coefficients, "coefficients")
        else:
            given = check.numbers(coefficients, "coefficients", allow_complex=True)
            degrees = np.array(check.degrees(ls), np.int64)
            lmax = self._degree(degrees.max(initial=0))
            check.check_shells(given, check.axis_of(given, -1), int((2 * degrees + 1).sum()), "pure")
        if given.dtype.kind == "c":
            return batches.by_parts(lambda part: self.rotate(part, rotation, ls=ls, threads=threads), given, out)
        real = check.float_type(given)
        method = self._whole_shells(lmax, real) if ls is None else self._shells(degrees, lmax, given.shape[-1], real)
        matrices = orthogonal.rows_of(rotation)
        (kernel, size, room, tables), shape = method, batches.leading_shape(coefficients=given, rotation=matrices)
        result = batches.output(out, (*shape, size), real, given, matrices)
        inputs = operand(given, shape, real), operand(matrices, shape, np.float64)
        batches.apply(kernel, inputs, (result.reshape(math.prod(shape), size),), room, tables, threads)
        return batches.deliver(result, out)

    def wigner_d(self, l: int, beta: ArrayLike, *, out: Array | None = None, threads: int = 1) -> Array:
        """Wigner's d(m,n,β), by rising m and n: (..., 2l+1, 2l+1). No convention applies."""
        return self._wigner(l, {"alpha": 0, "beta": beta, "gamma": 0}, False, out, threads)

    def wigner_D(
        self, l: int, alpha: ArrayLike, beta: ArrayLike, gamma: ArrayLike, *, out: Array | None = None, threads: int = 1
    ) -> Array:
        """exp(-imα) d(m,n,β) exp(-inγ), for the active rotation Rz(α) Ry(β) Rz(γ). No convention applies."""
        return self._wigner(l, {"alpha": alpha, "beta": beta, "gamma": gamma}, True, out, threads)

    def wigner_block(self, l: int) -> Array:
        """The stored block Δ = d(m,n,π/2), correctly rounded: (2l+1, 2l+1)."""
        l = self._degree(l)
        stored = self._store.floats("wigner_delta").require(layout.start(l), layout.start(l + 1))
        m, n = np.ogrid[-l : l + 1, -l : l + 1]
        return stored[abs(n) * (l + 1) + abs(m)] * (-1.0) ** ((n < 0) * (l + m) + (m < 0) * (l + n)) + 0.0

    def cartesian(self, rotation: ArrayLike | Rotation, l: int) -> Array:
        """M with g(R r) = M g(r) for the column g of Cartesian functions: (..., ncart, ncart).

        M is not orthogonal. The turned function f(R⁻¹ r) has the coefficients M(Rᵀ)ᵀ c.
        """
        table = Cartesian(self._store, self._convention)
        l, rows = table._degree(l), orthogonal.rows_of(rotation)
        check.check_size((*rows.shape[:-1], count(l), count(l)), 32)
        lexical = monomials.turning_matrix(orthogonal.nearest(rows.reshape(*rows.shape[:-1], 3, 3)), l)
        order, scales = monomials.lexical_index(table.powers(l)), table._scales(l)
        return lexical[..., order[:, None], order] * (scales[:, None] / scales)

    def projector(self, operations: ArrayLike | Rotation, characters: ArrayLike, l: int) -> Array:
        """χ(E)/h Σ conj χ(R) D_l(R), the projector on an irreducible representation: (2l+1, 2l+1).

        `operations` is the whole group, and `characters` has one entry for each. It is real if they are.
        """
        l = self._degree(l)
        matrices, weights = symmetry.group_sum(operations, characters)
        blocks = np.empty(len(matrices) * (2 * l + 1) ** 2)
        _fill(self._matrices(l, l, np.float64), matrices.reshape(-1, 9), blocks, 0, np.zeros(1, np.int64), 1)
        total = np.einsum("g,gij->ij", weights, blocks.reshape(-1, 2 * l + 1, 2 * l + 1))
        return symmetry.without_noise((total + total.conj().T) / 2)

    def symmetry_adapted(self, operations: ArrayLike | Rotation, characters: ArrayLike, l: int) -> Array:
        """An orthonormal basis of the projector's range, as columns of coefficients. It is the same on every run."""
        return symmetry.basis(self.projector(operations, characters, l))

    def view(self, lmax: int) -> RotationsView:
        """The argument of `rshdb.jit.rotation_matrix` and `rotate`, for the degrees 0 to lmax."""
        return self._view(self._degree(lmax, "lmax"))

    def _degree(self, l: Any, name: str = "l") -> int:
        l = check.degree(l, name)
        self._require(l, "a rotation of this degree")
        return l

    def _delta(self, lmax: int) -> Array:
        stored = self._store.floats("wigner_delta").require(0, layout.start(lmax + 1))
        return stored if lmax + 1 >= tilt.BLOCK else np.append(stored, np.zeros(tilt.BLOCK))

    @memoised
    def _view(self, lmax: int) -> RotationsView:
        slots, factors = flatten_defined(self._convention, lmax)
        return RotationsView(lmax, self._convention._axes[0], self._delta(lmax), slots, np.sign(factors))

    def _shells(self, degrees: Array, lmax: int, size: int, real: type) -> batches.Method:
        return kernels.rotate[real], size, tilt.room(lmax) + size, (degrees, *self._view(lmax))

    @memoised
    def _whole_shells(self, lmax: int, real: type) -> batches.Method:
        return self._shells(np.arange(self._degree(lmax) + 1), lmax, (lmax + 1) ** 2, real)

    @memoised
    def _matrices(self, lmin: int, lmax: int, real: type) -> batches.Method:
        size = _before(lmax + 1) - _before(lmin)
        return matrix_kernels.matrices[real], size, matrix_kernels.room(lmax), (lmin, *self._view(lmax))

    def _wigner(self, l: int, given: dict[str, Any], phases: bool, out: Array | None, threads: int) -> Array:
        l = self._degree(l)
        angles = {name: check.numbers(value, name)[..., None] for name, value in given.items()}
        shape, size = batches.leading_shape(**angles), (1 + phases) * (2 * l + 1) ** 2
        single = getattr(out, "dtype", None) == (np.complex64 if phases else np.float32)
        real, complex_ = (np.float32, np.complex64) if single else (np.float64, np.complex128)
        dtype = complex_ if phases else real
        result = batches.output(out, (*shape, 2 * l + 1, 2 * l + 1), dtype, *angles.values())
        inputs = tuple(operand(angle, shape, np.float64) for angle in angles.values())
        rows, room = (result.view(real).reshape(-1, size),), wigner.room(l)
        batches.apply(wigner.wigner_matrices[real], inputs, rows, room, (l, phases, self._delta(l)), threads)
        return batches.deliver(result, out)
