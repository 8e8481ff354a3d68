"""What a run asks of an evaluator."""

import abc
import math
from collections.abc import Callable
from typing import Any

from ..._native import clock
from ..._native.blocks import data_of
from ...state import State


class Evaluator(abc.ABC):
    """
    Attributes:
        evaluate: writes the objective values and violations of the pending ones among the rows `first` to `stop`.
        deadline: the time of `clock` after which no further child is bred.
        first_failure: why the first rejected solution was rejected, if that is known.
        marked: whether any evaluation has said how feasible its solution is; None before the first.
    """

    evaluate: Callable[[int, int], Any]

    def __init__(self, state: State) -> None:
        self.search, self.deadline, self.first_failure = data_of(state), math.inf, ""
        self.marked: bool | None = None

    def evaluate_in_time(self, first: int, stop: int) -> None:
        """`evaluate`, which ends the generation once the deadline has passed."""
        self.evaluate(first, stop)
        if clock() >= self.deadline:
            self.search.budget = 0

    @abc.abstractmethod
    def measure_violation(self, row: int, individual: Any) -> None:
        """Apply the `violation` part to an individual that came with its objective values."""

    @abc.abstractmethod
    def why_rejected(self) -> str:
        """The cause of a rejected evaluation."""
