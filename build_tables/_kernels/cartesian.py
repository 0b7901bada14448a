"""Cartesian coefficients, each the product of a factor for its row, one for its power of z, and one for x and y."""

from typing import Annotated, Any, TypeAlias

import numpy as np

from rshdb._arguments import Array
from rshdb._compute.arrays import Floats2, Floats3, Ints, Ints3, OutFloats
from rshdb._compute.compile import Kernel, step

from .double import entry, rounded, times

Words: TypeAlias = Annotated[Array, "uint16", 3, "C", True]
OutWords: TypeAlias = Annotated[Array, "uint16", 3, "C", False]


@step
def _times_words(source: Any, factor: int, target: Any) -> None:
    """Little-endian two's complement, in words of 16 bits. The factor is below 2^46."""
    rest = 0
    for n in range(len(target)):
        rest = (rest >> 16) + np.int64(source[n]) * factor
        target[n] = rest & 0xFFFF


@Kernel
def products(
    ms: Ints, shells: Ints, common: Floats2, norms: Floats2, polar: Floats3, planar: Ints3, out: OutFloats
) -> None:
    """A row for each order in `ms`: common · norms[shell] · polar[shell, p] · planar[m, p, i].

    The row has a triangle of monomials x^t y^u, with t + u = |m| + 2p and i = u/2. `out` starts as zeros.
    """
    width = len(out) // len(ms)
    for row in range(len(ms)):
        m, shell = ms[row], shells[row]
        factor = times(entry(common, 0), entry(norms, shell))
        for p in range(polar.shape[1]):
            if polar[shell, p, 0] != 0:
                value, n = times(factor, entry(polar[shell], p)), p + (abs(m) - (m < 0)) // 2
                for i in range(n + 1):
                    product = times(value, (float(planar[m, p, i]), 0.0))
                    out[row * width + n * (n + 1) // 2 + i] = rounded(product)


@Kernel
def exact_products(l: int, polar: Words, planar: Ints3, out: OutWords) -> None:
    """The same for the orders -l … l with no factor, in long integers. `polar` is by |m|."""
    for m in range(-l, l + 1):
        for p in range((l - abs(m)) // 2 + 1):
            n = p + (abs(m) - (m < 0)) // 2
            for i in range(n + 1):
                _times_words(polar[abs(m), p], planar[m, p, i], out[l + m, n * (n + 1) // 2 + i])
