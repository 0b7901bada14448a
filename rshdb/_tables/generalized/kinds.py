"""What the table and its kernels agree on."""

REAL, COMPLEX, BRA_KET = range(3)  # of integral: the last has its first factor conjugated
LARGEST = 2**30  # the degree past which `check.harmonics` refuses
MOST_FACTORS = 32
