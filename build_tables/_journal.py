"""The record of finished tasks, from which a stopped build resumes."""

import json
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np

from rshdb._store.manifest import ArraySpec, checksum

from ._tables.plan import Piece
from ._writers import Writer


class Journal:
    """Writes the pieces of a task, then a line with their checksums.

    A line counts only if the store still has those bytes, so nothing depends on what reached the disk first.
    """

    def __init__(self, path: Path, writer: Writer, arrays: dict[str, ArraySpec]) -> None:
        self._path, self._writer, self._arrays = path, writer, arrays
        self._lock = threading.Lock()
        with path.open("ab") as file:
            file.write(b"\n")  # ends a line that was cut short

    def finished(self) -> set[int]:
        numbers = set()
        for line in self._path.read_bytes().splitlines():
            with suppress(ValueError, TypeError, KeyError):
                number, pieces = json.loads(line)
                if all(checksum(self._writer.read(*place)) == crc for *place, crc in pieces):
                    numbers.add(number)
        return numbers

    def record(self, number: int, pieces: list[Piece]) -> None:
        entries = []
        for name, start, values in pieces:
            data = np.ascontiguousarray(values, self._arrays[name].dtype).ravel()
            if np.isnan(data.min()):
                raise ArithmeticError(
                    f"a value in {name}, after position {start}, lies too near the middle of two floats to be "
                    "rounded with certainty. Lower that limit, and please report this."
                )
            self._writer.write(name, start, data)
            entries.append([name, start, start + data.size, checksum(data)])
        with self._lock, open(self._path, "a") as file:
            file.write(json.dumps([number, entries]) + "\n")
