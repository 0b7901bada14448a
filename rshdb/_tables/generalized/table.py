"""`db.generalized_gaunt`"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._conventions import shells
from ..._conventions.flat import flatten, flatten_defined, term_arrays
from ..._conventions.known import resolve
from ..._exact import azimuthal_integral
from ..._lazy import lazy
from ..gaunt.about import GAUNT
from ..gaunt.layout import product_orders
from ..gaunt.table import Gaunt
from ..positions import ZERO
from ..table import Table
from . import contraction, layout
from .about import GENERALIZED
from .view import GeneralizedGauntView

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_MOST_FACTORS = 32


class GeneralizedGaunt(Table):
    """Integrals of any number of harmonics (Homeier and Steinborn 1996).

    Four-fold ones are stored, for three smaller degrees within the limit. Longer ones are contracted from
    the Gaunt table, and all degrees but the largest must be within its limit.
    """

    _subject = GENERALIZED

    def real(self, ls: ArrayLike, ms: ArrayLike) -> Any:
        """∫ Π S(l,m) dΩ. The factors are on the last axis: a float, or an array if there are leading axes."""
        return _for_each(self._real, ls, ms)

    def complex(self, ls: ArrayLike, ms: ArrayLike, conjugate_first: bool = False) -> Any:
        """∫ Π Y(l,m) dΩ, or the same with the first factor conjugated. It is real, and no convention applies."""

        def conjugated(ls: list[int], ms: list[int]) -> float:
            return (-1) ** (ms[0] % 2) * self._complex(ls, [-ms[0], *ms[1:]]) + 0.0

        return _for_each(conjugated if conjugate_first else self._complex, ls, ms)

    def block(self, ls: ArrayLike) -> Array:
        """`real` for all orders, with an axis of length 2l+1 for each degree."""
        degrees = check.degrees(ls)
        self._check(degrees)
        if len(degrees) == 3:
            return self._gaunt.block(*degrees)
        shape = [2 * l + 1 for l in degrees]
        check.check_size(shape, 8 if len(degrees) == 4 else 48)
        orders = [self._convention.orders(l) for l in degrees]
        if sum(degrees) % 2 or 2 * max(degrees) > sum(degrees):
            return np.zeros(shape)
        if len(degrees) == 4:
            from .fourfold import block

            result, view = np.zeros(shape), self._view(sorted(degrees)[2])
            block(np.array(degrees), result.ravel(), view, flatten(self._convention, max(degrees)).slots)
            return result
        weights = reduce(np.multiply.outer, map(self._convention.factors, degrees))
        return weights * contraction.real_block(self._threefold, degrees, orders) + 0.0

    def expand(self, ls: ArrayLike, ms: ArrayLike) -> tuple[Array, Array, Array]:
        """Arrays l, m and value with Π S(ls,ms) = Σ value S(l,m). Only non-zero terms are listed."""
        degrees, orders = (array.tolist() for array in _factors(ls, ms))
        if np.ndim(degrees) != 1:
            raise ValueError("expand takes one product: ls and ms must be flat sequences")
        if len(degrees) == 2:
            return self._gaunt.expand(degrees[0], orders[0], degrees[1], orders[1])
        self._check([*degrees, sum(degrees)])
        possible = reduce(lambda sofar, m: {new for old in sofar for new in product_orders(old, m)}, orders, {0})
        weight = self._weight(degrees, orders)
        terms = [
            (l, m, weight / self._weight([l], [m]) * value)
            for l, m in itertools.product(range(sum(degrees), -1, -2), possible)
            if abs(m) <= l and (value := self._standard([*degrees, l], [*orders, m]))
        ]
        return term_arrays(terms, self._convention)

    def view(self, lmax: int) -> GeneralizedGauntView:
        """The argument of `rshdb.jit.generalized_gaunt`, for the three smaller degrees up to lmax."""
        lmax = check.degree(lmax, "lmax")
        self._require(lmax, f"a view of four-fold integrals to the degree {lmax}")
        flatten_defined(self._convention, lmax)
        return self._view(lmax)

    @lazy
    def _gaunt(self) -> Gaunt:
        return Gaunt(self._store, self._convention)

    @lazy
    def _threefold(self) -> contraction.Threefold:
        return contraction.Threefold(Gaunt(self._store, resolve("standard")), GAUNT.limit(self._store))

    @lazy
    def _indexes(self) -> tuple[Array, Array]:
        index = self._array("generalized_index").whole(*layout.index_shape(self._limit))
        return index, self._array("generalized_rows").whole(-1)

    def _view(self, lmax: int) -> GeneralizedGauntView:
        real, complex_ = self._array("generalized_real"), self._array("generalized_complex")
        size = len(real.values)
        if lmax < self._limit:  # up to the first value of the next degree
            size = int(layout.locate(*self._indexes, self._limit, (0, 0, lmax + 1, lmax + 1), (0, 0, 0, 0))) - lmax - 1
        factors = flatten(self._convention, 3 * lmax).factors
        return GeneralizedGauntView(lmax, *self._indexes, real.require(0, size), complex_.require(0, size), factors)

    def _check(self, ls: Sequence[int]) -> None:
        if not 1 <= len(ls) <= _MOST_FACTORS:
            raise ValueError(f"a product must have 1 to {_MOST_FACTORS} factors, not {len(ls)}")
        if len(ls) == 4:
            self._require(sorted(ls)[2], f"the four-fold integral of the degrees {tuple(ls)}")
        else:
            GAUNT.require(self._store, sorted(ls)[-2:][0], f"the integral of the degrees {tuple(ls)}")

    def _weight(self, ls: list[int], ms: list[int]) -> float:
        return math.prod(float(shells.factors(self._convention, l)[l + m]) for l, m in zip(ls, ms, strict=True))

    def _real(self, ls: list[int], ms: list[int]) -> float:
        self._check(ls)
        value = self._standard(ls, ms)
        return value and self._weight(ls, ms) * value

    def _standard(self, ls: list[int], ms: list[int]) -> float:
        if len(ls) == 4:
            return layout.real_value(*self._stored(ls, ms), ms)
        if len(ls) == 3:
            return self._threefold.gaunt.real(*itertools.chain(*zip(ls, ms, strict=True)))
        weight = azimuthal_integral(ms)
        return (
            float(weight) * contraction.polar(self._threefold, ls, [abs(m) for m in ms]) + 0.0 if weight.square else 0.0
        )

    def _complex(self, ls: list[int], ms: list[int]) -> float:
        self._check(ls)
        if sum(ms):
            return 0.0
        if len(ls) == 4:
            return self._stored(ls, ms)[1]
        return contraction.complex_value(self._threefold, ls, ms)

    def _stored(self, ls: list[int], ms: list[int]) -> tuple[float, float]:
        found = int(layout.locate(*self._indexes, self._limit, ls, ms))
        if found == ZERO:
            return 0.0, 0.0
        real, complex_ = (self._array(f"generalized_{kind}").require(found, found + 1) for kind in ("real", "complex"))
        return float(real[0]), float(complex_[0])


def _factors(ls: ArrayLike, ms: ArrayLike) -> tuple[Array, Array]:
    if not np.ndim(ls) or np.shape(ls)[-1:] != np.shape(ms)[-1:]:
        raise ValueError(
            f"ls and ms must be sequences of one length, but have the shapes {np.shape(ls)} and {np.shape(ms)}"
        )
    return check.harmonics(ls, ms)


def _for_each(function: Callable[[list[int], list[int]], float], ls: ArrayLike, ms: ArrayLike) -> Any:
    degrees, orders = _factors(ls, ms)
    if degrees.ndim == 1:
        return function(degrees.tolist(), orders.tolist())
    values = [function(degrees[index].tolist(), orders[index].tolist()) for index in np.ndindex(degrees.shape[:-1])]
    return np.array(values, np.float64).reshape(degrees.shape[:-1])
