"""The named conventions, against the figures of the programs that they are named for."""

import csv
from fractions import Fraction

import numpy as np
import pytest

import rshdb
from tests.support import FIXTURES, close


def read_codes():
    """For each name: the point, and the program's harmonics there."""
    with open(FIXTURES / "codes.csv") as file:
        rows = list(csv.DictReader(file))
    codes = {row["convention"]: (np.array([float(row[axis]) for axis in "xyz"]), []) for row in rows}
    for row in rows:
        values = codes[row["convention"]][1]
        assert int(row["position"]) == len(values)
        values.append(float(row["value"]))
    return codes


CODES = read_codes()


@pytest.mark.parametrize("name", CODES)
def test_harmonics_are_the_programs_own(db, name):
    point, values = CODES[name]
    ours = db.with_convention(name).harmonics.real(point, round(len(values) ** 0.5) - 1)
    close(ours, values, 1e-6 if name == "nwchem" else 1e-12)
