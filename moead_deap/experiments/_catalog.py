"""The names that a config can use, and the user's own by import path."""

import ast
import contextlib
import importlib.util
import inspect
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from .. import (
    adaptation,
    constraints,
    continuous,
    knapsack,
    presets,
    scalarizing,
    schedules,
    selection,
    variation,
    weights,
)
from .._workers import pickling
from ..errors import InputError, unknown
from ..parts import Part
from . import _baselines

_PARTS = [
    *(
        getattr(module, name)
        for module in (scalarizing, selection, variation, adaptation, constraints)
        for name in module.__all__
    ),
    knapsack.repair,
    continuous.clip,
]
BUILT_IN: dict[str, dict[str, Any]] = {
    "schedule": {
        "steady-state": schedules.SteadyState,
        "generational": schedules.Generational,
        "two-stage": schedules.TwoStage,
        "probabilistic": schedules.Probabilistic,
        "alternating": schedules.Alternating,
        "decaying": schedules.Decaying,
        "adaptive": schedules.Adaptive,
        "auto": schedules.Auto,
    },
    "baseline": {"nsga2": _baselines.NSGA2, "nsga3": _baselines.NSGA3, "sms-emoa": _baselines.SMSEMOA},
    "weights": {
        name: getattr(weights, name) for name in weights.__all__ if name not in ("neighborhoods", "paper_size")
    },
}
for _part in _PARTS:
    BUILT_IN.setdefault(_part.definition.slot, {})[_part.__name__] = _part
BUILT_IN["select_batch"] = BUILT_IN["select_subproblems"]
# What the problem supplies to a part or a weight design that takes it.
SUPPLIED = ("instance", "low", "up", "size", "objectives")
GIVEN: ContextVar[dict[str, Any]] = ContextVar("given")  # the functions that the config holds themselves, by name
_LOADED: ContextVar[set[str]] = ContextVar("loaded")  # the modules that the caller had imported


def catalog() -> dict[str, list[tuple[str, str, str]]]:
    """List what a config can name.

    Returns:
        For each config key, rows of a name, its parameters with their defaults, and what it does.
    """
    listing = {"preset": [(name, "", presets.describe(name)) for name in presets.NAMES]}
    for key, things in BUILT_IN.items():
        listing[key] = [(name, _signature(key, thing), _summary(thing)) for name, thing in things.items()]
    listing["problems.name"] = [
        (name, f"variables={problem.variables}, objectives={problem.objectives}", "")
        for name, problem in zip(continuous.NAMES, map(continuous.benchmark, continuous.NAMES), strict=True)
    ]
    return listing


def parameters_of(thing: Any) -> dict[str, inspect.Parameter]:
    """What a config may set; for a plain function, all of its arguments."""
    if isinstance(thing, Part):
        part = thing.definition
        return {name: part.parameters[name] for name in part.own_names(part.leading(SUPPLIED))}
    try:
        return dict(inspect.signature(thing).parameters)
    except (TypeError, ValueError):
        return {}


def _signature(key: str, thing: Any) -> str:
    own = (
        parameter
        for name, parameter in parameters_of(thing).items()
        if name not in (*SUPPLIED, "memory", "merit", "second")
    )
    return ", ".join(p.name if p.default is p.empty else f"{p.name}={p.default}" for p in own)


def _summary(thing: Any) -> str:
    return " ".join(inspect.cleandoc(thing.__doc__).split("\n\n")[0].replace("`", "").split())


def find(key: str, name: str) -> Any:
    """A built-in by name, or anything by `module:attribute`."""
    if name in GIVEN.get({}):
        return GIVEN.get()[name]
    if ":" not in name:
        if key not in BUILT_IN or "." in name:
            raise InputError(f"{name!r} is not built in; name your own as 'module:function', with a colon")
        if name not in BUILT_IN[key]:
            raise unknown(key, name, BUILT_IN[key])
        return BUILT_IN[key][name]
    module_name, _, attribute = name.partition(":")
    try:
        module = importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {module_name!r}: {type(error).__name__}: {error}") from None
    if not callable(getattr(module, attribute, None)):
        raise unknown(f"function of {module_name}", attribute, [name for name in dir(module) if name[0] != "_"])
    return getattr(module, attribute)


@contextlib.contextmanager
def importing_from(folder: Path) -> Iterator[None]:
    """Let import paths find modules in `folder` and the working directory. They are read anew for each study."""
    before, places = set(sys.modules), [str(folder.resolve()), str(Path.cwd())]
    sys.path[:0] = places
    importlib.invalidate_caches()
    token, unwritten = _LOADED.set(before), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # stored byte code would miss an edit within the same second
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "A class named")  # DEAP's, on reading a module again
            yield
    finally:
        _LOADED.reset(token)
        sys.dont_write_bytecode = unwritten
        for place in places:
            sys.path.remove(place)
        for module in list(sys.modules.values()):
            if is_users(module) and module.__name__ not in before:
                sys.modules.pop(module.__name__, None)


def was_loaded(module: ModuleType) -> bool:
    """Within `importing_from`, whether the caller had imported it, so that it may differ from its file."""
    return module.__name__ in _LOADED.get()


def has_no_file(name: str) -> bool:
    """Whether importing would not give this function again: it is a script's, a notebook's, or in the config itself."""
    return name.startswith("__main__:") or name in GIVEN.get({})


def users_modules(name: str) -> list[ModuleType]:
    """The module of an import path and those that it imports, as far as they are no installed libraries."""
    found: list[ModuleType] = []
    waiting = [sys.modules.get(name.partition(":")[0])] if ":" in name else []
    while waiting:
        module = waiting.pop()
        if module is not None and is_users(module) and module not in found:
            found.append(module)
            waiting += map(sys.modules.get, _imported_by(module))
    return found


def _imported_by(module: ModuleType) -> Iterator[str]:
    """Every name in the module's import statements that may be a module."""
    for node in ast.walk(ast.parse(Path(str(module.__file__)).read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), module.__package__)
            yield from (source, *(f"{source}.{alias.name}" for alias in node.names))


def pickle_with(modules: list[ModuleType], value: Any) -> bytes:
    """Pickle `value` with the code of these modules inside, for a worker that has no copy of them."""
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return pickling.dumps(value)
    except Exception as error:
        raise InputError(f"its parts cannot be sent to a worker: {error}") from None
    finally:
        for module in set(modules):
            cloudpickle.unregister_pickle_by_value(module)


def is_users(module: Any) -> bool:
    """Whether it has a source file and is no installed library."""
    file = getattr(module, "__dict__", {}).get("__file__")
    if not isinstance(file, str) or not file.endswith(".py") or not Path(file).is_file():
        return False
    library = module.__name__.split(".")[0] in (*sys.stdlib_module_names, __name__.split(".")[0])
    return not library and {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
