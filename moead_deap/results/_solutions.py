"""The table of an archive or a population."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._slots.results import total_violation
from ..errors import InputError
from ..individuals import as_genes, signs_of, violation_of
from .table import Table


def table_of(solutions: Iterable[Any], names: Sequence[str] | None) -> Table:
    if not isinstance(solutions, Iterable):
        raise InputError(f"a Result takes an Archive or a list of individuals, got {type(solutions).__name__}")
    individuals = list(solutions)
    if not individuals:
        return Table([], [], {}, {}, {})
    signs = signs_of(individuals)
    if any(len(individual.fitness.values) != len(signs) for individual in individuals):
        raise InputError("a Result takes evaluated individuals only, and one has no fitness values")
    variables, genes = _genes(individuals)
    columns = _columns(variables, len(signs), names)
    rows = [
        dict(zip(columns, (*x, *each.fitness.values), strict=True)) for x, each in zip(genes, individuals, strict=True)
    ]
    marks = list(map(violation_of, individuals))
    violations = [0.0 if mark is None else total_violation(mark) for mark in marks]
    if any(violations):
        for row, violation in zip(rows, violations, strict=True):
            row["violation"] = violation
    directions = dict(zip(columns[len(variables) :], (-signs).astype(int).tolist(), strict=True))
    return Table(rows, columns[: len(variables)], directions, {"violation": 0} if any(violations) else {}, {})


def _genes(individuals: list[Any]) -> tuple[list[str], list[list[Any]]]:
    """A column for each gene of vectors that have one length, and else one column of text."""
    vectors = [vector.tolist() for vector in map(as_genes, individuals) if vector is not None]
    if len(vectors) == len(individuals) and len(set(map(len, vectors))) == 1:
        return [f"x{i}" for i in range(len(vectors[0]))], vectors
    return ["genes"], [[str(individual)] for individual in individuals]


def _columns(variables: list[str], objectives: int, names: Sequence[str] | None) -> list[str]:
    if names is None:
        return [*variables, *(f"f{j}" for j in range(objectives))]
    given = [names] if isinstance(names, str) else list(names)
    columns = [*variables, *given] if len(given) == objectives else given
    if not len(set(columns)) == len(columns) == len(variables) + objectives:
        raise InputError(
            f"names needs {objectives} different names for the objectives, or {len(variables) + objectives} for the "
            f"genes and then the objectives, got {names!r}"
        )
    return columns
