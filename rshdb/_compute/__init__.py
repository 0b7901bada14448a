"""The numba kernels. They take arrays that their callers have checked, and know nothing of files.

All are serial and release the GIL. numba's own thread pools are not used, because one kills forked workers
and another aborts when two threads enter it; callers that want threads split the work themselves.
"""
