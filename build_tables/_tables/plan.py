"""What a table's builder hands to the build: the arrays to make, and the tasks that fill them."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from rshdb._arguments import Array
from rshdb._store.manifest import ArraySpec


class Piece(NamedTuple):
    array: str
    start: int
    values: Array


# A task is a `functools.partial` of a module's function with small arguments, so it can be sent to a worker.
# Its result depends on those arguments alone.
Task: TypeAlias = Callable[[], list[Piece]]


class Plan(NamedTuple):
    arrays: dict[str, ArraySpec]
    tasks: list[Task]


def floats(length: int) -> ArraySpec:
    return ArraySpec.plan("<f8", length)


def integers(length: int) -> ArraySpec:
    return ArraySpec.plan("<i8", length)
