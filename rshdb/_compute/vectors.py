"""All of rshdb's vector machinery.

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
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _VectorType(types.Type):
    pass


Vector = _VectorType("rshdb.Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, LANES), lanes))


def _widen(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as floats or, if the result is a vector, as vectors."""
    widened = []
    for value, kind in zip(values, signature.args, strict=True):
        if kind != Vector:
            value = context.cast(builder, value, kind, types.float64)
            if signature.return_type == Vector:
                first = builder.insert_element(ir.Constant(_VECTOR, None), value, _I32(0))
                value = _shuffle(builder, first, first, [0] * LANES)
        widened.append(value)
    return widened


def _elementwise(emit: Callable[..., Any], *kinds: Any) -> Any:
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
    suffix = f"v{LANES}f64" if value.type == _VECTOR else "f64"
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [value])


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return _elementwise(lambda builder, x: _call(builder, "sqrt", x), x)


@intrinsic
def magnitude(_: Any, x: Any) -> Any:
    return _elementwise(lambda builder, x: _call(builder, "fabs", x), x)


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """`value`, as a vector if `like` is one."""
    return _elementwise(lambda builder, like, value: value, like, value)


@intrinsic
def if_less(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` where a < b, and otherwise, NaN included, `no`."""
    return _elementwise(lambda to, a, b, yes, no: to.select(to.fcmp_ordered("<", a, b), yes, no), a, b, yes, no)


@intrinsic
def all_between(_: Any, low: Any, x: Any, high: Any) -> Any:
    """Whether low < x < high in every lane."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        low, x, high = _widen(context, builder, signature.replace(return_type=signature.args[1]), values)
        inside = builder.and_(builder.fcmp_ordered("<", low, x), builder.fcmp_ordered("<", x, high))
        bits = ir.IntType(LANES if x.type == _VECTOR else 1)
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
        return builder.inttoptr(builder.and_(builder.add(address, _I64(_LINE - 1)), _I64(-_LINE)), _VECTOR.as_pointer())

    return types.CPointer(Vector)(work), code


@intrinsic(prefer_literal=True)
def on_stack(_: Any, count: Any, like: Any) -> Any:
    """Room for a constant number of things `like` that one, which lasts until the calling function returns."""
    kind = types.unliteral(like)

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(kind), size=count.literal_value)

    return types.CPointer(kind)(count, like), code


@intrinsic
def gather(_: Any, source: Any, stride: Any, count: Any) -> Any:
    """source[0], source[stride], …: one number of `count` rows. Spare lanes repeat the last row."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, step, last = values[0], values[1], builder.sub(values[2], _I64(1))
        result = ir.Constant(ir.VectorType(context.get_value_type(source.dtype), LANES), None)
        for n in range(LANES):
            row = builder.select(builder.icmp_signed("<", last, _I64(n)), last, _I64(n))
            result = builder.insert_element(
                result, builder.load(builder.gep(pointer, [builder.mul(row, step)])), _I32(n)
            )
        return result if result.type == _VECTOR else builder.fpext(result, _VECTOR)

    return Vector(source, types.int64, types.int64), code


@intrinsic
def load_points(_: Any, source: Any) -> Any:
    """The x, y and z of eight points that lie back to back."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(context.get_value_type(source.dtype), 3 * LANES)
        run = builder.load(builder.bitcast(values[0], kind.as_pointer()), align=1)
        axes = [_shuffle(builder, run, run, list(range(axis, 3 * LANES, 3))) for axis in range(3)]
        axes = [axis if axis.type == _VECTOR else builder.fpext(axis, _VECTOR) for axis in axes]
        return context.make_tuple(builder, signature.return_type, axes)

    return types.UniTuple(Vector, 3)(source), code


def _store(builder: Any, vector: Any, place: Any, element: Any) -> None:
    lanes = builder.fptrunc(vector, ir.VectorType(ir.FloatType(), LANES)) if element == types.float32 else vector
    builder.store(lanes, builder.bitcast(place, lanes.type.as_pointer()), align=1)


@intrinsic
def put(_: Any, target: Any, vector: Any) -> Any:
    """Write the lanes of a vector back to back."""
    return types.void(target, Vector), lambda context, to, _, values: _store(to, values[1], values[0], target.dtype)


@intrinsic
def put_first(_: Any, target: Any, vector: Any, count: Any) -> Any:
    """Write only the first `count` lanes, or all eight if that is more."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        single = target.dtype == types.float32
        lanes = builder.fptrunc(values[1], ir.VectorType(ir.FloatType(), LANES)) if single else values[1]
        place, mask = builder.bitcast(values[0], lanes.type.as_pointer()), _first_lanes(builder, values[2])
        kind = ir.FunctionType(ir.VoidType(), [lanes.type, place.type, _I32, mask.type])
        name = f"llvm.masked.store.v{LANES}f{32 if single else 64}.p0"
        builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [lanes, place, _I32(1), mask])

    return types.void(target, Vector, types.int64), code


def _first_lanes(builder: Any, count: Any) -> Any:
    kind = ir.VectorType(_I64, LANES)
    first = builder.insert_element(ir.Constant(kind, None), count, _I32(0))
    return builder.icmp_signed("<", ir.Constant(kind, list(range(LANES))), _shuffle(builder, first, first, [0] * LANES))


@intrinsic
def take(_: Any, source: Any) -> Any:
    """Eight numbers that lie back to back."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(context.get_value_type(source.dtype), LANES)
        run = builder.load(builder.bitcast(values[0], kind.as_pointer()), align=1)
        return run if kind == _VECTOR else builder.fpext(run, _VECTOR)

    return Vector(source), code


@intrinsic
def take_first(_: Any, source: Any, count: Any) -> Any:
    """Only the first `count` floats, and then zeros."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place, mask = builder.bitcast(values[0], _VECTOR.as_pointer()), _first_lanes(builder, values[1])
        kind = ir.FunctionType(_VECTOR, [place.type, _I32, mask.type, _VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.masked.load.v{LANES}f64.p0")
        return builder.call(function, [place, _I32(1), mask, ir.Constant(_VECTOR, None)])

    return Vector(source, types.int64), code


@intrinsic
def pick(_: Any, source: Any, offsets: Any) -> Any:
    """Eight floats, at a tuple of offsets as `fetch` takes them."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, result = builder.bitcast(values[0], ir.IntType(8).as_pointer()), ir.Constant(_VECTOR, None)
        for n, offset in enumerate(cgutils.unpack_tuple(builder, values[1])):
            number = builder.load(builder.bitcast(builder.gep(start, [offset]), ir.DoubleType().as_pointer()))
            result = builder.insert_element(result, number, _I32(n))
        return result

    return Vector(source, types.UniTuple(types.int64, LANES)), code


@intrinsic
def alternating(_: Any, a: Any, b: Any) -> Any:
    """The vector a, b, a, b, …"""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        even, odd = _widen(context, builder, signature, values)
        return _shuffle(builder, even, odd, [0, 9, 2, 11, 4, 13, 6, 15])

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


@intrinsic
def transpose(_: Any, source: Any, stride: Any, target: Any, target_stride: Any) -> Any:
    """Turn an 8×8 tile in registers. Each side is eight vectors, or eight runs of floats a stride apart."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def row(side: int, n: int) -> Any:
            element = signature.args[side].dtype
            kind = _VECTOR if element == Vector else ir.VectorType(context.get_value_type(element), LANES)
            return builder.bitcast(
                builder.gep(values[side], [builder.mul(values[side + 1], _I64(n))]), kind.as_pointer()
            )

        tile = [builder.load(row(0, n), align=1) for n in range(LANES)]
        tile = [builder.fpext(part, _VECTOR) for part in tile] if source.dtype == types.float32 else tile
        for size in (1, 2, 4):  # x86 has each of these shuffles as one instruction with no table
            low = [0, 8, 2, 10, 4, 12, 6, 14] if size == 1 else [0, 1, 4, 5, 8, 9, 12, 13]
            high = [n + min(size, 2) for n in low]
            tile = [_shuffle(builder, tile[n & ~size], tile[n | size], high if n & size else low) for n in range(LANES)]
        for n, part in enumerate(tile):
            _store(builder, part, row(2, n), target.dtype)

    return types.void(source, types.int64, target, types.int64), code
