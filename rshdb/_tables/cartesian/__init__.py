"""Pure shells as polynomials."""

from ..pickles import moved

__getattr__ = moved(__name__, Cartesian="table", CartesianView="view")
