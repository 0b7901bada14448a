"""Moving numbers between vectors and arrays of float64 or float32, which need not be aligned."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .vectors import LANES, VECTOR, Vector, shuffle

_I32, _I64 = ir.IntType(32), ir.IntType(64)


def _row(builder: Any, values: Any, n: int) -> Any:
    """The start of the row n, or of the last one if there are fewer. `values` begin with source, stride and count."""
    source, stride, count = values[:3]
    last = builder.sub(count, _I64(1))
    row = builder.select(builder.icmp_signed("<", last, _I64(n)), last, _I64(n))
    return builder.gep(source, [builder.mul(row, stride)])


@intrinsic
def gather(_: Any, source: Any, stride: Any, count: Any) -> Any:
    """source[0], source[stride], …: one number of `count` rows. Spare lanes repeat the last row."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = ir.Constant(ir.VectorType(context.get_value_type(source.dtype), LANES), None)
        for n in range(LANES):
            result = builder.insert_element(result, builder.load(_row(builder, values, n)), _I32(n))
        return result if result.type == VECTOR else builder.fpext(result, VECTOR)

    return Vector(source, types.int64, types.int64), code


@intrinsic
def load_tile(_: Any, source: Any, stride: Any, count: Any, tile: Any) -> Any:
    """The same for eight numbers of each row, as eight vectors. Loading half rows saves a third of the shuffles."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def half(n: int, start: int) -> Any:
            place = builder.gep(_row(builder, values, n), [_I64(start)])
            kind = ir.VectorType(context.get_value_type(source.dtype), LANES // 2)
            return builder.load(builder.bitcast(place, kind.as_pointer()), align=1)

        for start in (0, LANES // 2):
            parts = [shuffle(builder, half(n, start), half(n + 2, start), list(range(LANES))) for n in (0, 1, 4, 5)]
            parts = [part if part.type == VECTOR else builder.fpext(part, VECTOR) for part in parts]
            for n, part in enumerate(_exchange(builder, _exchange(builder, parts, 1), 2)):
                builder.store(part, builder.gep(values[3], [_I64(start + n)]))

    return types.void(source, types.int64, types.int64, tile), code


def _exchange(builder: Any, tile: list[Any], size: int) -> list[Any]:
    """One stage of a transposition. x86 has each of these shuffles as one instruction with no table."""
    low = [0, 8, 2, 10, 4, 12, 6, 14] if size == 1 else [0, 1, 4, 5, 8, 9, 12, 13]
    high = [n + min(size, 2) for n in low]
    return [shuffle(builder, tile[n & ~size], tile[n | size], high if n & size else low) for n in range(len(tile))]


@intrinsic
def load_points(_: Any, source: Any) -> Any:
    """The x, y and z of eight points that lie back to back."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(context.get_value_type(source.dtype), 3 * LANES)
        run = builder.load(builder.bitcast(values[0], kind.as_pointer()), align=1)
        axes = [shuffle(builder, run, run, list(range(axis, 3 * LANES, 3))) for axis in range(3)]
        axes = [axis if axis.type == VECTOR else builder.fpext(axis, VECTOR) for axis in axes]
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
    return builder.icmp_signed("<", ir.Constant(kind, list(range(LANES))), shuffle(builder, first, first, [0] * LANES))


@intrinsic
def take(_: Any, source: Any) -> Any:
    """Eight numbers that lie back to back."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(context.get_value_type(source.dtype), LANES)
        run = builder.load(builder.bitcast(values[0], kind.as_pointer()), align=1)
        return run if kind == VECTOR else builder.fpext(run, VECTOR)

    return Vector(source), code


@intrinsic
def take_first(_: Any, source: Any, count: Any) -> Any:
    """Only the first `count` floats, and then zeros."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place, mask = builder.bitcast(values[0], VECTOR.as_pointer()), _first_lanes(builder, values[1])
        kind = ir.FunctionType(VECTOR, [place.type, _I32, mask.type, VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.masked.load.v{LANES}f64.p0")
        return builder.call(function, [place, _I32(1), mask, ir.Constant(VECTOR, None)])

    return Vector(source, types.int64), code


@intrinsic
def pick(_: Any, source: Any, offsets: Any) -> Any:
    """Eight floats, at a tuple of offsets as `fetch` takes them."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start, result = builder.bitcast(values[0], ir.IntType(8).as_pointer()), ir.Constant(VECTOR, None)
        for n, offset in enumerate(cgutils.unpack_tuple(builder, values[1])):
            number = builder.load(builder.bitcast(builder.gep(start, [offset]), ir.DoubleType().as_pointer()))
            result = builder.insert_element(result, number, _I32(n))
        return result

    return Vector(source, types.UniTuple(types.int64, LANES)), code


@intrinsic
def transpose(_: Any, source: Any, stride: Any, target: Any, target_stride: Any) -> Any:
    """Turn an 8×8 tile in registers. Each side is eight vectors, or eight runs of floats a stride apart."""

    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def row(side: int, n: int) -> Any:
            element = signature.args[side].dtype
            kind = VECTOR if element == Vector else ir.VectorType(context.get_value_type(element), LANES)
            return builder.bitcast(
                builder.gep(values[side], [builder.mul(values[side + 1], _I64(n))]), kind.as_pointer()
            )

        tile = [builder.load(row(0, n), align=1) for n in range(LANES)]
        tile = [builder.fpext(part, VECTOR) for part in tile] if source.dtype == types.float32 else tile
        for size in (1, 2, 4):
            tile = _exchange(builder, tile, size)
        for n, part in enumerate(tile):
            _store(builder, part, row(2, n), target.dtype)

    return types.void(source, types.int64, target, types.int64), code
