"""Builds Dunlap's table, a task for each sorted j."""

import itertools
import math
from functools import partial

import numpy as np

from rshdb._arguments import Array
from rshdb._limits import Limits
from rshdb._tables.dunlap import layout as layout

from .plan import Piece, Plan, Task


def integer_block(k: Array) -> Array:
    """I(k,m): the coefficients of Π (t_a - t_b)^(2 k_ab) at t_n = 1. The caller rules out overflow."""
    shape = (2 * k.sum(axis=1)[:-1] + 1).tolist()
    strides = [math.prod(shape[a + 1 :]) for a in range(len(shape))] + [0]  # t_a = x^stride
    polynomial, shift = np.ones(1, np.int64), 0
    for a, b in reversed(list(itertools.combinations(range(len(k)), 2))):
        distance = strides[a] - strides[b]
        shift += 2 * int(k[a, b]) * strides[b]
        for _ in range(2 * k[a, b]):
            previous, polynomial = polynomial, np.concatenate([polynomial, np.zeros(distance, np.int64)])
            polynomial[distance:] -= previous
    block = np.zeros(math.prod(shape), np.int64)
    block[shift : shift + len(polynomial)] = polynomial
    return block.reshape(shape)


def plan(limits: Limits) -> Plan:
    tasks: list[Task] = []
    entries = []
    word = position = 0
    for n, limit in zip(layout.CENTRES, limits.dunlap, strict=True):
        for j in sorted(itertools.combinations_with_replacement(range(limit + 1), n), key=lambda j: j[::-1]):
            if sum(j) % 2 or 2 * j[-1] > sum(j):
                continue
            stored, members = _classes(j)
            words = -(-(math.prod(2 * l + 1 for l in j[:-1]) // 2 + 1) // 32)
            members[:, 1] = 32 * (word + words * members[:, 1])
            entries.append(members)
            tasks.append(partial(_blocks, stored, word, position))
            word += words * len(stored)
            position += sum(int(_half(layout.within_bounds(k)).sum()) for k in stored)
    members = np.concatenate(entries)
    lengths = {
        "dunlap_index": 3 * _slots(len(members)),
        "dunlap_mask": 2 * word,
        "dunlap_values": position,
    }
    return Plan(lengths, [partial(_index, members), *tasks])


def _classes(j: tuple[int, ...]) -> tuple[Array, Array]:
    """The couplings that are stored, and (key, which stored one, centres) for every coupling.

    Of the couplings that renumbering centres of equal j turns into each other, the one with the lowest key is
    stored.
    """
    n, ks = len(j), layout.couplings(j)
    # Centres with j = 0 are coupled to nothing, so renumbering them changes nothing.
    groups = [list(group) for _, group in itertools.groupby(range(n), key=lambda a: j[a] or -1 - a)]
    symmetries = [sum(parts, ()) for parts in itertools.product(*map(itertools.permutations, groups))]
    orders = np.array(symmetries) @ 8 ** np.arange(n)
    columns = np.ascontiguousarray(ks.transpose(1, 2, 0))
    keys = np.array([layout.key(columns, n, int(order)) for order in orders])
    own, lowest = keys[0], keys.min(axis=0)
    stored = own == lowest
    return ks[stored], np.column_stack([own, np.searchsorted(own[stored], lowest), orders[keys.argmin(axis=0)]])


def _half(block: Array) -> Array:
    return block.ravel()[block.size // 2 :]


def _slots(count: int) -> int:
    """The size of the hash table: the first prime that leaves it over half empty."""
    return next(n for n in itertools.count(2 * count + 1) if all(n % d for d in range(2, math.isqrt(n) + 1)))


def _index(members: Array) -> list[Piece]:
    index = np.full((_slots(len(members)), 3), layout.EMPTY, np.int64)
    for member in members.tolist():
        index[layout.probe(index, member[0])] = member
    return [Piece("dunlap_index", 0, index)]


def _blocks(ks: Array, word: int, position: int) -> list[Piece]:
    inside = np.array([_half(layout.within_bounds(k)) for k in ks])
    values = np.concatenate([_half(integer_block(k))[cells] for k, cells in zip(ks, inside, strict=True)])
    bits = np.pad(inside, [(0, 0), (0, -inside.shape[1] % 32)]).reshape(-1, 32)
    counts = bits.sum(axis=1)
    mask = np.column_stack([np.packbits(bits, 1, "little").view("<u4"), position + counts.cumsum() - counts])
    return [Piece("dunlap_mask", 2 * word, mask), Piece("dunlap_values", position, values)]
