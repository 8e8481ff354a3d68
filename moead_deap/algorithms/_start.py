"""Earlier results and guesses, as individuals."""

import contextlib
import os
import re
from typing import Any

import numpy as np

from .._workers.outcome import set_genes
from ..errors import InputError
from ..history import History
from ..history.database import Database
from ..history.recorder import outcome_in
from ..individuals import as_genes, clone


class Measured(float):
    """A violation that is known, so that the `violation` part is not asked again."""


def individuals_of(start: Any, template: Any) -> list[Any]:
    """Those with values come first. All are of the class of `template`."""
    if isinstance(start, History | str | os.PathLike):
        found = _of_history(start.path if isinstance(start, History) else start, template)
    elif isinstance(start, np.ndarray) or hasattr(start, "to_numpy") or not all(hasattr(x, "fitness") for x in start):
        found = _of_table(start, template)
    else:
        found = list(start)
    return sorted(found, key=lambda individual: not individual.fitness.valid)


def _made(template: Any, genes: Any, values: Any, violation: float | None) -> Any:
    individual = clone(template)
    vars(individual).pop("violation", None)
    del individual.fitness.values
    set_genes(individual, genes)
    if values is not None:
        individual.fitness.values = values
        if violation is not None:
            individual.violation = Measured(violation)
    return individual


def _of_history(path: Any, template: Any) -> list[Any]:
    found = []
    with contextlib.closing(Database(path, writable=False)) as database:
        problem, genes = database.problem(), as_genes(template)
        ours = {"fitness directions": np.sign(template.fitness.weights).tolist()}
        for name, value in (ours | {"number of genes": None if genes is None else len(genes)}).items():
            if None not in (value, problem.get(name)) and value != problem[name]:
                raise InputError(
                    f"start: {path} is of another problem (its {name}: {problem[name]} there, {value} here)"
                )
        for outcome in (outcome_in(row) for row in database.rows() if row.objectives):
            found.append(_made(template, outcome.genes, outcome.result, outcome.amounts))
            vars(found[-1]).update({name: x for name, x in outcome.attributes.items() if name != "violation"})
    return found


def _of_table(table: Any, template: Any) -> list[Any]:
    if (sample := as_genes(template)) is None:
        raise InputError("start: these individuals are no vectors of numbers, so give a list of them, or a history")
    width, count, violations = len(sample), len(template.fitness.weights), None
    if hasattr(table, "columns") and "x0" in table.columns:
        names = [name for letter in "xf" for name in table.columns if re.fullmatch(rf"{letter}\d+", str(name))]
        violations, table = (
            table.get("violation"),
            table[sorted(names, key=lambda name: (name[0] == "f", int(name[1:])))],
        )
    try:
        numbers = np.atleast_2d(np.array(table, dtype=float))
    except (TypeError, ValueError):
        raise InputError("start must hold numbers only: in each row the genes, then any objective values") from None
    if not numbers.size:
        return []
    if numbers.ndim != 2 or numbers.shape[1] not in (width, width + count):
        raise InputError(
            f"start needs rows of {width} genes, or of those and {count} values, got shape {numbers.shape}"
        )
    genes, values = numbers[:, :width], numbers[:, width:]
    with np.errstate(invalid="ignore"):
        unfit = ~np.isfinite(genes) | (genes.astype(sample.dtype) != genes) & (sample.dtype.kind != "f")
    if unfit.any():
        row, gene = np.argwhere(unfit)[0]
        raise InputError(f"start: row {row} has {genes[row, gene]} for gene {gene}, which must be a {sample.dtype}")
    known = np.isfinite(values).all(axis=1) & bool(values.size)
    limits = np.full(len(genes), np.nan) if violations is None else np.array(violations, dtype=float)
    return [
        _made(template, row.astype(sample.dtype), own.tolist() if has else None, None if np.isnan(limit) else limit)
        for row, own, has, limit in zip(genes, values, known, limits, strict=True)
    ]
