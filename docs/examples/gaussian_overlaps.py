"""Overlaps of two, three and four solid-harmonic Gaussians, and gradients, from Dunlap's tables alone.

A solid harmonic of the gradient turns an s Gaussian into any other: [∇_R](l,m) exp(-a|r-R|²) is
(2a)^l [r-R](l,m) times it. So every overlap is a derivative of the one between s functions, which is what
`db.dunlap.derivative` evaluates. The results are checked against PySCF.
"""

import itertools
from math import factorial
from typing import NamedTuple

import numpy as np
from pyscf import gto

import rshdb

db = rshdb.open()


class Shell(NamedTuple):
    l: int
    exponent: float
    centre: np.ndarray


def to_real(l):
    """From Dunlap's unnormalised complex [r](l,m) to r^l S in PySCF's order."""
    norms = [
        (-1) ** m * np.sqrt((2 * l + 1) * factorial(l + m) * factorial(l - m) / (4 * np.pi)) for m in range(-l, l + 1)
    ]
    return rshdb.convert(rshdb.complex_to_real(l) * norms, [l], "standard", "pyscf", axis=0)


def overlap(shells, gradient=False):
    """The integral of a product of shells. With `gradient`, a last axis has its derivative by the first centre."""
    a, centres = np.array([shell.exponent for shell in shells]), np.array([shell.centre for shell in shells])
    offsets = centres - a @ centres / a.sum()
    s_overlap = (np.pi / a.sum()) ** 1.5 * np.exp(-a @ (offsets**2).sum(axis=1))
    vectors, alpha = -2 * a[:, None] * offsets, 2 * np.outer(a, a) / a.sum() - 2 * np.diag(a)
    ls, acts_on = [shell.l for shell in shells], list(range(len(shells)))
    matrices = [to_real(l) * gto.gto_norm(l, exponent) / (2 * exponent) ** l for l, exponent, _ in shells]
    if gradient:  # one more harmonic of the gradient, with l = 1, at the first centre
        ls, acts_on, matrices = [*ls, 1], [*acts_on, 0], [*matrices, to_real(1) * np.sqrt(4 * np.pi / 3)]
    ms = np.stack(np.meshgrid(*(range(-l, l + 1) for l in ls), indexing="ij"), axis=-1)
    block = s_overlap * db.dunlap.derivative(ls, ms, vectors[acts_on], alpha[np.ix_(acts_on, acts_on)])
    for matrix in matrices:
        block = np.tensordot(block, matrix, (0, 1))
    return block.real


def reference(shells, name, components=1):
    atoms = [(f"X{n}", shell.centre) for n, shell in enumerate(shells)]
    basis = {f"X{n}": [[shell.l, [shell.exponent, 1.0]]] for n, shell in enumerate(shells)}
    return gto.M(atom=atoms, basis=basis, unit="bohr").intor_by_shell(name, range(len(shells)), comp=components)


rng = np.random.default_rng(0)
for name, count, lmax in (("int1e_ovlp", 2, 3), ("int1e_ipovlp", 2, 3), ("int3c1e", 3, 3), ("int4c1e", 4, 2)):
    worst = largest = 0.0
    for ls in itertools.product(range(lmax + 1), repeat=count):
        shells = [Shell(l, rng.uniform(0.4, 1.6), rng.uniform(-0.7, 0.7, 3)) for l in ls]
        if name == "int1e_ipovlp":  # PySCF differentiates by the electron, which changes the sign
            ours, theirs = -np.moveaxis(overlap(shells, gradient=True), -1, 0), reference(shells, name, 3)
        else:
            ours, theirs = overlap(shells), reference(shells, name)
        worst, largest = max(worst, abs(ours - theirs).max()), max(largest, abs(theirs).max())
    print(f"{name:13} to l = {lmax}: integrals up to {largest:.2f} differ from PySCF's by at most {worst:.1e}")
    assert worst < 1e-11
