"""Between expansions and matrices: M_ij = Σ_k G_ijk c_k, and its transpose, c_k = Σ_ij G_ijk M_ij.

G is symmetric, so both run over the pairs j ≤ i. The matrix is reached through a step: `put(data, n, i, j, value)`
sets the entries of the pair number n, and `get(data, n, i, j)` is their sum. Expansions in these steps are standard,
by standard flat index. The steps take floats or vectors alike.
"""

from typing import Any

from ..._compute.arrays import Int32s, OutFloats, OutRows, Rows
from ..._compute.compile import Kernel, formula, formula_routine
from ..._compute.moves import load_tile
from ..._compute.pointers import at, opaque
from ..._compute.tiles import batch, clear, load_rows, store_rows, store_tile
from ..._compute.vectors import LANES, fetch, filled, offset_by, on_stack, scalars, vectors
from .integrals import MOST_TERMS, integrals_of
from .view import GROUP, Groups, Stored


@formula
def contract(groups: Groups, lmax: int, expansion: Any, put: Any, data: Any) -> None:
    """The matrix of an expansion, for the packed degrees up to lmax."""
    column, weight, place = at(groups.columns, 0), at(groups.weights, 0), at(groups.places, 0)
    for group in range(at(groups.ends, lmax)[0]):
        a = b = c = d = filled(expansion[0], 0.0)
        for _ in range(at(groups.lengths, group)[0]):
            a, b = a + fetch(expansion, column[0]) * weight[0], b + fetch(expansion, column[1]) * weight[1]
            c, d = c + fetch(expansion, column[2]) * weight[2], d + fetch(expansion, column[3]) * weight[3]
            column, weight = opaque(at(column, GROUP)), at(weight, GROUP)
        for n, value in enumerate((a, b, c, d)):
            put(data, GROUP * group + n, place[2 * n], place[2 * n + 1], value)
        place = at(place, 2 * GROUP)


@formula
def spread(groups: Groups, lmax: int, get: Any, data: Any, expansion: Any) -> None:
    """Add the expansion of a matrix, for the packed degrees up to lmax."""
    column, weight, place = at(groups.columns, 0), at(groups.weights, 0), at(groups.places, 0)
    for group in range(at(groups.ends, lmax)[0]):
        n = GROUP * group
        a, b = get(data, n, place[0], place[1]), get(data, n + 1, place[2], place[3])
        c, d = get(data, n + 2, place[4], place[5]), get(data, n + 3, place[6], place[7])
        for _ in range(at(groups.lengths, group)[0]):
            for k, value in enumerate((a, b, c, d)):
                offset_by(expansion, column[k])[0] += value * weight[k]
            column, weight = opaque(at(column, GROUP)), at(weight, GROUP)
        place = at(place, 2 * GROUP)


@formula
def to_standard(given: Any, count: int, stored: Stored, size: int, expansion: Any) -> None:
    """The first `size` coefficients from `count` in the convention."""
    for k in range(min(count, size)):
        expansion[k] = at(stored.factors, k)[0] * given[at(stored.slots, k)[0]]
    clear(at(expansion, count), size - count)


@formula
def from_standard(expansion: Any, size: int, stored: Stored, count: int, result: Any) -> None:
    """`count` coefficients in the convention from the first `size`."""
    for k in range(min(count, size)):
        result[at(stored.slots, k)[0]] = expansion[k] * (1 / at(stored.factors, k)[0])
    clear(at(result, size), count - size)


@formula
def put_both(data: Any, n: int, i: int, j: int, value: float) -> None:
    matrix, size = data
    matrix[i * size + j] = matrix[j * size + i] = value


@formula
def _get_both(data: Any, n: int, i: int, j: int) -> Any:
    matrix, size = data
    return 1.0 * matrix[i * size + j] + matrix[j * size + i] if i != j else 1.0 * matrix[i * size + j]


@formula_routine
def _unpacked(stored: Stored, lowest: int, lmax: int, visit: Any, step: Any, data: Any, expansion: Any) -> None:
    """Look up each pair whose higher degree is from `lowest` to lmax."""
    indices, values, slots = on_stack(MOST_TERMS, 0), on_stack(MOST_TERMS, 0.0), stored.slots
    for l1 in range(lowest, lmax + 1):
        for m1 in range(-l1, l1 + 1):
            for l2 in range(l1 + 1):
                for m2 in range(-l2, (l2 if l2 < l1 else m1) + 1):
                    count = integrals_of(stored, l1, m1, l2, m2, indices, values)
                    visit(
                        count,
                        indices,
                        values,
                        slots[l1 * (l1 + 1) + m1],
                        slots[l2 * (l2 + 1) + m2],
                        step,
                        data,
                        expansion,
                    )


@formula
def _contract_one(count: int, indices: Any, values: Any, i: int, j: int, put: Any, data: Any, expansion: Any) -> None:
    total = 0.0
    for term in range(count):
        total += expansion[indices[term]] * values[term]
    put(data, 0, i, j, total)


@formula
def _spread_one(count: int, indices: Any, values: Any, i: int, j: int, get: Any, data: Any, expansion: Any) -> None:
    value = get(data, 0, i, j)
    for term in range(count):
        expansion[indices[term]] += value * values[term]


@formula
def write_matrix(
    stored: Stored, groups: Groups, lmax: int, given: Any, count: int, matrix: Any, expansion: Any
) -> None:
    """One matrix from `count` coefficients. `expansion` has room for 2 lmax."""
    data = matrix, (lmax + 1) ** 2
    to_standard(given, count, stored, (2 * lmax + 1) ** 2, expansion)
    contract(groups, min(lmax, len(groups.ends) - 1), expansion, put_both, data)
    if lmax >= len(groups.ends):
        _unpacked(stored, len(groups.ends), lmax, _contract_one, put_both, data, expansion)


@formula
def read_matrix(
    stored: Stored, groups: Groups, lmax: int, get: Any, data: Any, result: Any, count: int, expansion: Any
) -> None:
    """`count` coefficients from one matrix. `expansion` has room for 2 lmax."""
    clear(expansion, (2 * lmax + 1) ** 2)
    spread(groups, min(lmax, len(groups.ends) - 1), get, data, expansion)
    if lmax >= len(groups.ends):
        _unpacked(stored, len(groups.ends), lmax, _spread_one, get, data, expansion)
    from_standard(expansion, (2 * lmax + 1) ** 2, stored, count, result)


@formula
def _put_pair(pairs: Any, n: int, i: int, j: int, value: Any) -> None:
    pairs[n] = value


@formula
def _put_coefficient(result: Any, n: int, i: int, j: int, value: Any) -> None:
    result[i] = value


@formula
def collect(groups: Groups, transposed: Groups, get: Any, data: Any, pairs: Any, result: Any) -> None:
    """The coefficients that `transposed` has. It is quicker than `spread`, but needs room for the pairs."""
    places = at(groups.places, 0)
    for n in range(len(groups.places) // 2):
        pairs[n] = get(data, n, places[2 * n], places[2 * n + 1])
    contract(transposed, 0, pairs, _put_coefficient, result)


@Kernel
def to_matrices(
    coefficients: Rows, out: OutRows, work: OutFloats, numbers: Int32s, stored: Stored, groups: Groups
) -> None:
    """Eight matrices at a time if `numbers` has each entry's pair, times LANES, and otherwise one by one.

    `work` holds two expansions to 2 lmax, and a vector for each pair.
    """
    whole, size, expansion = len(stored.slots), out.shape[1], vectors(work)
    given, pairs, count = at(expansion, whole), at(expansion, 2 * whole), min(coefficients.shape[1], whole)
    tile, batched = on_stack(LANES, expansion[0]), _batched(len(out), len(numbers))
    for first in range(0, batched, LANES):
        rows, (source, stride), target = min(LANES, len(out) - first), batch(coefficients, first), at(out, first * size)
        load_rows(source, stride, rows, count, given)
        to_standard(given, count, stored, whole, expansion)
        contract(groups, stored.lmax, expansion, _put_pair, pairs)
        for start in range(0, size, LANES):
            column = min(start, size - LANES)
            for n in range(LANES):
                tile[n] = fetch(pairs, at(numbers, column)[n])
            store_tile(tile, at(target, column), size, rows, 0)
    for row in range(batched, len(out)):
        write_matrix(
            stored, groups, stored.lmax, batch(coefficients, row)[0], count, at(out, row * size), scalars(expansion)
        )


@Kernel
def from_matrices(
    matrices: Rows, out: OutRows, work: OutFloats, routes: Int32s, stored: Stored, groups: Groups, transposed: Groups
) -> None:
    """Eight matrices at a time if there are `routes`, and otherwise one by one.

    `work` holds a row of `out`, and then an expansion to 2 lmax, or a vector for each pair and two more.
    """
    size, count, result = matrices.shape[1], out.shape[1], vectors(work)
    pairs, tile, batched = at(result, count), on_stack(LANES, result[0]), _batched(len(out), len(routes))
    clear(result, count + (len(groups.places) // 2 + 2 if batched else 0))
    for first in range(0, batched, LANES):
        rows, (source, stride) = min(LANES, len(out) - first), batch(matrices, first)
        for start in range(0, size, LANES):
            load_tile(at(source, min(start, size - LANES)), stride, rows, tile)
            route = at(routes, 2 * start)
            for n in range(LANES):
                offset_by(pairs, route[2 * n])[0] = tile[n] + fetch(pairs, route[2 * n + 1])
        contract(transposed, 0, pairs, _put_coefficient, result)
        store_rows(result, count, at(out, first * count), count, rows, 0)
    for row in range(batched, len(out)):
        data = batch(matrices, row)[0], (stored.lmax + 1) ** 2
        read_matrix(stored, groups, stored.lmax, _get_both, data, at(out, row * count), count, scalars(pairs))


@formula
def _batched(rows: int, entries: int) -> int:
    """How many matrices go eight at a time, with a table of so many entries. A last one or two are quicker alone."""
    return 0 if not entries else rows if rows % LANES > 2 else rows // LANES * LANES
