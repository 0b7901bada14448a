"""Where each value lies in a store's arrays: the index arithmetic of docs/format.md, one module a table.

The builder, the readers and the kernels share these functions. Those that take only numbers and arrays
are written so that both the interpreter and numba can run them. Nothing here imports numba.
"""

# What a function that locates a value returns in place of a position.
ZERO = -1  # a selection rule makes the coefficient zero
OUTSIDE = -2  # the coefficient is past the table's limit
