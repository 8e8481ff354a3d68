"""Writing a part: the `compiled` decorator, and `Memory` for what it remembers."""

import functools
import inspect
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from . import rng
from ._slots import diagnosis
from ._slots.definition import Definition, Prepare, frozen
from ._slots.memory import Memory
from ._slots.rows import OnIndividuals
from ._slots.table import COMPILABLE, SLOTS
from .errors import InputError, unknown
from .state import State
from .state.buffers import call_on_state

__all__ = ["Memory", "compiled"]


class Part:
    """A function for one slot that runs as machine code. Python calls it by the slot's convention."""

    # Slots, because `Toolbox.register` and `functools.wraps` copy the `__dict__` of what they are given.
    __slots__ = ("__dict__", "_last", "definition")
    __name__: str
    __qualname__: str

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self._last: dict[Any, OnIndividuals] = {}
        for name in ("__module__", "__name__", "__qualname__", "__doc__"):
            setattr(self, name, getattr(definition.function, name))

    @property
    def py_func(self) -> Any:
        """The function's Python text, under numba's name for it."""
        return self.definition.function

    @property
    def __signature__(self) -> inspect.Signature:
        """What Python callers pass. A decorator around a part needs it to count the parents."""
        hidden = set(self.definition.injected()) - {"nadir", "subproblem"}
        return inspect.Signature([p for name, p in self.definition.parameters.items() if name not in hidden])

    def __repr__(self) -> str:
        return f"<compiled {self.definition.slot} {self.__name__}>"

    def __reduce__(self) -> Any:
        import cloudpickle

        importable = self.__module__ not in ("__main__", *cloudpickle.list_registry_pickle_by_value())
        if importable and getattr(sys.modules.get(self.__module__), self.__name__, None) is self:
            return self.__name__
        return _unpickle, (self.definition.slot, cloudpickle.dumps(self.py_func))

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        part, kind = self.definition, SLOTS[self.definition.slot].kind
        lender, state = keywords.pop("rng", None), rng.running_state()
        if kind != "state":  # a call that is spelled as in compiled code also passes what the part names
            lender = next((value for value in arguments if isinstance(value, rng.Generator)), lender)
            state = next((value for value in (*arguments, keywords.get("state")) if isinstance(value, State)), state)
            arguments = tuple(value for value in arguments if not isinstance(value, rng.Generator | State))
            keywords = {name: value for name, value in keywords.items() if not isinstance(value, State)}
        leading = part.leading(keywords, len(arguments))
        if len(arguments) < leading:
            raise TypeError(f"{part.name} takes {leading} arguments before its parameters, got {len(arguments)}")
        keywords.update(zip(part.own_names(leading), arguments[leading:], strict=False))
        if kind == "state":
            return call_on_state(part, arguments[:leading], keywords)
        if kind == "scalarize":
            return _scalarize(part, arguments[:leading], keywords, state)
        return self._on_genes(arguments[:leading], keywords, lender, state)

    def _on_genes(self, individuals: tuple[Any, ...], keywords: dict[str, Any], lender: Any, state: Any) -> Any:
        part = self.definition
        values = (*keywords.values(), *(parameter.default for parameter in part.parameters.values()))
        if "state" not in part.injected(keywords) and not any(isinstance(value, Memory) for value in values):
            state = None
        objectives = _count_objectives(part, individuals[0], keywords)
        key = (len(individuals), objectives, frozen(keywords), getattr(part.fingerprint(), "digest", None), state)
        # Binding takes far longer than a call, so the last one is kept. Taking it out keeps other threads off it.
        bound = self._last.pop(key, None) or OnIndividuals(part, keywords, *key[:2], rng.Generator(0), state)
        if "rng" in part.parameters:
            with rng.lent_to(bound.rng, lender):
                result = bound(*individuals)
        else:
            result = bound(*individuals)
        self._last = {key: bound}
        return result


def _scalarize(part: Definition, arguments: tuple[Any, ...], keywords: dict[str, Any], state: Any) -> float:
    """One value, by the function's own Python text: for a single vector that is as fast as entering numba."""
    vectors = [np.asarray(vector, dtype=float) for vector in arguments]
    if any(vector.ndim != 1 or vector.shape != vectors[0].shape for vector in vectors):
        raise InputError(f"{part.name} needs three vectors of one length, got {[v.shape for v in vectors]}")
    injected, nadir = part.injected(), keywords.pop("nadir", None)
    given = {name: keywords.pop(name) for name in ("subproblem", "inverse") if name in injected and name in keywords}
    values = part.supplied(None, keywords, len(vectors), state) | given
    if "nadir" in injected:
        if nadir is None:
            raise InputError(f"{part.name} needs the nadir point: pass nadir=")
        values["nadir"] = np.asarray(nadir, dtype=float)
    if "inverse" in injected and "inverse" not in given:
        with np.errstate(divide="ignore", over="ignore"):
            values["inverse"] = 1.0 / np.where(vectors[1] > 1e-300, vectors[1], values.get("zero_weight", 0.0))
    return float(part.function(*vectors, **values))


def _count_objectives(part: Definition, individual: Any, keywords: dict[str, Any]) -> int:
    if part.slot != "evaluate":
        return 0
    if hasattr(individual, "fitness"):
        return len(individual.fitness.weights)
    for value in keywords.values():
        if hasattr(value, "objectives"):  # a problem that knows, such as a knapsack instance
            return int(value.objectives)
    raise InputError(f"evaluate: {part.name} needs an individual with a fitness, to count the objectives")


@functools.lru_cache(maxsize=32)
def _unpickle(slot: str, function: bytes) -> Part:
    """Remembered, so that a worker compiles a part once and not for each task."""
    return Part(Definition(slot, pickle.loads(function)))


def compiled(slot: str) -> Callable[[Callable[..., Any]], Part]:
    """Decorate a function so that it runs as machine code in the toolbox slot `slot`.

    The function takes the slot's usual arguments, with a NumPy vector for each individual, and then parameters of
    its own: numbers, arrays or a `Memory`, bound by `toolbox.register`. Its body is what numba can compile, and may
    call other compiled parts. An argument named `rng` receives the run's generator. Indexing is checked, and an
    exception reaches the caller of `eaMOEAD`.

    >>> @compiled("mutate")
    ... def flip_one(genes, rng):
    ...     position = rng.integers(len(genes))
    ...     genes[position] = not genes[position]

    Args:
        slot: the name under which the part will be registered.

    Returns:
        The decorator.

    Raises:
        InputError: the slot takes no compiled part. What numba cannot compile is reported when a run starts.
    """
    if callable(slot):
        raise InputError('compiled needs the name of the slot, as in @compiled("mutate")')
    if slot not in COMPILABLE:
        raise unknown("slot for a compiled part", slot, COMPILABLE)

    def decorate(function: Callable[..., Any]) -> Part:
        function = getattr(function, "py_func", function)  # what numba.njit was given
        if not inspect.isfunction(function):
            raise InputError(f"compiled needs a plain function, got {function!r}")
        diagnosis.refuse_swapped_views(function)
        return Part(Definition(slot, function))

    return decorate


def builtin(slot: str, prepare: Prepare | None = None, python: bool = True) -> Callable[[Callable[..., Any]], Part]:
    """`compiled` for our own parts. `prepare` checks their parameters, and the tests check their indices.

    With `python` a part may run in Python until its machine code is ready. It must then give the same bits there,
    which `**` with a whole exponent above 2, NumPy's long sums and its own `sin` or `exp` need not.
    """
    return lambda function: Part(Definition(slot, function, prepare, built_in=True, python=python))
