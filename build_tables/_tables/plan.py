"""What a table's builder hands to the build: the arrays to make, and the tasks that fill them."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from rshdb._arguments import Array


class Piece(NamedTuple):
    array: str
    start: int
    values: Array


# A task is a `functools.partial` of a module's function with small arguments, so it can be sent to a worker.
# Its result depends on those arguments alone.
Task: TypeAlias = Callable[[], list[Piece]]


class Plan(NamedTuple):
    lengths: dict[str, int]  # of each array that the table's subject names
    tasks: list[Task]


def runs(starts: Sequence[int] | Array, size: int = 2**16) -> list[slice]:
    """Group items, which start at these positions, into tasks of about `size` values.

    A task must be long enough to spend its time in a kernel, outside the GIL, and short enough to share out evenly.
    """
    groups = (list(group) for _, group in itertools.groupby(range(len(starts)), key=lambda n: starts[n] // size))
    return [slice(group[0], group[-1] + 1) for group in groups]


def given(*pieces: Piece) -> list[Piece]:
    """The task for an index that planning has worked out already."""
    return list(pieces)
