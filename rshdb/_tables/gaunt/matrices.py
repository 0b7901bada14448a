"""Between expansions and matrices: ⟨i|V|j⟩ from V, and the expansion of Σ M_ij S_i S_j.

With C and S for the cosine and the sine of an order, and the two `packing` runs of (l1, a) and (l2, b):

    C(a) C(b) = sum C(a+b) + difference C(|a-b|)        S(a) C(b) = sum S(a+b) + sign(a-b) difference S(|a-b|)
    S(a) S(b) = -sum C(a+b) + difference C(|a-b|)       C(a) S(b) = sum S(a+b) - sign(a-b) difference S(|a-b|)

Expansions in these steps are standard, by standard flat index. The steps take floats or vectors alike.
"""

from typing import Any, NamedTuple

from ..._compute.arrays import OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula
from ..._compute.pointers import at, prefetch
from ..._compute.tiles import batch, clear, load_rows, store_rows
from ..._compute.vectors import LANES, filled, on_stack, scalars, vectors
from .packing import LONGEST, Run, run_of
from .view import Packed, Stored


class Four(NamedTuple):
    """A number for each product of a cosine or a sine of the first factor with one of the second."""

    cc: Any
    cs: Any
    sc: Any
    ss: Any


class Sides(NamedTuple):
    """The positions of the cosine and the sine of one (l, m), and their factors. For m = 0 the sine's is 0."""

    c: int
    s: int
    c_factor: float
    s_factor: float


@formula
def sides(stored: Any, l: int, m: int) -> Sides:
    slots, factors = at(stored.slots, l * (l + 1)), at(stored.factors, l * (l + 1))
    return Sides(slots[m], slots[-m], factors[m], factors[-m] if m else 0.0)


@formula
def scaled(four: Four, i: Sides, j: Sides) -> Four:
    return Four(
        i.c_factor * j.c_factor * four.cc, i.c_factor * j.s_factor * four.cs,
        i.s_factor * j.c_factor * four.sc, i.s_factor * j.s_factor * four.ss,
    )  # fmt: skip


@formula
def _sign(a: int, b: int) -> float:
    return 1.0 if a > b else -1.0 if a < b else 0.0


@formula
def contract(run: Run, l: int, a: int, b: int, expansion: Any) -> Four:
    """The integrals of the four products with an expansion. `l` is the highest degree in them."""
    total, difference, g, v = a + b, abs(a - b), run.values, at(expansion, l * (l + 1))
    sum_c = sum_s = difference_c = difference_s = filled(v[0], 0.0)
    for n in range(run.degrees):
        if n < run.both:
            sum_c, sum_s, g = sum_c + g[0] * v[total], sum_s + g[0] * v[-total], at(g, 1)
        difference_c, difference_s = difference_c + g[0] * v[difference], difference_s + g[0] * v[-difference]
        g, v, l = at(g, 1), at(v, 2 - 4 * l), l - 2
    odd = _sign(a, b) * difference_s
    return Four(difference_c + sum_c, sum_s - odd, sum_s + odd, difference_c - sum_c)


@formula
def spread(run: Run, l: int, a: int, b: int, four: Four, expansion: Any) -> None:
    """Add the four products, with these weights, to an expansion."""
    total, difference, g, v = a + b, abs(a - b), run.values, at(expansion, l * (l + 1))
    sum_c, sum_s = four.cc - four.ss, four.sc + four.cs
    difference_c, difference_s = four.cc + four.ss, _sign(a, b) * (four.sc - four.cs)
    for n in range(run.degrees):
        if n < run.both:
            v[total] += g[0] * sum_c
            v[-total] += g[0] * sum_s
            g = at(g, 1)
        v[difference] += g[0] * difference_c
        v[-difference] += g[0] * difference_s
        g, v, l = at(g, 1), at(v, 2 - 4 * l), l - 2


@formula
def to_standard(given: Any, count: int, stored: Any, size: int, expansion: Any) -> None:
    """The first `size` coefficients from `count` in the convention."""
    for k in range(size):
        expansion[k] = at(stored.factors, k)[0] * given[at(stored.slots, k)[0]] if k < count else filled(given[0], 0.0)


@formula
def from_standard(expansion: Any, size: int, stored: Any, count: int, result: Any) -> None:
    """`count` coefficients in the convention from the first `size`."""
    for k in range(count):
        if k < size:
            result[at(stored.slots, k)[0]] = expansion[k] / at(stored.factors, k)[0]
        else:
            result[k] = filled(expansion[0], 0.0)


@formula
def write_matrix(stored: Any, runs: Packed, lmax: int, expansion: Any, matrix: Any) -> None:
    """One matrix, from one of its triangles. Where there is no sine, the cosine is written over its place."""
    size, scratch = (lmax + 1) ** 2, on_stack(LONGEST, 0.0)
    for l1 in range(lmax + 1):
        for a in range(l1 + 1):
            i = sides(stored, l1, a)
            cosines, sines = at(matrix, i.c * size), at(matrix, i.s * size)
            for l2 in range(l1 + 1):
                for b in range((l2 if l2 < l1 else a) + 1):
                    j, run = sides(stored, l2, b), run_of(stored, runs, l1, a, l2, b, scratch)
                    four = scaled(contract(run, l1 + l2, a, b, expansion), i, j)
                    sines[j.s] = matrix[j.s * size + i.s] = four.ss
                    cosines[j.s] = matrix[j.s * size + i.c] = four.cs
                    sines[j.c] = matrix[j.c * size + i.s] = four.sc
                    cosines[j.c] = matrix[j.c * size + i.c] = four.cc


@formula
def add_products(stored: Any, runs: Packed, long: int, short: int, entry: Any, data: Any, expansion: Any) -> None:
    """Add Σ M_ij S_i S_j, where M_ij = entry(data, i, j) is zero unless one degree is at most `short`."""
    scratch = on_stack(LONGEST, 0.0)
    for l1 in range(long + 1):
        for a in range(l1 + 1):
            i = sides(stored, l1, a)
            for l2 in range(min(l1, short) + 1):
                for b in range((l2 if l2 < l1 else a) + 1):
                    j = sides(stored, l2, b)
                    if i.c == j.c:  # both orders of these two factors are here, so each counts half
                        j = Sides(j.c, j.s, 0.5 * j.c_factor, 0.5 * j.s_factor)
                    four = Four(
                        entry(data, i.c, j.c) + entry(data, j.c, i.c), entry(data, i.c, j.s) + entry(data, j.s, i.c),
                        entry(data, i.s, j.c) + entry(data, j.c, i.s), entry(data, i.s, j.s) + entry(data, j.s, i.s),
                    )  # fmt: skip
                    spread(run_of(stored, runs, l1, a, l2, b, scratch), l1 + l2, a, b, scaled(four, i, j), expansion)


@formula
def _matrix_entry(data: Any, i: int, j: int) -> Any:
    matrix, size = data
    return 1.0 * matrix[i * size + j]


@formula
def read_matrix(stored: Any, runs: Packed, lmax: int, matrix: Any, expansion: Any, count: int, result: Any) -> None:
    """The first `count` coefficients from one matrix. `expansion` has room for all."""
    clear(expansion, (2 * lmax + 1) ** 2)
    add_products(stored, runs, lmax, lmax, _matrix_entry, (matrix, (lmax + 1) ** 2), expansion)
    from_standard(expansion, (2 * lmax + 1) ** 2, stored, count, result)


@formula
def _following(stored: Stored, l: int, m: int) -> Sides:
    """The rows that come after those of (l, m). After the last ones, they are the first of the next batch."""
    if m < l or l < stored.lmax:
        return sides(stored, l + (m == l), (m + 1) * (m < l))
    return Sides(LANES * (l + 1) ** 2, LANES * (l + 1) ** 2, 0.0, 0.0)


@Kernel
def to_matrices(coefficients: Rows, out: OutRows, work: OutFloats, stored: Stored, runs: Packed) -> None:
    """Two rows of eight matrices at a time. `work` holds two expansions to 2 lmax, and 2 N vectors."""
    lmax, size, whole, scratch = stored.lmax, (stored.lmax + 1) ** 2, len(stored.slots), on_stack(LONGEST, 0.0)
    expansion, count = vectors(work), min(coefficients.shape[1], whole)
    given, cosines, sines = at(expansion, whole), at(expansion, 2 * whole), at(expansion, 2 * whole + size)
    for first in range(0, len(out), LANES):
        rows, (source, stride), target = (
            min(LANES, len(out) - first),
            batch(coefficients, first),
            at(out, first * size * size),
        )
        if rows == 1:
            to_standard(source, count, stored, whole, scalars(expansion))
            write_matrix(stored, runs, lmax, scalars(expansion), target)
            break
        load_rows(source, stride, rows, count, given)
        to_standard(given, count, stored, whole, expansion)
        for l1 in range(lmax + 1):
            for a in range(l1 + 1):
                i, ahead = sides(stored, l1, a), _following(stored, l1, a)
                for l2 in range(lmax + 1):
                    for b in range(l2 + 1):
                        j, run = sides(stored, l2, b), run_of(stored, runs, l1, a, l2, b, scratch)
                        four = scaled(contract(run, l1 + l2, a, b, expansion), i, j)
                        sines[j.s], cosines[j.s] = four.ss, four.cs
                        sines[j.c], cosines[j.c] = four.sc, four.cc
                store_rows(cosines, size, at(target, i.c * size), size * size, rows, (ahead.c - i.c) * size)
                if a:
                    store_rows(sines, size, at(target, i.s * size), size * size, rows, (ahead.s - i.s) * size or size)


@Kernel
def from_matrices(matrices: Rows, out: OutRows, work: OutFloats, stored: Stored, runs: Packed) -> None:
    """Two rows of eight matrices at a time. `work` holds an expansion to 2 lmax, 2 N vectors and a row of `out`."""
    lmax, size, whole, scratch = stored.lmax, (stored.lmax + 1) ** 2, len(stored.slots), on_stack(LONGEST, 0.0)
    expansion, count = vectors(work), out.shape[1]
    cosines, sines, result = at(expansion, whole), at(expansion, whole + size), at(expansion, whole + 2 * size)
    for first in range(0, len(out), LANES):
        rows, (source, stride), target = min(LANES, len(out) - first), batch(matrices, first), at(out, first * count)
        if rows == 1:
            read_matrix(stored, runs, lmax, source, scalars(expansion), count, target)
            break
        clear(expansion, whole)
        for l1 in range(lmax + 1):
            for a in range(l1 + 1):
                i, ahead = sides(stored, l1, a), _following(stored, l1, a)
                load_rows(at(source, i.c * size), stride, rows, size, cosines)
                if a:
                    load_rows(at(source, i.s * size), stride, rows, size, sines)
                other, column = sines if a else cosines, 0
                for l2 in range(lmax + 1):
                    for b in range(l2 + 1):
                        for row in range(LANES // 2):  # the next rows, a little at a time
                            place = at(source, (row + (column & 4)) * stride + (column & -LANES))
                            if column < size + LANES:
                                prefetch(at(place, ahead.c * size))
                                prefetch(at(place, ahead.s * size))
                        j, run, column = sides(stored, l2, b), run_of(stored, runs, l1, a, l2, b, scratch), column + 4
                        four = Four(cosines[j.c], cosines[j.s], other[j.c], other[j.s])
                        spread(run, l1 + l2, a, b, scaled(four, i, j), expansion)
        from_standard(expansion, whole, stored, count, result)
        store_rows(result, count, target, count, rows, 0)
