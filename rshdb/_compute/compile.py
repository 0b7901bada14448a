"""How functions become machine code: one signature for each kernel, read from its annotations."""

import importlib
import os
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar, get_args

import numba
import numpy as np
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from .._arguments import Array
from .cache import DiskCache

F = TypeVar("F", bound=Callable[..., Any])

# An annotation gives the element type, the number of axes, the layout, and whether the kernel only reads.
# "real" stands for the float32 or float64 that a kernel is compiled for.
Floats: TypeAlias = Annotated[Array, "float64", 1, "C", True]
Floats2: TypeAlias = Annotated[Array, "float64", 2, "C", True]
Floats3: TypeAlias = Annotated[Array, "float64", 3, "C", True]
Ints: TypeAlias = Annotated[Array, "int64", 1, "C", True]
Ints2: TypeAlias = Annotated[Array, "int64", 2, "C", True]
Ints3: TypeAlias = Annotated[Array, "int64", 3, "C", True]
Ints4: TypeAlias = Annotated[Array, "int64", 4, "C", True]
Bytes: TypeAlias = Annotated[Array, "int8", 1, "C", True]
StridedInts: TypeAlias = Annotated[Array, "int64", 1, "A", True]
Rows: TypeAlias = Annotated[Array, "real", 2, "C", True]
OutRows: TypeAlias = Annotated[Array, "real", 2, "C", False]
OutReals: TypeAlias = Annotated[Array, "real", 1, "C", False]
OutFloats: TypeAlias = Annotated[Array, "float64", 1, "C", False]
OutInts: TypeAlias = Annotated[Array, "int64", 1, "C", False]
OutBytes: TypeAlias = Annotated[Array, "uint8", 1, "C", False]

# Without numba's run time (_nrt) a function counts no references, and fails to compile if it allocates.
OPTIONS = {"error_model": "numpy", "_nrt": False}

if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would otherwise wait for this lock for ever.
    _LOCK = global_compiler_lock
    os.register_at_fork(before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release)


def step(function: F) -> F:
    """A part of a kernel, which is inlined where it is called."""
    return register_jitable(forceinline=True, **OPTIONS)(function)


def routine(function: F) -> F:
    """A part of a kernel that is large enough to be called."""
    return register_jitable(**OPTIONS)(function)


class Kernel:
    """An entry point from Python. `kernel[np.float32](…)` picks a precision, and `kernel(…)` is float64.

    A fixed signature means that read-only arrays and scalars of other types cause no new compilation.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._hints = [hint for name, hint in function.__annotations__.items() if name != "return"]
        self._compiled: dict[type, Callable[..., Any]] = {}
        self.__doc__ = function.__doc__

    def __getitem__(self, real: type) -> Callable[..., Any]:
        if compiled := self._compiled.get(real):
            return compiled
        with global_compiler_lock:
            if real not in self._compiled:
                self._compiled[real] = self._compile(real)
        return self._compiled[real]

    def __call__(self, *arguments: Any) -> Any:
        return self[np.float64](*arguments)

    def warm(self) -> list[Path | None]:
        """Compile each precision, and return the files that hold them."""
        both = any("real" in get_args(hint) for hint in self._hints)
        dispatchers: list[Any] = [self[real] for real in (np.float64, np.float32)[: 1 + both]]
        return [dispatcher._cache.file for dispatcher in dispatchers]

    def _compile(self, real: type) -> Callable[..., Any]:
        if numba.config.DISABLE_JIT:
            raise RuntimeError("rshdb's kernels use vector instructions and need numba: unset NUMBA_DISABLE_JIT")
        dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(self._function)
        dispatcher._cache = DiskCache(self._function)
        dispatcher.compile(tuple(_numba_type(hint, real) for hint in self._hints))
        dispatcher.disable_compile()
        return dispatcher


def warm_all() -> list[Path | None]:
    names = [
        module.name for module in pkgutil.walk_packages([str(Path(__file__).parents[1] / "_tables")], "rshdb._tables.")
    ]
    members = [value for name in names for value in vars(importlib.import_module(name)).values()]
    return [file for kernel in dict.fromkeys(m for m in members if isinstance(m, Kernel)) for file in kernel.warm()]


def _numba_type(hint: Any, real: type) -> Any:
    if hint in (int, float, bool):
        return {int: types.int64, float: types.float64, bool: types.boolean}[hint]
    _, element, axes, layout, readonly = get_args(hint)
    return types.Array(getattr(types, real.__name__ if element == "real" else element), axes, layout, readonly)
