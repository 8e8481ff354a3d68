"""Teaches numba to read blocks."""

import functools
import hashlib
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core import cgutils, errors
from numba.core.typing.templates import AttributeTemplate, signature
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload_attribute,
    overload_method,
    register_model,
)

from .blocks import Layout, read_only
from .jit import CALLEE, F, by_type, intrinsic

WORD = ir.IntType(64)
# What each kind of number field can take without loss.
_NUMBERS = {
    "bool": (types.Boolean,),
    "int": (types.Boolean, types.Integer),
    "float": (types.Boolean, types.Integer, types.Float),
}


class BlockType(types.Type):
    def __init__(self, layout: Layout) -> None:
        _, self.kind, fields = layout
        self.fields = {name: (field, offset) for name, field, offset in fields}
        self._described = layout
        super().__init__(f"{self.kind}_{hashlib.sha256(repr(layout).encode()).hexdigest()[:12]}")

    def __reduce__(self) -> Any:
        return type_of, (self._described,)


class CallType(types.Callable):
    """A function field: its address, its two bound arguments and its Python object. It maps integers to one."""

    def __init__(self) -> None:
        super().__init__("Call")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        return signature(types.int64, *[types.int64] * len(arguments), recvr=self)

    def get_call_signatures(self) -> tuple[tuple[()], bool]:
        return (), True

    def get_impl_key(self, sig: Any) -> type:
        return CallType


@register_model(CallType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


@functools.cache
def _type_class(kind: str) -> type[BlockType]:
    """A class for each kind of block, so that the methods of one do not hide the fields of another."""
    made = type(f"{kind}Type", (BlockType,), {})
    register_model(made)(_Pointer)
    return made


@functools.cache
def type_of(layout: Layout) -> Any:
    if layout[0] == "block":
        return _type_class(layout[1])(layout)
    if layout[0] == "same":
        return type_of(layout[1])
    if layout[0] == "array":
        _, dtype, ndim, writable, contiguous, _ = layout
        return types.Array(from_dtype(np.dtype(dtype)), ndim, "C" if contiguous else "A", readonly=not writable)
    if layout[0] == "constant":
        return types.IntegerLiteral(layout[1])
    scalars = {"int": types.int64, "float": types.float64, "bool": types.boolean, "none": types.none}
    return CallType() if layout[0] == "call" else scalars[layout[0]]


def method_of(kind: str, name: str | None = None) -> Callable[[F], F]:
    """Make a function a method, in compiled code, of the blocks of class `kind`."""

    def register(function: F) -> F:
        @functools.wraps(function)
        def choose(block: Any, *arguments: Any, **keywords: Any) -> Any:
            return function

        overload_method(_type_class(kind), name or function.__name__, jit_options=CALLEE, strict=False)(choose)
        return function

    return register


def property_of(kind: str) -> Callable[[F], F]:
    """The same for a function that compiled code reads as an attribute."""

    def register(function: F) -> F:
        @functools.wraps(function)
        def choose(block: Any) -> Any:
            return function

        overload_attribute(_type_class(kind), function.__name__, jit_options=CALLEE, strict=False)(choose)
        return function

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


def _borrowed_array(
    context: Any, builder: Any, array_type: Any, data: Any, shape: list[Any], strides: list[Any] | None = None
) -> Any:
    """An array without an owner: numba drops all reference counting on it. Without `strides` it is contiguous."""
    array = context.make_array(array_type)(context, builder)
    itemsize = WORD(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))
    if strides is None:
        strides = [itemsize][: len(shape)]
        for length in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], length))
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=itemsize, meminfo=None)
    return array._getvalue()


@lower_getattr_generic(BlockType)
def _get(context: Any, builder: Any, block: BlockType, words: Any, name: str) -> Any:
    layout, offset = block.fields[name]
    kind, field = layout[0], type_of(layout)

    def load(step: int = 0) -> Any:
        if (kind in _NUMBERS and layout[1] != "fixed") or (kind == "array" and layout[5]):
            return builder.load(_word(builder, words, offset + step))
        return _constant_word(builder, words, offset + step)

    if kind == "array":
        data = builder.inttoptr(load(), context.get_data_type(field.dtype).as_pointer())
        shape = [load(1 + axis) for axis in range(field.ndim)]
        strides = None if field.layout == "C" else [load(1 + field.ndim + axis) for axis in range(field.ndim)]
        return _borrowed_array(context, builder, field, data, shape, strides)
    if kind in _NUMBERS:
        word = load()
        if kind == "float":
            return builder.bitcast(word, ir.DoubleType())
        return word if kind == "int" else builder.trunc(word, ir.IntType(1))
    if kind == "block":
        return builder.inttoptr(load(), words.type)
    if kind in ("same", "call"):
        return _word(builder, words, offset)
    return WORD(layout[1]) if kind == "constant" else context.get_dummy_value()


@lower_setattr_generic(BlockType)
def _set(context: Any, builder: Any, sig: Any, arguments: Any, name: str) -> None:
    block, given = sig.args
    layout, offset = block.fields.get(name, (("none",), 0))
    if layout[0] not in _NUMBERS or layout[1] != "variable":
        advice = f"; write {name}[:] = ..." if layout[0] == "array" and layout[3] else ""
        raise errors.TypingError(f"Cannot assign to {block.kind.lower()}.{name}{advice}")
    if not isinstance(types.unliteral(given), _NUMBERS[layout[0]]):
        raise errors.TypingError(f"Cannot store {given} in {name}, which began as {layout[0]}")
    value = context.cast(builder, arguments[1], given, type_of(layout))
    word = builder.bitcast(value, WORD) if layout[0] == "float" else builder.zext(value, WORD)
    builder.store(word, _word(builder, arguments[0], offset))


@lower_builtin(CallType, CallType, types.VarArg(types.int64))
def _call(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
    """Call through the pointer by numba's own convention, so that an exception in a part reaches Python.

    The address may change from 0 to that of new machine code. Whoever still sees the 0 gets there through Python.
    """
    address, *bound, python = (_constant_word(builder, arguments[0], offset) for offset in range(4))
    kinds = [types.int64] * (len(bound) + len(arguments) - 1)
    convention = context.call_conv
    result = cgutils.alloca_once_value(builder, WORD(0))
    with builder.if_else(builder.icmp_unsigned("!=", address, WORD(0)), likely=True) as (native, other):
        with native:
            function = builder.inttoptr(address, convention.get_function_type(types.int64, kinds).as_pointer())
            status, value = convention.call_function(builder, function, types.int64, kinds, [*bound, *arguments[1:]])
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            builder.store(value, result)
        with other, builder.if_then(builder.icmp_unsigned("!=", python, WORD(0))):
            _call_python(context, builder, python, arguments[1:], result)
    return builder.load(result)


def _call_python(context: Any, builder: Any, function: Any, arguments: Any, result: Any) -> None:
    """Call a Python object that returns an int or None. Compiled code never lets go of the GIL, so it may."""
    python = context.get_python_api(builder)
    kind = ir.FunctionType(python.pyobj, [python.pyobj, python.cstring], var_arg=True)
    call = cgutils.get_or_insert_function(builder.module, kind, "PyObject_CallFunction")
    spelling = context.insert_const_string(builder.module, "L" * len(arguments))
    answer = builder.call(call, [builder.inttoptr(function, python.pyobj), spelling, *arguments])
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
        context.call_conv.return_exc(builder)
    with builder.if_then(builder.icmp_unsigned("!=", answer, python.borrow_none())):
        builder.store(python.long_as_longlong(answer), result)
    python.decref(answer)


def _check_flat(operation: Any, *value: Any) -> None:
    """numba's bounds checks overlook `array.flat[i]`. Check, then hand on to its own code with an unsigned index."""

    @lower_builtin(operation, types.NumpyFlatType, types.int64, *value)
    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        flat, index = sig.args[0], arguments[1]
        if context.enable_boundscheck:
            array = context.make_helper(builder, flat, arguments[0]).array
            size = context.make_array(flat.array_type)(context, builder, array).nitems
            index = builder.select(builder.icmp_signed("<", index, WORD(0)), builder.add(index, size), index)
            cgutils.do_boundscheck(context, builder, index, size)
        unchecked = context.get_function(operation, sig.replace(args=(flat, types.uint64, *sig.args[2:])))
        return unchecked(builder, (arguments[0], index, *arguments[2:]))


_check_flat(operator.getitem)
_check_flat(operator.setitem, types.Any)


@intrinsic
def block_at(typing_context: Any, address: Any, block: Any) -> Any:
    """The block of type `block` at `address`."""

    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], WORD.as_pointer())

    return block.instance_type(types.int64, block), generate


@extending.intrinsic
def _read_only(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, sig: Any, arguments: Any) -> Any:
        context.nrt.incref(builder, array, arguments[0])
        return arguments[0]

    return array.copy(readonly=True)(array), generate


by_type(read_only)(lambda array: lambda array: _read_only(array))


@intrinsic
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
