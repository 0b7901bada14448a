"""One block of Dunlap's integers, in no more memory than it takes."""

from rshdb._compute.arrays import Ints, Ints2, OutInts
from rshdb._compute.compile import Kernel


@Kernel
def expand(k: Ints2, strides: Ints, lowest: int, out: OutInts) -> None:
    """Write Π (t_a - t_b)^(2 k_ab), for t_a = x^strides[a], over zeros. Its `lowest` power of x is given."""
    n, polynomial, length = len(k), out[lowest:], 1
    polynomial[0] = 1
    for a in range(n - 2, -1, -1):  # short distances first, which keeps the polynomial short for longest
        for b in range(a + 1, n):
            distance = strides[a] - strides[b]
            for _ in range(2 * k[a, b]):  # times 1 - x^distance, from the top down
                higher = polynomial[distance:]
                for power in range(length - 1, -1, -1):
                    higher[power] -= polynomial[power]
                length += distance
