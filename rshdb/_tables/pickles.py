"""Pickles made by rshdb 1.0.0 name each class by its subject, as in `rshdb._tables.gaunt.Gaunt`."""

import importlib
from collections.abc import Callable
from typing import Any


def moved(package: str, **places: str) -> Callable[[str], Any]:
    """A `__getattr__` for a subject's package, which finds each class in its "module" of today, or as "module.name"."""

    def find(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, _, member = places[name].partition(".")
        return getattr(importlib.import_module(f"{package}.{module}"), member or name)

    return find
