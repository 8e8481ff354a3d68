"""Compiling on first use, with a disk cache that is safe to share and optional to have."""

import functools
import hashlib
import time
import types
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core import callconv
from numba.core.caching import Cache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.typing.templates import builtin_registry
from numba.cpython import hashing  # noqa: F401 (it defines symbols that stored code may need)
from numba.extending import overload, register_jitable

from .blocks import Built

F = TypeVar("F", bound=Callable[..., Any])

# NumPy's error model drops the test for zero before each division, which would keep loops scalar.
_OPTIONS = {"error_model": "numpy"}
_PACKAGE = Path(__file__).parent.parent
# An edit to a file whose path starts with one of these recompiles nothing.
_WITHOUT_COMPILED_CODE = (
    "_io/",
    "analysis/",
    "cli/",
    "experiments/",
    "knapsack/files",
    "knapsack/formats",
    "portfolio/",
    "results/",
)
_compile_seconds = 0.0
_dispatchers: list[Any] = []  # blocks hold bare addresses of their code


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


# A method that numba has renamed would go unnoticed, so they are looked up once.
_OVERRIDDEN = JITCodeLibrary._optimize_final_module, JITCodeLibrary._finalize_final_module, Cache._load_overload


class _UsersErrors(callconv.NumpyErrorModel):
    """`/` by zero gives infinity, as in NumPy. `//` and `%` of whole numbers have no such value, so they raise."""

    def fp_zero_division(self, builder: Any, exc_args: Any = None, loc: Any = None) -> bool:
        whole = bool(exc_args) and exc_args[0].startswith("integer")
        if whole:
            self.call_conv.return_user_exc(builder, ZeroDivisionError, exc_args, loc)
        return whole


callconv.error_models["moead_deap"] = _UsersErrors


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


def by_type(function: Callable[..., Any]) -> Callable[[F], F]:
    """Register a chooser, which gives compiled code the version of `function` for the numba types at hand."""
    return cast(Callable[[F], F], overload(function, jit_options=CALLEE, strict=False))


def callee(function: Callable[..., Any], checked: bool, original: Any = None) -> Any:
    """`function` for compiled code to call; if `checked`, with errors for a wrong index and for `// 0`.

    If it is the text of `original`, a function under `numba.njit`, that one's options and signatures hold.
    """
    if original is None:
        checks = {"boundscheck": True, "error_model": "moead_deap"} if checked else {}
        return numba.njit(**CALLEE | checks)(function)
    options = {name: value for name, value in original.targetoptions.items() if name != "nopython"}
    twin = numba.njit(locals=original.locals, **options | {"boundscheck": True})(function)
    if not original._can_compile:
        for signature in original.nopython_signatures:
            twin.compile(signature)
        twin.disable_compile()
    return twin


def is_jitable(function: Any) -> bool:
    """Whether compiled code runs this function's own text, as it does under `numba.extending.register_jitable`."""
    kinds = (kind for value, kind in builtin_registry.globals if value is function)
    choosers = [getattr(template, "_overload_func", None) for kind in kinds for template in kind.templates]
    return any(getattr(chooser, "__qualname__", "").startswith("register_jitable") for chooser in choosers)


def clock() -> float:
    """Seconds from a clock that stands still while this package compiles or loads machine code."""
    return time.perf_counter() - _compile_seconds


def build(template: Callable[..., Any], arguments: tuple[Any, ...], key: Any, **constants: Any) -> Built:
    """Compile `template` for the numba types `arguments`, with `constants` in place of its globals of those names.

    `key` must tell apart all values of `constants`; None keeps the result off the disk. Each build gets a name,
    hence a cache file, of its own. That closes two holes in numba's cache: it overlooks an edit to a callee in
    another file, and processes that add different signatures to one index can load each other's code. Under the
    constant THREADED the code lets go of the interpreter's lock.
    """
    global _compile_seconds
    started = time.perf_counter()
    function = types.FunctionType(template.__code__, {**template.__globals__, **constants})
    identity = repr((_environment(), template.__qualname__, key, [str(kind) for kind in arguments]))
    function.__qualname__ = f"{template.__name__}_{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
    try:
        compiled = _compile(function, arguments, key is not None, constants.get("THREADED", False))
        return Built(compiled.entry_point, compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
    finally:
        _compile_seconds += time.perf_counter() - started


def kernel(function: F) -> F:
    """Compile a function of arrays and numbers when Python first calls it with their types.

    Compiled code may call it too.
    """
    built: dict[tuple[Any, ...], Built] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        kinds = tuple(
            (a.dtype, a.ndim, a.flags.c_contiguous, a.flags.writeable) if isinstance(a, np.ndarray) else type(a)
            for a in arguments
        )
        if kinds not in built:
            built[kinds] = build(function, tuple(map(numba.typeof, arguments)), key=())
        return built[kinds].function(*arguments)

    by_type(call)(functools.wraps(function)(lambda *kinds: function))
    return cast(F, call)


def _compile(function: Any, arguments: tuple[Any, ...], cache: bool, threaded: bool) -> Any:
    try:
        dispatcher = numba.njit(cache=cache, nogil=threaded, no_cfunc_wrapper=True, **_OPTIONS)(function)
        if cache and (stored := _load(dispatcher, arguments)):
            _dispatchers.append(stored)
            return stored
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Cannot cache compiled function")
            dispatcher.compile(arguments)
    except Exception as error:
        if not cache or isinstance(error, numba.core.errors.NumbaError):
            raise
        # No folder is writable, the disk is full or a cache file is damaged.
        return _compile(function, arguments, False, threaded)
    _dispatchers.append(dispatcher)
    return dispatcher.overloads[arguments]


def _load(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """Machine code from the disk, or None. numba's own way first imports all that compiling needs, SciPy included."""
    with global_compiler_lock:
        rtsys.initialize(dispatcher.targetctx)
        return dispatcher._cache._load_overload(arguments, dispatcher.targetctx)


@functools.cache
def _environment() -> tuple[Any, ...]:
    """All that machine code depends on, beside the function itself."""
    sources = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        if not path.relative_to(_PACKAGE).as_posix().startswith(_WITHOUT_COMPILED_CODE):
            sources.update(path.read_bytes())
    config = numba.config
    processor = (config.CPU_NAME or llvmlite.binding.get_host_cpu_name(), config.CPU_FEATURES)
    return sources.hexdigest(), numba.__version__, config.BOUNDSCHECK, processor
