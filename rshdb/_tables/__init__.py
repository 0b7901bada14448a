"""One reader for each table: it checks the arguments, applies the convention and calls the kernels.

Kernels are imported on first use, so that a scalar lookup does not pay for numba.
"""
