"""Gaunt lookups for arrays of degrees and orders."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ... import _arguments as check
from ..._arguments import Array
from ..._store.array import StoredArray
from . import integrals as kernels

_NAMES = ("l1", "m1", "l2", "m2", "l3", "m3")


def lookup(
    arguments: tuple[Any, ...],
    index: Array,
    real: StoredArray,
    ulps: StoredArray,
    factors: Array,
    scalar: Callable[..., float],
    *,
    complex_: bool = False,
    conjugate_first: bool = False,
) -> Array:
    """`scalar` is the same lookup for one row, which raises the right error for a bad one."""
    arrays = [check.integers(value, name) for value, name in zip(arguments, _NAMES, strict=True)]
    shape = np.broadcast(*arrays).shape
    check.check_size(shape, 56)
    columns = [(array if array.shape == shape else np.broadcast_to(array, shape)).reshape(-1) for array in arrays]
    result, values = np.empty(math.prod(shape)), real.values[: len(ulps.values)]
    kind = kernels.BRA_KET if conjugate_first else kernels.COMPLEX if complex_ else kernels.REAL
    # Which chunks are needed shows only in the lookup. Those that are new are checked, and it is run again.
    ready = np.array(real.ready, np.uint8) * (not complex_ or 0 not in ulps.ready)
    tables = index, values, ulps.values, factors, ready, real.shift
    while (status := kernels.lookup(*columns, result, kind, *tables)) == kernels.UNCHECKED:
        for chunk in np.flatnonzero(ready == kernels.WANTED).tolist():
            for array in (real, ulps) if complex_ else (real,):
                array.require(chunk << real.shift, min((chunk + 1) << real.shift, len(values)))
            ready[chunk] = 1
    if status != kernels.DONE:
        scalar(*(int(column[status]) for column in columns))
        real.inconsistent()  # the row is valid, so the index is not
    return result.reshape(shape)
