"""Between the rows of a caller's array and vectors, which hold one column of eight rows."""

from typing import Any

from .compile import routine, step
from .moves import gather, load_tile, put, transpose
from .pointers import at, prefetch
from .vectors import LANES, filled, on_stack, scalars

_AHEAD = 24  # numbers: three tiles


@routine
def load_rows(source: Any, stride: int, count: int, width: int, target: Any) -> None:
    """Read `count` rows of `width` numbers, `stride` apart, into `width` vectors."""
    if width >= LANES:
        for start in range(0, width, LANES):
            column = min(start, width - LANES)
            load_tile(at(source, column), stride, count, at(target, column))
    else:
        for column in range(width):
            target[column] = gather(at(source, column), stride, count)


@step
def clear(target: Any, count: int) -> None:
    for i in range(count):
        target[i] = filled(target[i], 0.0)


@step
def fill_column(value: float, target: Any, stride: int, count: int) -> None:
    """Write one number to `count` rows, `stride` apart."""
    for row in range(LANES):
        target[min(row, count - 1) * stride] = value


@step
def store_column(source: Any, target: Any, stride: int) -> None:
    """Write the lanes of one vector to eight rows."""
    for row in range(LANES):
        target[row * stride] = scalars(source)[row]


@step
def store_tile(tile: Any, target: Any, stride: int, count: int, ahead: int) -> None:
    """Write eight vectors to `count` rows, and prefetch the tile `ahead` numbers further on, unless that is 0.

    The processor's own prefetcher does not follow eight short rows at once, and a store that misses the
    cache holds up all later ones. Spare lanes go to the last row, before its own does.
    """
    turned = on_stack(LANES, tile[0])
    transpose(tile, 1, turned, 1)
    for row in range(LANES - 1, -1, -1):
        place = min(row, count - 1) * stride
        if ahead:
            prefetch(at(at(target, ahead), place))
        put(at(target, place), turned[row])


@step
def look_ahead(column: int, width: int, stride: int) -> int:
    """The `ahead` for a tile in rows that are written from left to right, and then the next eight rows."""
    return _AHEAD if column + _AHEAD < width else LANES * stride - max(0, width - _AHEAD)


@step
def store_prefetched(source: Any, width: int, target: Any, count: int) -> None:
    """`store_rows` for rows that lie back to back, and whose cache lines have been asked for."""
    if count == LANES and width >= LANES:
        if width % LANES == 1:
            store_column(source, target, width)
        elif width % LANES:
            transpose(source, 1, target, width)
        for column in range(width % LANES, width, LANES):
            transpose(at(source, column), 1, at(target, column), width)
    else:
        store_rows(source, width, target, width, count, 0)


@routine
def store_rows(source: Any, width: int, target: Any, stride: int, count: int, ahead: int) -> None:
    """Write the first `count` lanes of `width` vectors as rows. `ahead` is 0 for that of `look_ahead`."""
    if count == LANES and width >= LANES:
        for start in range(0, width, LANES):
            column = min(start, width - LANES)
            distance = ahead or look_ahead(column, width, stride)
            store_tile(at(source, column), at(target, column), stride, LANES, distance)
    elif count == LANES:
        for column in range(width):
            store_column(at(source, column), at(target, column), stride)
    else:
        for row in range(count):
            for column in range(width):
                target[row * stride + column] = scalars(source)[column * LANES + row]


@step
def batch(rows: Any, first: int) -> tuple[Any, int]:
    """A pointer to the row `first` and the stride between rows. A single row stands for any number of them."""
    stride = rows.shape[1] if len(rows) > 1 else 0
    return at(rows, first * stride), stride
