"""Vectors, their arithmetic and room for them. `moves` takes them from and to plain arrays.

A `Vector` is eight float64 values, one for each point or rotation of a batch. It has the arithmetic of a
float, so a formula written once serves one point or eight. LLVM lowers it to AVX-512, AVX2, NEON or SSE.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .._arguments import Array, check_size
from .compile import step

LANES = 8
_LINE = 64  # bytes in a vector, and in a cache line
VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _VectorType(types.Type):
    pass


Vector = _VectorType("rshdb.Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))


def shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, LANES), lanes))


def _widen(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as floats or, if the result is a vector, as vectors."""
    widened = []
    for value, kind in zip(values, signature.args, strict=True):
        if kind != Vector:
            value = context.cast(builder, value, kind, types.float64)
            if signature.return_type == Vector:
                first = builder.insert_element(ir.Constant(VECTOR, None), value, _I32(0))
                value = shuffle(builder, first, first, [0] * LANES)
        widened.append(value)
    return widened


def elementwise(emit: Callable[..., Any], *kinds: Any) -> Any:
    """An intrinsic's signature and code, for an operation on any mix of numbers and vectors."""
    result = Vector if Vector in kinds else types.float64
    return result(*kinds), lambda context, builder, *call: emit(builder, *_widen(context, builder, *call))


def _define(instruction: str, *operators: Any) -> None:
    def code(context: Any, builder: Any, *call: Any) -> Any:
        return getattr(builder, instruction)(*_widen(context, builder, *call), flags=("contract",))

    for op in operators:
        type_callable(op)(lambda _: lambda a, b: Vector if Vector in (a, b) else None)
        for operands in ((Vector, Vector), (Vector, types.Any), (types.Any, Vector)):
            lower_builtin(op, *operands)(code)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
type_callable(operator.neg)(lambda _: lambda a: Vector if a == Vector else None)
lower_builtin(operator.neg, Vector)(lambda context, builder, signature, values: builder.fneg(values[0]))


def _call(builder: Any, name: str, value: Any) -> Any:
    suffix = f"v{LANES}f64" if value.type == VECTOR else "f64"
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [value])


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return elementwise(lambda builder, x: _call(builder, "sqrt", x), x)


@intrinsic
def magnitude(_: Any, x: Any) -> Any:
    return elementwise(lambda builder, x: _call(builder, "fabs", x), x)


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """`value`, as a vector if `like` is one."""
    return elementwise(lambda builder, like, value: value, like, value)


@intrinsic
def if_less(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` where a < b, and otherwise, NaN included, `no`."""
    return elementwise(lambda to, a, b, yes, no: to.select(to.fcmp_ordered("<", a, b), yes, no), a, b, yes, no)


@intrinsic
def all_between(_: Any, low: Any, x: Any, high: Any) -> Any:
    """Whether low < x < high in every lane."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        low, x, high = _widen(context, builder, signature.replace(return_type=signature.args[1]), values)
        inside = builder.and_(builder.fcmp_ordered("<", low, x), builder.fcmp_ordered("<", x, high))
        bits = ir.IntType(LANES if x.type == VECTOR else 1)
        return builder.icmp_signed("==", builder.bitcast(inside, bits), bits(-1))

    return types.boolean(low, x, high), code


@intrinsic
def scalars(_: Any, pointer: Any) -> Any:
    """A pointer to vectors as one to their lanes."""
    floats = types.CPointer(types.float64)
    return floats(pointer), lambda context, to, _, values: to.bitcast(values[0], context.get_value_type(floats))


@intrinsic
def offset_by(_: Any, pointer: Any, offset: Any) -> Any:
    """A pointer offset / LANES further on. x86 cannot scale an index by a vector's size, so tables hold it ready."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unit = ir.DoubleType() if pointer.dtype == Vector else ir.IntType(8)
        place = builder.gep(builder.bitcast(values[0], unit.as_pointer()), values[1:])
        return builder.bitcast(place, context.get_value_type(pointer))

    return pointer(pointer, types.int64), code


@step
def fetch(pointer: Any, offset: int) -> Any:
    return offset_by(pointer, offset)[0]


def workspace(count: int) -> Array:
    """Room for `count` vectors, for a kernel to open with `vectors`."""
    if count > 2**19:
        check_size([count, LANES])
    return np.empty((count + 1) * LANES)


def aligned(array: Array) -> Array:
    """A flat copy that starts on a cache line, for `take`."""
    room = np.empty(array.size + LANES)
    start = -room.ctypes.data % _LINE // 8
    (copy := room[start : start + array.size]).reshape(array.shape)[...] = array
    return copy


@intrinsic
def vectors(_: Any, work: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.ptrtoint(context.make_array(work)(context, builder, values[0]).data, _I64)
        return builder.inttoptr(builder.and_(builder.add(address, _I64(_LINE - 1)), _I64(-_LINE)), VECTOR.as_pointer())

    return types.CPointer(Vector)(work), code


@intrinsic(prefer_literal=True)
def on_stack(_: Any, count: Any, like: Any) -> Any:
    """Room for a constant number of things `like` that one, which lasts until the calling function returns."""
    kind = types.unliteral(like)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(kind), size=count.literal_value)

    return types.CPointer(kind)(count, like), code


@intrinsic
def alternating(_: Any, a: Any, b: Any) -> Any:
    """The vector a, b, a, b, …"""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        even, odd = _widen(context, builder, signature, values)
        return shuffle(builder, even, odd, [0, 9, 2, 11, 4, 13, 6, 15])

    return Vector(a, b), code


@intrinsic
def lane_sum(_: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = values[0]
        for size in (4, 2, 1):
            picks = (ir.Constant(ir.VectorType(_I32, size), list(range(n, n + size))) for n in (0, size))
            total = builder.fadd(*(builder.shuffle_vector(total, total, pick) for pick in picks))
        return builder.extract_element(total, _I32(0))

    return types.float64(Vector), code
