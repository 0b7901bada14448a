"""Makes the index arithmetic in `rshdb._layout` callable from kernels."""

from typing import Any

from .._compute.compile import step
from .dunlap import layout as dunlap
from .gaunt import layout as gaunt
from .generalized import layout as generalized
from .rotations import layout as wigner

_STEPS: list[Any] = [
    *(gaunt.offset, gaunt.locate_sorted, gaunt.real_sign, gaunt.complex_value, gaunt.product_orders),
    *(generalized.by_degree, generalized.locate, generalized.real_value),
    *(dunlap.row_sum, dunlap.digit, dunlap.sorted_centres, dunlap.key, dunlap.probe, dunlap.find),
    *(dunlap.cell, dunlap.locate, wigner.start, wigner.column),
]
for _function in _STEPS:
    step(_function)

__all__ = ["dunlap", "gaunt", "generalized", "wigner"]
