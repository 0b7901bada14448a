"""3j symbols and Clebsch-Gordan coefficients for arrays, which are broadcast and cast a slice at a time."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._arguments import Array
from ..._compute.arrays import Floats, Ints, OutBytes, OutFloats, OutInts
from ..._compute.compile import Kernel, step
from ..._compute.pointers import at
from .symbols import address_of, position_of, value_at
from .view import CouplingView, Stored

_SLICE = 2**12  # rows, whose columns stay in the cache between the cast and the kernel
# What a kernel returns besides the number of a row that it cannot serve.
_DONE, _UNCHECKED = -1, -2
_WANTED = 2


class _Halves(NamedTuple):
    j1: Floats
    m1: Floats
    j2: Floats
    m2: Floats
    j3: Floats
    m3: Floats


class _Integers(NamedTuple):
    j1: Ints
    m1: Ints
    j2: Ints
    m2: Ints
    j3: Ints
    m3: Ints


@step
def _rows(columns: Any, out: Any, work: Any, ready: Any, shift: int, coupled: bool, view: Any) -> int:
    """`symbols.find` for each row. Returns _DONE, or the first row that is impossible or past the table.

    If a value lies in a chunk that is not `ready`, it marks the chunk as _WANTED and returns _UNCHECKED. The
    addresses have a loop of their own, which reads no table and so runs on vectors.
    """
    j1, m1, j2, m2, j3, m3 = columns
    triples, offsets, status = at(work, 0), at(work, len(out)), _DONE
    for i in range(len(out)):
        triples[i], offsets[i], out[i] = address_of(view, coupled, j1[i], m1[i], j2[i], m2[i], j3[i], m3[i])
    for i in range(len(out)):
        position = position_of(view, triples[i], offsets[i])
        if position < 0:
            return i
        if at(ready, position >> shift)[0] != 1:
            ready[position >> shift], status = _WANTED, _UNCHECKED
        out[i] = out[i] * value_at(view, coupled, position, j1[i], j2[i], j3[i]) + 0.0
    return status


@Kernel
def halves(
    columns: _Halves, out: OutFloats, work: OutInts, ready: OutBytes, shift: int, coupled: bool, view: CouplingView
) -> int:
    return _rows(columns, out, work, ready, shift, coupled, view)


@Kernel
def integers(
    columns: _Integers, out: OutFloats, work: OutInts, ready: OutBytes, shift: int, coupled: bool, view: CouplingView
) -> int:
    """NumPy takes longer to turn six integers into floats than this takes to find their symbol."""
    return _rows(columns, out, work, ready, shift, coupled, view)


class Lookups:
    """Those of one kind: of Clebsch-Gordan coefficients if `coupled`, and for arrays of integers if `whole`."""

    def __init__(self, stored: Stored, coupled: bool, whole: bool) -> None:
        self._stored, self._coupled = stored, coupled
        self._tables = stored.values.shift, coupled, stored.unchecked()
        self._kernel = (integers if whole else halves).entry(np.float64, self._tables)
        self._record: Callable[..., Any] = _Integers if whole else _Halves
        self._dtype = "int64" if whole else "float64"
        self._ready = np.zeros(len(stored.values.ready), np.uint8)  # chunks of values, with their corrections if needed

    def fill(self, result: Array, columns: Sequence[Array], scalar: Callable[..., float]) -> None:
        """`scalar` is the same lookup for one row, which raises the right error for a bad one."""
        flags: Any = [[mode, "aligned"] for mode in ["readonly"] * len(columns) + ["writeonly"]]
        dtypes = [self._dtype] * len(columns) + ["float64"]
        ready = self._ready.copy()  # the kernel writes to it, and threads share this object
        work = np.empty(2 * min(_SLICE, result.size), np.int64)
        with np.nditer(
            [*columns, result], ["external_loop", "buffered", "zerosize_ok"], flags, dtypes, "C", buffersize=_SLICE
        ) as slices:
            for *strided, out in slices:
                # The flag "contig" would not do: older NumPy gives a broadcast column the stride 0 all the same.
                parts = list(map(np.ascontiguousarray, strided))
                # Which chunks are needed shows only in the lookup. Those that are new are checked, and it is run again.
                while (status := self._kernel(self._record(*parts), out, work, ready, *self._tables)) == _UNCHECKED:
                    for chunk in np.flatnonzero(ready == _WANTED).tolist():
                        self._check(chunk)
                        ready[chunk] = self._ready[chunk] = 1
                if status != _DONE:
                    scalar(*(part.item(status) for part in parts))
                    self._stored.values.inconsistent()  # the row is valid, so the index is not

    def _check(self, chunk: int) -> None:
        values = self._stored.values
        start, stop = chunk << values.shift, min((chunk + 1) << values.shift, len(values.values))
        (self._stored if self._coupled else values).require(start, stop)
