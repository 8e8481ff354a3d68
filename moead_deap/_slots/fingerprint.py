"""What a part's function reads from outside itself. numba freezes all of that into the machine code."""

import enum
import hashlib
import inspect
import sys
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from .._native import callee, is_jitable

_LIBRARIES = {"builtins", "cmath", "math", "moead_deap", "numba", "numpy", "operator", "random", "_operator", "_random"}
_VALUES = (bool, int, float, complex, str, bytes, type(None), np.generic, np.dtype, enum.Enum)


def text_of(value: Any) -> Any:
    """The Python function behind a compiled part or a function under `numba.njit`; else None."""
    function = getattr(value, "py_func", None) if callable(value) else None
    return function if inspect.isfunction(function) else None


def _names(code: types.CodeType) -> list[str]:
    """The globals and attributes that the code may read, in its comprehensions and inner functions too."""
    inner = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    texts = (constant for constant in code.co_consts if isinstance(constant, str))  # for `getattr`
    return list(dict.fromkeys([*code.co_names, *texts, *(name for child in inner for name in _names(child))]))


def _cell_value(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # not assigned yet
        return None


class Fingerprint:
    """A digest of a function's code and of all that it reads.

    Attributes:
        lasting: whether the digest means the same in another process, so that machine code may be kept on disk.
        names: those in the function and in all that it reaches, since any of these may be handed a module.
    """

    def __init__(self, function: Any) -> None:
        self.lasting, self._has_modules, known = True, False, -1
        self.names: dict[str, None] = {}
        while known < 0 or (self._has_modules and known < len(self.names)):  # a new name may lead to a new function
            self._seen: dict[Any, int] = {}
            known, described = len(self.names), self._function(function)
        self.digest = hashlib.sha256(repr(described).encode()).hexdigest()[:20]

    def _function(self, function: Any) -> Any:
        if function in self._seen:
            return self._seen[function]
        self._seen[function] = len(self._seen)
        names = _names(function.__code__)
        self.names |= dict.fromkeys(names)
        read = {name: function.__globals__[name] for name in names if name in function.__globals__}
        cells = [_cell_value(cell) for cell in function.__closure__ or ()]
        # The defaults of the part itself are passed at run time; those of its callees are frozen.
        defaults = (function.__defaults__, *(function.__kwdefaults__ or {}).items()) if len(self._seen) > 1 else ()
        return _code(function.__code__), self._value((*read.items(), *cells, defaults))

    def _value(self, value: Any) -> Any:
        if isinstance(value, _VALUES):
            return repr(value), repr(getattr(value, "value", None))
        if isinstance(value, np.ndarray):
            return value.dtype.descr, value.shape, value.strides, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [self._value(item) for item in value]
        if isinstance(value, types.ModuleType):
            return self._module(value)
        if function := text_of(value):
            fixed = [] if getattr(value, "_can_compile", True) else value.nopython_signatures
            options = sorted(getattr(value, "targetoptions", {}).items()), getattr(value, "locals", None), fixed
            # numba 0.61 forgets to start its threads when it loads a caller of parallel code.
            self.lasting &= not getattr(value, "targetoptions", {}).get("parallel")
            return repr(options), self._function(function)
        home = str(getattr(value, "__module__", None) or type(value).__module__).partition(".")[0]
        if home in _LIBRARIES and hasattr(value, "__name__"):
            return home, getattr(value, "__qualname__", value.__name__)
        self.lasting = False
        if isinstance(value, enum.EnumMeta):
            return repr(list(value))
        return self._function(value) if inspect.isfunction(value) else id(value)

    def _module(self, module: types.ModuleType) -> Any:
        top = module.__name__.partition(".")[0]
        if module in self._seen or top in ("numpy", "numba") or top in (sys.stdlib_module_names & _LIBRARIES):
            return module.__name__
        self._seen[module], self._has_modules = len(self._seen), True
        self.lasting &= top == "moead_deap" or "__getattr__" not in vars(module)  # which may return anything
        return self._value(tuple((name, vars(module)[name]) for name in list(self.names) if name in vars(module)))


def _code(code: types.CodeType) -> Any:
    constants = [_code(value) if isinstance(value, types.CodeType) else repr(value) for value in code.co_consts]
    shape = code.co_argcount, code.co_kwonlyargcount, code.co_exceptiontable
    return code.co_code, constants, code.co_names, code.co_varnames, code.co_freevars, shape


class Rebuilder:
    """Makes a function callable from compiled code, with fresh copies of the parts and helpers that it calls.

    A copy reads today's globals, and for a user's part has bounds checks, which numba does not pass down to callees.
    With `python`, the copies are plain functions.
    """

    def __init__(self, checked: bool, tag: str, python: bool = False) -> None:
        self._checked, self._tag, self._python = checked, tag, python
        self._names: list[str] = []  # that may be read from a module
        self._made: dict[Any, Any] = {}

    def function(self, function: Any, original: Any = None) -> Any:
        if function in self._made:
            return self._made[function]
        code, names = function.__code__, _names(function.__code__)
        self._names = self._names or (list(Fingerprint(function).names) if self._checked else names)
        code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
        scope, old_cells = dict(function.__globals__), function.__closure__ or ()
        cells = tuple(types.CellType() for _ in old_cells)
        twin = types.FunctionType(code, scope, function.__name__, _trailing_defaults(function), cells)
        twin.__qualname__ = f"{function.__name__}_{self._tag}_{len(self._made)}"  # symbols must not clash
        twin.__module__ = __name__  # else loading its machine code imports the user's module
        wrap: Callable[[], Any] = lambda: twin if self._python else callee(twin, self._checked, original)  # noqa: E731
        if getattr(original, "_can_compile", True):  # first, since it may call itself
            self._made[function] = wrap()
        else:
            self._made[function] = original
        scope.update({name: self._value(scope[name], ()) for name in names if name in scope})
        for cell, old in zip(cells, old_cells, strict=True):
            cell.cell_contents = self._value(_cell_value(old), ())
        if self._made[function] is original:  # it compiles at once, for its fixed signatures
            self._made[function] = wrap()
        return self._made[function]

    def _value(self, value: Any, within: tuple[Any, ...]) -> Any:
        if function := text_of(value):
            return self.function(function, value if hasattr(value, "targetoptions") else None)
        if self._checked and inspect.isfunction(value) and is_jitable(value):
            return self.function(value)
        if isinstance(value, types.ModuleType) and value not in within:
            found = {name: vars(value)[name] for name in self._names if name in vars(value)}
            changed = {name: self._value(item, (*within, value)) for name, item in found.items()}
            if any(changed[name] is not item for name, item in found.items()):
                original, value = value, types.ModuleType(value.__name__)
                vars(value).update(vars(original) | changed)
        return value


def _trailing_defaults(function: Any) -> tuple[Any, ...]:
    """The defaults that stay valid once keyword-only arguments are positional."""
    defaults: list[Any] = []
    for parameter in list(inspect.signature(function, follow_wrapped=False).parameters.values())[::-1]:
        if parameter.default is parameter.empty:
            break
        defaults.insert(0, parameter.default)
    return tuple(defaults)
