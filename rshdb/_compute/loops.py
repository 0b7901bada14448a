"""Advice to the compiler about loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def short_loop(_: Any) -> Any:
    """In a loop that takes only a few turns, which unrolling would slow. LLVM unrolls none that holds assembly."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], True)

    return types.void(), code
