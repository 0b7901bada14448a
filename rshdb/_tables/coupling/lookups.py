"""3j symbols and Clebsch-Gordan coefficients for arrays, which are broadcast and cast a slice at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._arguments import Array
from ..._compute import results
from . import symbols
from .layout import CORRECTIONS
from .states import columns
from .view import CouplingView, Stored

_SLICE = 2**12  # rows, whose six columns stay in the cache between the cast and the kernel


class Lookups:
    """Those of one kind: Clebsch-Gordan coefficients if `coupled`."""

    def __init__(self, stored: Stored, coupled: bool, names: Sequence[str]) -> None:
        self._stored, self._coupled, self._names = stored, coupled, names
        self._view = CouplingView(len(stored.extent) - 1, stored.starts, stored.values.values, stored.ulps.values)
        self._ready = np.zeros(len(stored.values.ready), np.uint8)  # chunks of values, with their corrections if needed
        self._kernel = symbols.lookup.entry(np.float64, [self._view])

    def __call__(self, arguments: Sequence[Any], scalar: Callable[..., float]) -> Array:
        """`scalar` is the same lookup for one row, which raises the right error for a bad one."""
        arrays = list(map(columns, arguments, self._names))
        result = results.new(_shape(arrays, self._names), np.float64)
        each = ["contig", "aligned"]
        slices = np.nditer(
            [*arrays, result],
            ["external_loop", "buffered", "zerosize_ok"],
            [["readonly", *each]] * len(arrays) + [["writeonly", *each]],  # type: ignore[arg-type]
            [np.float64] * (len(arrays) + 1),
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
        return result

    def _check(self, chunk: int) -> None:
        values = self._stored.values
        start, stop = chunk << values.shift, min((chunk + 1) << values.shift, len(values.values))
        values.require(start, stop)
        if self._coupled:
            self._stored.ulps.require(CORRECTIONS * start, CORRECTIONS * stop)


def _shape(arrays: Sequence[Array], names: Sequence[str]) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays).shape
    except ValueError:
        listed = ", ".join(f"{name} {array.shape}" for name, array in zip(names, arrays, strict=True) if array.ndim)
        raise ValueError(f"the shapes of {listed} do not broadcast; insert an axis with [:, None]") from None
