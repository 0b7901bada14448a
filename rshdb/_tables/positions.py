"""What each subject's `layout` shares. Those modules have the index arithmetic of docs/format.md.

The builder, the readers and the kernels all call it. Functions that take only numbers and arrays are written so
that both the interpreter and numba can run them.
"""

# What a function that locates a value returns in place of a position.
ZERO = -1  # a selection rule makes the coefficient zero
OUTSIDE = -2  # the coefficient is past the table's limit
