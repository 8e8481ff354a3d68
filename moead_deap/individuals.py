"""The individuals that our toolboxes create, and the passage between any flat individual and a row of genes."""

import array
import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import base

from .errors import InputError

__all__ = ["Fitness", "Individual"]

MAX_OBJECTIVES = 64
_NUMBERS = {bool, int, float, np.bool_, np.int64, np.float64}
_OWN_ATTRIBUTES = {"fitness", "violation"}


class Fitness(base.Fitness):
    """A DEAP fitness that carries its own weights, so it needs no class from `deap.creator`."""

    def __init__(self, weights: Sequence[float]) -> None:
        self.weights = tuple(weights)

    def __deepcopy__(self, memo: Any) -> "Fitness":
        twin = object.__new__(type(self))
        twin.weights, twin.wvalues = self.weights, self.wvalues
        return twin


class SlicesCopy(np.ndarray):
    """An array whose slices are copies, as a list's are. DEAP's crossovers swap slices and go wrong on views."""

    def __getitem__(self, index: Any) -> Any:
        item = np.ndarray.__getitem__(self, index)
        return np.array(item) if isinstance(item, np.ndarray) else item

    def __setitem__(self, index: Any, value: Any) -> None:
        np.asarray(self)[index] = value  # NumPy would write to the copy that `__getitem__` gives


class Individual(SlicesCopy):
    """A NumPy vector of genes with a `fitness` whose `weights` give the directions: +1 maximizes, -1 minimizes.

    It pickles on its own. As with lists, a slice is a copy and `==` between two individuals is one truth value,
    so DEAP's operators and halls of fame work on it. Arithmetic gives plain arrays.
    """

    fitness: Fitness

    def __new__(cls, genes: Any, weights: Sequence[float]) -> "Individual":
        individual = np.array(genes).view(cls)
        individual.fitness = Fitness(weights)
        return individual

    def __eq__(self, other: Any) -> Any:
        return np.array_equal(self, other) if isinstance(other, Individual) else np.asarray(self) == other

    def __ne__(self, other: Any) -> Any:
        return not np.array_equal(self, other) if isinstance(other, Individual) else np.asarray(self) != other

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if result is self:  # an operator such as +=
            return self
        return np.asarray(result)[()] if result.ndim == 0 else np.asarray(result)

    def __copy__(self) -> "Individual":
        return self.__deepcopy__({})

    def __deepcopy__(self, memo: Any) -> "Individual":
        twin = self.copy()
        twin.__dict__ = {name: copy.deepcopy(value, memo) for name, value in vars(self).items()}
        return twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Individual, (np.asarray(self), ()), vars(self)

    def __setstate__(self, attributes: Any) -> None:
        vars(self).update(attributes)


def clone(individual: Any) -> Any:
    """What `copy.deepcopy` returns, several times sooner for our individuals and for plain lists of numbers."""
    kind = type(individual)
    if kind is Individual and len(individual.__dict__) == 1:
        twin = individual.copy()
        twin.fitness = individual.fitness.__deepcopy__(None)
        return twin
    flat = isinstance(individual, list) and _NUMBERS.issuperset(map(type, individual))
    if not flat or getattr(individual, "__dict__", {}).keys() != {"fitness"} or hasattr(kind, "__deepcopy__"):
        return copy.deepcopy(individual)
    twin = list.__new__(kind)
    list.extend(twin, individual)
    twin.fitness = individual.fitness.__deepcopy__({})
    return twin


def same_genome(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    if type(first).__eq__ is object.__eq__ and hasattr(first, "__dict__"):  # a plain object: its attributes
        names = (vars(first).keys() | vars(second).keys()) - _OWN_ATTRIBUTES
        return all(same_genome(getattr(first, name, None), getattr(second, name, None)) for name in names)
    if isinstance(first, list) and isinstance(second, list):  # which may hold arrays
        return len(first) == len(second) and all(map(same_genome, first, second))
    return bool(first == second)


def as_genes(individual: Any) -> np.ndarray | None:
    """The individual as a contiguous vector of numbers, which may share its memory; None if it is not one."""
    if isinstance(individual, list | tuple):
        if not all(issubclass(kind, int | float | np.number | np.bool_) for kind in set(map(type, individual))):
            return None
    elif not isinstance(individual, np.ndarray | array.array):
        return None
    genes = np.ascontiguousarray(individual)
    return genes if genes.ndim == 1 and genes.dtype.kind in "biuf" and genes.dtype != np.float16 else None


def as_matrix(individuals: Sequence[Any]) -> np.ndarray | None:
    """The genes with a row per individual; None unless all are vectors of one class and length, and nothing more."""
    rows = []
    for individual in individuals:
        genes = as_genes(individual)
        if genes is None or type(individual) is not type(individuals[0]) or len(genes) != len(individuals[0]):
            return None
        if not _OWN_ATTRIBUTES.issuperset(vars(individual)):
            return None
        rows.append(genes)
    return np.array(rows)


def write_genes(individual: Any, genes: np.ndarray) -> None:
    if isinstance(individual, np.ndarray):
        individual[:] = genes
    elif isinstance(individual, array.array):
        individual[:] = array.array(individual.typecode, genes.tolist())
    else:
        individual[:] = genes.tolist()


def like(template: Any, genes: np.ndarray, values: Sequence[float] = ()) -> Any:
    """A new individual of the class of `template`, with these genes and, if given, these objective values."""
    kind = type(template)
    individual: Any
    if isinstance(template, np.ndarray):
        individual = genes.copy().view(kind)
    elif isinstance(template, array.array):
        individual = array.array.__new__(kind, template.typecode, genes.tolist())
    else:
        individual = list.__new__(kind)
        list.extend(individual, genes.tolist())
    individual.fitness = template.fitness.__deepcopy__({})
    if len(values):
        individual.fitness.values = values
    else:
        del individual.fitness.values
    return individual


def signs_of(population: Sequence[Any]) -> np.ndarray:
    """What to multiply each objective by so that smaller is better."""
    try:
        weights = {tuple(individual.fitness.weights) for individual in population}
    except (AttributeError, TypeError):
        raise InputError("every individual needs a `fitness` with `weights`, as DEAP's have") from None
    if len(weights) > 1:
        raise InputError(f"all individuals must have the same fitness weights, got {sorted(weights)}")
    signs = -np.sign(np.array(next(iter(weights)), dtype=float))
    if not 1 <= len(signs) <= MAX_OBJECTIVES or not np.all(np.abs(signs) == 1):
        raise InputError(f"a fitness needs 1 to {MAX_OBJECTIVES} weights, none of them zero, got {weights.pop()}")
    return signs
