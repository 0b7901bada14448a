"""Wigner's 3j symbols and the Clebsch-Gordan coefficients, for whole and half-integer j."""
