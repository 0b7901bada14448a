"""Move a molecule, turn its converged orbitals with it, and get the same energy with no new SCF."""

from pyscf import gto, scf
from scipy.spatial.transform import Rotation

import rshdb

db = rshdb.open(convention="pyscf")

water = gto.M(atom="O 0.1 0 0.05; H 0.3 0.76 0.59; H -0.2 -0.7 0.65", basis="cc-pvtz", verbose=0)
solution = scf.RHF(water).run()
# One degree for each contracted shell, in the order of the basis.
ls = [water.bas_angular(shell) for shell in range(water.nbas) for _ in range(water.bas_nctr(shell))]

proper = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
for name, matrix in (("proper", proper), ("improper", -proper)):
    moved = scf.RHF(water.set_geom_(water.atom_coords() @ matrix.T, unit="bohr", inplace=False))
    orbitals = db.rotations.rotate(solution.mo_coeff, matrix, ls=ls, axis=0)

    turned, unturned = (
        moved.energy_tot(moved.make_rdm1(columns, solution.mo_occ)) - solution.e_tot
        for columns in (orbitals, solution.mo_coeff)
    )
    print(
        f"{name:9} the energy changes by {turned:.1e} hartree; with the orbitals left as they were, by {unturned:.2f}"
    )
    assert abs(turned) < 1e-9 < abs(unturned)
