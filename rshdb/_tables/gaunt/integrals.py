"""Gaunt lookups: one, many, a block, or the terms of a product. `factors` is by standard flat index."""

import math
from typing import Any

import numpy as np

from ..._compute.arrays import Bytes, Floats, Ints, Ints3, OutBytes, OutFloats, OutInts, StridedInts
from ..._compute.compile import Kernel, share, step
from ..._compute.pointers import at
from ..indices import HUGE, factor, possible
from ..positions import OUTSIDE, ZERO
from . import layout

# What `lookup` returns besides the number of a row that it cannot serve.
DONE, UNCHECKED = -1, -2
WANTED = 2
REAL, COMPLEX, BRA_KET = range(3)
_LOW = 2**32 - 1

share(layout.offset, layout.locate_sorted, layout.real_sign, layout.complex_value, layout.product_orders)


@step
def _pack(l: int, m: int) -> int:
    """A degree and |m| as one number that sorts by degree. A degree too large for that is past any table."""
    return l << 32 | abs(m) if l < _LOW >> 2 else _LOW >> 2 << 32


@step
def _sort(p: int, q: int) -> tuple[int, int]:
    """With no branch: in random lookups, half of all guesses would be wrong."""
    excess = (p - q) & (q - p) >> 63
    return p - excess, q + excess


@step
def position(index: Any, size: int, lmax: int, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int) -> int:
    """As `locate`, for harmonics that are known to be possible, and never past `size`."""
    p, q, r = _pack(l1, m1), _pack(l2, m2), _pack(l3, m3)
    p, q = _sort(p, q)
    q, r = _sort(q, r)
    p, q = _sort(p, q)
    found = layout.locate_sorted(index, lmax, p >> 32, p & _LOW, q >> 32, q & _LOW, r >> 32, r & _LOW)
    return found if ZERO <= found < size else OUTSIDE


@step
def standard(index: Any, values: Any, lmax: int, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int) -> float:
    """The real coefficient in the standard convention, or NaN past the table."""
    found = position(index, len(values), lmax, l1, m1, l2, m2, l3, m3)
    if found < 0:
        return 0.0 if found == ZERO else np.nan
    return layout.real_sign(m1, m2, m3) * at(values, found)[0]


@step
def value(
    index: Any, values: Any, lmax: int, factors: Any, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int
) -> float:
    """The same in the convention."""
    found = position(index, len(values), lmax, l1, m1, l2, m2, l3, m3)
    if found < 0:
        return 0.0 if found == ZERO else np.nan
    weight = factor(factors, l1, m1) * factor(factors, l2, m2) * factor(factors, l3, m3)
    return weight * (layout.real_sign(m1, m2, m3) * at(values, found)[0]) + 0.0


@step
def terms(
    index: Any, values: Any, lmax: int, factors: Any, l1: int, m1: int, l2: int, m2: int, ls: Any, ms: Any, out: Any
) -> int:
    """Write the non-zero terms of a product, by rising l and m. There are at most 2 min(l1,l2) + 2."""
    low, high = layout.product_orders(m1, m2)
    weight, count = factor(factors, l1, m1) * factor(factors, l2, m2), 0
    for l in range(abs(l1 - l2), l1 + l2 + 1, 2):
        for m in range(low, high + 1, max(1, high - low)):
            if abs(m) <= l:
                value = standard(index, values, lmax, l1, m1, l2, m2, l, m)
                if value != 0:
                    ls[count], ms[count], out[count] = l, m, weight / factor(factors, l, m) * value
                    count += 1
    return count


@Kernel
def lookup(
    l1: StridedInts,
    m1: StridedInts,
    l2: StridedInts,
    m2: StridedInts,
    l3: StridedInts,
    m3: StridedInts,
    out: OutFloats,
    kind: int,
    index: Ints3,
    values: Floats,
    ulps: Bytes,
    factors: Floats,
    ready: OutBytes,
    shift: int,
) -> int:
    """Returns DONE, or the first row that is impossible or past the table.

    If a value lies in a chunk that is not `ready`, it marks the chunk as WANTED and returns UNCHECKED.
    """
    lmax, status = len(index) - 1, DONE
    for i in range(len(out)):
        a, b, c = m1[i], m2[i], m3[i]
        if not (possible(l1[i], a, HUGE) & possible(l2[i], b, HUGE) & possible(l3[i], c, HUGE)):
            return i
        found = position(index, len(values), lmax, l1[i], a, l2[i], b, l3[i], c)
        if found == OUTSIDE:
            return i
        if found == ZERO:
            out[i] = 0.0
            continue
        if at(ready, found >> shift)[0] != 1:
            ready[found >> shift], status = WANTED, UNCHECKED
        value = at(values, found)[0]
        if kind == REAL:
            weight = factor(factors, l1[i], a) * factor(factors, l2[i], b) * factor(factors, l3[i], c)
            out[i] = weight * (layout.real_sign(a, b, c) * value) + 0.0
            if math.isnan(weight):  # the convention does not define one of the degrees
                return i
        else:
            value = layout.complex_value(value, ulps[found], -a if kind == BRA_KET else a, b, c)
            out[i] = 0.0 - value if kind == BRA_KET and a & 1 else value
    return status


@Kernel
def block(
    l1: int, l2: int, l3: int, out: OutFloats, index: Ints3, values: Floats, slots: Ints, factors: Floats
) -> None:
    """Fill in the non-zero entries of a block of zeros."""
    for m1 in range(-l1, l1 + 1):
        for m2 in range(-l2, l2 + 1):
            row = (slots[l1 * (l1 + 1) + m1] - l1 * l1) * (2 * l2 + 1) + slots[l2 * (l2 + 1) + m2] - l2 * l2
            for m3 in layout.product_orders(m1, m2):
                if abs(m3) <= l3:
                    place = row * (2 * l3 + 1) + slots[l3 * (l3 + 1) + m3] - l3 * l3
                    out[place] = value(index, values, len(index) - 1, factors, l1, m1, l2, m2, l3, m3)


@Kernel
def product_rows(
    pairs_l: Ints,
    pairs_m: Ints,
    first: Ints,
    second: Ints,
    lmax: int,
    starts: OutInts,
    columns: OutInts,
    out: OutFloats,
    scratch_l: OutInts,
    scratch_m: OutInts,
    scratch: OutFloats,
    index: Ints3,
    values: Floats,
    slots: Ints,
    factors: Floats,
) -> None:
    """CSR rows for the products of the harmonics first[i] and second[i], up to the degree lmax.

    `pairs_l` and `pairs_m` label the harmonics. With an empty `out` only `starts` is filled.
    """
    size = starts[0] = 0
    for row in range(len(first)):
        i, j = first[row], second[row]
        l1, m1, l2, m2 = pairs_l[i], pairs_m[i], pairs_l[j], pairs_m[j]
        for n in range(terms(index, values, len(index) - 1, factors, l1, m1, l2, m2, scratch_l, scratch_m, scratch)):
            l = scratch_l[n]
            if l <= lmax:
                if size < len(out):
                    columns[size], out[size] = slots[l * (l + 1) + scratch_m[n]], scratch[n]
                size += 1
        starts[row + 1] = size
