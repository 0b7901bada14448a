"""The Coulomb matrix and the spin-orbit coupling of a d shell, checked against the terms of d² and PySCF's spinors."""

import numpy as np
from pyscf.symm.sph import sph2spinor

import rshdb

db, l = rshdb.open(convention="pyscf"), 2

# U[a,b,c,d] = ⟨ab|1/r12|cd⟩ = Σ_k 4π/(2k+1) F_k Σ_q G(a,c,kq) G(b,d,kq), from the Slater-Condon integrals in eV.
slater = {0: 4.0, 2: 8.6, 4: 5.4}
gaunt = {k: db.gaunt.block(l, l, k) for k in slater}
U = sum(4 * np.pi / (2 * k + 1) * F * np.einsum("acq,bdq->abcd", gaunt[k], gaunt[k]) for k, F in slater.items())

# Two electrons with total L have the 2L+1 orbital states in a coupling block, and their energies are Racah's (1942).
A, B, C = slater[0] - slater[4] / 9, slater[2] / 49 - 5 * slater[4] / 441, 35 * slater[4] / 441
terms = {"1S": A + 14 * B + 7 * C, "3P": A + 7 * B, "1D": A - 3 * B + 2 * C, "3F": A - 8 * B, "1G": A + 4 * B + 2 * C}
for L, (term, expected) in enumerate(terms.items()):
    states = np.sqrt(2 * L + 1) * db.coupling.block(l, l, L)
    acted = np.einsum("abcd,cdM->abM", U, states)
    print(f"{term}  {np.vdot(states, acted) / (2 * L + 1):.6f} eV; by Racah's parameters {expected:.6f}")
    assert abs(acted - expected * states).max() < 1e-13

# L·S over (spin, orbital). The spinors make it diagonal: -(l+1)/2 for j = l-½, and l/2 for j = l+½.
spin = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / 2
spin_orbit = sum(map(np.kron, spin, db.rotations.angular_momentum(l)))
spinors = db.coupling.spinors(l).reshape(4 * l + 2, -1)
levels = spinors.conj().T @ spin_orbit @ spinors
print("L·S in the spinors:", levels.diagonal().real.round(12))
assert abs(levels - np.diag([-(l + 1) / 2] * (2 * l) + [l / 2] * (2 * l + 2))).max() < 1e-14
assert abs(spinors - np.vstack(sph2spinor(l))).max() < 1e-15
