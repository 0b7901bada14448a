"""Slater-Koster blocks for any bond, and their derivatives from L, checked against PySCF's overlaps.

Along z, a two-centre block has one parameter for each |m|: σ, π, δ, … For any other bond it is that block, turned.
Moving the far atom sideways turns it a little more, and L generates turns, so forces need no formula of their own.
"""

import itertools

import numpy as np
from pyscf import gto
from scipy.spatial.transform import Rotation

import rshdb

db = rshdb.open(convention="pyscf")


def hopping(l1, l2, bond, parameters):
    """The block between shells at 0 and at `bond`, from its parameters at that length."""
    m1, m2 = db.convention.orders(l1), db.convention.orders(l2)
    along_z = np.array([[parameters[abs(a)] if a == b else 0 for b in m2] for a in m1])
    turn, _ = Rotation.align_vectors(bond, [0, 0, 1])
    return db.rotations.rotate_matrix(along_z, turn, ls=[l1], column_ls=[l2])


def hopping_gradient(l1, l2, bond, parameters, slopes):
    """Its derivatives by the bond's x, y and z. `slopes` are those of the parameters by its length."""
    block, length = hopping(l1, l2, bond, parameters), np.linalg.norm(bond)
    left, right = db.rotations.angular_momentum(l1), db.rotations.angular_momentum(l2)
    by_turn = (-1j * (left @ block - block @ right)).real  # about x, y and z
    turns = np.cross(bond, np.eye(3)) / length**2  # the turn that a step along each axis makes
    return np.tensordot(turns, by_turn, 1) + np.multiply.outer(bond / length, hopping(l1, l2, bond, slopes))


def overlaps(l1, l2, bond):
    """PySCF's overlaps of two Gaussian shells, and their derivatives by the second centre."""
    pair = gto.M(
        atom=[("He", (0, 0, 0)), ("Ne", bond)], basis={"He": [[l1, [0.6, 1]]], "Ne": [[l2, [0.4, 1]]]}, unit="B"
    )
    shells = (0, 1, 1, 2)
    return pair.intor("int1e_ovlp", shls_slice=shells), pair.intor("int1e_ipovlp", shls_slice=shells)


bond = np.array([0.9, -1.3, 0.7])
for l1, l2 in itertools.combinations_with_replacement(range(4), 2):
    # Overlaps have the form of hopping integrals. Read their parameters off a bond along z, as a table would give them.
    values, gradient = overlaps(l1, l2, (0, 0, np.linalg.norm(bond)))
    places = tuple([db.convention.index(l, m) - l * l for m in range(l1 + 1)] for l in (l1, l2))
    parameters, slopes = values[places], gradient[2][places]

    values, gradient = overlaps(l1, l2, bond)
    error = abs(hopping(l1, l2, bond, parameters) - values).max()
    slope_error = abs(hopping_gradient(l1, l2, bond, parameters, slopes) - gradient).max()
    print(f"{'spdf'[l1]}{'spdf'[l2]}  the block differs from PySCF's by {error:.0e}, its gradient by {slope_error:.0e}")
    assert max(error, slope_error) < 1e-13
