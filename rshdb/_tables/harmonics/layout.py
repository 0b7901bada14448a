"""The constants of the harmonics: `harmonics_constants` is three rows, each for n in 0..2·1024+1.

Every coefficient of the recurrences is a product of a few of them, so degree 1024 takes 49 kB, not 8 MB.
"""

LARGEST = 1024  # past about twice this, the seed of the recurrence underflows where it matters

ROOT = 0  # √n
INVERSE_ROOT = 1  # 1/√n, and 0 for n = 0
SECTORAL = 2  # S(n,n) at (1,0,0)
SHAPE = (3, 2 * LARGEST + 2)
