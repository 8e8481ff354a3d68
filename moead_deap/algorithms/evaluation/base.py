"""What a run asks of an evaluator."""

import abc
import math
from collections.abc import Callable
from typing import Any

from ..._native import clock
from ..._native.blocks import data_of
from ...errors import EvaluationError
from ...state import State


class Evaluator(abc.ABC):
    """
    Attributes:
        evaluate: writes the objective values and violations of the pending ones among the rows `first` to `stop`.
        deadline: the time of `clock` after which nothing more is evaluated.
        between: called between evaluations by `evaluate_watched`, at moments that a checkpoint can hold.
        busy: whether `evaluate_watched` is running.
        ended: how many evaluations have ended in this process, as far as that is watched.
        free: how many pending rows got their values without an evaluation, since the run last asked.
        first_failure: why the first rejected solution was rejected, if that is known.
        marked: whether any evaluation has said how feasible its solution is; None before the first.
    """

    evaluate: Callable[[int, int], Any]

    def __init__(self, state: State) -> None:
        self.search, self.deadline, self.first_failure = data_of(state), math.inf, ""
        self.between: Callable[[], Any] = lambda: None
        self.busy, self.ended, self.free = False, 0, 0
        self.marked: bool | None = None

    def evaluate_watched(self, first: int, stop: int) -> None:
        """`evaluate` for a run with a deadline, a checkpoint or a progress bar."""
        self.busy = True
        try:
            self.between()
            self._evaluate_in_steps(first, stop)
        finally:
            self.busy = False
        if clock() >= self.deadline:
            self.search.budget = 0

    def _evaluate_in_steps(self, first: int, stop: int) -> None:
        self.evaluate(first, stop)

    def evaluate_again(self, row: int) -> None:
        """Really evaluate this row, and leave no trace in a history."""
        self.evaluate(row, row + 1)

    def give_up(self, first: int, stop: int) -> None:
        """Time is up. Each row that is still pending becomes a copy of a solution that has its values."""
        search = self.search
        done = [row for row in range(first, stop) if not search.pending[row]]
        if not done and first == 0:
            raise EvaluationError("max_seconds passed before any evaluation had ended")
        for row in set(range(first, stop)).difference(done):
            source = done[row % len(done)] if first == 0 else search.bred_for[row]
            search.move(row, source)
            search.pending[row], search.fresh[row] = False, first == 0 and search.fresh[source]
            self.free += 1

    def close(self) -> None:  # noqa: B027 (most have nothing to end)
        """End what is under way."""

    @abc.abstractmethod
    def measure_violation(self, row: int, individual: Any) -> None:
        """Apply the `violation` part to an individual that came with its objective values."""

    @abc.abstractmethod
    def why_rejected(self) -> str:
        """The cause of a rejected evaluation."""
