"""Irregular harmonics, and sums over lists of shells, shared points and one axis."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracles
from tests.support import UNEVEN, close, functions

CONVENTIONS = st.sampled_from(["standard", "e3nn", UNEVEN])
SHAPES = [
    ((), (19,)),
    ((19,), (19,)),
    ((5, 1), (43,)),
    ((13,), (2, 9, 1)),
    ((3, 1, 3), (9, 1)),
    ((2, 1), (9,)),
    ((4,), ()),
]


def radial(points, lmax):
    return np.linalg.norm(points, axis=-1, keepdims=True) ** oracles.labels(lmax)[0]


@pytest.mark.parametrize("convention", ["standard", "e3nn", UNEVEN])
@pytest.mark.parametrize("lmax", [0, 1, 7])
def test_irregular_harmonics_and_their_gradients(db, rng, convention, lmax):
    db, points = db.with_convention(convention), rng.normal(size=(11, 3))
    points *= rng.uniform(0.8, 2, (11, 1)) / np.linalg.norm(points, axis=1, keepdims=True)

    def expected(xyz):
        return functions(db, xyz, lmax) / radial(xyz, lmax) / np.linalg.norm(xyz, axis=-1, keepdims=True)

    values, gradients = db.harmonics.irregular(points, lmax, derivatives=1)
    close(values, expected(points), 1e-12)
    close(db.harmonics.irregular(points, lmax), values)
    steps = 1e-6 * np.eye(3)[:, None]
    close(gradients.swapaxes(0, 1), (expected(points + steps) - expected(points - steps)) / 2e-6, 1e-7)


def test_irregular_harmonics_span_the_range_of_floats_and_refuse_the_origin(db):
    for r in (1e-100, 1e100):
        assert db.harmonics.irregular([0, 0, r], 2)[6] == pytest.approx(np.sqrt(5 / (4 * np.pi)) / r**3, 1e-14, 0)
    for options, message in (({}, "origin"), ({"derivatives": 2}, "0 or 1")):
        with pytest.raises(ValueError, match=message):
            db.harmonics.irregular([[1, 0, 0], [0, 0, 0]], 2, **options)


@given(
    st.integers(0, 2**32 - 1),
    CONVENTIONS,
    st.lists(st.integers(0, 8), max_size=5) | st.none(),
    st.sampled_from(SHAPES),
    st.booleans(),
)
def test_sums_over_any_shells_in_any_arrangement(db, seed, convention, ls, shapes, solid):
    db, rng = db.with_convention(convention), np.random.default_rng(seed)
    picks = [i for l in (range(9) if ls is None else ls) for i in range(l * l, (l + 1) ** 2)]
    c, points = rng.normal(size=(*shapes[0], len(picks))), rng.uniform(-0.7, 0.7, (*shapes[1], 3))
    expected = ((functions(db, points, 8) * radial(points, 8) ** solid)[..., picks] * c).sum(axis=-1)
    close(db.harmonics.synthesize(c, points, ls=ls, solid=solid), expected, 1e-12)
    single = db.harmonics.synthesize(c.astype("f4"), points.astype("f4"), ls=ls, solid=solid)
    assert single.dtype == np.float32
    close(single, expected, 1e-4)


def test_many_functions_with_threads_slices_and_out(db, rng):
    c, points = rng.normal(size=(70, 1, 49)), rng.normal(size=(3, 50_001)).T
    expected, out = c[:, 0] @ db.harmonics.real(points, 6).T, np.empty((70, 50_001))
    assert db.harmonics.synthesize(c, points, out=out, threads=2) is out
    close(out, expected)
    close(db.harmonics.synthesize(c[:, 0], points[:, None], threads=2), expected.T)
    with pytest.raises(ValueError, match="list its shells in ls"):
        db.harmonics.synthesize(np.ones(45), points)


@pytest.mark.parametrize(
    ("of_weights", "of_points", "axis"),
    [
        ((), (13, 5), 1),
        ((13, 5), (13, 5), 0),
        ((9, 6), (6,), -1),
        ((2, 1, 300), (3, 300), 2),
        ((4, 1), (3,), 0),
        ((), (7,), 0),
        ((), (2, 0), 1),
    ],
)
def test_projections_along_one_axis(db, rng, of_weights, of_points, axis):
    db, points = db.with_convention(UNEVEN), rng.uniform(-0.7, 0.7, (*of_points, 3))
    weights = rng.normal(size=(*of_weights, 2)) @ [1, 1j]
    terms = weights[..., None] * functions(db, points, 4) * radial(points, 4)
    close(db.harmonics.project(weights, points, 4, solid=True, axis=axis), terms.sum(axis=axis - (axis < 0)), 1e-12)
    with pytest.raises(ValueError, match="leading axes"):
        db.harmonics.project(weights, points, 4, axis=terms.ndim - 1)


def test_any_number_of_threads_at_the_highest_degree(db, rng):
    points = rng.normal(size=(400, 3))
    sums = db.harmonics.project(1.0, points, 1024, threads=10_000)
    close(sums[1024 * 1025 + 3], db.harmonics.synthesize(np.eye(1, 2049, 1027)[0], points, ls=[1024]).sum(), 1e-9)
    close(sums[:16], oracles.real_harmonics(points, 3).sum(axis=0), 1e-12)
