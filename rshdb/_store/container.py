"""What the two containers offer to the store."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from .files import File
from .manifest import ArraySpec


class Extent(NamedTuple):
    """An array whose chunks lie back to back and aligned, from `offset` on."""

    file: File
    offset: int


# For any other array: a function that decodes the elements of one chunk, from `start` to `stop`.
Decoder = Callable[[int, int], Any]


class Container(Protocol):
    attributes: dict[str, Any]

    def hold(self, names: list[str]) -> None:
        """Open the files of these arrays."""

    def source(self, name: str, spec: ArraySpec) -> Extent | Decoder: ...
