"""Integrals for arrays of products. A row that a kernel cannot serve goes to `single`, which refuses a bad one."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._arguments import Array
from ..._compute import batches, results
from ..._conventions.convention import Convention
from ..._conventions.flat import flatten
from . import fourfold, quadrature, rules
from .kinds import REAL
from .view import GeneralizedGauntView

Single: TypeAlias = Callable[[list[int], list[int]], float]
Fill: TypeAlias = Callable[[Array, Array, Array], None]  # from rows of degrees and of orders, to their integrals

_ROWS = 2**15  # that are done at a time


class Lookup(NamedTuple):
    """The kernel for four-fold integrals, with its last arguments."""

    entry: Callable[..., int]
    tables: tuple[Any, ...]


def evaluate(fill: Fill, ls: Array, ms: Array) -> Array:
    if ls.shape == ms.shape and ls.ndim == 2 and ls.flags.c_contiguous and ms.flags.c_contiguous:
        fill(ls, ms, result := np.empty(len(ls)))
        return result
    shape = batches.leading_shape(ls=ls, ms=ms)
    result = results.new(shape, np.float64)
    flat, operands = result.reshape(-1), [batches.operand(array, shape, np.int64) for array in (ls, ms)]
    batches.run(lambda start, stop, ls, ms: fill(ls, ms, flat[start:stop]), operands, len(flat), 1, 1)
    return result


def block(fill: Fill, ls: tuple[int, ...], orders: list[Array]) -> Array:
    """The integrals for all the given orders of each degree."""
    shape = [len(each) for each in orders]
    split = next(n for n in range(len(ls)) if n == len(ls) - 1 or math.prod(shape[n:]) <= _ROWS)
    ms = np.empty((*shape[split:], len(ls)), np.int64)
    for n, column in enumerate(np.ix_(*orders[split:]), split):
        ms[..., n] = column
    result, degrees, ms = np.empty(shape), np.array([ls], np.int64), ms.reshape(-1, len(ls))
    for first, out in zip(itertools.product(*orders[:split]), result.reshape(-1, len(ms)), strict=True):
        ms[:, :split] = first
        fill(degrees, ms, out)
    return result


def lookup(kind: int, view: GeneralizedGauntView) -> Lookup:
    tables = kind, kind == REAL and not (view.factors == 1).all(), view
    return Lookup(fourfold.lookup.entry(np.float64, tables), tables)


def look_up(single: Single, lookup_to: Callable[[int], Lookup], ls: Array, ms: Array, out: Array) -> None:
    """Four-fold integrals. The table is checked only up to the degrees that have been asked for."""
    row, (entry, tables) = 0, lookup_to(0)
    while (row := entry(ls, ms, out, row, *tables)) < len(out):
        degrees, orders = _row(ls, ms, row)
        out[row] = single(degrees, orders)
        row, (entry, tables) = row + 1, lookup_to(sorted(degrees)[2])


def integrate(kind: int, single: Single, convention: Convention, limit: int, ls: Array, ms: Array, out: Array) -> None:
    """Those of any other length, each on the smallest rule that is exact for it."""
    for start in range(0, len(out), _ROWS):
        part, needed = out[start : start + _ROWS], 1
        degrees, orders = (rows if len(rows) == 1 else rows[start : start + _ROWS] for rows in (ls, ms))
        part[:] = np.nan
        for size in rules.SIZES:
            if 0 < needed < rules.reach(size):
                factors = flatten(convention, rules.reach(size) // 2 - 1).factors
                needed = quadrature.integrate(degrees, orders, part, kind, limit, rules.rule(size), factors)
            if needed < 0:
                single(*_row(degrees, orders, -1 - needed))
        for row in np.flatnonzero(np.isnan(part)).tolist():
            part[row] = single(*_row(degrees, orders, row))


def _row(ls: Array, ms: Array, row: int) -> tuple[list[int], list[int]]:
    return ls[row % len(ls)].tolist(), ms[row % len(ms)].tolist()
