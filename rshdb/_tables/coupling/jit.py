"""The part of `rshdb.jit` that reads the coupling table."""

from ..._compute.compile import public_inlined
from .symbols import find
from .view import CouplingView


@public_inlined
def wigner_3j(view: CouplingView, j1: float, m1: float, j2: float, m2: float, j3: float, m3: float) -> float:
    """Wigner's 3j symbol, as `db.coupling.wigner_3j` gives it. Each argument is an integer, or a float such as 0.5."""
    return find(view, False, j1, m1, j2, m2, j3, m3)


@public_inlined
def clebsch_gordan(view: CouplingView, j1: float, m1: float, j2: float, m2: float, j: float, m: float) -> float:
    """⟨j1 m1, j2 m2|j m⟩, as `db.coupling.clebsch_gordan` gives it. Each argument is an integer or a float."""
    return find(view, True, j1, m1, j2, m2, j, m)
