"""Where pickles made by rshdb 1.0.0 look for `rshdb.convert`."""

from ._conventions.convert import convert as convert
