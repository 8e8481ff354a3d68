"""Compiled parts: the `compiled` decorator, and the object that it returns."""

import functools
import inspect
import pickle
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np

from . import _diagnosis, _entries, rng
from ._native import jit
from ._native.blocks import Block, Call, Layout
from ._native.lowering import type_of
from ._rows import OnIndividuals
from .errors import InputError, unknown

__all__ = ["compiled"]


@dataclass(frozen=True)
class Contract:
    """How a slot calls a compiled part."""

    entry: Callable[..., int]
    passes: str  # what the entry hands on
    arguments: tuple[str, ...]  # the part's leading arguments, as expressions in those
    offers: tuple[str, ...] = ()  # what a part gets by naming it


_ON_GENES = ("genes, row, rng", ("genes[row]",), ("rng",))
CONTRACTS = {
    "evaluate": Contract(_entries.evaluate, "genes, row, rng, out", ("genes[row]",), ("rng", "out")),
    "violation": Contract(_entries.violation, *_ON_GENES),
    "mate": Contract(_entries.mate, *_ON_GENES),
    "mutate": Contract(_entries.change, *_ON_GENES),
    "repair": Contract(_entries.change, *_ON_GENES),
    "scalarize": Contract(
        _entries.scalarize,
        "point, weight, reference, nadir, inverse",
        ("point", "weight", "reference"),
        ("nadir", "inverse"),
    ),
    "select_subproblems": Contract(_entries.select_subproblems, "state", ("state",)),
    "select_parents": Contract(_entries.select_parents, "state, subproblem, k", ("state", "subproblem", "k")),
    "select_replaced": Contract(_entries.select_replaced, "state, child, pool", ("state", "child", "pool")),
    "select_survivors": Contract(_entries.select_survivors, "state, children", ("state", "children")),
}

# Checks the parameters of a built-in part against the block that it will work on, and returns them ready for use.
Prepare = Callable[..., dict[str, Any]]


class Part:
    """A function for one slot that runs as machine code. Python calls it by the slot's convention."""

    # Slots, because `Toolbox.register` copies the `__dict__` of what it is given.
    __slots__ = ("__dict__", "_built", "_cached", "_function", "_last", "_parameters", "_prepare", "_slot")
    __name__: str
    __qualname__: str

    def __init__(self, slot: str, function: Any, prepare: Prepare | None = None, cached: bool = False) -> None:
        self._slot, self._function, self._prepare, self._cached = slot, function, prepare, cached
        self._parameters = inspect.signature(function).parameters
        self._built: dict[Any, Any] = {}
        self._last: dict[Any, OnIndividuals] = {}
        if any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in self._parameters.values()):
            raise InputError(f"the compiled part {function.__name__} cannot take *args or **kwargs")
        for name in ("__module__", "__name__", "__qualname__", "__doc__"):
            setattr(self, name, getattr(function, name))

    def __repr__(self) -> str:
        return f"<compiled {self._slot} {self.__name__}>"

    def __reduce__(self) -> Any:
        import cloudpickle

        importable = self.__module__ not in ("__main__", *cloudpickle.list_registry_pickle_by_value())
        if importable and getattr(sys.modules.get(self.__module__), self.__name__, None) is self:
            return self.__name__
        return _unpickle, (self._slot, cloudpickle.dumps(self._function))

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        leading = self._leading(parameters, len(arguments))
        parameters.update(zip(self._own_names(leading), arguments[leading:], strict=False))
        if len(arguments) < leading:
            raise TypeError(f"{self.__name__} takes {leading} arguments before its parameters, got {len(arguments)}")
        if self._slot == "scalarize":
            return self._scalarize(*arguments[:leading], **parameters)
        if self._slot.startswith("select"):
            return arguments[0]._select(self, arguments[1:leading], parameters)
        objectives = self._count_objectives(arguments[0], parameters)
        key = (leading, objectives, frozen(parameters), self._constants())
        # Binding takes far longer than a call, so the last one is kept. Taking it out keeps other threads off it.
        bound = self._last.pop(key, None) or OnIndividuals(self, parameters, leading, objectives, rng.Generator(0))
        result = bound.on_its_own(arguments[:leading])
        self._last = {key: bound}
        return result

    @property
    def __signature__(self) -> inspect.Signature:
        """What Python callers pass. A decorator around a part needs it to count the parents."""
        hidden = set(CONTRACTS[self._slot].offers) - {"nadir"}
        return inspect.Signature([parameter for name, parameter in self._parameters.items() if name not in hidden])

    def _leading(self, parameters: dict[str, Any], given: int = sys.maxsize) -> int:
        """How many arguments the slot passes. A crossover takes as many parents as it leaves unbound."""
        if self._slot != "mate":
            return len(CONTRACTS[self._slot].arguments)
        return min(given, count_parents(self._parameters, {*parameters, "rng"})) if given > 2 else 2

    def _own_names(self, leading: int) -> list[str]:
        return [name for name in list(self._parameters)[leading:] if name not in CONTRACTS[self._slot].offers]

    def _complete(self, context: Any, parameters: dict[str, Any], leading: int) -> dict[str, Any]:
        """All of the part's own parameters, checked, with defaults filled in."""
        if len(self._parameters) < leading:
            raise InputError(f"{self._slot}: {self.__name__} must take {leading} arguments before its parameters")
        values = {name: self._parameters[name].default for name in self._own_names(leading)}
        for name in parameters.keys() - values.keys():
            raise InputError(f"{self._slot}: {unknown(f'parameter of {self.__name__}', name, values)}")
        values.update(parameters)
        for name, value in values.items():
            if value is inspect.Parameter.empty:
                raise InputError(f"{self._slot}: {self.__name__} needs a value for {name!r}")
        try:
            return self._prepare(context, **values) if self._prepare else values
        except InputError as error:
            raise InputError(f"{self._slot}: {self.__name__}: {error}") from None

    def _bind(self, context: Block, parameters: dict[str, Any], leading: int | None = None) -> Call:
        """The part as a function of row numbers in `context`."""
        leading = leading or self._leading(parameters)
        values = self._complete(context, parameters, leading)
        block = Block(**{name: self._shareable(name, value) for name, value in values.items()})
        objectives = context.objectives.shape[1] if self._slot == "scalarize" else 0
        key = (context._layout, block._layout, leading, objectives, getattr(context, "forgiving", False))
        constants = self._constants()
        if (key, constants) not in self._built:
            self._built[key, constants] = self._build(*key)
        return Call.of(self._built[key, constants], context, block)

    def _constants(self) -> tuple[Any, ...]:
        return () if self._cached else _diagnosis.constants_of(self._function)

    def _shareable(self, name: str, value: Any) -> Any:
        if value is None or isinstance(value, Block | int | float | np.integer | np.floating | np.bool_):
            return value
        array = np.ascontiguousarray(value) if isinstance(value, np.ndarray | list | tuple) else None
        if array is None or array.dtype.kind not in "biuf":
            raise InputError(f"{self._slot}: {name} of {self.__name__} must be a number or an array, got {value!r}")
        return array

    def _build(self, context: Layout, parameters: Layout, leading: int, objectives: int, forgiving: bool) -> Any:
        contract = CONTRACTS[self._slot]
        first = [f"genes[row + {k}]" for k in range(leading)] if self._slot == "mate" else list(contract.arguments)
        rest = [name if name in contract.offers else f"bound.{name}" for name in list(self._parameters)[leading:]]
        # numba cannot spread a block over arguments, so the one line that does is written out here.
        source = f"lambda {contract.passes}, bound: part({', '.join(first + rest)})"
        try:
            return jit.build(
                contract.entry,
                (numba.int64,) * contract.entry.__code__.co_argcount,
                (self.__module__, self.__name__, context, parameters, objectives, forgiving) if self._cached else None,
                CALL=jit.inlined(eval(source, {"part": self._jitted(), "__name__": __name__})),
                CONTEXT=type_of(context),
                PARAMETERS=type_of(parameters),
                OBJECTIVES=objectives,
                FORGIVING=forgiving,
            )
        except numba.core.errors.NumbaError as error:
            raise InputError(
                f"{self._slot}: numba cannot compile {self.__name__}, or it returns what this slot cannot use: "
                f"{_diagnosis.first_cause(error)}"
            ) from error

    def _jitted(self) -> Any:
        """The function with every argument positional. A user's gets bounds checks; ours are tested with them."""
        code = self._function.__code__
        code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
        function = types.FunctionType(code, self._function.__globals__, closure=self._function.__closure__)
        checks = None if self._cached else True
        return numba.njit(boundscheck=checks, **jit.CALLEE)(function)

    def _scalarize(self, objectives: Any, weight: Any, reference: Any, nadir: Any = None, **parameters: Any) -> float:
        """One value, by the function's own Python text: for a single vector that is as fast as entering numba."""
        vectors = [np.asarray(vector, dtype=float) for vector in (objectives, weight, reference)]
        if any(vector.ndim != 1 or vector.shape != vectors[0].shape for vector in vectors):
            raise InputError(f"{self.__name__} needs three vectors of one length, got {[v.shape for v in vectors]}")
        values = self._complete(None, parameters, len(vectors))
        if "nadir" in self._parameters:
            if nadir is None:
                raise InputError(f"{self.__name__} needs the nadir point: pass nadir=")
            values["nadir"] = np.asarray(nadir, dtype=float)
        if "inverse" in self._parameters:
            values["inverse"] = inverse_of(vectors[1], values)
        return float(self._function(*vectors, **values))

    def _count_objectives(self, individual: Any, parameters: dict[str, Any]) -> int:
        if self._slot != "evaluate":
            return 0
        if hasattr(individual, "fitness"):
            return len(individual.fitness.weights)
        for value in parameters.values():
            if hasattr(value, "objectives"):  # a problem that knows, such as a knapsack instance
                return int(value.objectives)
        raise InputError(f"evaluate: {self.__name__} needs an individual with a fitness, to count the objectives")


@functools.lru_cache(maxsize=32)
def _unpickle(slot: str, function: bytes) -> Part:
    """Remembered, so that a worker compiles a part once and not for each task."""
    return Part(slot, pickle.loads(function))


def compiled(slot: str) -> Callable[[Callable[..., Any]], Part]:
    """Decorate a function so that it runs as machine code in the toolbox slot `slot`.

    The function takes the slot's usual arguments, with a NumPy vector for each individual, and then parameters of
    its own: numbers or arrays, bound by `toolbox.register`. Its body is what numba can compile. An argument named
    `rng` receives the run's generator. Indexing is checked, and an exception reaches the caller of `eaMOEAD`.

    >>> @compiled("mutate")
    ... def flip_one(genes, rng):
    ...     position = rng.integers(len(genes))
    ...     genes[position] = not genes[position]
    """
    if callable(slot):
        raise InputError('compiled needs the name of the slot, as in @compiled("mutate")')
    if slot not in CONTRACTS:
        raise unknown("slot for a compiled part", slot, CONTRACTS)

    def decorate(function: Callable[..., Any]) -> Part:
        function = getattr(function, "py_func", function)  # what numba.njit was given
        if not inspect.isfunction(function):
            raise InputError(f"compiled needs a plain function, got {function!r}")
        _diagnosis.refuse_swapped_views(function)
        return Part(slot, function)

    return decorate


def builtin(slot: str, prepare: Prepare | None = None) -> Callable[[Callable[..., Any]], Part]:
    """`compiled` for our own parts, whose machine code is kept on disk."""
    return lambda function: Part(slot, function, prepare, cached=True)


def unwrap(registered: Any) -> tuple[Any, tuple[Any, ...], dict[str, Any]]:
    """The function inside any number of partials, and the arguments and keywords that they bind."""
    arguments: tuple[Any, ...] = ()
    keywords: dict[str, Any] = {}
    while isinstance(registered, functools.partial):
        arguments, keywords = registered.args + arguments, registered.keywords | keywords
        registered = registered.func
    return registered, arguments, keywords


def as_part(slot: str, registered: Any) -> tuple[Part, dict[str, Any]] | None:
    """The compiled part in a slot and its bound parameters; None for plain Python."""
    function, arguments, keywords = unwrap(registered)
    if not isinstance(function, Part):
        return None
    if CONTRACTS.get(slot) != CONTRACTS[function._slot]:
        raise InputError(f"{slot}: {function.__name__} is a part for the slot {function._slot!r}")
    if arguments:
        raise InputError(f"{slot}: bind the parameters of {function.__name__} by keyword")
    return function, keywords


def frozen(parameters: dict[str, Any]) -> tuple[Any, ...]:
    """A key that changes whenever a parameter does, even in place. It is valid while the values are kept alive."""
    return tuple(
        (name, id(value), np.asarray(value).tobytes() if isinstance(value, np.ndarray | list) else None)
        for name, value in parameters.items()
    )


def count_parents(parameters: Any, bound: set[str]) -> int:
    """How many leading arguments of a crossover have no value yet; at least two."""
    count = 0
    for name, parameter in parameters.items():
        if (
            name in bound
            or parameter.default is not parameter.empty
            or parameter.kind > parameter.POSITIONAL_OR_KEYWORD
        ):
            break
        count += 1
    return max(count, 2)


def inverse_of(weights: np.ndarray, parameters: dict[str, Any]) -> np.ndarray:
    """1 / weights, with the part's parameter `zero_weight`, if it has one, in place of each zero."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(1.0 / np.where(weights > 1e-300, weights, parameters.get("zero_weight", weights)))
