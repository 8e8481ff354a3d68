"""Parts that change the search as it runs: for `adapt`, and for `learn`, which feeds them.

Each uses only what your own part may use. Parts that work as a pair share a `Memory` as a parameter's default.
They return nothing.
A parameter out of range raises `InputError`, when the run starts or when Python calls the part.
"""

from typing import Any

import numba
import numpy as np

from .errors import check_count, check_number, check_positive, check_probability
from .parts import Memory, builtin
from .state import State
from .variation import BANDIT

__all__ = ["adjust_weights", "credit_operator", "keep_elite", "push_and_pull"]

ELITE = Memory(count=0, start=1.0)  # the first `count` spare rows hold the elite
_STAGES = Memory(pulling=False, first=0.0, epsilon=0.0, history=lambda state: np.zeros((20, 2, len(state.reference))))


def _checked(state: State, memory: Memory, **parameters: Any) -> dict[str, Any]:
    checks = {"period": lambda name, value: check_count(name, value, 1, 10**9), "power": check_positive}
    checks["threshold"] = check_number
    return {"memory": memory} | {name: checks.get(name, check_probability)(name, x) for name, x in parameters.items()}


@builtin("learn", _checked, python=False)
def keep_elite(state: State, child: int, gain: float, memory: Any = ELITE) -> None:
    """Keep the non-dominated feasible children in the spare rows, from the `start` of `adjust_weights` on.

    When all 2N rows are full, the most crowded quarter goes.

    Args:
        state, child, gain: the search, the child's row, and what it gained.
        memory: the `Memory` that it shares with `adjust_weights`.
    """
    if state.fraction >= memory.start:
        _offer(state, child, memory)


@builtin("adapt", _checked, python=False)
def adjust_weights(
    state: State, start: float = 0.8, period: int = 100, share: float = 0.05, memory: Any = ELITE
) -> None:
    """Move the most crowded subproblems to the loneliest solutions of `keep_elite` (Qi and others, 2014).

    It moves `share` of them every `period` generations, once the share `start` of the budget is spent. Each time,
    every subproblem first takes its best solution from the population and the elite. A new weight vector is the
    direction from the reference point to its solution, as `modified_tchebycheff` and `pbi` want.

    Args:
        state, memory: the search, and the `Memory` that it shares with `keep_elite`.
        start, share: shares of the budget and of the subproblems, from 0 to 1.
        period: the generations between moves.
    """
    memory.start = start
    for i in range(state.size if state.fraction >= start and memory.count == 0 else 0):
        _offer(state, i, memory)
    moves = min(max(1, int(share * state.size)), memory.count)
    if moves == 0 or state.generation % period != 0:
        return
    elite = state.spare[: memory.count]
    state.keep(_best_known(state, elite))
    points, weights = state.objectives[: state.size].copy(), state.weights.copy()
    staying = _least_crowded(points, state.size - moves)
    for i in range(state.size):
        if not staying[i]:
            row = _loneliest(state.objectives, elite, points, staying)
            _aim(state, row, weights[i])
            for j in range(points.shape[1]):
                points[i, j] = state.objectives[row, j]
            state.replace(i, row)
            staying[i] = True
    state.set_weights(weights)


@numba.njit
def _offer(state: State, row: int, memory: Any) -> None:
    first, points = 3 * state.size, state.objectives
    if state.true_violations[row] > 0:
        return
    for rival in range(first + memory.count - 1, first - 1, -1):
        covered = covers = True
        for j in range(points.shape[1]):
            covered &= points[rival, j] <= points[row, j]
            covers &= points[row, j] <= points[rival, j]
        if covered:
            return
        if covers:
            memory.count -= 1
            state.store(rival, first + memory.count)
    state.store(first + memory.count, row)
    memory.count += 1
    if memory.count == 2 * state.size:
        staying, memory.count = _least_crowded(points[first:].copy(), 3 * state.size // 2), 0
        for k in range(len(staying)):
            if staying[k]:
                state.store(first + memory.count, first + k)
                memory.count += 1


@numba.njit
def _best_known(state: State, elite: np.ndarray) -> np.ndarray:
    """For each subproblem, the row of the incumbent or elite solution that serves it best."""
    best, values = state.everyone.copy(), state.values.copy()
    for k in range(state.size + len(elite)):
        row = k if k < state.size else elite[k - state.size]
        scores = state.scores(row, state.everyone)
        for i in range(state.size):
            if (state.violations[row], scores[i]) < (state.violations[best[i]], values[i]):
                best[i], values[i] = row, scores[i]
    return best


@numba.njit
def _aim(state: State, row: int, weight: np.ndarray) -> None:
    """Point `weight` at a solution, as `scalarize` sees it. One that lies on the reference point leaves it as it is."""
    direction = np.empty(len(weight))
    for j in range(len(weight)):
        direction[j] = max(state.objectives[row, j] - state.reference[j], 0.0) * state.scale[j]
    for j in range(len(weight) if direction.sum() > 0 else 0):
        weight[j] = direction[j] / direction.sum()


@numba.njit
def _sparsity(point: np.ndarray, points: np.ndarray, present: np.ndarray) -> tuple[float, float]:
    """The product of the squared distances to the m nearest of the present points, and the largest of them."""
    nearest = np.full(len(point), np.inf)
    for other in range(len(points)):
        distance = 0.0
        for j in range(len(point)):
            distance += (point[j] - points[other, j]) ** 2
        for place in range(len(nearest) if present[other] and distance < nearest[-1] else 0):
            if distance < nearest[place]:
                distance, nearest[place] = nearest[place], distance
    return 0.0 if nearest[0] == 0 else nearest.prod(), nearest[-1]


@numba.njit
def _least_crowded(points: np.ndarray, count: int) -> np.ndarray:
    """Drop the least sparse point again and again until `count` are left, and say which those are."""
    present = np.ones(len(points), dtype=np.bool_)
    sparsity, reach, dropped = np.zeros(len(points)), np.full(len(points), np.inf), 0
    for _ in range(len(points) - count):
        worst = -1
        for k in range(len(points)):
            distance = 0.0
            for j in range(points.shape[1]):
                distance += (points[k, j] - points[dropped, j]) ** 2
            if present[k] and distance <= reach[k]:
                present[k] = False
                sparsity[k], reach[k] = _sparsity(points[k], points, present)
                present[k] = True
            if present[k] and (worst < 0 or sparsity[k] < sparsity[worst]):
                worst = k
        present[worst], dropped = False, worst
    return present


@numba.njit
def _loneliest(objectives: np.ndarray, rows: np.ndarray, points: np.ndarray, present: np.ndarray) -> int:
    best, most = rows[0], -1.0
    for row in rows:
        sparsity = _sparsity(objectives[row], points, present)[0]
        if sparsity > most:
            best, most = row, sparsity
    return best


@builtin("learn", _checked, python=False)
def credit_operator(state: State, child: int, gain: float, memory: Any = BANDIT) -> None:
    """Credit a child's gain to the operator that `variation.cxBandit` made it with, in a window of N / 2 children.

    Args:
        state, child, gain: the search, the child's row, and what it gained.
        memory: the `Memory` that it shares with `cxBandit`.
    """
    operator = memory.made_by[child - state.size]
    if operator >= 0:  # else its parents were not crossed
        place = memory.count % len(memory.rewards)
        memory.operators[place], memory.rewards[place] = operator, max(gain, 0.0)
        memory.made_by[child - state.size] = -1
        memory.count += 1


@builtin("adapt", _checked, python=False)
def push_and_pull(
    state: State,
    threshold: float = 0.001,
    end: float = 0.8,
    feasible: float = 0.95,
    decay: float = 0.1,
    power: float = 2.0,
    memory: Any = _STAGES,
) -> None:
    """Ignore the constraints until the population stalls, then tighten a tolerance (Fan and others, 2019).

    It has stalled when its best and worst values have changed by at most the share `threshold` in 20 generations.
    The tolerance then starts at the largest violation. While less than the share `feasible` of the population is
    feasible, it loses the share `decay` each generation. Otherwise it is its first value times
    (1 - fraction / end) ** power. Once the share `end` of the budget is spent, it is 0.

    Args:
        state, memory: the search, and the `Memory` of the stage and the tolerance.
        threshold: from 0 up.
        end, feasible, decay: shares, from 0 to 1.
        power: above 0.
    """
    violations = state.true_violations[: state.size]
    if state.fraction >= end:
        memory.epsilon = 0.0
    elif not memory.pulling:
        memory.pulling = _change_of_range(state, memory.history) <= threshold
        for violation in violations if memory.pulling else violations[:0]:
            memory.first = max(memory.first, violation if violation < np.inf else 0.0)
        memory.epsilon = memory.first if memory.pulling else np.inf
    elif np.count_nonzero(violations) > (1 - feasible) * state.size:
        memory.epsilon *= 1 - decay
    else:
        memory.epsilon = memory.first * (1 - state.fraction / end) ** power
    state.set_tolerance(memory.epsilon)


@numba.njit
def _change_of_range(state: State, history: np.ndarray) -> float:
    """The largest relative change of a best or worst value since the oldest entry, which this one replaces."""
    entry, change = history[state.generation % len(history)], 0.0
    for j in range(len(state.reference)):
        for k, value in enumerate((state.reference[j], state.objectives[: state.size, j].max())):
            change = max(change, abs(value - entry[k, j]) / max(abs(entry[k, j]), 1e-6))
            entry[k, j] = value
    return change if state.generation >= len(history) else np.inf
