"""Pickles made by rshdb 1.0.0 name each class by its subject, as in `rshdb._tables.gaunt.Gaunt`."""

import importlib
from collections.abc import Callable
from typing import Any


def moved(package: str, **modules: str) -> Callable[[str], Any]:
    """A `__getattr__` for a subject's package, which finds each class in the module that has it now."""

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{package}.{modules[name]}"), name)

    return find
