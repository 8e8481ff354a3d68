"""DEAP's statistics of the population. The usual ones are taken from the matrix of objective values."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from deap import base, tools

from .genomes import Genomes

# These give for a matrix what they give for its rows as tuples.
_REDUCERS = (np.mean, np.std, np.var, np.min, np.max, np.amin, np.amax, np.median, np.sum)


def _fitness_values(individual: Any) -> Any:
    return individual.fitness.values


def compiler(stats: Any, genomes: Genomes, fitness: Any) -> Callable[[], dict[str, Any]]:
    """A function that returns `stats.compile(population)`, for individuals with a fitness like this one."""
    search = genomes.search
    exact = type(fitness).values is base.Fitness.values and all(abs(weight) == 1 for weight in fitness.weights)

    def compile_(stats: Any, population: Callable[[], list[Any]]) -> dict[str, Any]:
        kind = None if "compile" in getattr(stats, "__dict__", ()) else type(stats)
        if kind is tools.MultiStatistics:
            population = functools.cache(population)
            return {name: compile_(chapter, population) for name, chapter in stats.items()}
        if kind is not tools.Statistics or not exact or not _reads_values(stats.key) or has_rejected():
            return dict(stats.compile(population()))
        values = search.objectives[: search.size] * search.signs
        return {
            name: function(values if _reduces(function) else tuple(map(tuple, values.tolist())))
            for name, function in stats.functions.items()
        }

    def has_rejected() -> bool:
        return bool(genomes.constrained and search.valueless[: search.size].any())

    return functools.partial(compile_, stats, lambda: genomes.individuals(range(search.size)))


def _reads_values(key: Any) -> bool:
    """Whether `key` is `lambda individual: individual.fitness.values`, under whatever names."""
    if type(key) is operator.attrgetter:
        return repr(key) == "operator.attrgetter('fitness.values')"
    code, ours = getattr(key, "__code__", None), _fitness_values.__code__
    return type(key) is type(_fitness_values) and (code.co_code, code.co_names) == (ours.co_code, ours.co_names)  # type: ignore[union-attr]


def _reduces(function: Any) -> bool:
    return type(function) is functools.partial and not function.args and function.func in _REDUCERS
