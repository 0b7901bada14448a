"""The mathematics: one folder for each subject, which `subjects.py` lists.

In a folder, `about` says what the table is, `layout` where its values lie, `table` is the public class, `view` what
compiled code is handed, and `jit` its part of `rshdb.jit`. The other files are named for what they compute. Kernels
are imported on first use, so that a scalar lookup does not pay for numba.
"""
