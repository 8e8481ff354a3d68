"""The twins of `_entries` for plain Python parts in `scalarize` and the selection slots."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ._entries import EVERYONE, INCUMBENTS, store_parents, store_replaced, store_subproblems, store_survivors
from .errors import InputError


class Scalarizer:
    """Gives a plain Python `scalarize` the calling convention of `_entries.scalarize`."""

    def __init__(self, state: Any, function: Callable[..., float]) -> None:
        self.state, self.function, self.takes_nadir = state, function, names_nadir(function)
        self.weights = list(state.weights)

    def __call__(self, row: int, count: int) -> int:
        state = self.state
        reference = self._rescaled(state.reference)
        extra = {"nadir": self._rescaled(state.nadir)} if self.takes_nadir else {}
        if row == INCUMBENTS:
            pairs = zip(self._rescaled(state.objectives[: state.size]), self.weights, strict=True)
        else:
            point = self._rescaled(state.objectives[row])
            asked = range(state.size) if count == EVERYONE else state._asked[:count].tolist()
            pairs = ((point, self.weights[i]) for i in asked)  # type: ignore[assignment]
        scores = [self.function(point, weight, reference, **extra) for point, weight in pairs]
        try:
            (state.values if row == INCUMBENTS else state._scores)[: len(scores)] = [float(score) for score in scores]
        except (TypeError, ValueError):
            raise InputError(f"scalarize must return one number, got {scores[0]!r}") from None
        return 0

    def _rescaled(self, points: np.ndarray) -> np.ndarray:
        return (points - self.state._origin) * self.state._scale


def selection(slot: str, state: Any, select: Any) -> Any:
    """The entry of a selection slot for `select`, a plain Python function that has the state bound."""

    def parents(subproblem: int, k: int) -> int:
        answer = select(int(subproblem), k)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(f"select_parents must return a pair (parents, pool), got {answer!r}")
        return store_parents(state, sized(answer[0]), sized(answer[1]), k)

    def sized(indices: Any) -> Any:
        if not hasattr(indices, "__len__"):
            raise InputError(f"{slot} must return a sequence of indices, got {indices!r}")
        return indices

    return {
        "select_subproblems": lambda: store_subproblems(state, sized(select())),
        "select_parents": parents,
        "select_replaced": lambda child, size: store_replaced(state, sized(select(child, state._pool[:size].copy()))),
        "select_survivors": lambda count: store_survivors(state, sized(select(state._children[:count].copy())), count),
    }[slot]


def names_nadir(scalarize: Any) -> bool:
    try:
        return "nadir" in inspect.signature(scalarize).parameters
    except (TypeError, ValueError):
        return False
