"""Evaluating many children in one call: of `evaluate_batch`, or of the toolbox's `map`."""

import functools
import time
from collections.abc import Iterable
from typing import Any

from ..._arrays import on_plain_arrays
from ..._workers.outcome import Outcome, genes_of, measure, outcome_of
from ...state import State
from ..genomes import Genomes
from ..settings import Plan
from .results import PythonEvaluator, by_individual


class BatchEvaluator(PythonEvaluator):
    def __init__(self, state: State, genomes: Genomes, plan: Plan) -> None:
        super().__init__(state, genomes, plan)
        self._plan = plan

    def evaluate(self, first: int, stop: int) -> None:
        if not (rows := self.pending_rows(first, stop)):
            return
        batch, failed = list(map(self.genomes.blank, rows)), []
        if self._plan.slots["evaluate_batch"]:
            results = _of_one_call(self, self._plan, batch)
        else:
            results = []
            for individual, outcome in zip(batch, outcomes_of(self, self._plan, batch), strict=True):
                self.apply(individual, outcome)
                results.append((outcome.result, outcome.amounts))
        for row, individual, (result, amounts) in zip(rows, batch, results, strict=True):
            verdict = self.judge(individual, result, amounts)
            if verdict.error is None or self.search.rejecting:
                self.note(verdict)
                self.store(row, individual, verdict)
            else:  # it is raised once the others, which are paid for, have been stored
                failed.append(verdict)
        for verdict in failed:
            self.note(verdict)


def outcomes_of(evaluator: PythonEvaluator, plan: Plan, batch: list[Any]) -> Iterable[Outcome]:
    """In order, and each as soon as it is there."""
    if plan.slots["evaluate_batch"] is None:
        measuring = functools.partial(measure, evaluator.function, evaluator.violation, evaluator.count)
        outcomes = plan.slots["map"](measuring, batch)
        return by_individual("results", outcomes, len(batch)) if hasattr(outcomes, "__len__") else outcomes
    before, started = [(dict(vars(individual)), genes_of(individual)) for individual in batch], time.perf_counter()
    results = _of_one_call(evaluator, plan, batch)
    seconds = (time.perf_counter() - started) / len(batch)
    return [outcome_of(x, *result, seconds, *old) for x, result, old in zip(batch, results, before, strict=True)]


def _of_one_call(evaluator: PythonEvaluator, plan: Plan, batch: list[Any]) -> list[tuple[Any, Any]]:
    """For each individual, what `evaluate_batch` and `violation` give."""
    try:
        results = on_plain_arrays(plan.slots["evaluate_batch"], batch)
    except Exception as error:
        return [(error, None)] * len(batch)
    results = list(by_individual("results", results, len(batch)))
    amounts = [None] * len(batch)
    if evaluator.violation:
        valid = [k for k, result in enumerate(results) if evaluator.values_of(result)]
        for k, found in zip(valid, plan.slots["map"](evaluator.violation, [batch[k] for k in valid]), strict=True):
            amounts[k] = found
    return list(zip(results, amounts, strict=True))
