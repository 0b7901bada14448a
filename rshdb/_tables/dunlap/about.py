"""What the table of Dunlap's coefficients is: its arrays, its limit, its identity and its export."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..subject import INTEGERS, SAMPLES, Batches, Export, Subject, entries
from .layout import CENTRES, LARGEST, divide

if TYPE_CHECKING:
    from random import Random

    from ..._database import Database


def _identity(db: Database, rng: Random) -> bool:
    """sampled blocks are the coefficients of their polynomials"""
    for n, limit in enumerate(db.info.limits["dunlap"], 3):
        for _ in range(SAMPLES // 4):
            ks = db.dunlap.couplings([rng.randint(0, limit) for _ in range(n)])
            for k in rng.sample(list(ks), min(1, len(ks))):
                t = [rng.randint(2, 10**6) for _ in range(n - 1)] + [1]
                value = db.dunlap.block(k, integer=True).astype(object)
                for a in reversed(range(n - 1)):
                    value = value @ np.array([t[a] ** power for power in range(value.shape[-1])], object)
                if value != math.prod((t[a] - t[b]) ** (2 * int(k[a, b])) for a in range(n) for b in range(a)):
                    return False
    return True


def _rows(db: Database, lmax: int) -> Batches:
    for n, limit in zip(CENTRES, db.info.limits["dunlap"], strict=True):
        for j in itertools.combinations_with_replacement(range(min(limit, lmax) + 1), n):
            for k in db.dunlap.couplings(j):
                block = db.dunlap.block(k, integer=True)
                *ms, integers = entries(block, [(np.arange(-l, l + 1),) for l in j[:-1]])
                fixed = np.array([n, *np.pad(k, (0, 6 - n))[np.triu_indices(6, 1)]], np.int8)
                orders: list[Any] = [*ms, -sum(ms), *[0 * ms[0]] * (6 - n)]
                values = divide(block, k)
                yield [*np.repeat(fixed[:, None], len(integers), 1), *orders, integers, values[values != 0]]


_COUPLINGS = " ".join(f"k{a}{b}" for a, b in itertools.combinations(range(1, 7), 2))

DUNLAP = Subject(
    name="dunlap",
    attribute="dunlap",
    covers="j for Dunlap's 3-j/4-j/5-j/6-j coefficients",
    largest=LARGEST,
    arrays={"dunlap_index": INTEGERS, "dunlap_mask": INTEGERS, "dunlap_values": INTEGERS},
    identity=_identity,
    exports={
        "dunlap": Export(
            f"centres {_COUPLINGS} m1 m2 m3 m4 m5 m6 integer value",
            _rows,
            "Dunlap's I and V, for rising j; no convention applies",
        )
    },
)
