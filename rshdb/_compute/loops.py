"""Advice to the compiler about loops and branches."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def short_loop(_: Any) -> Any:
    """In a loop that takes only a few turns, which unrolling would slow. LLVM unrolls none that holds assembly."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], True)

    return types.void(), code


@intrinsic
def likely(_: Any, condition: Any) -> Any:
    """The same condition, whose branch is laid out with no jump and has first claim to the registers."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bit = ir.IntType(1)
        expect = cgutils.get_or_insert_function(builder.module, ir.FunctionType(bit, [bit, bit]), "llvm.expect.i1")
        return builder.call(expect, [values[0], bit(1)])

    return types.boolean(types.boolean), code


@intrinsic(prefer_literal=True)
def written_out(typing: Any, count: Any, step: Any, state: Any) -> Any:
    """Call step(n, state) for n below a constant count until it returns False, as so many calls and not as a loop.

    The result is whether it ran to the end.
    """
    inner = typing.resolve_function_type(step, (types.int64, state), {})

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        call, going = context.get_function(step, inner), cgutils.alloca_once(builder, ir.IntType(1))
        end = builder.append_basic_block()
        for n in range(count.literal_value):
            builder.store(more := call(builder, (ir.IntType(64)(n), values[2])), going)
            builder.cbranch(more, following := builder.append_basic_block(), end)
            builder.position_at_end(following)
        builder.branch(end)
        builder.position_at_end(end)
        return builder.load(going)

    return types.boolean(count, step, state), code
