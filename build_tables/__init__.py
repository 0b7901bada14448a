"""The offline builder of rshdb's stores. The `rshdb-build` command is a thin layer over these functions."""

from ._build import build, convert
from ._dunlap import dunlap_block, dunlap_couplings

__all__ = ["build", "convert", "dunlap_block", "dunlap_couplings"]
