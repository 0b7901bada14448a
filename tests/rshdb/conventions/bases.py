"""Conventions to test in, and their functions from SciPy."""

import numpy as np

import rshdb
from tests import oracles

OWN = rshdb.Convention(
    "own yzx",
    order={2: [1, -2, 0, 2, -1], 7: [3, -7, 0, 1, -1, 7, 2, -2, -3, 4, -4, 5, -5, 6, -6], "default": "descending"},
    flipped={0: [0], 1: [0], 3: [-2, 1], "default": "odd-positive"},
    norm={0: 2.5, 2: "racah", "default": 0.75},
    cartesian_order={2: "zz xy yy xz xx yz", "default": "reversed"},
    cartesian_norm={3: "axial", "default": "unit"},
    axes="yzx",
)


def random_convention(seed, lmax=12):
    """Any order, signs and norms. Its name ends in its axes."""
    rng, ls = np.random.default_rng(seed), range(lmax + 1)
    axes = str(rng.choice(["xyz", "zxy", "yzx"]))
    return rshdb.Convention(
        f"random {axes}",
        order={l: rng.permutation(2 * l + 1) - l for l in ls},
        flipped={l: np.flatnonzero(rng.random(2 * l + 1) < 0.5) - l for l in ls},
        norm={l: rng.uniform(0.5, 2, 2 * l + 1 if rng.random() < 0.8 else None) for l in ls},
        cartesian_order={l: rng.permutation(rshdb.Convention().powers(l)) for l in ls},
        cartesian_norm={l: rng.choice(["monomial", "axial", "unit"]) for l in ls},
        axes=axes,
    )


def named(name):
    return rshdb.open(convention=name).convention


def reach(rule, top):
    """The highest degree, up to `top`, that `convention.orders` or `convention.powers` accepts."""
    for l in range(top + 1):
        try:
            rule(l)
        except ValueError:
            return l - 1
    return top


def factors(convention, lmax):
    return np.concatenate([convention.factors(l) for l in range(lmax + 1)])


def basis(convention, points, lmax):
    """The convention's functions, from SciPy and the convention's public description."""
    if convention == "complex":
        return oracles.complex_harmonics(points, lmax)
    convention = named(convention)
    axes = {"e3nn": [2, 0, 1], "zxy": [2, 0, 1], "yzx": [1, 2, 0]}.get(convention.name.split()[-1], [0, 1, 2])
    l, m = convention.labels(lmax)
    return oracles.real_harmonics(points[..., axes], lmax)[..., l * (l + 1) + m] * factors(convention, lmax)


def _description(name):
    convention, point = named(name), np.array([2.0, 3.0, 6.0])
    return basis(convention, point, reach(convention.orders, 6)).tobytes(), reach(convention.powers, 6)


# One name for each set of functions: the first, which is the one with Cartesian shells of its own.
DISTINCT = list({_description(name): name for name in reversed(rshdb.CONVENTIONS)}.values())
