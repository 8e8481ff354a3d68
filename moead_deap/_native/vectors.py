"""The few loops that are written as LLVM vector instructions, because its vectorizer leaves too much on the table.

LLVM splits a vector into whatever registers the machine has. One instruction is named, and used only where it exists.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .jit import intrinsic
from .lowering import WORD
from .simd import LANES


@intrinsic
def compare_lanes(typing_context: Any, vector: Any, start: Any, operator: Any, value: Any) -> Any:
    """Bit k says whether `vector[start + k] <operator> value`, for LANES floats at once. NaN gives 0."""
    if not isinstance(operator, types.StringLiteral) or vector != types.float64[::1]:
        return None

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        array, lanes = context.make_array(vector)(context, builder, arguments[0]), ir.VectorType(ir.DoubleType(), LANES)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, builder.add(arguments[1], WORD(LANES - 1)), array.nitems)
        values = _load(builder, array.data, arguments[1])
        first = builder.insert_element(lanes(ir.Undefined), arguments[3], WORD(0))
        repeated = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        answers = builder.fcmp_ordered(operator.literal_value, values, repeated)
        return builder.zext(builder.bitcast(answers, ir.IntType(LANES)), WORD)

    return types.int64(vector, types.int64, operator, types.float64), generate


@intrinsic
def trailing_zeros(typing_context: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@intrinsic
def all_hold(typing_context: Any, first: Any, second: Any) -> Any:
    """Whether no entry of `first + second` is negative. Both hold 32-bit numbers, a multiple of LANES of them."""
    if first != types.int32[::1] or second != types.int32[::1]:
        return None

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        arrays = [context.make_array(first)(context, builder, value) for value in arguments]
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, builder.sub(arrays[0].nitems, WORD(1)), arrays[1].nitems)
        zeros = ir.VectorType(ir.IntType(32), 8)(None)
        signs = cgutils.alloca_once_value(builder, zeros)
        with cgutils.for_range_slice(builder, WORD(0), arrays[0].nitems, WORD(LANES)) as (start, _):
            sums = builder.add(*(_load(builder, array.data, start) for array in arrays))
            for part in range(0, LANES, 8):
                eight = builder.shuffle_vector(sums, sums, ir.Constant(zeros.type, list(range(part, part + 8))))
                builder.store(builder.or_(builder.load(signs), eight), signs)
        negative = builder.bitcast(builder.icmp_signed("<", builder.load(signs), zeros), ir.IntType(8))
        return builder.icmp_unsigned("==", negative, ir.IntType(8)(0))

    return types.boolean(first, second), generate


@intrinsic
def swap_lanes(typing_context: Any, first: Any, second: Any, start: Any, least: Any) -> Any:
    """Swap the LANES entries of two vectors from `start` on, except those before position `least`."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        arrays = [context.make_array(first)(context, builder, value) for value in arguments[:2]]
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, builder.add(arguments[2], WORD(LANES - 1)), arrays[1].nitems)
        skipped = builder.sub(arguments[3], arguments[2])
        skipped = builder.select(builder.icmp_signed("<", skipped, WORD(0)), WORD(0), skipped)
        bits = builder.trunc(builder.shl(WORD(-1), skipped), ir.IntType(LANES))
        wanted = builder.bitcast(bits, ir.VectorType(ir.IntType(1), LANES))
        loaded = [_load(builder, array.data, arguments[2]) for array in arrays]
        for own, other in (loaded, loaded[::-1]):
            builder.store(builder.select(wanted, other, own), own.operands[0], align=1)
        return context.get_dummy_value()

    fits = first == second and first.layout == "C" and first.mutable
    return (types.none(first, second, types.int64, types.int64), generate) if fits else None


@intrinsic
def fold_where(typing_context: Any, operation: Any, pieces: Any, rows: Any, flags: Any) -> Any:
    """For each row of `pieces`, the "sum" or the "max" of 0 and its entries whose flag is set, as a tuple.

    `rows`, their number, must be a constant. All rows share one pass over the flags and stay in registers.
    """
    if not isinstance(operation, types.StringLiteral) or not isinstance(rows, types.IntegerLiteral):
        return None
    result, adding = types.UniTuple(types.int64, rows.literal_value), operation.literal_value == "sum"

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        table = context.make_array(pieces)(context, builder, arguments[1])
        marks = context.make_array(flags)(context, builder, arguments[3])
        entry = ir.IntType(max(16, pieces.dtype.bitwidth))
        paired = pieces.dtype.bitwidth == 8 and "+avx2" in context.codegen().magic_tuple()[2].split(",")
        zero = ir.VectorType(entry, LANES // 2 if paired else LANES)(None)
        totals = [cgutils.alloca_once_value(builder, zero) for _ in range(rows.literal_value)]

        def fold(first: Any, some_flags: Any) -> None:
            is_float = not isinstance(some_flags.type.element, ir.IntType)
            compare = builder.fcmp_unordered if is_float else builder.icmp_unsigned
            flagged = compare("!=", some_flags, some_flags.type(None))
            bytes_ = ir.VectorType(ir.IntType(8), LANES)
            ones = some_flags if flags.dtype == types.boolean else builder.zext(flagged, bytes_)
            for row, total in enumerate(totals):
                start = builder.add(builder.mul(first, WORD(len(totals))), WORD(row * LANES))
                if context.enable_boundscheck:
                    cgutils.do_boundscheck(context, builder, start, table.nitems)
                old, values = builder.load(total), _load(builder, table.data, start)
                if paired:
                    builder.store(builder.add(old, _add_pairs(builder, ones, values)), total)
                    continue
                values = builder.sext(values, zero.type)
                new = builder.add(old, values) if adding else _call(builder, "smax", zero.type, old, values)
                builder.store(builder.select(flagged, new, old), total)

        with builder.if_else(builder.icmp_signed(">=", marks.nitems, WORD(LANES))) as (long, short):
            with long:
                last = builder.sub(marks.nitems, WORD(LANES))
                with cgutils.for_range_slice(builder, WORD(0), marks.nitems, WORD(LANES)) as (first, _):
                    fold(
                        first,
                        _load(builder, marks.data, builder.select(builder.icmp_signed("<", first, last), first, last)),
                    )
            with short:
                fold(WORD(0), _load_padded(builder, marks.data, marks.nitems))
        out = []
        # Twice the width holds the sum over the lanes.
        wide = ir.IntType(min(64, zero.type.element.width * (2 if adding else 1)))
        for total in totals:
            lanes = builder.sext(builder.load(total), ir.VectorType(wide, zero.type.count))
            folded = _call(builder, "vector.reduce.add" if adding else "vector.reduce.smax", wide, lanes)
            out.append(builder.sext(folded, WORD))
        return context.make_tuple(builder, result, out)

    return result(operation, pieces, rows, flags), generate


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    kind = ir.FunctionType(result, [vector.type for vector in vectors])
    name = f"llvm.{name}.v{vectors[0].type.count}i{vectors[0].type.element.width}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), vectors)


def _add_pairs(builder: Any, ones: Any, values: Any) -> Any:
    """Multiply bytes and add each two neighbors, in one instruction."""
    kind = ir.FunctionType(ir.VectorType(ir.IntType(16), LANES // 2), [ones.type, values.type])
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pmadd.ub.sw"), [ones, values]
    )


def _load(builder: Any, data: Any, start: Any) -> Any:
    lanes = ir.VectorType(data.type.pointee, LANES)
    return builder.load(builder.bitcast(builder.gep(data, [start]), lanes.as_pointer()), align=1)


def _load_padded(builder: Any, data: Any, count: Any) -> Any:
    """Fewer than LANES elements, followed by zeros."""
    room = cgutils.alloca_once_value(builder, ir.VectorType(data.type.pointee, LANES)(None))
    cgutils.memcpy(builder, builder.bitcast(room, data.type), data, count)
    return builder.load(room)
