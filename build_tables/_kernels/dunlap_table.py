"""Dunlap's integers I(k,m), and the hash table that finds their blocks."""

from typing import Annotated, TypeAlias

from rshdb._arguments import Array
from rshdb._compute.arrays import Ints2, Ints3, OutInts
from rshdb._compute.compile import Kernel, share
from rshdb._tables.dunlap.layout import probe

from .limbs import BITS, add_coupling
from .tables import Polynomial, Work

Flags: TypeAlias = Annotated[Array, "boolean", 2, "C", True]

share(probe)


@Kernel
def insert(members: Ints2, index: Polynomial) -> None:
    for n in range(len(members)):
        entry = probe(index, members[n, 0])
        for column in range(3):
            index[entry, column] = members[n, column]


@Kernel
def dunlap_values(
    ks: Ints3,
    orders: Ints2,
    inside: Flags,
    total: Polynomial,
    work: Work,
    k: Polynomial,
    strides: OutInts,
    one: OutInts,
    bits: OutInts,
    values: OutInts,
) -> None:
    """The blocks of `ks` at the `orders` that are `inside` each one's bounds, and the bits of the mask, from zeros."""
    n, word, position = len(k), 0, 0
    for block in range(len(ks)):
        size = 1
        for a in range(n - 1, -1, -1):
            j = 0
            for b in range(n):
                k[a, b] = ks[block, a, b]
                j += k[a, b]
            strides[a], size = (size, size * (2 * j + 1)) if a < n - 1 else (0, 1)
        centre = size // 2
        total[:, : centre + 1] = 0
        add_coupling(total, k, strides, one, len(one), centre + 1, work)
        for i in range(len(orders)):
            if inside[block, i]:
                cell = 0
                for a in range(n):
                    cell += orders[i, a] * strides[a]
                bits[word + cell // 32] |= 1 << cell % 32
                values[position] = total[0, centre - cell] + (total[1, centre - cell] << BITS)  # I(k,-m) = I(k,m)
                position += 1
        word += centre // 32 + 1
