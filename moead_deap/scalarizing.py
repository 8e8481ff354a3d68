"""Parts for the `scalarize` slot: `scalarize(objectives, weight, reference) -> float`, and smaller is better.

All objectives arrive as minimized ones, so `objectives - reference` is never negative for a feasible solution.
Below, f is `objectives`, λ is `weight` and z is `reference`. Callers never pass `inverse`: it is 1 / λ, with
`zero_weight` for a zero, worked out once for the run.
Each function returns the scalar value of its formula.
A parameter out of range raises `InputError`, when the run starts or when Python calls the part.
"""

from typing import Any

import numpy as np

from ._native import in_python, inlined
from .errors import check_number, check_positive
from .parts import builtin

__all__ = ["augmented_tchebycheff", "inverted_pbi", "modified_tchebycheff", "pbi", "tchebycheff", "weighted_sum"]

Vector = np.ndarray


def _checked(state: Any, **parameters: Any) -> dict[str, Any]:
    return {
        name: check_positive(name, value) if name == "zero_weight" else check_number(name, value)
        for name, value in parameters.items()
    }


@builtin("scalarize", _checked)
def modified_tchebycheff(
    objectives: Vector, weight: Vector, reference: Vector, inverse: Vector | None = None, zero_weight: float = 0.001
) -> float:
    """max_j |f_j - z_j| / λ_j, with `zero_weight` for a λ_j of zero. Equation 2 of the paper, and the default.

    Args:
        objectives, weight, reference, inverse: f, λ, z and 1 / λ.
        zero_weight: what a zero in λ counts as; above 0.
    """
    worst = 0.0
    for j in range(len(objectives)):
        if inverse is None:  # noqa: SIM108 (numba prunes a statement, but would type both arms of an expression)
            factor = 1.0 / (weight[j] if weight[j] > 1e-300 else zero_weight)
        else:
            factor = inverse[j]
        worst = _larger(factor * abs(objectives[j] - reference[j]), worst)
    return worst


@builtin("scalarize", _checked)
def tchebycheff(objectives: Vector, weight: Vector, reference: Vector, zero_weight: float = 0.001) -> float:
    """max_j λ_j |f_j - z_j|, with `zero_weight` for a λ_j of zero.

    Args:
        objectives, weight, reference: f, λ and z.
        zero_weight: what a zero in λ counts as; above 0.
    """
    return _tchebycheff(objectives, weight, reference, zero_weight)


@builtin("scalarize", _checked)
def augmented_tchebycheff(
    objectives: Vector, weight: Vector, reference: Vector, rho: float = 0.001, zero_weight: float = 0.001
) -> float:
    """`tchebycheff` plus ρ Σ_j |f_j - z_j|, so that a dominated vector never ties.

    Args:
        objectives, weight, reference: f, λ and z.
        rho: ρ, from 0 up.
        zero_weight: what a zero in λ counts as; above 0.
    """
    total = 0.0
    for j in range(len(objectives)):
        total += abs(objectives[j] - reference[j])
    return _tchebycheff(objectives, weight, reference, zero_weight) + rho * total


@builtin("scalarize")
def weighted_sum(objectives: Vector, weight: Vector, reference: Vector) -> float:
    """Σ_j λ_j (f_j - z_j). It finds the convex parts of a front only.

    Args:
        objectives, weight, reference: f, λ and z.
    """
    total = 0.0
    for j in range(len(objectives)):
        total += weight[j] * (objectives[j] - reference[j])
    return total


@builtin("scalarize", _checked)
def pbi(objectives: Vector, weight: Vector, reference: Vector, theta: float = 5.0) -> float:
    """d1 + θ d2, where f - z has length d1 along λ and d2 across it (Zhang and Li, 2007).

    Args:
        objectives, weight, reference: f, λ and z.
        theta: θ, the penalty for lying off the vector; from 0 up.
    """
    along, across = _project(objectives, reference, weight)
    return along + theta * across


@builtin("scalarize", _checked)
def inverted_pbi(objectives: Vector, weight: Vector, reference: Vector, nadir: Vector, theta: float = 0.1) -> float:
    """θ d2 - d1, where nadir - f has length d1 along λ and d2 across it (Sato, 2014).

    Args:
        objectives, weight, reference: f, λ and z.
        nadir: the population's worst values, which the search passes.
        theta: θ, from 0 up.
    """
    along, across = _project(nadir, objectives, weight)
    return theta * across - along


# In Python the parts get all subproblems at once, with a column for each in place of a vector.
@in_python(lambda a, b: np.where(a > b, a, b) if isinstance(a, np.ndarray) else a if a > b else b)
def _larger(a: float, b: float) -> float:
    """`max` as one instruction; the built-in spends more on NaN."""
    return a if a > b else b


@in_python(lambda weight, instead: np.where(weight > 0, weight, instead))
def _unless_zero(weight: float, instead: float) -> float:
    return weight if weight > 0 else instead


@inlined
def _tchebycheff(objectives: Vector, weight: Vector, reference: Vector, zero_weight: float) -> float:
    worst = 0.0
    for j in range(len(objectives)):
        worst = _larger(_unless_zero(weight[j], zero_weight) * abs(objectives[j] - reference[j]), worst)
    return worst


@inlined
def _project(tip: Vector, tail: Vector, direction: Vector) -> tuple[float, float]:
    """The signed length of `tip - tail` along `direction`, and its length across."""
    product = square = across = 0.0
    for j in range(len(tip)):
        product += (tip[j] - tail[j]) * direction[j]
        square += direction[j] * direction[j]
    steps = product / square
    for j in range(len(tip)):
        offset = tip[j] - tail[j] - steps * direction[j]
        across += offset * offset
    return steps * np.sqrt(square), np.sqrt(across)
