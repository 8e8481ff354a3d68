"""The few loops that are written as LLVM vector instructions, because its vectorizer leaves too much on the table.

They name no processor: LLVM splits a vector into whatever registers the machine has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .lowering import WORD

LANES = 32


@intrinsic(prefer_literal=True)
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
def sum_where(typing_context: Any, values: Any, flags: Any) -> Any:
    """The sum of the integers `values[i]` whose `flags[i]` is not zero. 16-bit ones must sum to less than 2³¹."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        if values.dtype.bitwidth > 16:
            return _reduce(context, builder, sig, arguments, "add", 0, WORD, LANES, builder.add)

        def add_in_pairs(totals: Any, chosen: Any) -> Any:
            """Spelled as x86's multiply-and-add of neighbors, which widens and halves in one instruction."""
            indices = ir.VectorType(ir.IntType(32), LANES // 2)
            for first in (0, 1):
                half = builder.shuffle_vector(chosen, chosen, indices(list(range(first, LANES, 2))))
                totals = builder.add(builder.sext(half, totals.type), totals)
            return totals

        return _reduce(context, builder, sig, arguments, "add", 0, ir.IntType(32), LANES // 2, add_in_pairs)

    return types.int64(values, flags), generate


@intrinsic
def least_where(typing_context: Any, values: Any, flags: Any) -> Any:
    """The least of the integers `values[i]` whose `flags[i]` is not zero; the largest of their type if none is."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        def smaller(least: Any, chosen: Any) -> Any:
            return builder.select(builder.icmp_signed("<", chosen, least), chosen, least)

        kind = context.get_data_type(values.dtype)
        return _reduce(context, builder, sig, arguments, "smin", values.dtype.maxval, kind, LANES, smaller)

    return types.int64(values, flags), generate


def _reduce(
    context: Any,
    builder: Any,
    sig: Any,
    arguments: Any,
    operation: str,
    neutral: int,
    kind: Any,
    width: int,
    combine: Callable[[Any, Any], Any],
) -> Any:
    """Fold the flagged values, LANES at a time, into `width` numbers of type `kind`, and those into one."""
    values, flags = (context.make_array(t)(context, builder, a) for t, a in zip(sig.args, arguments, strict=True))
    count, totals_type = flags.nitems, ir.VectorType(kind, width)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, builder.sub(count, WORD(1)), values.nitems)
    totals = cgutils.alloca_once_value(builder, totals_type([neutral] * width))

    def fold(some_values: Any, some_flags: Any, wanted: Any = None) -> None:
        zero = some_flags.type(None)
        is_float = not isinstance(some_flags.type.element, ir.IntType)
        flagged = (builder.fcmp_unordered if is_float else builder.icmp_unsigned)("!=", some_flags, zero)
        flagged = flagged if wanted is None else builder.and_(flagged, wanted)
        chosen = builder.select(flagged, some_values, some_values.type([neutral] * LANES))
        builder.store(combine(builder.load(totals), chosen), totals)

    with builder.if_else(builder.icmp_signed(">=", count, WORD(LANES))) as (long, short):
        with long:
            last = builder.sub(count, WORD(LANES))
            with cgutils.for_range_slice(builder, WORD(0), last, WORD(LANES)) as (start, _):
                fold(_load(builder, values.data, start), _load(builder, flags.data, start))
            # The last vector ends at the end, so its first lanes may have been counted already.
            counted = builder.trunc(builder.and_(builder.neg(count), WORD(LANES - 1)), ir.IntType(LANES))
            wanted = builder.bitcast(builder.shl(counted.type(-1), counted), ir.VectorType(ir.IntType(1), LANES))
            fold(_load(builder, values.data, last), _load(builder, flags.data, last), wanted)
        with short:
            fold(_load_padded(builder, values.data, count), _load_padded(builder, flags.data, count))
    name = f"llvm.vector.reduce.{operation}.v{width}i{kind.width}"
    reduce = cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [totals_type]), name)
    result = builder.call(reduce, [builder.load(totals)])
    return result if kind.width == WORD.width else builder.sext(result, WORD)


def _load(builder: Any, data: Any, start: Any) -> Any:
    lanes = ir.VectorType(data.type.pointee, LANES)
    return builder.load(builder.bitcast(builder.gep(data, [start]), lanes.as_pointer()), align=1)


def _load_padded(builder: Any, data: Any, count: Any) -> Any:
    """Fewer than LANES elements, followed by zeros."""
    room = cgutils.alloca_once_value(builder, ir.VectorType(data.type.pointee, LANES)(None))
    cgutils.memcpy(builder, builder.bitcast(room, data.type), data, count)
    return builder.load(room)
