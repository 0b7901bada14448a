"""What the table of the harmonics' constants is: its arrays, its limit, its identity and its export."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._conventions import shells
from ..subject import FLOATS, Batches, Export, Subject
from .layout import LARGEST, SHAPE

if TYPE_CHECKING:
    from random import Random

    from ..._database import Database


def _identity(db: Database, rng: Random) -> bool:
    """the addition theorem holds at every degree"""
    degrees = np.arange(db.info.limits["harmonics"] + 1)
    values = db.harmonics.real([rng.random() for _ in range(3)], degrees[-1])
    return abs(np.add.reduceat(values**2, degrees**2) * 4 * np.pi / (2 * degrees + 1) - 1).max() < 1e-9


def _constants(db: Database, lmax: int) -> Batches:
    constants = HARMONICS.array(db._store, "harmonics_constants").whole(*SHAPE)[:, : 2 * lmax + 2]
    yield [np.arange(2 * lmax + 2), *constants]


def _convention(db: Database, lmax: int) -> Batches:
    convention = db.convention
    if shells.axes(convention) != (0, 1, 2):
        raise ValueError(f"{convention.name!r} also turns the axes, so no list of orders and factors describes it")
    return (
        [np.full(2 * l + 1, l), np.arange(2 * l + 1), convention.orders(l), convention.factors(l)]
        for l in range(lmax + 1)
    )


HARMONICS = Subject(
    name="harmonics",
    attribute="harmonics",
    covers=None,
    largest=LARGEST,
    arrays={"harmonics_constants": FLOATS},
    identity=_identity,
    exports={
        "harmonics": Export(
            "n root inverse_root sectoral", _constants, "sqrt(n), 1/sqrt(n) and the standard S(n,n) at (1,0,0)"
        ),
        "convention": Export(
            "l position m factor",
            _convention,
            "each position of a shell holds the standard S(l,m) times the factor",
            pure_reach=1,
            limit="cartesian",
        ),
    },
)
