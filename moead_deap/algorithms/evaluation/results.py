"""Checking and storing what the user's Python functions give."""

import functools
import math
import struct
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._arrays import on_plain_array
from ..._slots.definition import as_compiled
from ..._slots.results import total_violation
from ...errors import EvaluationError
from ...individuals import Individual, violation_of
from ...state import State
from .._toolbox import Slots
from ..genomes import Genomes
from ..genomes.objects import on_individuals
from .base import Evaluator

_UNREADABLE = (TypeError, ValueError, OverflowError, struct.error)


class ResultWithViolation(NamedTuple):
    """A result from a worker, with the mark of infeasibility that the evaluation left on its copy of the individual."""

    result: Any
    marks: Any


class PythonEvaluator(Evaluator):
    """What the evaluators share that work on individuals.

    Attributes:
        function, violation: the toolbox's `evaluate` and `violation`, ready to call.
        bare_function: `function` for an individual that already is a plain array to its user.
    """

    def __init__(self, state: State, genomes: Genomes, slots: Slots) -> None:
        super().__init__(state)
        self.genomes, self.map = genomes, slots["map"]
        sample = genomes.individuals([0])[0]
        bound = {name: on_individuals(name, slots[name], state, sample) for name in ("evaluate", "violation")}
        if self.map is not map:  # a pool must pickle them
            bound |= {name: slots[name] for name in bound if as_compiled(name, slots[name])}
        self.bare_function = bound["evaluate"]
        if isinstance(sample, Individual):
            bound = {name: part and functools.partial(on_plain_array, part) for name, part in bound.items()}
        self.function, self.violation = bound["evaluate"], bound["violation"]
        if self.search.rejecting:
            self.function = functools.partial(or_error, self.function)
        self._count = len(self.search.signs)
        self._numbers = struct.Struct(f"{self._count}d")
        self._objectives = self.search.objectives.data.cast("B")
        self._fresh, self.pending = self.search.fresh.data, self.search.pending.data

    def pending_rows(self, first: int, stop: int) -> list[int]:
        return [row for row in range(first, stop) if self.pending[row]]

    def explain(self, error: Exception) -> None:
        error.add_note(f"Raised by the evaluation, after {self.search.generation} generations.")

    def why_rejected(self) -> str:
        return self.first_failure or "their values were not finite"

    def measure_violation(self, row: int, individual: Any) -> None:
        self.genomes.put(row, individual)
        if self.violation:
            (held,) = self.genomes.individuals([row])
            held.violation = 0.0
            self._measure(row, held, self.violation(held), getattr(individual.fitness, "constraint_violation", None))

    def accept_all(self, rows: Sequence[int], batch: list[Any], results: Any, violations: Any = None) -> None:
        """Take what the evaluation of these rows gave. If it is refused, it can be given again."""
        results = _by_individual("results", results, len(rows))
        if violations is None:
            violations = list(self.map(self.violation, batch)) if self.violation else [None] * len(rows)
        violations = _by_individual("violations", violations, len(rows))
        for row, individual, result, amounts in zip(rows, batch, results, violations, strict=True):
            if type(result) is ResultWithViolation:
                result, individual.violation = result
            self.accept(row, individual, result, amounts)

    def accept(self, row: int, individual: Any, result: Any, amounts: Any) -> None:
        """Take what `evaluate` and `violation` returned for the individual of this row."""
        values = self._checked(result)
        marks = violation_of(individual)
        if not self.marked:  # `blank` may have left a 0.0
            self.marked = amounts is not None or not (marks is None or (type(marks) is float and marks == 0))
        if amounts is not None or marks is not None or self.genomes.constrained:
            self._measure(row, individual, amounts, marks)
            if not math.isfinite(individual.violation):
                values = self._reject(row, individual, "violation must return finite numbers", amounts)
            elif values is None and marks is not None and total_violation(marks) > 0 and _is_empty(result):
                values = self._leave_out(row, individual)  # DEAP gives an infeasible solution no values
        if values is None:
            values = self._reject(row, individual, f"evaluate must return {self._count} finite numbers", result)
        individual.fitness.values = values
        if self._fresh[row]:
            self._numbers.pack_into(self._objectives, row * self._numbers.size, *values)
        self.genomes.evaluated(row, individual)
        self.pending[row] = False

    def _measure(self, row: int, individual: Any, amounts: Any, marks: Any) -> None:
        total = 0.0 if amounts is None and not self.violation else total_violation(amounts)
        total += 0.0 if marks is None else total_violation(marks)
        self.genomes.constrained = True
        self.search.true_violations[row] = individual.violation = total

    def _checked(self, result: Any) -> tuple[float, ...] | None:
        """The result as finite floats, or None."""
        try:
            packed = self._numbers.pack(*(result if type(result) is tuple else _flattened(result)))
        except _UNREADABLE:
            if len(flat := _flattened(result)) != self._count:
                return None
            packed = self._numbers.pack(*flat)
        values = self._numbers.unpack(packed)
        return values if math.isfinite(sum(values)) or all(map(math.isfinite, values)) else None

    def _reject(self, row: int, individual: Any, rule: str, result: Any) -> tuple[float, ...]:
        if not self.search.rejecting:
            raise invalid(rule, result, individual, self._count)
        cause = f"{type(result).__name__}: {result}" if isinstance(result, Exception) else f"{rule}, got {result!r}"
        self.first_failure = self.first_failure or cause
        self.search.rejected += 1
        return self._leave_out(row, individual)

    def _leave_out(self, row: int, individual: Any) -> tuple[float, ...]:
        """Make a solution lose every comparison, and return the worst values that there are."""
        search = self.search
        search.void(row)
        search.fresh[row], individual.violation = False, math.inf
        return tuple((search.signs * math.inf).tolist())


def invalid(rule: str, result: Any, individual: Any, objectives: int) -> EvaluationError:
    """Rejecting helps with a value that is not finite. A result of the wrong form would be rejected every time."""
    genome, flat = str(individual), _flattened(result)
    shown = genome if len(genome) <= 200 else f"{genome[:200]}..."
    if rule.startswith("evaluate") and len(flat) != objectives:
        advice = "Return a tuple, with a value for each fitness weight"
    elif all(map(math.isfinite, flat)) and not rule.startswith("evaluate") and result is not None:
        advice = "Return a number, or a tuple with one for each constraint"
    else:
        advice = 'on_invalid="reject" counts and skips such solutions'
    return EvaluationError(f"{rule}, got {result!r} for {shown}. {advice}")


def _flattened(result: Any) -> list[float]:
    """The numbers of a result in any shape, such as a model's prediction. None at all if it holds anything else."""
    try:
        if isinstance(result, np.ndarray) or hasattr(result, "to_numpy"):
            result = np.asarray(result).ravel().tolist()
        if isinstance(result, str | bytes | dict | set):
            return []
        if not np.iterable(result):
            return [float(result)]
        parts = [[item] if type(item) is float else _flattened(item) for item in result]
        return [value for part in parts for value in part] if all(parts) else []
    except _UNREADABLE:
        return []


def _is_empty(result: Any) -> bool:
    return result is None or (isinstance(result, tuple | list) and not result)


def _by_individual(name: str, given: Any, count: int) -> Any:
    """Iterating a DataFrame would give the names of its columns, so a table becomes a list of its rows."""
    if not hasattr(given, "__len__") or len(given) != count or isinstance(given, dict):
        got = len(given) if hasattr(given, "__len__") and not isinstance(given, dict) else repr(given)
        raise EvaluationError(f"{count} individuals need {count} {name}, got {got}")
    return np.asarray(given).tolist() if type(given) is np.ndarray or hasattr(given, "to_numpy") else given


def or_error(function: Callable[[Any], Any], argument: Any) -> Any:
    try:
        return function(argument)
    except Exception as error:  # of a plain class, since a pool may have to pickle it
        return type(error)(*error.args) if type(error).__module__ == "builtins" else Exception(repr(error))
