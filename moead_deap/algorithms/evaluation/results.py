"""Judging and storing what the user's Python functions give."""

import functools
import math
import struct
from typing import Any, NamedTuple

import numpy as np

from ..._arrays import on_plain_array
from ..._slots.definition import as_compiled
from ..._slots.results import store_amounts, total_violation
from ..._workers.outcome import Outcome, finite_values, flattened, set_genes
from ...errors import EvaluationError, Mistake, cause_of, failure, warn
from ...individuals import Individual, violation_of
from ...state import State
from ..genomes import Genomes
from ..genomes.objects import on_individuals
from ..settings import Plan
from .base import Evaluator

# Where half of all solutions fail, so many fail in a row once in a million evaluations.
_FAILURES_IN_AN_OUTAGE = 20


class Verdict(NamedTuple):
    """An evaluation has `values` or an `error`, unless it skipped an infeasible solution, which has a `violation`."""

    values: tuple[float, ...] | None
    violation: float | None = None
    error: Exception | None = None
    amounts: Any = None  # of each constraint, if the violation is above 0


class PythonEvaluator(Evaluator):
    """What the evaluators share that work on individuals.

    Attributes:
        function, violation: the toolbox's `evaluate` and `violation`, ready to call.
        bare_function: `function` for an individual that already is a plain array to its user.
        outputs: the attributes that evaluations have been seen to set.
    """

    def __init__(self, state: State, genomes: Genomes, plan: Plan) -> None:
        super().__init__(state)
        self.genomes, slots, sample = genomes, plan.slots, genomes.individuals([0])[0]
        bound = {name: on_individuals(name, slots[name], state, sample) for name in ("evaluate", "violation")}
        if slots["map"] is not map or plan.options.has_workers:  # they must be pickled
            bound |= {name: slots[name] for name in bound if as_compiled(name, slots[name])}
        self.bare_function = bound["evaluate"]
        if isinstance(sample, Individual):
            bound = {name: part and functools.partial(on_plain_array, part) for name, part in bound.items()}
        self.function, self.violation = bound["evaluate"], bound["violation"]
        self.count, self.pending = len(self.search.signs), self.search.pending.data
        self.outputs: set[str] = set()
        self._numbers = struct.Struct(f"{self.count}d")
        self._objectives = self.search.objectives.data.cast("B")
        self._failures_in_a_row, self._ranks_skipped = 0, plan.rules not in ("1.0", "1.1")

    def pending_rows(self, first: int, stop: int) -> list[int]:
        return [row for row in range(first, stop) if self.pending[row]]

    def why_rejected(self) -> str:
        return self.first_failure or "their values were not finite"

    def measure_violation(self, row: int, individual: Any) -> None:
        self.genomes.put(row, individual)
        if self.violation:
            (held,) = self.genomes.individuals([row])
            held.violation, marks = 0.0, getattr(individual.fitness, "constraint_violation", None)
            search, amounts = self.search, self.violation(held)
            total = total_violation(amounts) + (0.0 if marks is None else total_violation(marks))
            store_amounts(_each(amounts, marks) if total > 0 else 0.0, search.amounts[row], search.constraints)
            search.true_violations[row] = held.violation = total

    def values_of(self, result: Any) -> tuple[float, ...] | None:
        """`finite_values`, with a short way for the usual tuple."""
        try:
            if type(result) is tuple and math.isfinite(
                sum(values := self._numbers.unpack(self._numbers.pack(*result)))
            ):
                return values
        except (TypeError, ValueError, OverflowError, struct.error):
            pass
        return finite_values(result, self.count)

    def apply(self, individual: Any, outcome: Outcome) -> None:
        """Give an individual what the evaluation did to its copy."""
        self.outputs.update(outcome.outputs)
        vars(individual).update(outcome.attributes)
        if outcome.marks is not None:
            individual.fitness.constraint_violation = outcome.marks
        if outcome.genes is not None:
            set_genes(individual, outcome.genes)
        has_values = type(outcome.result) is tuple and len(outcome.result) == self.count
        for name in {*outcome.lost, *(() if has_values else self.outputs.difference(outcome.outputs, ["violation"]))}:
            vars(individual).pop(name, None)  # it is an ancestor's
        for name in outcome.lost:
            warn(f"the attribute {name!r} that evaluate sets cannot be pickled, so it stays in the worker")

    def judge(self, individual: Any, result: Any, amounts: Any) -> Verdict:
        """`result` and `amounts` are what `evaluate` and `violation` gave for this individual."""
        if isinstance(result, Exception):
            return Verdict(None, None, result)
        values, marks, violation = self.values_of(result), violation_of(individual), None
        if not self.marked:  # `blank` may have left a 0.0
            self.marked = amounts is not None or not (marks is None or (type(marks) is float and marks == 0))
        if amounts is not None or marks is not None or self.genomes.constrained:
            violation = 0.0 if amounts is None and not (self.violation and values) else total_violation(amounts)
            violation += 0.0 if marks is None else total_violation(marks)
            if not math.isfinite(violation):
                got = amounts if marks is None or math.isfinite(total_violation(marks)) else marks
                return Verdict(None, None, invalid("violation must return finite numbers", got, individual, 0))
        if values is None and not (violation and (_is_empty(result) or len(flattened(result)) == self.count)):
            rule = f"evaluate must return {self.count} finite numbers"
            return Verdict(None, None, invalid(rule, result, individual, self.count))
        return Verdict(values, violation, None, _each(amounts, marks) if violation else None)

    def rejects(self, error: Exception) -> bool:
        return bool(self.search.rejecting) and not isinstance(error, Mistake)

    def note(self, verdict: Verdict) -> None:
        """Count an evaluation that has just ended, and raise its error unless it is to be rejected."""
        self.ended += 1
        if (error := verdict.error) is None:
            self._failures_in_a_row = 0
        elif not self.rejects(error):
            if not isinstance(error, EvaluationError | Mistake):
                error.add_note(f"Raised by the evaluation, after {self.search.generation} generations.")
            raise error
        else:
            self._failures_in_a_row += 1
            if self._failures_in_a_row == _FAILURES_IN_AN_OUTAGE:
                advice = 'the run goes on and spends its budget; on_invalid="raise" would stop it'
                warn(f"{_FAILURES_IN_AN_OUTAGE} evaluations in a row were rejected ({cause_of(error)}); {advice}")

    def store(self, row: int, individual: Any, verdict: Verdict) -> None:
        """Write a verdict to the individual and to its row."""
        search, (values, violation, error, amounts) = self.search, verdict
        if violation is not None:
            self.genomes.constrained = True
            search.true_violations[row] = individual.violation = violation
            if violation > 0:
                store_amounts(amounts or violation, search.amounts[row], search.constraints)
        if values is not None:
            self._numbers.pack_into(self._objectives, row * self._numbers.size, *values)
        else:  # it gets the worst values that there are, and competes by its violation alone
            values = tuple((search.signs * math.inf).tolist())
            individual.violation = violation if violation and self._ranks_skipped else math.inf
            search.void(row, individual.violation)
            search.fresh[row] = False
        if error is not None:
            self.first_failure = self.first_failure or cause_of(error)
            search.rejected += 1
        individual.fitness.values = values
        self.genomes.evaluated(row, individual)
        self.pending[row] = False

    def accept(self, row: int, individual: Any, result: Any, amounts: Any) -> None:
        verdict = self.judge(individual, result, amounts)
        self.note(verdict)
        self.store(row, individual, verdict)


def invalid(rule: str, result: Any, individual: Any, objectives: int) -> EvaluationError:
    """Rejecting helps with a value that is not finite. A result of the wrong form would be rejected every time."""
    genome, flat = str(individual), flattened(result)
    shown = genome if len(genome) <= 200 else f"{genome[:200]}..."
    if rule.startswith("evaluate") and len(flat) != objectives:
        advice = "Return a tuple, with a value for each fitness weight"
    elif all(map(math.isfinite, flat)) and not rule.startswith("evaluate") and result is not None:
        advice = "Return a number, or a tuple with one for each constraint"
    else:
        advice = 'on_invalid="reject" counts and skips such solutions'
    return failure(f"{rule}, got {result!r}", f" for {shown}. {advice}")


def _each(amounts: Any, marks: Any) -> list[float]:
    """What `violation` returned and what `evaluate` marked, as one list."""
    return flattened(getattr(amounts, "amounts", amounts)) + flattened(marks)


def _is_empty(result: Any) -> bool:
    return result is None or (isinstance(result, tuple | list) and not result)


def by_individual(name: str, given: Any, count: int) -> Any:
    """Iterating a DataFrame would give the names of its columns, so a table becomes a list of its rows."""
    if not hasattr(given, "__len__") or len(given) != count or isinstance(given, dict):
        got = len(given) if hasattr(given, "__len__") and not isinstance(given, dict) else repr(given)
        raise EvaluationError(f"{count} individuals need {count} {name}, got {got}")
    return list(map(tuple, np.asarray(given).reshape(count, -1).tolist())) if _is_table(given) else given


def _is_table(given: Any) -> bool:
    return (type(given) is np.ndarray or hasattr(given, "to_numpy")) and np.ndim(given) > 1
