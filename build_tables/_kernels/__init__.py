"""The builder's numba kernels: exact integers, scaled in double-double arithmetic and correctly rounded."""
