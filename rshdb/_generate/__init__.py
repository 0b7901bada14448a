"""Source files for C and Fortran.

Each part (`harmonics`, `rotations`, `cartesian`, `gaunt`, `arrays`) describes its routines once, in the `notation`.
`c` and `fortran` print them, and `source` puts a file together. No constant comes from an evaluator or from the
maths library: each is a stored value or is rounded once from exact arithmetic, so every machine writes the same bytes.
"""
