"""What the table of Wigner blocks is: its arrays, its limit, its identity and its export."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..subject import FLOATS, Batches, Export, Subject, entries
from .layout import LARGEST

if TYPE_CHECKING:
    from random import Random

    from ..._database import Database


def _identity(db: Database, rng: Random) -> bool:
    """every block is orthogonal, and S(R r) = D S(r)"""
    lmax = db.info.limits["wigner"]
    blocks = map(db.rotations.wigner_block, range(lmax + 1))
    turn, point = (np.array([[2, 3, 6], [3, -6, 2], [6, 2, -3]]) / 7, np.array([rng.random() for _ in range(3)]))
    before, after = db.harmonics.real([point, turn @ point], lmax)
    orthogonal = all(abs(block @ block.T - np.eye(len(block))).max() < 1e-13 for block in blocks)
    return orthogonal and abs(db.rotations.rotate(before, turn) - after).max() < 1e-10


def _rows(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        yield entries(db.rotations.wigner_block(l), [(l, np.arange(-l, l + 1)), (np.arange(-l, l + 1),)])


WIGNER = Subject(
    name="wigner",
    attribute="rotations",
    covers="the degree of rotations",
    largest=LARGEST,
    arrays={"wigner_delta": FLOATS},
    identity=_identity,
    exports={"wigner": Export("l m n value", _rows, "Wigner's d(m,n) at a right angle; no convention applies")},
)
