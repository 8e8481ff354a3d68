"""A pymoo problem as a toolbox."""

from typing import Any

import numpy as np
from deap import base

from .. import variation
from ..errors import InputError
from .operators import make_toolbox

_EQUALITY_TOLERANCE = 1e-4  # pymoo's own


def from_pymoo(problem: Any) -> base.Toolbox:
    """The toolbox of a pymoo problem, with its bounds and constraints. An equality holds within 0.0001.

    Real variables get the operators of `make_toolbox`, and `int` the same with `eta = 3` and rounding to the whole
    numbers within the bounds. `bool` gets one-point crossover and bit flips.

    Args:
        problem: an instance of pymoo's `Problem`.

    Returns:
        A toolbox for `eaMOEAD`, with `evaluate_batch` in place of `evaluate`.

    Raises:
        InputError: if it is no such instance, its variables are of mixed types, or its bounds are missing or leave no
            value.
    """
    if isinstance(problem, type) or not hasattr(problem, "has_bounds"):
        raise InputError(f"expected an instance of pymoo's Problem, such as get_problem('zdt1'), got {problem!r:.80}")
    kind = bool if type(problem).__name__ == "ZDT5" else problem.vtype or float  # ZDT5 does not declare its bits
    kind = np.dtype(kind).kind
    if getattr(problem, "vars", None) or not (kind == "b" or problem.has_bounds()):
        raise InputError("its variables are of mixed types or have no bounds; give it operators as a toolbox instead")
    low, up = _bounds(problem, kind)
    margin = 0.499 * (kind in "iu")  # so that rounding reaches the bounds as often as any other value
    toolbox = make_toolbox(problem.evaluate, low - margin, up + margin, objectives=problem.n_obj)
    toolbox.unregister("evaluate")
    toolbox.register("evaluate_batch", _evaluate, problem, {"b": bool, "i": int, "u": int}.get(kind, float))
    if kind == "b":
        toolbox.register("individual", _bits, toolbox.individual)
        toolbox.register("mate", variation.cxOnePoint)
        toolbox.register("mutate", variation.mutFlipBit)
        toolbox.unregister("repair")
    elif margin:
        toolbox.register("mate", toolbox.mate.func, **toolbox.mate.keywords, eta=3.0)
        toolbox.register("mutate", toolbox.mutate.func, **toolbox.mutate.keywords, eta=3.0)
        toolbox.register("repair", _round, bounds=(low, up))
    return toolbox


def _bounds(problem: Any, kind: str) -> tuple[np.ndarray, np.ndarray]:
    bounds = (problem.xl, problem.xu) if problem.has_bounds() else (0, 1)
    low, up = (np.full(problem.n_var, bound, dtype=float) for bound in bounds)
    if kind == "b":
        if (low > 0).any() or (up < 1).any():
            raise InputError("its bounds fix some of its bits; declare them with vtype=int instead")
        return np.zeros_like(low), np.ones_like(up)
    if kind in "iu":
        low, up = np.ceil(low), np.floor(up)
        if (low > up).any():
            raise InputError(f"no whole number lies within the bounds of its variable {np.argmax(low > up)}")
    return low, up


def _bits(uniform: Any) -> Any:
    drawn = uniform()
    return type(drawn)(np.asarray(drawn) < 0.5, drawn.fitness.weights)


def _round(individual: Any, bounds: tuple[np.ndarray, np.ndarray]) -> None:
    individual[:] = np.rint(individual).clip(*bounds)


def _evaluate(problem: Any, kind: type, batch: list[Any]) -> Any:
    genes = np.array(batch, dtype=float)
    genes = np.rint(genes) if kind is int else genes  # another `repair` may have left fractions
    values, below, equal = problem.evaluate(genes.astype(kind), return_values_of=["F", "G", "H"])
    if problem.has_constraints():
        amounts = np.hstack([below, np.abs(equal) - _EQUALITY_TOLERANCE])
        for individual, total in zip(batch, amounts.clip(min=0).sum(axis=1).tolist(), strict=True):
            individual.violation = total
    return values
