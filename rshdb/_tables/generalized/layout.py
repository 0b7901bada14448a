"""The table of four-fold integrals. It holds one value for each turn of this loop:

    for l3 in 0..limit, l2 in 0..l3, l1 in 0..l2, h in 0..(l1+l2)//2:    l4 = l1 + l2 + l3 - 2h ≥ l3
        for a in 0..l1, b in (-l2 if a else 0)..l2:                      a row
            for c in max(-l3, -l4-a-b)..min(l3, l4-a-b)

`generalized_index[l3, l2, l1, h]` is the number of the row a = b = 0, and `generalized_rows[row] + c` is
the position. `generalized_real` holds ∫ S(l1,a) S(l2,|b|) S(l3,|c|) S(l4,|a+b+c|), and
`generalized_complex` holds ∫ Y(l1,a) Y(l2,b) Y(l3,c) Y(l4,-a-b-c).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._arguments import Array
from ..positions import OUTSIDE, ZERO


def index_shape(limit: int) -> tuple[int, int, int, int]:
    return (limit + 1,) * 4


def quadruples(limit: int) -> Iterator[tuple[int, int, int, int]]:
    """The stored (l1, l2, l3, l4), in order."""
    for l3 in range(limit + 1):
        for l2 in range(l3 + 1):
            for l1 in range(l2 + 1):
                for l4 in range(l1 + l2 + l3, l3 - 1, -2):
                    yield l1, l2, l3, l4


def rows_of(l1: int, l2: int, l3: int, l4: int) -> tuple[Array, Array, Array, Array]:
    """For each row of a quadruple: a, b, its first c and its length."""
    a, b = np.divmod(np.arange(l2, (l1 + 1) * (2 * l2 + 1)), 2 * l2 + 1)
    b -= l2
    first = np.maximum(-l3, -l4 - a - b)
    return a, b, first, np.minimum(l3, l4 - a - b) - first + 1


def make_index(limit: int) -> tuple[Array, Array, int]:
    """The index, the rows, and the number of values."""
    index = np.zeros(index_shape(limit), np.int64)
    rows = []
    row_count = size = 0
    for l1, l2, l3, l4 in quadruples(limit):
        _, _, first, lengths = rows_of(l1, l2, l3, l4)
        index[l3, l2, l1, (l1 + l2 + l3 - l4) // 2] = row_count
        rows.append(size + lengths.cumsum() - lengths - first)
        row_count += len(lengths)
        size += int(lengths.sum())
    return index, np.concatenate(rows), size


def by_degree(first: tuple[int, int], second: tuple[int, int]) -> tuple[tuple[int, int], tuple[int, int]]:
    return (second, first) if first[0] > second[0] else (first, second)


def locate(index: Any, rows: Any, limit: int, ls: Any, ms: Any) -> int:
    """The position for four harmonics, whatever the signs of their orders, or ZERO or OUTSIDE."""
    p, q = by_degree((ls[0], abs(ms[0])), (ls[1], abs(ms[1])))
    r, s = by_degree((ls[2], abs(ms[2])), (ls[3], abs(ms[3])))
    p, r = by_degree(p, r)
    q, s = by_degree(q, s)
    q, r = by_degree(q, r)
    (l1, a), (l2, b), (l3, c), (l4, d) = p, q, r, s
    if l3 > limit:
        return OUTSIDE
    excess = l1 + l2 + l3 - l4
    if excess < 0 or excess & 1:
        return ZERO
    if abs(a + b + c) != d and abs(a + b - c) != d:
        b = -b
    if abs(a + b + c) != d:
        c = -c
    if abs(a + b + c) != d:
        return ZERO
    row = index[l3, l2, l1, excess >> 1] + a * (2 * l2 + 1) + b
    return rows[row] + c if 0 <= row < len(rows) else OUTSIDE


def real_value(real: float, complex_: float, ms: Any) -> float:
    """The real integral with the orders `ms`, from the two values stored at its position.

    Written as exponentials, the factors leave one term for each choice of signs that cancels the orders.
    Sines weigh those terms with signs, which gives 0 or ±1 times the stored all-cosine value. The one
    exception, cos² sin² at four equal |m|, is a third of it, and exactly half of the complex value.
    """
    sines = (ms[0] < 0) + (ms[1] < 0) + (ms[2] < 0) + (ms[3] < 0)
    terms = total = 0
    for choice in range(8):
        frequency, weight = abs(ms[3]), -1 if sines == 2 else 1
        for i in range(3):
            sign = 1 - 2 * (choice >> i & 1)
            frequency += sign * abs(ms[i])
            weight *= sign if ms[i] < 0 else 1
        if frequency == 0:
            terms += 1
            total += weight
    if sines & 1 or total == 0:
        return 0.0
    return real * (total // terms) + 0.0 if abs(total) == terms else 0.5 * complex_
