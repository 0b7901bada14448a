"""Symmetrise the d occupations of rutile's two Ti atoms, as DFT+U does after a sum over irreducible k points.

An operation carries one atom to another, and turns its matrix into D n Dᵀ. The check averages the density itself.
"""

import itertools

import numpy as np

import rshdb

db, l, u = rshdb.open(), 2, 0.305
lattice = np.diag([4.594, 4.594, 2.959])  # its columns are the vectors
titanium = np.array([[0, 0, 0], [0.5, 0.5, 0.5]])
oxygen = np.array([[u, u, 0], [-u, -u, 0], [0.5 + u, 0.5 - u, 0.5], [0.5 - u, 0.5 + u, 0.5]])


def landings(W, shift, sites):
    """Whether the fractional operation W x + shift takes site i to site j."""
    gaps = (sites @ W.T + shift)[:, None] - sites
    return abs(gaps - gaps.round()).max(axis=-1) < 1e-6


# In an engine, spglib or its own symmetry code gives these: Cartesian matrices, and where each takes each Ti.
rotations, images = [], []
for axes, signs, shift in itertools.product([[0, 1, 2], [1, 0, 2]], itertools.product([1, -1], repeat=3), titanium):
    W = np.diag(signs)[axes]
    if all(landings(W, shift, sites).any(axis=1).all() for sites in (titanium, oxygen)):
        rotations.append(lattice @ W @ np.linalg.inv(lattice))
        images.append(landings(W, shift, titanium).argmax(axis=1))
rotations, images = np.array(rotations), np.array(images)


def symmetrise(occupations):
    """(atom, 2l+1, 2l+1). `values=False` says that these are coefficients, as any density matrix is."""
    turned = db.rotations.rotate_matrix(occupations, rotations[:, None], ls=[l], values=False)
    result = np.zeros_like(occupations)
    np.add.at(result, images, turned)
    return result / len(rotations)


def density(matrix, points):
    """Σ n_ij d_i d_j, with the five d functions written out."""
    x, y, z = points.T
    d = np.array([x * y, y * z, (2 * z * z - x * x - y * y) / 12**0.5, x * z, (x * x - y * y) / 2])
    return np.einsum("ij,ip,jp->p", matrix, d, d)


rng = np.random.default_rng(0)
orbitals, points = rng.normal(size=(2, 5, 3)) / 4, rng.normal(size=(50, 3))
occupations = orbitals @ orbitals.transpose(0, 2, 1)
symmetric, averaged = symmetrise(occupations), np.zeros((2, len(points)))
for rotation, image in zip(rotations, images, strict=True):
    averaged[image] += [density(matrix, points @ rotation) / len(rotations) for matrix in occupations]

error = abs([density(matrix, points) for matrix in symmetric] - averaged).max()
print(f"{len(rotations)} operations. Ti at the origin, over xy, yz, z², xz, x²-y²:\n{symmetric[0].round(3) + 0.0}")
print(f"Its density differs from the directly averaged one by {error:.0e}")
assert len(rotations) == 16 and error < 1e-12
