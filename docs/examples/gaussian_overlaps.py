"""Overlaps of two, three and four solid-harmonic Gaussians, and gradients, from Dunlap's tables alone.

A solid harmonic of the gradient turns an s Gaussian into any other: (r^l S)(∇_R) exp(-a|r-R|²) is (2a)^l (r^l S)(r-R)
times it. So every overlap is a derivative of the one between s functions. `db.dunlap.derivative_block` evaluates that
for all tuples of shells in one call. The results are checked, and timed, against PySCF.
"""

import itertools
import math
import timeit
from typing import NamedTuple

import numpy as np
from pyscf import gto

import rshdb

db = rshdb.open(convention="pyscf")


class Shells(NamedTuple):
    """Normalised primitive shells of one degree."""

    l: int
    exponents: np.ndarray  # (count,)
    centres: np.ndarray  # (count, 3)


def overlaps(sets, gradient=False):
    """The integrals of the products of one shell from each set: (count1, …, countn, 2l1+1, …, 2ln+1).

    With `gradient`, a last axis has their derivatives by the first centre.
    """
    n, ls = len(sets), [shells.l for shells in sets]
    a = np.ix_(*(shells.exponents for shells in sets))  # each set has an axis of its own
    centres = [shells.centres.T.reshape(3, *own.shape) for shells, own in zip(sets, a, strict=True)]
    total = sum(a)
    mean = sum(own * centre for own, centre in zip(a, centres, strict=True)) / total
    offsets = [centre - mean for centre in centres]
    decay = sum(own * (offset**2).sum(axis=0) for own, offset in zip(a, offsets, strict=True))
    weights = (np.pi / total) ** 1.5 * np.exp(-decay)  # the overlaps of s functions
    weights *= math.prod(gto.gto_norm(l, own) / (2 * own) ** l for l, own in zip(ls, a, strict=True))

    acts_on = list(range(n))
    if gradient:  # one more harmonic, of degree 1, which in this convention is √(3/4π) (x, y, z)
        ls, acts_on, weights = [*ls, 1], [*acts_on, 0], weights * np.sqrt(4 * np.pi / 3)
    vectors, alpha = np.empty((*total.shape, len(ls), 3)), np.zeros((*total.shape, len(ls), len(ls)))
    for (row, i), axis in itertools.product(enumerate(acts_on), range(3)):
        vectors[..., row, axis] = -2 * a[i] * offsets[i][axis]
    for (row, i), (column, j) in itertools.combinations(enumerate(acts_on), 2):
        alpha[..., row, column] = alpha[..., column, row] = 2 * a[i] * (a[j] / total - (i == j))
    blocks = db.dunlap.derivative_block(ls, vectors, alpha)
    blocks *= weights.reshape(weights.shape + (1,) * len(ls))
    return blocks


def from_pyscf(sets, name, components=1):
    """A function that returns the same integrals, with the components first and then an axis for each set."""
    shells = [(own.l, a, centre) for own in sets for a, centre in zip(own.exponents, own.centres, strict=True)]
    atoms = [(f"X{n}", centre) for n, (_, _, centre) in enumerate(shells)]
    basis = {f"X{n}": [[l, [a, 1.0]]] for n, (l, a, _) in enumerate(shells)}
    molecule = gto.M(atom=atoms, basis=basis, unit="bohr")
    edges = itertools.accumulate((len(own.exponents) for own in sets), initial=0)
    ranges = list(itertools.chain(*itertools.pairwise(edges)))
    return lambda: molecule.intor(name, comp=components, shls_slice=ranges)


def draw(ls, count):
    return [Shells(l, rng.uniform(0.4, 1.6, count), rng.uniform(-0.7, 0.7, (count, 3))) for l in ls]


def difference(sets, name):
    n, gradient = len(sets), name == "int1e_ipovlp"
    ours, theirs = overlaps(sets, gradient), from_pyscf(sets, name, 3 if gradient else 1)()
    axes = [i + side for i in range(n) for side in (0, n)]
    ours = -ours.transpose(2 * n, *axes) if gradient else ours.transpose(axes)  # PySCF differentiates by the electron
    return abs(ours.reshape(theirs.shape) - theirs).max()


rng = np.random.default_rng(0)
for name, n, lmax in (("int1e_ovlp", 2, 4), ("int1e_ipovlp", 2, 3), ("int3c1e", 3, 3), ("int4c1e", 4, 2)):
    worst = max(difference(draw(ls, 2), name) for ls in itertools.product(range(lmax + 1), repeat=n))
    print(f"{name:13} to l = {lmax}: the integrals differ from PySCF's by at most {worst:.1e}")
    assert worst < 1e-11

for name, ls, count in (("int1e_ovlp", (3, 3), 100), ("int3c1e", (3, 3, 3), 12), ("int4c1e", (2, 2, 2, 2), 6)):
    sets = draw(ls, count)
    assert difference(sets, name) < 1e-11
    calls = (lambda sets=sets: overlaps(sets)), from_pyscf(sets, name)
    ours, theirs = (min(timeit.repeat(call, number=1, repeat=5)) for call in calls)
    print(
        f"{name:13} {count ** len(ls):6,} blocks of l = {ls[0]}: {ours * 1e3:.1f} ms, and PySCF {theirs * 1e3:.1f} ms"
    )
