"""Lists of Python's own integers need no gate, which would take longer than a scalar lookup does."""

from itertools import chain
from typing import Any

_SEQUENCES, _INTEGERS = frozenset((list, tuple)), frozenset((int,))


def is_plain(values: Any) -> bool:
    """Whether this is a list or a tuple of `int`."""
    return type(values) in _SEQUENCES and _INTEGERS.issuperset(map(type, values))


def are_plain(rows: Any) -> bool:
    """Whether this is a list or a tuple of such."""
    return (
        type(rows) in _SEQUENCES
        and _SEQUENCES.issuperset(map(type, rows))
        and _INTEGERS.issuperset(map(type, chain.from_iterable(rows)))
    )
