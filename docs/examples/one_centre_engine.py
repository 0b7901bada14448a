"""A small numba engine for one-centre two-electron integrals, checked against PySCF.

By the Laplace expansion, (ab|cd) = Σ_k 4π/(2k+1) R_k Σ_q G(a,b,kq) G(c,d,kq), where R_k is a radial integral.
The view is in PySCF's convention, so the engine has no sign or order of its own.
"""

import numba
import numpy as np
from pyscf import gto
from scipy.special import betainc, gamma

import rshdb
from rshdb import jit


@numba.njit(parallel=True)
def two_electron(view, shell, position, radial):
    """Function i belongs to `shell[i]`, and its harmonic is at `position[i]`.

    The product of c and d makes a potential, whose matrix holds the integrals of every a and b.
    """
    size, angular, lmax = len(shell), (view.lmax + 1) ** 2, view.lmax
    result = np.zeros((size, size, size, size))
    for c in numba.prange(size):
        pair, matrix = np.zeros((angular, angular)), np.empty((angular, angular))
        density, potential = np.empty((2 * lmax + 1) ** 2), np.zeros((2 * lmax + 1) ** 2)
        for d in range(size):
            pair[position[c], position[d]] = 1
            jit.from_matrix(view, pair, density)
            pair[position[c], position[d]] = 0
            for k in range(2 * lmax + 1):
                potential[:] = 0
                potential[k * k : (k + 1) ** 2] = 4 * np.pi / (2 * k + 1) * density[k * k : (k + 1) ** 2]
                jit.to_matrix(view, potential, matrix)
                for a in range(size):
                    for b in range(size):
                        result[a, b, c, d] += (
                            matrix[position[a], position[b]] * radial[shell[a], shell[b], shell[c], shell[d], k]
                        )
    return result


def radial_integrals(ls, exponents):
    """R_k for every four primitive shells: (shell, shell, shell, shell, k)."""
    norms = gto.gto_norm(ls, exponents)
    power, exponent, norm = np.add.outer(ls, ls), np.add.outer(exponents, exponents), np.outer(norms, norms)
    k, first, second = np.arange(2 * ls.max() + 1), np.s_[:, :, None, None, None], np.s_[None, None, :, :, None]
    # The part where the first electron is the farther one. Past k = power the angular factor is zero.
    a, b = np.maximum(power[first] + 2 - k, 1) / 2, (power[second] + 3 + k) / 2
    p, q = exponent[first], exponent[second]
    half = norm[first] * norm[second] * gamma(a) * gamma(b) / (4 * p**a * q**b) * betainc(b, a, q / (p + q))
    return half + half.transpose(2, 3, 0, 1, 4)


ls, exponents = np.array([0, 0, 1, 1, 2, 3]), np.array([5.0, 0.6, 2.1, 0.5, 1.3, 0.9])
db = rshdb.open(convention="pyscf")
shell = np.repeat(np.arange(len(ls)), 2 * ls + 1)
position = np.concatenate([np.arange(l * l, (l + 1) ** 2) for l in ls])
ours = two_electron(db.gaunt.view(ls.max()), shell, position, radial_integrals(ls, exponents))

atom = gto.M(atom="Ne", basis=[[l, [exponent, 1.0]] for l, exponent in zip(ls.tolist(), exponents, strict=True)])
error = abs(ours - atom.intor("int2e")).max()
print(f"{ours.size:,} integrals over s to f shells differ from PySCF's by at most {error:.1e}")
assert error < 1e-10
