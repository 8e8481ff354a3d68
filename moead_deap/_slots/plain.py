"""Plain Python parts: giving them what they name, and the calling convention of an adapter."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._native import interpreted
from .._native.blocks import Block, Built, Call
from ..errors import InputError
from .adapters import EVERYONE, INCUMBENTS
from .definition import recalled, unwrap
from .table import SLOTS


def parameters_of(function: Any) -> Mapping[str, inspect.Parameter]:
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}


def names_nadir(scalarize: Any) -> bool:
    return "nadir" in parameters_of(scalarize)


def _unbound(function: Any, slot: str) -> list[str]:
    """What a slot can inject, as far as a function names it after the slot's own arguments and has no value for it."""
    later = list(parameters_of(function).values())[len(SLOTS[slot].arguments) :]
    return [p.name for p in later if p.default is p.empty and p.name in SLOTS[slot].injected]


def supplied(slot: str, function: Any, state: Any) -> Any:
    """`function` with the run's values for each `Memory`, and with `state` and `rng` if it names them."""
    values = {name: parameter.default for name, parameter in parameters_of(function).items()} | unwrap(function)[2]
    inner = unwrap(function)[0]
    extra = recalled(f"{slot}:{getattr(inner, '__name__', type(inner).__name__)}", values, state)
    if slot in SLOTS and SLOTS[slot].kind != "measure":  # which a pool may have to pickle
        available = {"state": state, "rng": state.rng}
        extra |= {name: available[name] for name in _unbound(function, slot) if name in available}
    return functools.partial(function, **extra) if extra else function


def on_state(slot: str, function: Any, buffers: Any) -> Call:
    """The adapter of a slot whose part takes the state."""
    part = supplied(slot, function, buffers.state)
    adapter = interpreted(SLOTS[slot].adapter, CALL=lambda *arguments: part(*arguments[:-1]))  # type: ignore[arg-type]
    return Call.of(Built(adapter), buffers, Block())


class Scalarizer:
    """`adapters.scalarize` for a plain Python function, with the rescaling done by NumPy."""

    def __init__(self, function: Callable[..., float], search: Any, state: Any) -> None:
        self.search, self.function = search, supplied("scalarize", function, state)
        self.takes_nadir, self.named = names_nadir(function), _unbound(self.function, "scalarize")
        self.weights = list(state.weights)

    def __call__(self, row: int, count: int) -> int:
        search = self.search
        asked = range(search.size) if row == INCUMBENTS or count == EVERYONE else search.asked[:count].tolist()
        if row == INCUMBENTS:
            points = list(self._rescaled(search.objectives[: search.size]))
        else:
            points = [self._rescaled(search.objectives[row])] * len(asked)
        search.scoring = True
        try:
            scores = self._score(points, asked)
        finally:
            search.scoring = False
        try:
            (search.values if row == INCUMBENTS else search.scores)[: len(scores)] = list(map(float, scores))
        except (TypeError, ValueError):
            raise InputError(f"scalarize must return one number, got {scores[0]!r}") from None
        return 0

    def _score(self, points: list[np.ndarray], asked: Any) -> list[Any]:
        function, reference, weights = self.function, self._rescaled(self.search.reference), self.weights
        if self.takes_nadir:
            function = functools.partial(function, nadir=self._rescaled(self.search.nadir))
        if not {"subproblem", "inverse"} & {*self.named}:
            return [function(point, weights[i], reference) for point, i in zip(points, asked, strict=True)]
        return [
            function(point, weights[i], reference, **self._injected(i)) for point, i in zip(points, asked, strict=True)
        ]

    def _injected(self, i: int) -> dict[str, Any]:
        available = {"subproblem": i, "inverse": self.search.inverses[:, i].copy()}
        return {name: value for name, value in available.items() if name in self.named}

    def _rescaled(self, points: np.ndarray) -> np.ndarray:
        return (points - self.search.origin) * self.search.scale
