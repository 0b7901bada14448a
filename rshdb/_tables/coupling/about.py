"""What the coupling table is: its arrays, its limit, its identity and its export."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..subject import BYTES, FLOATS, INTEGERS, SAMPLES, Batches, Export, Subject, entries

if TYPE_CHECKING:
    from random import Random

    from ..._database import Database


def _samples(rng: Random, limit: int) -> Iterator[list[tuple[int, int]]]:
    """Three states, doubled, whose symbol no selection rule makes zero."""
    for _ in range(SAMPLES):
        j1, j2 = rng.randint(0, 2 * limit), rng.randint(0, 2 * limit)
        m1, m2 = rng.randrange(-j1, j1 + 1, 2), rng.randrange(-j2, j2 + 1, 2)
        yield [(j1, m1), (j2, m2), (rng.randrange(max(abs(j1 - j2), abs(m1 + m2)), j1 + j2 + 1, 2), -m1 - m2)]


def _identity(db: Database, rng: Random) -> bool:
    """a sample equals exact arithmetic to the last bit, and the squares of real blocks sum to 1"""
    from . import exact

    table, limit = db.coupling, db.info.limits["coupling"]
    for states in _samples(rng, limit):
        for (j1, m1), (j2, m2), (j3, m3) in itertools.permutations(states):
            first = j1 / 2, m1 / 2, j2 / 2, m2 / 2, j3 / 2
            if table.wigner_3j(*first, m3 / 2) != float(exact.wigner_3j(j1, m1, j2, m2, j3, m3)):
                return False
            if table.clebsch_gordan(*first, -m3 / 2) != float(exact.clebsch_gordan(j1, m1, j2, m2, j3, -m3)):
                return False
    blocks = (table.block(l, limit, rng.randint(limit - l, limit + l)) for l in range(limit + 1))
    return all(abs(np.sum(block**2) - 1) < 1e-14 for block in blocks)


def _rows(db: Database, lmax: int) -> Batches:
    for j2 in range(2 * lmax + 1):
        for j1 in range(j2 + 1):
            m1, m2 = np.broadcast_arrays(np.arange(-j1, j1 + 1, 2)[:, None], np.arange(-j2, j2 + 1, 2))
            for j3 in range(j2 + j1 % 2, j1 + j2 + 1, 2):
                inside = abs(m1 + m2) <= j3
                labels = [doubled / 2 for doubled in (j1, m1[inside], j2, m2[inside], j3, -(m1 + m2)[inside])]
                yield entries(db.coupling.wigner_3j(*labels), [labels])


COUPLING = Subject(
    name="coupling",
    attribute="coupling",
    covers="the two smaller j of a 3j symbol",
    largest=48,
    arrays={"coupling_extent": INTEGERS, "coupling_index": INTEGERS, "coupling_values": FLOATS, "coupling_ulps": BYTES},
    identity=_identity,
    exports={
        "coupling": Export(
            "j1 m1 j2 m2 j3 m3 value",
            _rows,
            "Wigner's 3j symbol, for rising j; swapping two columns multiplies it by (-1)^(j1+j2+j3)",
        )
    },
)
