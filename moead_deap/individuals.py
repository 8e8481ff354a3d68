"""The individuals that our toolboxes create, and the passage between any flat individual and a row of genes."""

import array
import copy
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from deap import base

from ._arrays import NUMBERS, SlicesCopy, compare, plain_result
from .errors import InputError

__all__ = ["Fitness", "Individual"]

MAX_OBJECTIVES = 64
_OWN_ATTRIBUTES = {"fitness", "violation"}


class Fitness(base.Fitness):
    """A DEAP fitness that carries its own weights, so it needs no class from `deap.creator`.

    Args:
        weights: one per objective: +1 maximizes, -1 minimizes.
    """

    def __init__(self, weights: Sequence[float]) -> None:
        self.weights = tuple(weights)

    def __deepcopy__(self, memo: Any) -> "Fitness":
        twin = object.__new__(type(self))
        twin.weights, twin.wvalues = self.weights, self.wvalues
        return twin


class Individual(SlicesCopy):
    """A NumPy vector of genes with a `fitness` whose `weights` give the directions: +1 maximizes, -1 minimizes.

    It pickles on its own. As with lists, a slice is a copy and `==` between two individuals is one truth value,
    so DEAP's operators and halls of fame work on it. Inside `evaluate`, `evaluate_batch` and `violation` it behaves
    as a plain array, and so does any array that is made from it.

    Args:
        genes: any array of numbers, which is copied.
        weights: those of its fitness.
    """

    fitness: Fitness

    def __new__(cls, genes: Any, weights: Sequence[float]) -> "Individual":
        individual = np.array(genes).view(cls)
        individual.fitness = Fitness(weights)
        return individual

    def __eq__(self, other: Any) -> Any:
        return compare(self, other, equal=True)

    def __ne__(self, other: Any) -> Any:
        return compare(self, other, equal=False)

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return plain_result(self, result)

    def __copy__(self) -> "Individual":
        return self.__deepcopy__({})

    def __deepcopy__(self, memo: Any) -> "Individual":
        twin = self.copy()
        twin.__dict__ = {name: copy.deepcopy(value, memo) for name, value in vars(self).items()}
        return twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        if "fitness" not in vars(self):  # an array that NumPy has made from an individual
            return np.asarray(self).__reduce_ex__(protocol)
        return Individual, (np.asarray(self), ()), vars(self)

    def __setstate__(self, attributes: Any) -> None:
        vars(self).update(attributes)


def clone(individual: Any) -> Any:
    """What `copy.deepcopy` returns, several times sooner for our individuals and for plain lists of numbers.

    It also keeps the marks of a `ConstrainedFitness`, which DEAP's own copy drops.
    """
    twin = _deep_copy(individual)
    if (marks := getattr(getattr(individual, "fitness", None), "constraint_violation", None)) is not None:
        twin.fitness.constraint_violation = copy.copy(marks)
    return twin


def _deep_copy(individual: Any) -> Any:
    kind: Any = type(individual)
    if kind is Individual and len(individual.__dict__) == 1:
        twin = individual.copy()
        twin.fitness = individual.fitness.__deepcopy__(None)
        return twin
    flat = _is_plain_list(kind) and NUMBERS.issuperset(map(type, individual))
    if not flat or len(individual.__dict__) != 1 or "fitness" not in individual.__dict__:
        return copy.deepcopy(individual)
    twin = list.__new__(kind)
    list.extend(twin, individual)
    twin.fitness = _copy_fitness(individual.fitness)
    return twin


@functools.lru_cache
def _is_plain_list(kind: type) -> bool:
    return issubclass(kind, list) and bool(kind.__dictoffset__) and not hasattr(kind, "__deepcopy__")


def _copy_fitness(fitness: Any) -> Any:
    """DEAP's own copy checks the weights again, which takes longer than all the rest of a clone."""
    if type(fitness).__deepcopy__ is not base.Fitness.__deepcopy__ or not fitness.__dict__.keys() <= {"wvalues"}:
        return fitness.__deepcopy__({})
    twin = object.__new__(type(fitness))
    twin.wvalues = fitness.wvalues
    return twin


def violation_of(individual: Any) -> Any:
    """How a script has marked an individual: by a `violation` attribute, or through DEAP's `ConstrainedFitness`."""
    marks = getattr(individual.fitness, "constraint_violation", None)
    total = getattr(individual, "violation", None)  # which a run sets to the marks plus what its `violation` found
    return total if marks is None or (isinstance(total, float) and total > 0) else marks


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


def has_one_type(individuals: Sequence[Any]) -> bool:
    """Whether `like` gives these vectors back from `as_matrix` with every gene of the type that it had."""
    if isinstance(individuals[0], np.ndarray | array.array):
        return len({np.asarray(individual).dtype for individual in individuals}) == 1
    kinds = {type(gene) for individual in individuals for gene in individual}
    if kinds == {int} and max(max(individual, default=0) for individual in individuals) >= 2**63:
        return False  # NumPy would make floats of them
    return isinstance(individuals[0], list) and kinds in ({bool}, {int}, {float})


def check_fit(genes: np.ndarray, dtype: np.dtype) -> None:
    """Refuse genes that would be cut to whole numbers, or to a narrower range."""
    with np.errstate(invalid="ignore"):
        if dtype.kind in "biu" and not np.array_equal(genes.astype(dtype), genes):
            raise InputError(f"an individual of {dtype} cannot hold the genes {genes}; start from floats, such as 0.0")


def write_genes(individual: Any, genes: np.ndarray) -> None:
    if isinstance(individual, np.ndarray):
        if individual.dtype is not genes.dtype:
            check_fit(genes, individual.dtype)
        np.ndarray.__setitem__(individual, ..., genes)
    elif isinstance(individual, array.array):
        check_fit(genes, np.dtype(individual.typecode))
        individual[:] = array.array(individual.typecode, genes.astype(individual.typecode).tolist())
    else:
        individual[:] = genes.tolist()


def like(template: Any, genes: Any, values: Sequence[float] = ()) -> Any:
    """A new individual of the class of `template`, with these genes and, if given, these objective values."""
    kind = type(template)
    individual: Any
    if isinstance(template, np.ndarray):
        individual = genes.copy().view(kind)
    elif isinstance(template, array.array):
        individual = array.array.__new__(kind, template.typecode, genes.tolist())
    else:
        individual = list.__new__(kind)
        list.extend(individual, genes if isinstance(genes, list) else genes.tolist())
    individual.fitness = _copy_fitness(template.fitness)
    if len(values):
        individual.fitness.values = values
    else:
        del individual.fitness.values
    return individual


def maker(template: Any, genes: np.ndarray) -> Callable[[int], Any]:
    """`like` for the rows of a matrix, by their number, with no objective values. It is on the path of each child."""
    if not isinstance(template, np.ndarray):
        return lambda row: like(template, genes[row])
    rows, new_fitness = [row.view(type(template)) for row in genes], like(template, genes[0]).fitness.__deepcopy__

    copy_array = np.ndarray.copy

    def make(row: int) -> Any:
        individual = copy_array(rows[row])
        individual.fitness = new_fitness({})
        return individual

    return make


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
