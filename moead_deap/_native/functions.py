"""The two kinds of function that Python calls as machine code: of blocks and integers, and of arrays and numbers."""

import functools
import math
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from . import by_type
from .blocks import Call, Layout, Shared, layout_of
from .builds import Build, wait_for

F = TypeVar("F", bound=Callable[..., Any])
_LARGEST_IN_PYTHON = 20_000  # elements of an array, beyond which one call may take longer than compiling


def interpreted(entry: Callable[..., int], **constants: Any) -> Callable[..., int]:
    """A function of two blocks as Python. It takes the blocks themselves in place of their addresses."""
    return types.FunctionType(entry.__code__, {**entry.__globals__, "block_at": lambda block, _: block, **constants})


def entry_source(entry: Callable[..., int], context: Layout, parameters: Layout, **constants: Any) -> Any:
    """The same for the compiler. The function's globals CONTEXT and PARAMETERS get the blocks' types."""
    from .jit import Source
    from .lowering import type_of

    arguments = (numba.int64,) * entry.__code__.co_argcount
    return Source(entry, arguments, {"CONTEXT": type_of(context), "PARAMETERS": type_of(parameters), **constants})


def bind(entry: Callable[..., int], context: Shared, parameters: Shared, threaded: bool = False) -> Call:
    """`entry`, a function of two blocks and of integers, bound to these blocks.

    If `threaded`, other threads go on while it runs, so it must not call Python.
    """
    build = _build_of(entry, layout_of(context), layout_of(parameters), threaded)
    return build.bind(context, parameters, lambda: interpreted(entry))


@functools.cache
def _build_of(entry: Callable[..., int], context: Layout, parameters: Layout, threaded: bool) -> Build:
    source = functools.partial(entry_source, entry, context, parameters, THREADED=threaded)
    return Build(entry.__name__, (entry.__module__, context, parameters, threaded), source, python=True)


def kernel(function: F, largest: float = _LARGEST_IN_PYTHON) -> F:
    """A function of arrays and numbers, with machine code for each set of types. Compiled code may call it too.

    It waits for its machine code if an array has over `largest` elements.
    """
    builds: dict[tuple[Any, ...], Build] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        kinds = tuple(
            (a.dtype, a.ndim, a.flags.c_contiguous, a.flags.writeable) if isinstance(a, np.ndarray) else type(a)
            for a in arguments
        )
        if (build := builds.get(kinds)) is None:
            numba_types = tuple(map(numba.typeof, arguments))
            source = functools.partial(_kernel_source, call, numba_types)
            key = function.__module__, list(map(str, numba_types))
            build = builds[kinds] = Build(function.__name__, key, source, python=True)
        if build.code is None and not build.is_ready() and not all(_suits_python(a, largest) for a in arguments):
            wait_for([build])
        if build.code:
            return build.code.function(*arguments)
        with np.errstate(all="ignore"):  # machine code lets whole numbers wrap and floats overflow without a warning
            return build.in_python(function, *arguments)

    by_type(call)(functools.wraps(function)(lambda *kinds: function))
    return cast(F, call)


def kernel_of_any_size(function: F) -> F:
    """For one whose arrays are large whatever the work, and whose caller says by `builds.waiting` if that is long."""
    return kernel(function, math.inf)


def _suits_python(argument: Any, largest: float) -> bool:
    """NumPy would keep single precision where numba takes double."""
    return not isinstance(argument, np.ndarray) or (argument.size <= largest and argument.dtype != "f4")


def _kernel_source(call: Any, arguments: tuple[Any, ...]) -> Any:
    from .jit import Source

    return Source(call.__wrapped__, arguments, {})


def in_python(twin: Callable[..., Any]) -> Callable[[F], F]:
    """`inlined` for a function whose loops would be slow in Python, which calls `twin` in its place."""

    def decorate(function: F) -> F:
        by_type(twin)(functools.wraps(function)(lambda *kinds: function))
        return cast(F, twin)

    return decorate
