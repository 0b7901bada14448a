"""The checksums of a store in the making. They are read back from the file, so the digest speaks of what was stored."""

import hashlib
import threading

from rshdb._store.manifest import ArraySpec, checksum

from ._writers import Writer

_READ = 2**20  # bytes; a power of two, as chunks are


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
        """Hash the whole chunks before `end`, several at a time, since a thread waits for the GIL after each call."""
        chunk, item = self._spec.chunk, self._spec.item
        last = end if end == self._spec.length else end // chunk * chunk
        for start in range(len(self._sums) * chunk, last, step := max(chunk, _READ // item)):
            data = memoryview(self._writer.read(self._name, start, stop := min(start + step, last)))
            self._sha256.update(data)
            self._sums += [checksum(data[n : n + chunk * item]) for n in range(0, len(data), chunk * item)]
            self._writer.start_flush(self._name, start, stop)
