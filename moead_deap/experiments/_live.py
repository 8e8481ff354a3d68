"""A digest of the user's code and data as they are in memory, which in a notebook no file describes."""

import copyreg
import dis
import functools
import hashlib
import importlib
import importlib.util
import json
import os
import random
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from deap import creator

from .. import rng
from .._slots.definition import is_built_in
from .._slots.fingerprint import text_of
from ..errors import InputError
from . import _catalog

_PLAIN = (bool, int, float, complex, str, bytes, type(None))
_GLOBAL_GENERATORS = (random.random.__self__, np.random.random.__self__)  # type: ignore[attr-defined]
_WRAPPED = {staticmethod: "__func__", classmethod: "__func__", property: "fget", functools.cached_property: "func"}
_CLASS_NOISE = {"__dict__", "__weakref__", "__slotnames__", "__firstlineno__", "__annotations__", "_abc_impl"}


class Contents:
    """All that a value holds or, as a function or a class, reads. Installed libraries count by name.

    Attributes:
        digest: the same in any process with the same Python.
        modules, classes: the user's that it reaches.
        built_in: the names of the built-in parts that it reaches.
    """

    def __init__(self, value: Any) -> None:
        self.modules: list[types.ModuleType] = []
        self.classes: list[type] = []
        self.built_in: set[str] = set()
        self._seen: dict[int, tuple[int, Any]] = {}  # it holds each value, so that no id is used twice
        self.digest = hashlib.sha256(repr(self._of(value)).encode()).hexdigest()

    def _of(self, value: Any) -> Any:
        if type(value) in _PLAIN:
            return repr(value)
        if type(value) is tuple:
            return tuple(map(self._of, value))
        if type(value) in (set, frozenset):
            return sorted(repr(self._of(item)) for item in sorted(value, key=repr))
        if isinstance(value, np.dtype) or any(value is generator for generator in _GLOBAL_GENERATORS):
            return repr(value).partition(" at 0x")[0]  # each run seeds those generators
        if id(value) not in self._seen:
            self._seen[id(value)] = len(self._seen), value
            return self._inside(value)
        return self._seen[id(value)][0]

    def _inside(self, value: Any) -> Any:
        if type(value) in (list, dict, types.MappingProxyType):
            return type(value).__name__, [self._of(x) for x in (value if type(value) is list else value.items())]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return value.dtype.descr, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, types.CodeType):
            shape = value.co_argcount, value.co_kwonlyargcount, value.co_exceptiontable
            return value.co_code, self._of(value.co_consts), value.co_names, value.co_varnames, shape
        if isinstance(value, types.ModuleType):
            own = self._is_own(value.__name__) and value.__name__ != "__main__"
            return value.__name__, self._of({k: v for k, v in vars(value).items() if own and k[:2] != "__"})
        if isinstance(value, type):
            if not self._is_own(value.__module__) and not isinstance(value, creator.MetaCreator):
                return value.__module__, value.__qualname__
            self.classes.append(value)
            members = {name: member for name, member in vars(value).items() if name not in _CLASS_NOISE}
            return self._of((value.__bases__, members))
        if isinstance(value, types.FunctionType):
            return self._function(value)
        if not isinstance(value, functools.partial) and (function := text_of(value)):
            self.built_in |= {value.__name__} if is_built_in(value) else set()
            return self._of((function, getattr(value, "targetoptions", None)))
        if type(value) in _WRAPPED or hasattr(value, "cache_info"):
            return self._of(getattr(value, _WRAPPED.get(type(value), "__wrapped__")))
        return self._of(_reduced(value))

    def _function(self, function: types.FunctionType) -> Any:
        cells = []
        for cell in function.__closure__ or ():
            cells += [cell.cell_contents] if cell != types.CellType() else []
        if not self._is_own(function.__globals__.get("__name__")):
            return function.__module__, function.__qualname__, self._of(cells)
        steps = list(_instructions(function.__code__))
        names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        read = {name: function.__globals__[name] for name in names if name in function.__globals__}
        imported = [_source(step.argval) for step in steps if step.opname == "IMPORT_NAME"]
        defaults = function.__defaults__, function.__kwdefaults__
        return self._of((function.__code__, read, cells, defaults, vars(function), imported))

    def _is_own(self, name: str | None) -> bool:
        module = sys.modules.get(name or "")
        if module is not None and _catalog.is_users(module):
            self.modules += [module] * (module not in self.modules and name != "__main__")
            return True
        return module is None or name == "__main__"


def _reduced(value: Any) -> Any:
    """What a pickle would hold. A value that has none cannot reach a worker either."""
    try:
        parts = copyreg.dispatch_table.get(type(value), lambda item: item.__reduce_ex__(4))(value)
    except Exception:
        return type(value)
    if isinstance(parts, str):
        return getattr(value, "__module__", None), parts
    return tuple(list(part) if isinstance(part, Iterator) else part for part in parts)


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _source(name: str) -> bytes | None:
    """Of a module of the user's that a function imports when it is called."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None
    module = spec and types.SimpleNamespace(__name__=name, __file__=spec.origin)
    return Path(module.__file__).read_bytes() if module and _catalog.is_users(module) else None


def beyond_files(name: str, thing: Any, parameters: dict[str, Any], made: Any = None) -> list[str]:
    """Digests of what `thing`, called `name`, depends on and its modules' files do not tell. Usually there are none.

    `made` is what it returned, which counts for a function that has no file.
    """
    try:
        json.dumps(parameters)
        digests = []
    except (TypeError, ValueError):  # an array or a function, whose text does not say what it holds
        digests = [Contents(parameters).digest]
    if _catalog.has_no_file(name):
        return [*digests, Contents((thing, made)).digest]
    modules = _catalog.users_modules(name)
    if any(map(_catalog.was_loaded, modules)) and (digest := Contents(thing).digest) != _as_on_disk(name, modules):
        digests.append(digest)
    return digests


def _as_on_disk(name: str, modules: list[types.ModuleType]) -> str | None:
    """The digest after a new import, which leaves the caller's modules and classes in place."""
    loaded, classes, prefix = {m.__name__: m for m in modules}, dict(vars(creator)), sys.pycache_prefix
    parents = [(sys.modules[key.rpartition(".")[0]], m) for key, m in loaded.items() if "." in key]
    for key in loaded.keys() - {"__main__"}:
        del sys.modules[key]
    sys.pycache_prefix = os.devnull  # stored byte code misses an edit within the same second
    try:
        with rng.Streams(0):
            return Contents(_catalog.find("", name)).digest
    except InputError:
        return None
    finally:
        sys.pycache_prefix = prefix
        sys.modules.update(loaded)
        vars(creator).update(classes)
        for parent, module in parents:
            setattr(parent, module.__name__.rpartition(".")[2], module)
