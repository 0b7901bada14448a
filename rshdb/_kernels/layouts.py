"""Makes the index arithmetic in `rshdb._layout` callable from kernels."""

from .._layout import dunlap, gaunt, generalized, wigner
from .compile import routine, step

for _function in (
    *(gaunt.offset, gaunt.locate_sorted, gaunt.real_sign, gaunt.complex_value, gaunt.product_orders),
    *(generalized.by_degree, generalized.locate, generalized.real_value),
    *(dunlap.row_sum, dunlap.digit, dunlap.probe, dunlap.cell, dunlap.locate),
    *(wigner.start, wigner.column),
):
    step(_function)
for _function in (dunlap.sorted_centres, dunlap.key, dunlap.find):
    routine(_function)

__all__ = ["dunlap", "gaunt", "generalized", "wigner"]
