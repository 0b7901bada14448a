"""Compiling and running kernels. Nothing here knows what the numbers mean.

A kernel takes arrays that its caller has checked. All are serial and release the GIL. numba's own thread pools
are not used, because one kills forked workers and another aborts when two threads enter it.
"""
