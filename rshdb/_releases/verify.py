"""Checking a whole store: its bytes against the checksums, and its numbers against mathematics."""

import math
import random
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from .._conventions.known import resolve
from .._database import Database
from .._exact import real_integral
from .._store.faults import Damaged, reporting
from .._store.store import Store
from . import catalogue

_SAMPLES = 40


def verify(store: Store) -> Iterator[str]:
    """Yield a line for each check that passes, and raise StoreError at the first that fails."""
    size = store.check_arrays()
    yield f"checksums of {len(store.manifest.arrays)} arrays, {size / 1e6:,.1f} MB"
    store.check_digest()
    catalogue.check_identity(store, store.manifest.release)
    pinned = any(release.digest == store.manifest.digest for release in catalogue.known())
    yield f"digest {store.manifest.digest}" + ", as pinned" * pinned
    db = Database(store, resolve("standard"))
    for table, identity in _IDENTITIES.items():
        with reporting(store.path, f"the {table} table"):
            if not identity(db, random.Random(0)):
                raise Damaged(f"the {table} table fails this test: {identity.__doc__}")
        yield f"{table}: {identity.__doc__}"


def _samples(rng: random.Random, count: int, limit: int) -> Iterator[list[tuple[int, int]]]:
    """Products of `count` harmonics that no selection rule makes zero."""
    for _ in range(_SAMPLES):
        ls = [rng.randint(0, limit) for _ in range(count - 1)]
        ms = [rng.randint(-l, l) for l in ls]
        last = abs(sum(ms))
        ls.append(rng.randrange(sum(ls), max(last, 2 * max(ls) - sum(ls)) - 1, -2))
        yield list(zip(ls, [*ms, -last if sum(m < 0 for m in ms) % 2 else last], strict=True))


def _gaunt(db: Database, rng: random.Random) -> bool:
    """a sample equals exact arithmetic to the last bit"""
    samples = _samples(rng, 3, db.info.limits["gaunt"])
    return all(db.gaunt.real(*a, *b, *c) == float(real_integral([a, b, c])) for a, b, c in samples)


def _generalized(db: Database, rng: random.Random) -> bool:
    """a sample equals exact arithmetic to the last bit"""
    samples, table = _samples(rng, 4, db.info.limits["generalized"]), db.generalized_gaunt
    return all(table.real(*zip(*four, strict=True)) == float(real_integral(four)) for four in samples)


def _dunlap(db: Database, rng: random.Random) -> bool:
    """sampled blocks are the coefficients of their polynomials"""
    for n, limit in enumerate(db.info.limits["dunlap"], 3):
        for _ in range(_SAMPLES // 4):
            ks = db.dunlap.couplings([rng.randint(0, limit) for _ in range(n)])
            for k in rng.sample(list(ks), min(1, len(ks))):
                t = [rng.randint(2, 10**6) for _ in range(n - 1)] + [1]
                value = db.dunlap.block(k, integer=True).astype(object)
                for a in reversed(range(n - 1)):
                    value = value @ np.array([t[a] ** power for power in range(value.shape[-1])], object)
                if value != math.prod((t[a] - t[b]) ** (2 * int(k[a, b])) for a in range(n) for b in range(a)):
                    return False
    return True


def _cartesian(db: Database, rng: random.Random) -> bool:
    """the polynomials are harmonic and give the harmonics, and the inverses invert"""
    point = np.array([2, 3, 6]) / 7
    for l in range(db.info.limits["cartesian"] + 1):
        laplacian: dict[tuple[int, ...], Fraction] = {}
        for powers, value in db.cartesian.exact(l, rng.randint(-l, l)).items():
            for axis, power in enumerate(powers):
                lower = tuple(p - 2 * (a == axis) for a, p in enumerate(powers))
                laplacian[lower] = laplacian.get(lower, Fraction(0)) + power * (power - 1) * value
        matrix, inverse = db.cartesian.matrix(l), db.cartesian.inverse(l)[: 2 * l + 1]
        monomials, pure = (point ** db.cartesian.powers(l)).prod(axis=1), db.harmonics.real(point, l)[l * l :]
        if (
            any(laplacian.values())
            or not np.all(abs(monomials @ matrix - pure) <= 1e-13 * (1 + monomials @ abs(matrix)))
            or not np.all(abs(inverse @ matrix - np.eye(2 * l + 1)) <= 1e-13 * (abs(inverse) @ abs(matrix)))
        ):
            return False
    return True


def _wigner(db: Database, rng: random.Random) -> bool:
    """every block is orthogonal, and S(R r) = D S(r)"""
    lmax = db.info.limits["wigner"]
    blocks = map(db.rotations.wigner_block, range(lmax + 1))
    turn, point = (np.array([[2, 3, 6], [3, -6, 2], [6, 2, -3]]) / 7, np.array([rng.random() for _ in range(3)]))
    before, after = db.harmonics.real([point, turn @ point], lmax)
    orthogonal = all(abs(block @ block.T - np.eye(len(block))).max() < 1e-13 for block in blocks)
    return orthogonal and abs(db.rotations.rotate(before, turn) - after).max() < 1e-10


def _harmonics(db: Database, rng: random.Random) -> bool:
    """the addition theorem holds at every degree"""
    degrees = np.arange(db.info.limits["harmonics"] + 1)
    values = db.harmonics.real([rng.random() for _ in range(3)], degrees[-1])
    return abs(np.add.reduceat(values**2, degrees**2) * 4 * np.pi / (2 * degrees + 1) - 1).max() < 1e-9


_IDENTITIES: dict[str, Callable[[Database, random.Random], bool]] = {
    "gaunt": _gaunt,
    "generalized": _generalized,
    "dunlap": _dunlap,
    "harmonics": _harmonics,
    "cartesian": _cartesian,
    "wigner": _wigner,
}
