"""A function of named variables with named outputs, as a DEAP toolbox."""

import inspect
import math
import numbers
import random
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from deap import base

from .._slots.toolbox import filled_toolbox
from ..errors import InputError, unknown
from ..individuals import Individual
from .evaluation import Evaluation
from .kinds import REAL, Variable, gene_bounds
from .operators import cxMixed, mutMixed, snap

Names = str | Sequence[str]


def make_toolbox(
    function: Callable[..., Mapping[str, Any]],
    variables: Mapping[str, Variable],
    *,
    minimize: Names = (),
    maximize: Names = (),
    limits: Mapping[str, float] | None = None,
    at_least: Mapping[str, float] | None = None,
) -> base.Toolbox:
    """The toolbox of the problem that `optimize` takes, with a Latin hypercube as its population.

    It makes no choice about the search. An evaluated individual has `variables` and `outputs`, each a dictionary, and
    `toolbox.decode(individual)` gives the first for any. The objectives are those of `minimize`, then of `maximize`.

    Args:
        function: takes the variables by name, and returns a dictionary of outputs.
        variables: a `Real`, `Integer` or `Choice` for each name.
        minimize, maximize: the names of the outputs that are objectives.
        limits, at_least: for some outputs, the most and the least that they may be.

    Returns:
        The toolbox.

    Raises:
        InputError: a name or a bound is wrong. A missing output is reported at the first evaluation.
    """
    _check_variables(function, variables)
    minimize, maximize = ([names] if isinstance(names, str) else list(names or ()) for names in (minimize, maximize))
    objectives, bounds = [*minimize, *maximize], [*_bounds("limits", limits, 1), *_bounds("at_least", at_least, -1)]
    if not objectives:
        raise InputError("name at least one output in minimize or maximize")
    for name in objectives:
        if not isinstance(name, str) or objectives.count(name) > 1:
            raise InputError(f"minimize and maximize take the name of each output once, got {name!r}")
    for name in (limits or {}).keys() & (at_least or {}).keys():
        if limits and at_least and at_least[name] > limits[name]:
            raise InputError(f"{name!r} cannot be at least {at_least[name]} and at most {limits[name]}")
    low, up = np.array(list(map(gene_bounds, variables.values()))).T.copy()
    space = {"low": low, "up": up, "kinds": np.array([variable.kind for variable in variables.values()])}
    evaluation = Evaluation(function, dict(variables), objectives, bounds)
    directions = (-1.0,) * len(minimize) + (1.0,) * len(maximize)
    toolbox = filled_toolbox(chosen=False)
    toolbox.register("population", _latin_hypercube, directions=directions, **space)
    toolbox.register("individual", _one, toolbox.population)
    toolbox.register("evaluate", evaluation)
    toolbox.register("decode", evaluation.decode)
    for slot, part in (("mate", cxMixed), ("mutate", mutMixed), ("repair", snap)):
        toolbox.register(slot, part, **space)
    return toolbox


def _check_variables(function: Any, variables: Any) -> None:
    if not callable(function):
        raise InputError(f"the function comes first, got {function!r}")
    if not isinstance(variables, Mapping) or not variables:
        raise InputError(f"variables must be a dictionary such as {{'width': Real(1, 2)}}, got {variables!r}")
    for name, variable in variables.items():
        if not isinstance(name, str) or not isinstance(variable, Variable):
            raise InputError(
                f"variable {name!r} needs a text as its name, and a Real, Integer or Choice, got {variable!r}"
            )
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    if all(parameter.kind != parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        for name in (name for name in variables if name not in signature.parameters):
            raise unknown("argument of the function", name, [x for x in signature.parameters if x not in variables])
    try:
        signature.bind(**variables)
    except TypeError as error:
        raise InputError(f"the function gets the variables by name, and cannot take these: {error}") from None


def _bounds(argument: str, given: Any, sign: int) -> list[tuple[str, int, float]]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dictionary such as {{'stress': 250}}, got {given!r}")
    for name, value in (given or {}).items():
        if not isinstance(value, numbers.Real) or math.isnan(value) or sign * value == -math.inf:
            raise InputError(f"{argument}[{name!r}] must be a number, got {value!r}")
    return [(name, sign, float(value)) for name, value in (given or {}).items()]


def _latin_hypercube(n: int, low: Any, up: Any, kinds: Any, directions: Sequence[float]) -> list[Individual]:
    """Each of n equal stretches of a variable gets one individual."""
    shares = np.array([[(k + random.random()) / n for k in random.sample(range(n), n)] for _ in low]).T
    genes = np.where(kinds == REAL, low + shares * (up - low), low + np.floor(shares * (up - low + 1)))
    return [Individual(row, directions) for row in np.clip(genes, low, up)]


def _one(population: Callable[[int], list[Individual]]) -> Individual:
    return population(1)[0]
