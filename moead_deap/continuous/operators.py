"""The toolbox for a function of a real vector."""

import random
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from deap import base

from .. import variation
from .._slots.toolbox import filled_toolbox
from ..errors import InputError, check_count
from ..individuals import MAX_OBJECTIVES, Individual
from ..parts import builtin


@builtin("repair", variation.check_real)
def clip(genes: np.ndarray, low: Any, up: Any) -> None:
    """Move each gene to the nearest value in [low, up], and NaN to `low`.

    Args:
        genes: a vector of floats, which is changed in place.
        low, up: the bounds, each a number or one per gene.

    Raises:
        InputError: if the genes are not floats, or the bounds are not finite and in order.
    """
    variation.clip_all(genes, variation.per_gene(low, len(genes)), variation.per_gene(up, len(genes)))


def _random_individual(low: np.ndarray, up: np.ndarray, directions: Sequence[float]) -> Individual:
    return Individual(low + (up - low) * [random.random() for _ in low], directions)


def make_toolbox(
    evaluate: Callable[..., Any], low: Any, up: Any, *, objectives: int | Sequence[float] = 2
) -> base.Toolbox:
    """A toolbox with uniform starts, simulated binary crossover, polynomial mutation and `clip` as the repair.

    It makes no choice about the search, so `eaMOEAD` runs the preset `default` until you make one.

    Args:
        evaluate: a plain or compiled function from a vector to its objective values.
        low, up: the bounds. At least one is a sequence, whose length is the number of variables.
        objectives: how many to minimize, or a DEAP fitness weight for each: -1 minimizes, 1 maximizes.

    Raises:
        InputError: if neither bound is a sequence, the bounds are not finite and in order, or the number of objectives
            is out of range.
    """
    sizes = [len(bound) for bound in (low, up) if np.ndim(bound)]
    if not sizes or not sizes[0]:
        raise InputError(f"low or up must list a bound per variable, as in low=[0] * 10; got {low!r} and {up!r}")
    low, up = variation.check_bounds(low, up, sizes[0])
    if not np.iterable(objectives):
        objectives = (-1.0,) * check_count("objectives", objectives, 1, MAX_OBJECTIVES)
    toolbox = filled_toolbox(chosen=False)
    toolbox.register("individual", _random_individual, low, up, objectives)
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", variation.cxSimulatedBinary, low=low, up=up)
    toolbox.register("mutate", variation.mutPolynomial, low=low, up=up)
    toolbox.register("repair", clip, low=low, up=up)
    return toolbox
