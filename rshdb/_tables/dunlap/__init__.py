"""Dunlap's n-j coefficients, and the derivatives of Gaussians that they give."""

from ..pickles import moved

__getattr__ = moved(__name__, Dunlap="table", DunlapView="view")
