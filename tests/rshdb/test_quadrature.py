import math

import numpy as np
import pytest

import rshdb
from tests.support import close


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 4, 13, 14, 31, 32, 33, 36, 130, 131, 132, 133, 700])
def test_polynomials_up_to_the_degree_are_integrated(rng, degree):
    points, weights = rshdb.quadrature(degree)
    axes = rng.normal(size=(3, 4))
    cosines = points @ (axes / np.linalg.norm(axes, axis=0))
    close(np.linalg.norm(points, axis=1), np.ones(len(weights)), 1e-14)
    for power in {0, degree // 2, max(0, degree - 1), degree}:
        close([math.fsum(weights * row**power) for row in cosines.T], [4 * np.pi / (power + 1) * (1 - power % 2)] * 4)
    close(weights @ np.polynomial.Legendre.basis(degree)(cosines), [4 * np.pi * (degree == 0)] * 4, 1e-12)


def test_the_smallest_rule_is_chosen_and_impossible_degrees_raise():
    assert [len(rshdb.quadrature(degree)[1]) for degree in (3, 4, 17, 32, 131, 132)] == [
        6,
        14,
        110,
        434,
        5810,
        67 * 133,
    ]
    for bad in (-1, 2.5, 10**9):
        with pytest.raises(ValueError, match="degree"):
            rshdb.quadrature(bad)
