"""`db.rotations`"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._compute import batches, results, vectors
from ..._compute.batches import Method, operand
from ..._conventions import shells
from ..._conventions.flat import flatten_defined
from ..cartesian import table as cartesian
from ..cartesian.layout import count
from ..table import Table, memoised
from . import layout, monomials, orthogonal, symmetry, tilt, wigner
from . import matrices as matrix_kernels
from . import turning as kernels
from .about import WIGNER
from .view import RotationsView

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike
    from scipy.spatial.transform import Rotation


def _before(l: int) -> int:
    """The entries in one matrix of each degree below l."""
    return l * (4 * l * l - 1) // 3


@lru_cache(maxsize=32)
def _packing(lmax: int) -> tuple[Array, list[tuple[int, int, tuple[int, int]]]]:
    """Where one matrix of each degree starts if they lie in a row, and the same with its end and shape."""
    parts = [(_before(l), _before(l + 1), (2 * l + 1, 2 * l + 1)) for l in range(lmax + 1)]
    return np.array([part[0] for part in parts], np.int64), parts


class Rotations(Table):
    """The matrices D with S_l(R r) = D_l S_l(r). The turned function f(R⁻¹ r) has the coefficients D c.

    A rotation is a SciPy `Rotation` or orthogonal matrices (..., 3, 3), proper or improper. Matrices that are
    orthogonal to six decimals count as the nearest exact ones.
    """

    _subject = WIGNER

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
        outs = None if out is None else results.parts(out, lmax + 1)
        if dtype is None and outs is not None:
            dtype = getattr(outs[0], "dtype", None)
        real = np.float64 if dtype is None else np.dtype(dtype).type
        if real not in (np.float32, np.float64):
            raise ValueError(f"rotation matrices are float32 or float64, not {np.dtype(real)}")
        shape, total, (places, parts) = rows.shape[:-1], rows.size // 9, _packing(lmax)
        if outs is None:
            flat = results.new((total * _before(lmax + 1),), real)
            self._fill(0, lmax, rows, flat, total, places, threads)
            return [flat[total * start : total * stop].reshape(shape + square) for start, stop, square in parts]
        made = [results.place(own, shape + square, real, rows) for own, (_, _, square) in zip(outs, parts, strict=True)]
        flat, distance = made[0].ravel(), matrix_kernels.distance[real]
        self._fill(0, lmax, rows, flat, 1, np.array([distance(flat, own.ravel()) for own in made], np.int64), threads)
        return list(map(results.deliver, made, outs))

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
        return batches.evaluate(method, (given, orthogonal.rows_of(rotation)), out, threads)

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
        stored = self._array("wigner_delta").require(layout.start(l), layout.start(l + 1))
        m, n = np.ogrid[-l : l + 1, -l : l + 1]
        return stored[abs(n) * (l + 1) + abs(m)] * (-1.0) ** ((n < 0) * (l + m) + (m < 0) * (l + n)) + 0.0

    def cartesian(self, rotation: ArrayLike | Rotation, l: int) -> Array:
        """M with g(R r) = M g(r) for the column g of Cartesian functions: (..., ncart, ncart).

        M is not orthogonal. The turned function f(R⁻¹ r) has the coefficients M(Rᵀ)ᵀ c.
        """
        l, rows = cartesian.checked_degree(self._store, l), orthogonal.rows_of(rotation)
        check.check_size((*rows.shape[:-1], count(l), count(l)), 32)
        lexical = monomials.turning_matrix(orthogonal.nearest(rows.reshape(*rows.shape[:-1], 3, 3)), l)
        order, scales = monomials.lexical_index(self._convention.powers(l)), cartesian.scales(self._convention, l)
        return lexical[..., order[:, None], order] * (scales[:, None] / scales)

    def projector(self, operations: ArrayLike | Rotation, characters: ArrayLike, l: int) -> Array:
        """χ(E)/h Σ conj χ(R) D_l(R), the projector on an irreducible representation: (2l+1, 2l+1).

        `operations` is the whole group, and `characters` has one entry for each. It is real if they are.
        """
        l = self._degree(l)
        matrices, weights = symmetry.group_sum(operations, characters)
        blocks = np.empty(len(matrices) * (2 * l + 1) ** 2)
        self._fill(l, l, matrices.reshape(-1, 9), blocks, 0, np.zeros(1, np.int64), 1)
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
        stored = self._array("wigner_delta").require(0, layout.start(lmax + 1))
        return stored if lmax + 1 >= tilt.BLOCK else np.append(stored, np.zeros(tilt.BLOCK))

    @memoised
    def _view(self, lmax: int) -> RotationsView:
        slots, factors = flatten_defined(self._convention, lmax)
        return RotationsView(lmax, shells.axes(self._convention)[0], self._delta(lmax), slots, np.sign(factors))

    def _shells(self, degrees: Array, lmax: int, size: int, real: type) -> Method:
        room, tables = tilt.room(lmax) + size, (degrees, self._view(lmax))
        return Method(kernels.rotate, real, ["coefficients", "rotation"], [(size,)], room, tables)

    @memoised
    def _whole_shells(self, lmax: int, real: type) -> Method:
        return self._shells(np.arange(self._degree(lmax) + 1, dtype=np.int64), lmax, (lmax + 1) ** 2, real)

    @memoised
    def _matrices(self, lmax: int, real: type) -> tuple[Any, RotationsView]:
        return matrix_kernels.matrices.entry(real, [self._view(lmax)]), self._view(lmax)

    def _fill(self, lmin: int, lmax: int, rows: Array, flat: Array, spread: int, places: Array, threads: int) -> None:
        """Write matrices where the kernel's `spread` and `places` say."""
        (kernel, view), room = self._matrices(lmax, flat.dtype.type), matrix_kernels.room(lmax)

        def work(start: int, stop: int, rotations: Array) -> None:
            kernel(rotations, flat, vectors.workspace(room), start, spread, places, lmin, view)

        batches.run(work, [operand(rows, rows.shape[:-1], np.float64)], rows.size // 9, _before(lmax + 1), threads)

    def _wigner(self, l: int, given: dict[str, Any], phases: bool, out: Array | None, threads: int) -> Array:
        l = self._degree(l)
        angles = [check.numbers(value, name)[..., None] for name, value in given.items()]
        single = getattr(out, "dtype", None) == (np.complex64 if phases else np.float32)
        return batches.evaluate(self._wigner_method(l, phases, single), angles, out, threads)

    @memoised
    def _wigner_method(self, l: int, phases: bool, single: bool) -> Method:
        real, complex_ = (np.float32, np.complex64) if single else (np.float64, np.complex128)
        names, shapes, tables = ["alpha", "beta", "gamma"], [(2 * l + 1, 2 * l + 1)], (l, phases, self._delta(l))
        return Method(wigner.wigner_matrices, real, names, shapes, wigner.room(l), tables, complex_ if phases else real)
