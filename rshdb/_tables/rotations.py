"""`db.rotations`"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._conventions.flat import flatten_defined
from .._kernels import rotations as kernels
from .._kernels.simd import workspace
from .._kernels.tilt import ROOM
from .._kernels.wigner import wigner_matrices
from .._layout import wigner as layout
from .._layout.cartesian import count
from . import batches, monomials, orthogonal, symmetry
from .batches import operand
from .cartesian import Cartesian
from .table import Table, memoised

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike
    from scipy.spatial.transform import Rotation


class RotationsView(NamedTuple):
    lmax: int
    turn: int
    delta: Array
    slots: Array
    signs: Array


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
        outs, shape = batches.outputs(out, lmax + 1), rows.shape[:-1]
        real = np.dtype(getattr(outs[0], "dtype", np.float64) if dtype is None else dtype).type
        if real not in (np.float32, np.float64):
            raise ValueError(f"rotation matrices are float32 or float64, not {np.dtype(real)}")
        shapes = [(*shape, 2 * l + 1, 2 * l + 1) for l in range(lmax + 1)]
        if out is not None:
            results = [batches.output(part, shape, real, rows) for part, shape in zip(outs, shapes, strict=True)]
            for l in reversed(range(lmax + 1)):  # an undefined degree is refused before anything is written
                self._fill(rows, results[l].reshape(-1), l, l, threads)
            return list(map(batches.deliver, results, outs))
        edges = [math.prod(shape) * l * (4 * l * l - 1) // 3 for l in range(lmax + 2)]
        flat = self._fill(rows, batches.output(None, (edges[-1],), real), 0, lmax, threads)
        return [flat[edges[l] : edges[l + 1]].reshape(shapes[l]) for l in range(lmax + 1)]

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
            degrees = np.arange(lmax + 1)
        else:
            given = check.numbers(coefficients, "coefficients", allow_complex=True)
            degrees = np.array(check.degrees(ls), np.int64)
            lmax = self._degree(degrees.max(initial=0))
            check.check_shells(given, check.axis_of(given, -1), int((2 * degrees + 1).sum()), "pure")
        if given.dtype.kind == "c":
            return batches.by_parts(lambda part: self.rotate(part, rotation, ls=ls, threads=threads), given, out)
        view, matrices = self._view(self._degree(lmax)), orthogonal.rows_of(rotation)
        shape, size = batches.leading_shape(coefficients=given, rotation=matrices), given.shape[-1]
        real = check.float_type(given)
        result = batches.output(out, (*shape, size), real, given, matrices)
        inputs = operand(given, shape, real), operand(matrices, shape, np.float64)
        rows, room = (result.reshape(math.prod(shape), size),), ROOM * (lmax + 1) + size
        batches.apply(kernels.rotate[real], inputs, rows, room, (degrees, *view), threads)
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
        blocks = self._fill(matrices.reshape(-1, 9), np.empty(len(matrices) * (2 * l + 1) ** 2), l, l, 1)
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
        return self._store.floats("wigner_delta").require(0, layout.start(lmax + 1))

    @memoised
    def _view(self, lmax: int) -> RotationsView:
        slots, factors = flatten_defined(self._convention, lmax)
        return RotationsView(lmax, self._convention._axes[0], self._delta(lmax), slots, np.sign(factors))

    def _fill(self, rows: Array, flat: Array, lmin: int, lmax: int, threads: int) -> Array:
        """Write all the matrices of each degree in turn to `flat`."""
        kernel, view, total = kernels.matrices[flat.dtype.type], self._view(lmax), rows.size // 9
        inputs, room = [operand(rows, rows.shape[:-1], np.float64)], (ROOM + 2 * lmax + 4) * (lmax + 1) + 128

        def work(start: int, stop: int, rotations: Array) -> None:
            kernel(rotations, flat, workspace(room), start, total, lmin, *view)

        batches.run(work, inputs, total, flat.size // max(1, total), threads)
        return flat

    def _wigner(self, l: int, given: dict[str, Any], phases: bool, out: Array | None, threads: int) -> Array:
        l = self._degree(l)
        angles = {name: check.numbers(value, name)[..., None] for name, value in given.items()}
        shape, size = batches.leading_shape(**angles), (1 + phases) * (2 * l + 1) ** 2
        single = getattr(out, "dtype", None) == (np.complex64 if phases else np.float32)
        real, complex_ = (np.float32, np.complex64) if single else (np.float64, np.complex128)
        dtype = complex_ if phases else real
        result = batches.output(out, (*shape, 2 * l + 1, 2 * l + 1), dtype, *angles.values())
        inputs = tuple(operand(angle, shape, np.float64) for angle in angles.values())
        rows, room = (result.view(real).reshape(-1, size),), (ROOM + 2 * l + 8) * (l + 1) + 2
        batches.apply(wigner_matrices[real], inputs, rows, room, (l, phases, self._delta(l)), threads)
        return batches.deliver(result, out)
