"""The part of `rshdb.jit` that reads four-fold integrals."""

import numpy as np

from ..._compute.compile import public
from ..._compute.guards import whole
from ..indices import HUGE, possible
from . import fourfold
from .kinds import LARGEST
from .view import GeneralizedGauntView


@public
def generalized_gaunt(
    view: GeneralizedGauntView, l1: int, m1: int, l2: int, m2: int, l3: int, m3: int, l4: int, m4: int
) -> float:
    """`db.generalized_gaunt.real` for four harmonics."""
    ls, ms = ((whole(l1), whole(l2), whole(l3), whole(l4)), (whole(m1), whole(m2), whole(m3), whole(m4)))
    for n in range(4):
        if not possible(ls[n], ms[n], HUGE):
            return np.nan
    if max(ls) > LARGEST:  # one such factor is orthogonal to the others, and two are past the view
        return (
            0.0
            if (ls[0] > view.lmax) + (ls[1] > view.lmax) + (ls[2] > view.lmax) + (ls[3] > view.lmax) == 1
            else np.nan
        )
    return fourfold.value(view, ls, ms)
