"""What the table of Cartesian coefficients is: its arrays, its limit, its identity and its export."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ..subject import FLOATS, INTEGERS, Batches, Export, Subject, entries, pure_labels

if TYPE_CHECKING:
    from random import Random

    from ..._database import Database


def _identity(db: Database, rng: Random) -> bool:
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


def _real(db: Database, lmax: int) -> Batches:
    return (entries(db.cartesian.matrix(l).T, [*pure_labels(db, l), db.cartesian.powers(l).T]) for l in range(lmax + 1))


def _inverse(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        blocks = np.split(db.cartesian.inverse(l), np.cumsum(2 * np.arange(l, 1, -2) + 1))
        for lower, block in zip(range(l, -1, -2), blocks, strict=True):
            yield entries(block, [*pure_labels(db, lower), db.cartesian.powers(l).T])


def _complex(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        *labels, values = entries(
            db.cartesian.complex(l).T, [(l, np.arange(-l, l + 1, dtype=np.int64)), db.cartesian.powers(l).T]
        )
        yield [*labels, values.real, values.imag]


def _exact(db: Database, lmax: int) -> Batches:
    for l in range(lmax + 1):
        rows = [
            (l, m, *powers, str(value)) for m in range(-l, l + 1) for powers, value in db.cartesian.exact(l, m).items()
        ]
        yield [np.array(column, str if n == 5 else np.int64) for n, column in enumerate(zip(*rows, strict=True))]


CARTESIAN = Subject(
    name="cartesian",
    attribute="cartesian",
    covers="the degree of Cartesian coefficients",
    largest=40,
    arrays={
        "cartesian_exact": INTEGERS,
        "cartesian_real": FLOATS,
        "cartesian_complex": FLOATS,
        "cartesian_inverse": FLOATS,
    },
    identity=_identity,
    exports={
        "cartesian": Export(
            "l m t u v value",
            _real,
            "the coefficient of the Cartesian function (t,u,v) in r^l S(l,m)",
            pure_reach=1,
            cartesian=True,
        ),
        "cartesian-inverse": Export(
            "l m t u v value",
            _inverse,
            "the coefficient of r^(t+u+v) S(l,m) in the Cartesian function (t,u,v)",
            pure_reach=1,
            cartesian=True,
        ),
        "cartesian-complex": Export(
            "l m t u v real imaginary",
            _complex,
            "the coefficient of the Cartesian function (t,u,v) in r^l Y(l,m)",
            cartesian=True,
        ),
        "cartesian-exact": Export(
            "l m t u v coefficient", _exact, "the unnormalised D of Ribaldone and Desmarais; no convention applies"
        ),
    },
)
