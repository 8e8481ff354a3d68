"""Calling numba: compiling a function, and turning the result into bytes and back."""

import gc
import pickle
import types
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
from numba import extending
from numba.core import callconv, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.typing.templates import builtin_registry
from numba.cpython import hashing  # noqa: F401 (it defines symbols that stored code may need)
from numba.extending import overload, register_jitable

from . import fallback
from .blocks import Built

F = TypeVar("F", bound=Callable[..., Any])

# NumPy's error model drops the test for zero before each division, which would keep loops scalar.
_OPTIONS = {"error_model": "numpy"}
_alive: list[Any] = []  # blocks hold bare addresses of this code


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
_OVERRIDDEN = JITCodeLibrary._optimize_final_module, JITCodeLibrary._finalize_final_module
_reduce, _rebuild = CompileResult._reduce, CompileResult._rebuild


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


def intrinsic(definition: Callable[..., Any]) -> Any:
    """numba's decorator, for a function that Python may call too: it then gets the one of that name in `fallback`."""
    made = extending.intrinsic(prefer_literal=True)(definition)
    made.__class__ = type(
        "Intrinsic", (type(made),), {"__call__": staticmethod(getattr(fallback, definition.__name__))}
    )
    return made


class Source(NamedTuple):
    """A function to compile for these numba types, with `constants` in place of its globals of those names.

    Under the constant THREADED the code lets go of the interpreter's lock.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    constants: dict[str, Any]


def compile_source(name: str, source: Source) -> tuple[Built, bytes | None]:
    """The machine code, and the same for `load`, unless it holds addresses of this process."""
    function = types.FunctionType(source.function.__code__, source.function.__globals__ | source.constants)
    function.__qualname__ = name  # symbols must not clash
    threaded = source.constants.get("THREADED", False)
    dispatcher = numba.njit(nogil=threaded, no_cfunc_wrapper=True, **_OPTIONS)(function)
    collecting = gc.isenabled()
    gc.disable()  # numba makes so many objects that looking for cycles would take a tenth of the time
    try:
        dispatcher.compile(source.arguments)
    finally:
        if collecting:
            gc.enable()
    _alive.append(dispatcher)
    result = dispatcher.overloads[source.arguments]
    try:
        portable = not result.lifted and not result.library.has_dynamic_globals
        return _built(result), serialize.dumps(_reduce(result)) if portable else None
    except (pickle.PicklingError, TypeError):
        return _built(result), None


def load(stored: bytes) -> Built:
    """numba's own way first imports all that compiling needs, SciPy included."""
    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)
        _alive.append(result := _rebuild(cpu_target.target_context, *pickle.loads(stored)))
    return _built(result)


def _built(result: Any) -> Built:
    return Built(result.entry_point, result.library.get_pointer_to_function(result.fndesc.llvm_func_name))
