"""Teaches numba to read blocks."""

import functools
import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, signature
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload_method,
    register_model,
)

from .blocks import Block, Call, Layout
from .jit import CALLEE, F, build, inlined

WORD = ir.IntType(64)


class BlockType(types.Type):
    def __init__(self, layout: Layout) -> None:
        _, self.kind, fields = layout
        self.fields = {name: (field, offset) for name, field, offset in fields}
        super().__init__(f"{self.kind}_{hashlib.sha256(repr(layout).encode()).hexdigest()[:12]}")


class CallType(types.Callable):
    """A function field: its address and its two bound arguments. It takes integers and returns one."""

    def __init__(self) -> None:
        super().__init__("Call")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return signature(types.int64, *[types.int64] * len(arguments), recvr=self)

    def get_call_signatures(self) -> tuple[tuple[()], bool]:
        return (), True

    def get_impl_key(self, sig: Any) -> type:
        return CallType


@register_model(BlockType)
@register_model(CallType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


@functools.cache
def type_of(layout: Layout) -> Any:
    if layout[0] == "block":
        return BlockType(layout)
    if layout[0] == "array":
        return types.Array(from_dtype(np.dtype(layout[1])), layout[2], "C")
    if layout[0] == "constant":
        return types.IntegerLiteral(layout[1])
    scalars = {"int": types.int64, "float": types.float64, "bool": types.boolean, "none": types.none}
    return CallType() if layout[0] == "call" else scalars[layout[0]]


def method_of(kind: str, name: str | None = None) -> Callable[[F], F]:
    """Make a function a method, in compiled code, of the blocks of class `kind`."""

    def register(function: F) -> F:
        @functools.wraps(function)
        def choose(block: Any, *arguments: Any) -> Any:
            return function if block.kind == kind else None

        overload_method(BlockType, name or function.__name__, jit_options=CALLEE, strict=False)(choose)
        return inlined(function)

    return register


@infer_getattr
class _Fields(AttributeTemplate):
    key = BlockType

    def generic_resolve(self, block: BlockType, name: str) -> Any:
        return type_of(block.fields[name][0]) if name in block.fields else None


def _word(builder: Any, words: Any, offset: int) -> Any:
    return builder.gep(words, [WORD(offset)], inbounds=True)


def _constant_word(builder: Any, words: Any, offset: int) -> Any:
    """Load a word that compiled code never changes, so that LLVM may keep it in a register across stores."""
    value = builder.load(_word(builder, words, offset))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _borrowed_array(context: Any, builder: Any, array_type: Any, data: Any, shape: list[Any]) -> Any:
    """A C-contiguous array without an owner: numba drops all reference counting on it."""
    array = context.make_array(array_type)(context, builder)
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


@lower_getattr_generic(BlockType)
def _get(context: Any, builder: Any, block: BlockType, words: Any, name: str) -> Any:
    layout, offset = block.fields[name]
    field = type_of(layout)
    if layout[0] == "array":
        pointer = context.get_data_type(field.dtype).as_pointer()
        data = builder.inttoptr(_constant_word(builder, words, offset), pointer)
        shape = [_constant_word(builder, words, offset + 1 + axis) for axis in range(field.ndim)]
        return _borrowed_array(context, builder, field, data, shape)
    if layout[0] == "block":
        return builder.inttoptr(_constant_word(builder, words, offset), words.type)
    if layout[0] == "call":
        return _word(builder, words, offset)
    if layout[0] == "constant":
        return WORD(layout[1])
    if layout[0] == "float":
        return builder.bitcast(_constant_word(builder, words, offset), ir.DoubleType())
    if layout[0] == "bool":
        return builder.trunc(_constant_word(builder, words, offset), ir.IntType(1))
    return builder.load(_word(builder, words, offset)) if layout[0] == "int" else context.get_dummy_value()


@lower_setattr_generic(BlockType)
def _set(context: Any, builder: Any, sig: Any, arguments: Any, name: str) -> None:
    layout, offset = sig.args[0].fields[name]
    if layout[0] != "int":
        raise TypeError(f"compiled code cannot assign to {name}")
    builder.store(context.cast(builder, arguments[1], sig.args[1], types.int64), _word(builder, arguments[0], offset))


@lower_builtin(CallType, CallType, types.VarArg(types.int64))
def _call(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    """Call through the pointer by numba's own convention, so that an exception in a part reaches Python."""
    address, *bound = (_constant_word(builder, arguments[0], offset) for offset in range(3))
    kinds = [types.int64] * (len(bound) + len(arguments) - 1)
    convention = context.call_conv
    result = cgutils.alloca_once_value(builder, WORD(0))
    with cgutils.if_likely(builder, builder.icmp_unsigned("!=", address, WORD(0))):
        function = builder.inttoptr(address, convention.get_function_type(types.int64, kinds).as_pointer())
        status, value = convention.call_function(builder, function, types.int64, kinds, [*bound, *arguments[1:]])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        builder.store(value, result)
    return builder.load(result)


@intrinsic
def block_at(typing_context: Any, address: Any, block: Any) -> Any:
    """The block of type `block` at `address`."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], WORD.as_pointer())

    return block.instance_type(types.int64, block), generate


@intrinsic(prefer_literal=True)
def stack_vector(typing_context: Any, length: Any, kind: Any) -> Any:
    """A vector of constant length on the stack. LLVM unrolls loops over it and keeps it in registers."""
    if not isinstance(length, types.IntegerLiteral):
        return None
    vector = kind.instance_type[::1]

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        data = cgutils.alloca_once(builder, context.get_data_type(vector.dtype), size=length.literal_value)
        return _borrowed_array(context, builder, vector, data, [WORD(length.literal_value)])

    return vector(length, kind), generate


@intrinsic
def copy_vector(typing_context: Any, target: Any, source: Any) -> Any:
    """`target[:] = source` as one `memmove`, for contiguous vectors of one type and length."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        to, start = (context.make_array(target)(context, builder, value) for value in arguments)
        cgutils.raw_memmove(builder, to.data, start.data, to.nitems, to.itemsize)
        return context.get_dummy_value()

    return (types.none(target, source), generate) if target == source and target.layout == "C" else None


@functools.cache
def _built(entry: Callable[..., int], context: Layout, parameters: Layout) -> Any:
    arguments = (types.int64,) * entry.__code__.co_argcount
    key = (context, parameters)
    return build(entry, arguments, key, CONTEXT=type_of(context), PARAMETERS=type_of(parameters))


def bind(entry: Callable[..., int], context: Block, parameters: Block) -> Call:
    """Compile a function of two block addresses and integers. Its globals CONTEXT and PARAMETERS get their types."""
    return Call.of(_built(entry, context._layout, parameters._layout), context, parameters)
