"""What a table's builder hands to the build: the arrays to make, and the tasks that fill them."""

from collections.abc import Callable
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
