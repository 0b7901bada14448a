"""`db.expansions`"""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING

import numpy as np

from .. import _arguments as check
from .._arguments import Array
from .._basis import labels
from .._compute import batches, results
from .._conventions.flat import flatten_defined
from .._lazy import lazy
from .harmonics.about import HARMONICS
from .harmonics.table import Harmonics, checked_degree
from .table import Table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Expansions(Table):
    """The Rayleigh and Laplace expansions."""

    _subject = HARMONICS

    def plane_wave(
        self, k: ArrayLike, radii: ArrayLike, lmax: int, *, out: Array | None = None, threads: int = 1
    ) -> Array:
        """The complex c (..., N) with exp(i k·r) = Σ c S(r) at |r| = radii. `k` (..., 3) and `radii` broadcast."""
        from scipy.special import spherical_jn

        waves, distances = check.points(k, "k").astype(np.float64), check.numbers(radii, "radii")[..., None]
        if (distances < 0).any():
            raise ValueError(f"radii must not be negative, but one is {distances.min()}")
        shape, lmax = batches.leading_shape(k=waves, radii=distances), checked_degree(lmax)
        result, ls = results.place(out, (*shape, (lmax + 1) ** 2), np.complex128), labels(lmax)[0]
        angular = self._harmonics.real(waves, lmax, threads=threads) * self._closure(lmax)
        arguments = _lengths(waves)[..., None] * distances
        radial = spherical_jn(np.arange(lmax + 1), np.where(arguments < 1e-300, 0, arguments))
        np.multiply((radial * np.array([1, 1j, -1, -1j])[np.arange(lmax + 1) % 4])[..., ls], angular, out=result)
        return results.deliver(result, out)

    def multipoles(
        self, charges: ArrayLike, xyz: ArrayLike, lmax: int, *, out: Array | None = None, threads: int = 1
    ) -> Array:
        """Σ q r^l S over point charges, about the origin: (N,)."""
        moments = self._harmonics.project(charges, xyz, lmax, solid=True, out=out, threads=threads)
        charge = float(np.abs(np.asarray(charges) * 1.0).max(initial=0))
        radius = max(float(np.max(xyz, initial=0)), -float(np.min(xyz, initial=0)))
        kind = np.finfo(moments.dtype)
        if charge and radius and math.log2(charge) + lmax * math.log2(radius) < kind.minexp:
            warnings.warn(
                f"moments of the degree {lmax} underflow {kind.dtype} for charges of {charge:.1g} at a distance of "
                f"{radius:.1g}. Use units in which both are nearer 1.",
                RuntimeWarning,
                stacklevel=2,
            )
        return moments

    def potential(self, moments: ArrayLike, xyz: ArrayLike, *, out: Array | None = None, threads: int = 1) -> Array:
        """Σ q / |r - r'| from the `multipoles`, at points farther from the origin than every charge."""
        (given, lmax), points = check.expansion(moments, "moments"), check.points(xyz)
        dtype = np.complex128 if given.dtype.kind == "c" else check.float_type(given, points)
        result = results.place(out, batches.leading_shape(moments=given, xyz=points), dtype)
        r = _lengths(points.astype(np.float64))[..., None]
        if not r.all():
            raise ValueError("the multipole series has no value at the origin; give points outside the charges")
        ls = labels(checked_degree(lmax))[0].astype(np.int32)
        weights = self._closure(lmax) / (2 * ls + 1)
        # S / r^(l+1) is the solid harmonic at the inverted point, over r. A typical r is the unit of length
        # meanwhile, so that no power of it overflows.
        unit = round(np.frexp(r)[1].sum() / max(1, r.size))
        parts = (given.real, given.imag) if given.dtype.kind == "c" else (given,)
        inverted = points / r / np.ldexp(r, -unit)
        sums = [
            self._harmonics.synthesize(np.ldexp(part * weights, -unit * ls), inverted, solid=True, threads=threads)
            for part in parts
        ]
        result[...] = (sums[0] + 1j * sums[1] if len(sums) > 1 else sums[0]) / r[..., 0]
        return results.deliver(result, out)

    @lazy
    def _harmonics(self) -> Harmonics:
        return Harmonics(self._store, self._convention)

    def _closure(self, lmax: int) -> Array:
        """4π over the squared norm of each function, which is the same throughout a degree."""
        return 4 * np.pi / flatten_defined(self._convention, lmax).factors ** 2


def _lengths(vectors: Array) -> Array:
    return np.hypot(np.hypot(vectors[..., 0], vectors[..., 1]), vectors[..., 2])
