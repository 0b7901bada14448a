"""Checking a whole store: its bytes against the checksums, and its numbers against mathematics."""

import random
from collections.abc import Iterator

from .._conventions.known import resolve
from .._database import Database
from .._store.faults import Damaged, reporting
from .._store.store import Store
from .._tables.subjects import SUBJECTS
from . import catalogue


def verify(store: Store) -> Iterator[str]:
    """Yield a line for each check that passes, and raise StoreError at the first that fails."""
    size = store.check_arrays()
    yield f"checksums of {len(store.manifest.arrays)} arrays, {size / 1e6:,.1f} MB"
    store.check_digest()
    catalogue.check_identity(store, store.manifest.release)
    pinned = any(release.digest == store.manifest.digest for release in catalogue.known())
    yield f"digest {store.manifest.digest}" + ", as pinned" * pinned
    db = Database(store, resolve("standard"))
    for table, subject in SUBJECTS.items():
        if not subject.is_in(store.manifest.limits):
            continue
        with reporting(store.path, f"the {table} table"):
            if not subject.identity(db, random.Random(0)):
                raise Damaged(f"the {table} table fails this test: {subject.identity.__doc__}")
        yield f"{table}: {subject.identity.__doc__}"
