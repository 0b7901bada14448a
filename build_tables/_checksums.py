"""The checksums of a store in the making. They are read back from the file, so the digest speaks of what was stored."""

import hashlib
import threading

from rshdb._store.manifest import ArraySpec, checksum

from ._writers import Writer


class Checksums:
    """Those of one array. A hash is serial, so it follows the writers, and does not wait for the last of them."""

    def __init__(self, name: str, spec: ArraySpec, writer: Writer) -> None:
        self._name, self._spec, self._writer = name, spec, writer
        self._sha256, self._sums = hashlib.sha256(), list[str]()
        self._lock = threading.Lock()
        self._written = 0  # all before this is in the file
        self._beyond: dict[int, int] = {}  # the starts and stops of later runs that are, too

    def note(self, start: int, stop: int) -> None:
        """These values are written for good. If another thread is hashing, they are left for a later call."""
        if start < stop:
            self._beyond[start] = stop
        if self._lock.acquire(blocking=False):
            try:
                while self._written in self._beyond:
                    self._written = self._beyond.pop(self._written)
                self._read_to(self._written)
            finally:
                self._lock.release()

    def finish(self) -> ArraySpec:
        """The array's entry in the manifest, once all its values are written, be it by an earlier try."""
        self._read_to(self._spec.length)
        return self._spec._replace(sha256=self._sha256.hexdigest(), crc32="".join(self._sums))

    def _read_to(self, end: int) -> None:
        while len(self._sums) < self._spec.chunks and (span := self._spec.span(len(self._sums)))[1] <= end:
            data = self._writer.read(self._name, *span)
            self._sha256.update(data)
            self._sums.append(checksum(data))
            self._writer.start_flush(self._name, *span)
