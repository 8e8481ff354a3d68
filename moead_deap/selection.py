"""Parts for the four selection slots. Each takes a `State` and answers with subproblems or rows.

One solution beats another on a subproblem if its violation is smaller, or equal and its scalar value is smaller.
On a tie the incumbent stays.
"""

from typing import Any

import numpy as np

from ._entries import EVERYONE
from ._native.jit import inlined
from .errors import InputError, check_count, check_positive, check_probability
from .parts import builtin
from .state import State

__all__ = ["selInOrder", "selMates", "selNeighborhood", "selScalar", "selScalarUnique", "selShuffled", "selUtility"]

Indices = np.ndarray


@inlined
def _beats(violation: float, value: float, rival_violation: float, rival_value: float) -> bool:
    # & and | rather than `and` and `or`: without branches, loops over this run in vector registers.
    return (violation < rival_violation) | ((violation == rival_violation) & (value < rival_value))


def _check_mates(state: State, delta: float, include_own: bool) -> dict[str, Any]:
    if not isinstance(include_own, bool):
        raise InputError(f"include_own must be true or false, got {include_own!r}")
    return {"delta": check_probability("delta", delta), "include_own": include_own}


@builtin("select_parents", _check_mates)
def selMates(
    state: State, subproblem: int, k: int, delta: float = 0.9, include_own: bool = False
) -> tuple[Indices, Indices]:
    """Return `k` distinct parents in random order, and the pool that they came from.

    In steady state the pool is the neighborhood with probability `delta`, else the population (Algorithm 1, lines
    9 and 10). In a generational step it is the population (Algorithm 2, line 10). With `include_own` the first
    parent is the subproblem's own solution, as differential evolution wants.
    """
    local = not state.generational and state.rng.random() < delta
    pool = state.neighbors[subproblem] if local else state.everyone
    if k > len(pool):
        raise InputError("selMates cannot draw more distinct parents than neighborhood_size")
    parents = state._scratch[:k]
    parents[0] = subproblem
    drawn = int(include_own)
    while drawn < k:
        candidate = pool[state.rng.integers(len(pool))]
        new = True
        for earlier in range(drawn):
            new &= parents[earlier] != candidate
        parents[drawn] = candidate
        drawn += int(new)
    return parents, pool


def _check_replacements(state: State, max_replacements: int | None) -> dict[str, Any]:
    limit = state.size if max_replacements is None else check_count("max_replacements", max_replacements, 1)
    return {"max_replacements": min(limit, state.size)}


@builtin("select_replaced", _check_replacements)
def selNeighborhood(state: State, child: int, pool: Indices, max_replacements: int = 2) -> Indices:
    """Return the subproblems of `pool` whose solution the row `child` replaces (Algorithm 1, lines 13 to 18).

    These are the first `max_replacements` (n_r; None for no limit) that it beats, in a random order of the pool.
    Drawing among the beaten gives the same distribution without shuffling a pool in which, mostly, none is.
    """
    scores, violation = state.scores(child, pool), state.violations[child]
    beaten, count = state._scratch, 0
    for k in range(len(pool)):
        i = np.uint64(pool[k])
        if _beats(violation, scores[k], state.violations[i], state.values[i]):
            beaten[count] = i
            count += 1
    if count <= max_replacements:
        return beaten[:count]
    for k in range(max_replacements):
        other = k + state.rng.integers(count - k)
        beaten[k], beaten[other] = beaten[other], beaten[k]
    return beaten[:max_replacements]


@builtin("select_survivors")
def selScalar(state: State, children: Indices) -> Indices:
    """Return for each subproblem the row of the best parent or child (Algorithm 3). One may win several.

    Among equals the incumbent wins, then the lowest row. It takes 2N² scalar values, or N² when the parents are
    this function's last answer and the reference point has not moved, since none of them can then win anything new.
    """
    size, scores = state.size, state._scores
    best, values, violations = state._best, state._best_values, state._best_violations
    for i in range(size):
        best[i], values[i], violations[i] = i, state.values[i], state.violations[i]
    for row in range(size if state._settled else 0, size + len(children)):
        state._scalarize(row, EVERYONE)
        violation = state.violations[row]
        wins = False
        for i in range(size):  # mostly it wins nothing, and looking is faster than storing
            wins |= _beats(violation, scores[i], violations[i], values[i])
        for i in range(size if wins else 0):
            if _beats(violation, scores[i], violations[i], values[i]):
                best[i], values[i], violations[i] = row, scores[i], violation
    state._proposed = 1
    return best


@builtin("select_survivors")
def selScalarUnique(state: State, children: Indices) -> Indices:
    """Like `selScalar`, but each row survives at most once: the subproblems choose in random order among the rest.

    It holds all 2N² scalar values at once.
    """
    size, rows = state.size, state.size + len(children)
    scores = np.empty((size, rows))
    for row in range(rows):
        state._scalarize(row, EVERYONE)
        for i in range(size):
            scores[i, row] = state._scores[i]
    taken, survivors = np.zeros(rows, dtype=np.bool_), state._scratch
    order = state.everyone.copy()
    state.rng.shuffle(order)
    for i in order:
        best = i
        for row in range(rows):
            better = _beats(state.violations[row], scores[i, row], state.violations[best], scores[i, best])
            if not taken[row] and (better or taken[best]):
                best = row
        survivors[i], taken[best] = best, True
    return survivors


@builtin("select_subproblems")
def selShuffled(state: State) -> Indices:
    """Return every subproblem once, in random order (Algorithm 1, line 8)."""
    order = state._scratch
    for i in range(state.size):
        order[i] = i
    state.rng.shuffle(order)
    return order


@builtin("select_subproblems")
def selInOrder(state: State) -> Indices:
    """Return every subproblem once, by index (Zhang and Li, 2007)."""
    return state.everyone


def _check_utility(state: State, share: float, tournament: int, period: int) -> dict[str, Any]:
    return {
        "share": check_probability("share", check_positive("share", share)),
        "tournament": check_count("tournament", tournament, 1, 10**6),
        "period": check_count("period", period, 1, 10**9),
    }


@builtin("select_subproblems", _check_utility)
def selUtility(state: State, share: float = 0.2, tournament: int = 10, period: int = 50) -> Indices:
    """Return the single-objective subproblems, then tournament winners by utility, `share` of N in all.

    This is dynamic resource allocation (Zhang, Liu and Li, 2009). It keeps the utilities, and the objective vectors
    that the next update compares with, in `state.memory`.
    """
    utility = state.memory[:, 0]
    if state.generation % period == 0 or utility[0] == 0:
        _update_utility(state)
    order, count = state._scratch, 0
    for i in range(state.size):
        order[i] = i
        if _has_one_objective(state.weights[i]):
            order[i], order[count] = order[count], i
            count += 1
    for place in range(count, max(1, int(share * state.size))):
        best = place + state.rng.integers(state.size - place)
        for _ in range(tournament - 1):
            rival = place + state.rng.integers(state.size - place)
            best = rival if utility[order[rival]] > utility[order[best]] else best
        order[place], order[best] = order[best], order[place]
        count += 1
    return order[:count]


@inlined
def _has_one_objective(weight: np.ndarray) -> bool:
    used = 0
    for entry in weight:
        used += int(entry > 0)
    return used == 1


@inlined
def _update_utility(state: State) -> None:
    """A subproblem that improved by more than 0.1% since the last update gets utility 1; the others decay."""
    memory, spare = state.memory, 2 * state.size
    for i in range(state.size):
        for j in range(len(state.reference)):
            state.objectives[spare, j] = memory[i, j + 1]
            memory[i, j + 1] = state.objectives[i, j]
        old = state.scores(spare, state.everyone[i : i + 1])[0]
        gain = max(0.0, (old - state.values[i]) / abs(old)) if old != 0 else 0.0
        fresh = memory[i, 0] == 0 or gain > 0.001
        memory[i, 0] = 1.0 if fresh else max(memory[i, 0] * (0.95 + 0.05 * gain / 0.001), 1e-300)
