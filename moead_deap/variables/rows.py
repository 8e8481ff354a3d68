"""Evaluations as rows of variables and outputs by name: from a run, from a history, and as a start."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._io.files import PathLike
from ..errors import EvaluationError, InputError, Mistake, cause_of
from ..history import History
from ..history import database as stored
from ..individuals import clone
from .evaluation import Evaluation

Row = dict[str, Any]


class Collector:
    """An `evaluate` that also adds a row to `rows`."""

    def __init__(self, evaluation: Evaluation, rows: list[Row]) -> None:
        self.evaluation, self.rows = evaluation, rows

    def __call__(self, individual: Any) -> tuple[float, ...]:
        try:
            values = self.evaluation(individual)
        except Exception as error:
            self.rows.append(individual.variables | {"error": cause_of(error)})
            raise
        self.rows.append(individual.variables | individual.outputs)
        return values


def _stored_rows(path: PathLike) -> Iterator[stored.Row]:
    with contextlib.closing(stored.Database(path, writable=False)) as database:
        yield from () if database.is_new else database.rows()


def rows_of_history(path: PathLike, evaluation: Evaluation) -> list[Row]:
    """A failure that a later try has mended is left out."""
    rows: dict[bytes, Row] = {}
    for row in _stored_rows(path):
        outputs = row.all_attributes().get("outputs", {}) if row.error is None else {"error": row.error}
        rows[row.key] = evaluation.decode(row.vector()) | outputs
    return list(rows.values())


def check_history(path: PathLike, evaluation: Evaluation, individual: Any) -> None:
    """Refuse a history whose genes, objective values or violations mean something else today."""
    for row in _stored_rows(path):
        if row.error is None and (difference := _difference(row, evaluation, individual)):
            advice = "name a new file, and pass this one as start"
            raise InputError(f"{path}: this history has other {difference}; {advice}")


def _difference(row: stored.Row, evaluation: Evaluation, individual: Any) -> str | None:
    attributes, genes = row.all_attributes(), np.asarray(row.vector())
    try:
        individual.variables = variables = evaluation.decode(genes)
        was = attributes["variables"]
        if list(was) != list(variables) or not np.allclose(evaluation.encode(variables), genes, 1e-12, 1e-12):
            return "variables or bounds"
        if any(isinstance(value, str | int | float) and value != was[name] for name, value in variables.items()):
            return "variables or bounds"
    except (LookupError, TypeError, ValueError):
        return "variables or bounds"
    try:
        values = evaluation.take(individual, attributes["outputs"])
    except InputError:
        return "outputs"
    if values != tuple(row.values() or ()):
        return "objectives"
    return None if getattr(individual, "margins", None) == attributes.get("margins") else "limits"


def individuals_of(start: Any, evaluation: Evaluation, template: Any) -> tuple[list[Any], list[Row]]:
    """An individual for each design of `start`, and the rows of those that need no evaluation.

    An earlier result outside today's bounds is left out, and a guess there is an error.
    """
    individuals, rows = [], []
    for row in _rows_of_start(start):
        if not isinstance(row, Mapping):
            raise InputError(f"start needs a dictionary of variables for each design, got {row!r:.60}")
        individual, outputs = clone(template), {name: row[name] for name in row if name not in evaluation.variables}
        try:
            individual[:] = evaluation.encode(row)
        except InputError:
            if outputs and row.keys() >= evaluation.variables.keys():
                continue
            raise
        individual.variables = evaluation.decode(individual)
        with contextlib.suppress(Mistake, EvaluationError):  # it is a guess
            values = evaluation.take(individual, outputs)
            if values and outputs:
                individual.fitness.values = values
                rows.append(individual.variables | outputs)
        individuals.append(individual)
    return individuals, rows


def _rows_of_start(start: Any) -> Any:
    if isinstance(start, History | str | os.PathLike):
        rows = _stored_rows(start.path if isinstance(start, History) else start)
        found = [row.all_attributes() for row in rows if row.error is None]
        return [each.get("variables", {}) | each.get("outputs", {}) for each in found]
    if hasattr(start, "evaluations"):
        start = start.evaluations().drop(columns=["feasible", "on_front", "error"], errors="ignore")
    if hasattr(start, "to_dict"):
        return start.to_dict("records")
    return [] if start is None else [start] if isinstance(start, Mapping) else start
