"""3j symbols and Clebsch-Gordan coefficients for arrays, which are broadcast and cast a slice at a time."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._arguments import Array
from . import symbols
from .layout import CORRECTIONS
from .view import CouplingView, Stored

_SLICE = 2**12  # rows, whose six columns stay in the cache between the cast and the kernel


class Lookups:
    """Those of one kind: Clebsch-Gordan coefficients if `coupled`."""

    def __init__(self, stored: Stored, coupled: bool) -> None:
        self._stored, self._coupled = stored, coupled
        self._view = CouplingView(len(stored.extent) - 1, stored.starts, stored.values.values, stored.ulps.values)
        self._ready = np.zeros(len(stored.values.ready), np.uint8)  # chunks of values, with their corrections if needed
        self._kernel = symbols.lookup.entry(np.float64, [self._view])

    def fill(self, result: Array, columns: Sequence[Array], scalar: Callable[..., float]) -> None:
        """`scalar` is the same lookup for one row, which raises the right error for a bad one."""
        each = ["contig", "aligned"]
        slices = np.nditer(
            [*columns, result],
            ["external_loop", "buffered", "zerosize_ok"],
            [["readonly", *each]] * len(columns) + [["writeonly", *each]],  # type: ignore[arg-type]
            [np.float64] * (len(columns) + 1),
            order="C",
            buffersize=_SLICE,
        )
        ready, tables = self._ready.copy(), (self._stored.values.shift, self._view)  # a copy, as the kernel writes
        with slices:
            for parts in slices:
                # Which chunks are needed shows only in the lookup. Those that are new are checked, and it is run again.
                while (status := self._kernel(*parts, self._coupled, ready, *tables)) == symbols.UNCHECKED:
                    for chunk in np.flatnonzero(ready == symbols.WANTED).tolist():
                        self._check(chunk)
                        ready[chunk] = self._ready[chunk] = 1
                if status != symbols.DONE:
                    scalar(*(float(part[status]) for part in parts[:-1]))
                    self._stored.values.inconsistent()  # the row is valid, so the index is not

    def _check(self, chunk: int) -> None:
        values = self._stored.values
        start, stop = chunk << values.shift, min((chunk + 1) << values.shift, len(values.values))
        values.require(start, stop)
        if self._coupled:
            self._stored.ulps.require(CORRECTIONS * start, CORRECTIONS * stop)
