"""Integrals of four or more harmonics."""

from ..pickles import moved

__getattr__ = moved(__name__, GeneralizedGaunt="table", GeneralizedGauntView="view")
