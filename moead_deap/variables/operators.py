"""Parts for genes of mixed kinds: `kinds` has 0 for a real gene, 1 for a whole one and 2 for the index of a choice.

`low` and `up` are the bounds, with a number for each gene. A wrong parameter raises `InputError` when the run starts.
"""

import math
from typing import Any

import numpy as np

from .._native import inlined
from .._slots.rows import Rows
from ..constraints import SECOND, selFromBoth
from ..errors import InputError, check_count, check_probability
from ..parts import Memory, builtin
from ..rng import Generator
from ..selection import MERIT
from ..state import State
from ..variation import Genes, check_real, clipped, cxSimulatedBinary, mutPolynomial
from .kinds import CHOICE, INTEGER, REAL


def _check(rows: Rows, kinds: Any, memory: Any = None, **others: Any) -> dict[str, Any]:
    if np.shape(kinds) != rows.genes.shape[1:] or not np.isin(kinds, (REAL, INTEGER, CHOICE)).all():
        raise InputError(f"kinds needs 0, 1 or 2 for each of the {rows.genes.shape[1]} genes, got {kinds!r}")
    checked = check_real(rows, **others) | {"kinds": np.array(kinds, dtype=np.int64)}
    return checked if memory is None else checked | {"memory": memory}


@builtin("repair", _check)
def snap(genes: Genes, low: Any, up: Any, kinds: Any) -> None:
    """Move each gene to the nearest value that it may take.

    Args:
        genes, low, up, kinds: the individual, and its bounds and kinds.
    """
    for i in range(len(genes)):
        gene = clipped(genes[i], low[i], up[i])
        genes[i] = gene if kinds[i] == REAL else math.floor(gene + 0.5)


@builtin("mate", _check)
def cxMixed(first: Genes, second: Genes, rng: Generator, low: Any, up: Any, kinds: Any, eta: float = 20.0) -> None:
    """Simulated binary crossover of the numbers, which `snap` then rounds. Each choice is swapped half of the time.

    Args:
        first, second, rng: the parents, which become the children, and the run's generator.
        low, up, kinds: the genes' bounds and kinds.
        eta: a larger one keeps the children nearer to the parents.
    """
    ours, theirs = first.copy(), second.copy()
    cxSimulatedBinary(first, second, rng, low, up, eta, 0.5)
    for i in range(len(first)):
        if kinds[i] == CHOICE:
            first[i], second[i] = (ours[i], theirs[i]) if rng.random() < 0.5 else (theirs[i], ours[i])


@builtin("mutate", _check)
def mutMixed(genes: Genes, rng: Generator, low: Any, up: Any, kinds: Any, eta: float = 20.0) -> None:
    """Change one gene on average: a number by polynomial mutation, a whole one by at least 1, a choice to any other.

    Args:
        genes, rng: the individual, and the run's generator.
        low, up, kinds: the genes' bounds and kinds.
        eta: a larger one makes smaller steps.
    """
    before = genes.copy()
    mutPolynomial(genes, rng, low, up, eta, 1.0 / max(len(genes), 2))
    for i in range(len(genes)):
        if kinds[i] == CHOICE:
            genes[i] = before[i]
            if up[i] > low[i] and rng.random() * max(len(genes), 2) < 1:
                other = low[i] + rng.integers(int(up[i] - low[i]))
                genes[i] = other + (other >= before[i])
        elif kinds[i] == INTEGER and 0 < abs(genes[i] - before[i]) < 1:
            genes[i] = before[i] + (1.0 if genes[i] > before[i] else -1.0)


_STEPS = 6
STEPS = Memory(
    rates=lambda state: np.full(_STEPS, 0.5),
    made_by=lambda state: np.full(state.size, -1),
)
"""For each step of `cxAdaptive`: how often its children have survived of late. And by child, the step that made it."""


def _check_nearby(state: State, nearest: int, **memories: Memory) -> dict[str, Any]:
    return {"nearest": check_count("nearest", nearest, 1, 10**6), **memories}


@builtin("select_parents", _check_nearby)
def selNearby(
    state: State, subproblem: int, k: int, nearest: int = 8, merit: Any = MERIT, second: Any = SECOND
) -> tuple:
    """Return two parents as `constraints.selFromBoth` does, and then further ones that lie near the first on the front.

    Args:
        state, subproblem, k: the search, the subproblem to breed for, and the number of parents.
        nearest: of how many random solutions each further parent is the nearest by weight vector.
        merit, second: the memories of `selSpread` and of `keep_by_direction`.
    """
    pair, pool = selFromBoth(state, subproblem, 2, 0.5, 10, merit, second)
    parents, rng, size = np.full(k, pair[0]), state.rng, state.size
    parents[1], offset = pair[1], 4 * size * int(pair[0] >= size)
    bearings = second.bearings if offset else merit.weights
    for place in range(2, k):
        least = np.inf
        for _ in range(nearest):
            other, distance = rng.integers(size), 0.0
            for j in range(bearings.shape[1]):
                distance += (bearings[other, j] - bearings[pair[0] - offset, j]) ** 2
            for earlier in range(place):
                distance += 9.0 * (parents[earlier] == other + offset)  # further than any two vectors are apart
            if distance < least:
                parents[place], least = other + offset, distance
    return parents, pool


@builtin("mate", _check)
def cxAdaptive(
    own: Genes,
    mate: Genes,
    near: Genes,
    other: Genes,
    rng: Generator,
    state: State,
    low: Any,
    up: Any,
    kinds: Any,
    memory: Any = STEPS,
) -> tuple[Genes]:
    """One child, by whichever step has been making survivors. It mutates by itself, so run it with `mutpb=0`.

    Register `selNearby` in `select_parents`, and `reward_step` in `learn`.

    Args:
        own, mate, near, other: the parents. The last two lie near the first, which becomes the child.
        rng, state: the run's generator, and the search.
        low, up, kinds: the genes' bounds and kinds.
        memory: what it shares with `reward_step`.
    """
    step = _draw(rng, memory.rates)
    memory.made_by[state.child % state.size] = step
    if step == 0:
        cxMixed(own, mate, rng, low, up, kinds, 20.0)
    if step < 2:
        mutMixed(own, rng, low, up, kinds, 20.0)
        return (own,)
    f, g = rng.random(), rng.normal()
    for i in range(len(own)):
        if kinds[i] == CHOICE:
            own[i] = own[i] if rng.random() < 0.8 else near[i]
        elif step == 2:
            own[i] += (0.3 + 0.6 * f) * (near[i] - other[i])
        elif step == 3:
            own[i] += (1.5 * f - 0.5) * (near[i] - own[i])
        elif step == 4:
            own[i] += 0.5 * (near[i] + other[i] - 2 * own[i]) * f + 0.3 * g * (near[i] - other[i])
        else:
            own[i] += (0.2 + 0.6 * f) * (mate[i] - near[i])
    return (own,)


@inlined
def _draw(rng: Generator, rates: np.ndarray) -> int:
    """In proportion to the rates, but each at least a tenth as often as the best."""
    floor, total = 0.1 * rates.max() + 1e-12, 0.0
    for rate in rates:
        total += max(rate, floor)
    left = total * rng.random()
    for step in range(len(rates) - 1):
        left -= max(rates[step], floor)
        if left < 0:
            return step
    return len(rates) - 1


@builtin("learn", lambda state, recency, memory: {"recency": check_probability("recency", recency), "memory": memory})
def reward_step(state: State, child: int, gain: float, recency: float = 0.005, memory: Any = STEPS) -> None:
    """Note for the step of `cxAdaptive` that made a child whether it has survived.

    Args:
        state, child, gain: the slot's.
        recency: the weight of the latest child in a step's rate.
        memory: what it shares with `cxAdaptive`.
    """
    step = memory.made_by[child % state.size]
    if step >= 0:
        memory.rates[step] += recency * ((gain != 0) - memory.rates[step])
        memory.made_by[child % state.size] = -1
