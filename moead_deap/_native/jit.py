"""Compiling on first use, with a disk cache that is safe to share and optional to have."""

import functools
import hashlib
import time
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# NumPy's error model drops the test for zero before each division, which would keep loops scalar.
_OPTIONS = {"error_model": "numpy"}
_PACKAGE = Path(__file__).parent.parent
_WITHOUT_COMPILED_CODE = {"_solve", "analysis", "cli", "experiments"}
_compile_seconds = 0.0


class _SourceLibrary(JITCodeLibrary):
    """Holds a callee as LLVM text for its caller to absorb, without optimizing it or making machine code of it.

    numba optimizes each callee on its own first. That costs most of the compile time, and it shapes loops for
    unknown lengths, so that they cannot be unrolled once the caller's constants are known.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # takes the copy that callers link
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _CalleeCompiler(Compiler):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = _SourceLibrary(self.state.targetctx.codegen(), "callee")


# How to compile a function that only other compiled functions call.
CALLEE = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "pipeline_class": _CalleeCompiler}
CALLEE |= _OPTIONS


def inlined(function: F) -> F:
    """Let compiled code call `function` at no cost. Called from Python it is still plain Python."""
    register_jitable(**CALLEE)(function)
    return function


def resumable(function: F) -> F:
    """`inlined` for a generator."""
    register_jitable(**CALLEE | {"forceinline": False})(function)
    return function


def clock() -> float:
    """Seconds from a clock that stands still while this package compiles or loads machine code."""
    return time.perf_counter() - _compile_seconds


def build(template: Callable[..., Any], arguments: tuple[Any, ...], key: Any, **constants: Any) -> Any:
    """Compile `template` for the numba types `arguments`, with `constants` in place of its globals of those names.

    `key` must tell apart all values of `constants`; None keeps the result off the disk. Each build gets a name,
    hence a cache file, of its own. That closes two holes in numba's cache: it overlooks an edit to a callee in
    another file, and processes that add different signatures to one index can load each other's code.
    """
    global _compile_seconds
    started = time.perf_counter()
    function = types.FunctionType(template.__code__, {**template.__globals__, **constants})
    identity = repr((_environment(), template.__qualname__, key, [str(kind) for kind in arguments]))
    function.__qualname__ = f"{template.__name__}_{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
    try:
        return _compile(function, arguments, cache=key is not None)
    finally:
        _compile_seconds += time.perf_counter() - started


def kernel(function: F) -> F:
    """Compile a function of arrays and numbers when Python first calls it with their types."""
    built: dict[tuple[Any, ...], Any] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        kinds = tuple(
            (a.dtype, a.ndim, a.flags.c_contiguous, a.flags.writeable) if isinstance(a, np.ndarray) else type(a)
            for a in arguments
        )
        if kinds not in built:
            built[kinds] = build(function, tuple(map(numba.typeof, arguments)), key=())
        return built[kinds].entry_point(*arguments)

    return cast(F, call)


def _compile(function: Any, arguments: tuple[Any, ...], cache: bool) -> Any:
    try:
        dispatcher = numba.njit(cache=cache, no_cfunc_wrapper=True, **_OPTIONS)(function)
        dispatcher.compile(arguments)
    except Exception as error:
        if not cache or isinstance(error, numba.core.errors.NumbaError):
            raise
        # No folder is writable, the disk is full or a cache file is damaged.
        return _compile(function, arguments, cache=False)
    return dispatcher.overloads[arguments]


@functools.cache
def _environment() -> tuple[Any, ...]:
    """All that machine code depends on, beside the function itself."""
    sources = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if path.relative_to(_PACKAGE).parts[0] not in _WITHOUT_COMPILED_CODE:
            sources.update(path.read_bytes())
    config = numba.config
    processor = (config.CPU_NAME or llvmlite.binding.get_host_cpu_name(), config.CPU_FEATURES)
    return sources.hexdigest(), numba.__version__, config.BOUNDSCHECK, processor
