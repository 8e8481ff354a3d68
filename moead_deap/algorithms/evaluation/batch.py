"""Evaluating many children in one call: of `evaluate_batch`, or of the toolbox's `map`."""

import functools
from collections.abc import Callable
from typing import Any

from ..._arrays import on_plain_arrays
from ...individuals import violation_of
from ...state import State
from .._toolbox import Slots
from ..genomes import Genomes
from .results import PythonEvaluator, ResultWithViolation, or_error


class BatchEvaluator(PythonEvaluator):
    def __init__(self, state: State, genomes: Genomes, slots: Slots) -> None:
        super().__init__(state, genomes, slots)
        self._batch = slots["evaluate_batch"] and functools.partial(on_plain_arrays, slots["evaluate_batch"])
        if self._batch and self.search.rejecting:
            self._batch = functools.partial(or_error, self._batch)

    def evaluate(self, first: int, stop: int) -> None:
        if rows := self.pending_rows(first, stop):
            batch = list(map(self.genomes.blank, rows))
            try:
                results = self._results_of(batch)
            except Exception as error:
                self.explain(error)
                raise
            self.accept_all(rows, batch, results)

    def _results_of(self, batch: list[Any]) -> Any:
        if self._batch is None:
            return list(self.map(functools.partial(_with_violation, self.function), batch))
        results = self._batch(batch)
        return [results] * len(batch) if isinstance(results, Exception) else results


def _with_violation(evaluate: Callable[[Any], Any], individual: Any) -> Any:
    result = evaluate(individual)
    marks = violation_of(individual) if hasattr(individual, "fitness") else None
    return result if marks is None else ResultWithViolation(result, marks)
