"""What all table readers share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from .._conventions.convention import Convention
from .._errors import TableLimitError
from .._limits import LARGEST, spell
from .._store.store import Store

F = TypeVar("F", bound=Callable[..., Any])

_MEMO_BYTES = 2**26


class Table:
    _limit_name: ClassVar[str]  # the field of Limits, which is also the builder's flag

    def __init__(self, store: Store, convention: Convention) -> None:
        self._store, self._convention = store, convention
        self._limit: Any = getattr(store.manifest.limits, self._limit_name, None)
        self._memo: dict[Any, Any] = {}
        self._memo_bytes = 0

    def _require(self, needed: int, request: str) -> None:
        if needed > self._limit:
            raise self._past_limit(needed, request)

    def _past_limit(self, needed: Any, request: str) -> TableLimitError:
        from .._releases.catalogue import known, pinned_digest

        def covers(limit: Any) -> bool:
            return bool(np.all(np.array(limit, object) >= np.array(needed, object)))

        name, largest = self._limit_name, getattr(LARGEST, self._limit_name)
        own = self._store.manifest.release  # as a base, it keeps the other limits
        base = f" {own}" if own != "core@1" and pinned_digest(own) else ""
        remedy = f"Build more with `rshdb-build{base} --{name} {spell(needed)} -o STORE.zarr`"
        if release := next((release for release in known() if covers(getattr(release.limits, name))), None):
            remedy += f', or run `rshdb-build {release.name}` and use rshdb.open("{release.name}")'
        if not covers(largest):
            remedy = f"No store reaches that: `rshdb-build --{name}` goes up to {spell(largest)}"
        store = self._store.manifest.release or self._store.path
        return TableLimitError(
            f"{request} needs the {name} limit {spell(needed)}, but {store} has {spell(self._limit)}. {remedy}."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._store, self._convention)

    def __repr__(self) -> str:
        store = self._store.manifest.release or self._store.path
        limit = "" if self._limit is None else f", limit {spell(self._limit)}"
        calls = ", ".join(name for name in dir(self) if not name.startswith("_"))
        return f"<rshdb {type(self).__name__} of {store}{limit}, convention {self._convention.name!r}: {calls}>"


def memoised(method: F) -> F:
    """Keep a method's tuple of derived arrays, read-only. A table forgets them all when they pass 64 MiB."""

    @wraps(method)
    def remembering(self: Table, *arguments: Any) -> Any:
        found = self._memo.get((method, arguments))
        if found is None:
            found = method(self, *arguments)
            size = 1024 + _freeze(found)
            # Four times the newcomer, so that the few large tables of one call do not push each other out.
            if self._memo_bytes > max(_MEMO_BYTES, 4 * size):
                self._memo, self._memo_bytes = {}, 0
            self._memo[method, arguments] = found
            self._memo_bytes += size
        return found

    return cast(F, remembering)


def _freeze(value: Any) -> int:
    """Make the arrays in nested tuples read-only, and count their bytes."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return value.nbytes * value.flags.owndata
    return sum(map(_freeze, value)) if isinstance(value, tuple) else 0
