"""Parts for the selection slots. Each takes a `State` and answers with subproblems or rows.

One solution beats another on a subproblem if its violation is smaller, or equal and its scalar value is smaller.
On a tie the incumbent stays. Each function uses only what yours may use, so paste one under `@compiled` to vary it.
A parameter out of range raises `InputError`, when the run starts or when Python calls the part.
"""

from typing import Any

import numpy as np

from . import fronts
from .errors import check_count, check_flag, check_positive, check_probability
from .parts import Memory, builtin
from .state import State

__all__ = [
    "selByMerit",
    "selClosest",
    "selGlobal",
    "selInOrder",
    "selLeastWorth",
    "selMates",
    "selNeighborMates",
    "selNeighborhood",
    "selScalar",
    "selScalarUnique",
    "selShuffled",
    "selSpread",
    "selStableMatching",
    "selUtility",
]


MERIT = Memory(
    cost=lambda state: np.zeros(state.size), weights=lambda state: state.weights.copy(), steady=False, linear=False
)
"""What `selSpread` leaves behind: a `cost` for each incumbent, smaller for a better one, and the `weights` it set.

`steady` says that `selLeastWorth` keeps them current in steady state. Under `linear`, as in a run that release 1.1
began, far values and the units of constraints count as they are.
"""


def _check_mates(state: State, delta: float, include_own: bool) -> dict[str, Any]:
    return {"delta": check_probability("delta", delta), "include_own": check_flag("include_own", include_own)}


@builtin("select_parents", _check_mates)
def selMates(state: State, subproblem: int, k: int, delta: float = 0.9, include_own: bool = False) -> tuple:
    """Return `k` distinct parents in random order, and the pool that they came from.

    In steady state the pool is the neighborhood with probability `delta`, else the population (Algorithm 1, lines
    9 and 10). In a generational step it is the population (Algorithm 2, line 10). With `include_own` the first
    parent is the subproblem's own solution, as differential evolution wants.

    Args:
        state, subproblem, k: the search, the subproblem to breed for, and the number of parents.
        delta: the probability that the pool is the neighborhood.
        include_own: whether the first parent is the subproblem's own solution.
    """
    local = not state.generational and state.rng.random() < delta
    pool = state.neighbors[subproblem] if local else state.everyone
    return state.draw(pool, k, subproblem if include_own else -1), pool


@builtin("select_parents", _check_mates)
def selNeighborMates(state: State, subproblem: int, k: int, delta: float = 0.9, include_own: bool = False) -> tuple:
    """Like `selMates`, but the pool is the neighborhood with probability `delta` in a generational step too.

    Args:
        state, subproblem, k: the search, the subproblem to breed for, and the number of parents.
        delta: the probability that the pool is the neighborhood.
        include_own: whether the first parent is the subproblem's own solution.
    """
    pool = state.neighbors[subproblem] if state.rng.random() < delta else state.everyone
    return state.draw(pool, k, subproblem if include_own else -1), pool


def _check_merit(state: State, tournament: int, ends: float, merit: Memory) -> dict[str, Any]:
    tournament = check_count("tournament", tournament, 1, 10**6)
    return {"tournament": tournament, "ends": check_probability("ends", ends), "merit": merit}


@builtin("select_parents", _check_merit)
def selByMerit(
    state: State, subproblem: int, k: int, tournament: int = 4, ends: float = 0.2, merit: Any = MERIT
) -> tuple:
    """Return `k` distinct parents, each the best of `tournament` in the eyes of `selSpread`.

    With probability `ends` the first is instead the best in a random objective, and each other is the nearest to it
    by weight of three such winners. That pushes the ends of the front outward. In steady state this is `selMates`,
    unless `selLeastWorth` places the children.

    Args:
        state, subproblem, k: the search, the subproblem to breed for, and the number of parents.
        tournament, ends: the entrants of a tournament, and the probability of mating at an end of the front.
        merit: the `Memory` that it shares with `selSpread`.
    """
    if not state.generational and not merit.steady:
        return selMates(state, subproblem, k, 0.9, False)
    parents, costs, weights = np.full(k, -1), merit.cost, state.weights
    rng, size, violations = state.rng, state.size, state.violations
    at_end = rng.random() < ends
    if at_end:
        values, end = state.objectives[:, rng.integers(weights.shape[1])], 0
        for i in range(size):
            if (violations[i], values[i], costs[i]) < (violations[end], values[end], costs[end]):
                end = i
        parents[0] = end
    for place in range(int(at_end), k):
        nearest = np.inf
        for _ in range(3 if at_end else 1):
            winner, entrants, distance = -1, 0, 0.0
            while entrants < tournament:
                rival, free = rng.integers(size), True
                for earlier in range(place):
                    free &= parents[earlier] != rival
                winner = rival if free and (winner < 0 or costs[rival] < costs[winner]) else winner
                entrants += free
            for j in range(weights.shape[1] if at_end else 0):
                distance += (weights[winner, j] - weights[parents[0], j]) ** 2
            if parents[place] < 0 or distance < nearest:
                parents[place], nearest = winner, distance
    return parents, state.everyone


def _check_replacements(state: State, max_replacements: int | None) -> dict[str, Any]:
    limit = state.size if max_replacements is None else check_count("max_replacements", max_replacements, 1)
    return {"max_replacements": min(limit, state.size)}


@builtin("select_replaced", _check_replacements)
def selNeighborhood(state: State, child: int, pool: np.ndarray, max_replacements: int | None = 2) -> np.ndarray:
    """Return the subproblems of `pool` whose solution the row `child` replaces (Algorithm 1, lines 13 to 18).

    These are the first `max_replacements` (n_r; None for no limit) that it beats, in a random order of the pool.
    Drawing among the beaten gives the same distribution without shuffling a pool in which, mostly, none is.

    Args:
        state, child, pool: the search, the child's row, and the subproblems that its parents came from.
        max_replacements: at least 1, or None.
    """
    beaten = state.beaten(child, pool)
    if max_replacements is None or len(beaten) <= max_replacements:
        return beaten
    for k in range(max_replacements):
        other = k + state.rng.integers(len(beaten) - k)
        beaten[k], beaten[other] = beaten[other], beaten[k]
    return beaten[:max_replacements]


@builtin("select_replaced", lambda state, reach: {"reach": check_count("reach", reach, 1, 10**9)})
def selGlobal(state: State, child: int, pool: np.ndarray, reach: int = 5) -> np.ndarray:
    """Find the subproblem that suits `child` best, and return those that it beats among the `reach` nearest to that.

    This is global replacement (Wang, Zhang, Gong and Zhou, 2014). `pool` plays no part, and `reach` (T_r) counts
    only up to the size of a neighborhood. Use it with `modified_tchebycheff` or `pbi`, whose weights are directions.

    Args:
        state, child, pool: the search, the child's row, and the subproblems that its parents came from.
        reach: at least 1.
    """
    best = state.scores(child, state.everyone).argmin()
    return state.beaten(child, state.neighbors[best][:reach])


@builtin("select_replaced")
def selClosest(state: State, child: int, pool: np.ndarray) -> np.ndarray:
    """Return the one subproblem of `pool` for which `child` scores best among those that it beats, if any.

    No solution gets two places, so none takes over the population.

    Args:
        state, child, pool: the search, the child's row, and the subproblems that its parents came from.
    """
    beaten = state.beaten(child, pool)
    best = state.scores(child, beaten).argmin() if len(beaten) > 1 else 0
    return beaten[best : best + 1]


@builtin("select_survivors")
def selSpread(state: State, children: np.ndarray, merit: Any = MERIT) -> np.ndarray:
    """Keep the N solutions that add most to the front, and point each subproblem's weight vector at its own.

    The best `fronts.ranks` survive, and `fronts.thin` decides within the last. No unit of an objective or a constraint
    counts. Under `modified_tchebycheff`, a survivor that no other beats in every way is then the best for its vector.
    Once something else has set the weights they stay, and this is `selScalarUnique`.

    Args:
        state, children: the search, and the children's rows.
        merit: the `Memory` in which it leaves each survivor's cost for `selByMerit`.

    Returns:
        The surviving row for each subproblem.
    """
    if not np.array_equal(state.weights, merit.weights):
        return selScalarUnique(state, children)
    size, skipped = state.size, children[0] - state.size if len(children) else 0  # `selLeastWorth` skips earlier ones
    points, violations = np.empty((size + len(children), len(state.reference))), np.empty(size + len(children))
    counted, far = state.violations, np.inf if merit.linear else fronts.FAR
    amounts = counted if merit.linear else state.relative_violations
    for k in range(len(points)):
        place = k if k < size else k + skipped
        violations[k] = amounts[place] if counted[place] > 0 else 0.0
    for j in range(points.shape[1]):
        values = state.objectives[:, j]
        for k in range(len(points)):
            points[k, j] = values[k if k < size else k + skipped]
    ranks = fronts.ranks(points, violations)
    last = 0 if (ranks > 0).sum() <= len(children) else np.sort(ranks)[size - 1]
    stays, costs, tied = ranks < last, ranks.astype(np.float64), np.flatnonzero(ranks == last)
    worth = fronts.thin_scaled(fronts.scaled(points[tied], far), size - stays.sum())
    for k, row in enumerate(tied):  # loops compile seconds sooner than `stays[tied] = ...`
        stays[row] = worth[k] >= 0
    front = np.flatnonzero(ranks == 0)
    for k, value in enumerate(fronts.thin_scaled(fronts.scaled(points[front], far), size) if last else worth):
        costs[front[k]] = -value
    survivors, newcomer = state.everyone.copy(), size
    for i in range(size):
        while not stays[survivors[i]]:  # a child takes the place of a parent that goes
            survivors[i], newcomer = newcomer, newcomer + 1
        merit.cost[i] = costs[survivors[i]]
    ranged = merit.linear or counted[:size].min() == 0  # until then the nadir follows the constraints' own units
    for j in range(points.shape[1]):
        distances = np.minimum(np.abs(points[:, j][survivors] - state.reference[j]), 1.7e308)
        # Where the state has no range to go by, its scale is the objective's own unit.
        scale = state.scale[j] if ranged and state.nadir[j] > state.reference[j] else 1.0 / max(distances.max(), 1e-300)
        for i in range(size):
            merit.weights[i, j] = min(max(distances[i] * scale, 1e-12), 1e300)
    for vector in merit.weights:
        vector /= sum(vector)  # in order, which NumPy's own sum is not
    state.set_weights(merit.weights)
    return survivors + skipped * (survivors >= size)


@builtin("select_replaced")
def selLeastWorth(state: State, child: int, pool: np.ndarray, merit: Any = MERIT) -> np.ndarray:
    """`selSpread` for one child: it replaces the solution that adds least to the front, unless that is itself.

    It takes N² steps a child, so it is for costly evaluations. Once something else has set the weights they stay,
    and this is `selClosest`.

    Args:
        state, child, pool: the slot's. The pool plays no part.
        merit: the memory that it shares with `selByMerit` and `selSpread`.

    Returns:
        One subproblem, or none.
    """
    merit.steady = np.array_equal(state.weights, merit.weights)
    if not merit.steady:
        return selClosest(state, child, pool)
    return np.flatnonzero(selSpread(state, np.full(1, child), merit) == child)


@builtin("select_survivors")
def selScalar(state: State, children: np.ndarray) -> np.ndarray:
    """Return for each subproblem the row of the best parent or child (Algorithm 3). One may win several.

    Among equals the incumbent wins, then the lowest row. It takes 2N² scalar values, or N² when the parents are
    this function's last answer and the reference point has not moved, since none of them can then win anything new.

    Args:
        state, children: the search, and the children's rows.
    """
    size = state.size
    best, values, violations = state.everyone.copy(), state.values.copy(), state.violations[:size].copy()
    for row in range(size if state.settled else 0, size + len(children)):
        scores, violation = state.scores(row, state.everyone), state.violations[row]
        wins = False
        for i in range(size):  # mostly it wins nothing, and this look, without branches, runs in vector registers
            wins |= (violation < violations[i]) | (scores[i] < values[i])
        for i in range(size if wins else 0):
            if (violation, scores[i]) < (violations[i], values[i]):
                best[i], values[i], violations[i] = row, scores[i], violation
    state.settle(best)
    return best


@builtin("select_survivors")
def selScalarUnique(state: State, children: np.ndarray) -> np.ndarray:
    """Like `selScalar`, but each row survives at most once: the subproblems choose in random order among the rest.

    It holds all 2N² scalar values at once.

    Args:
        state, children: the search, and the children's rows.

    Returns:
        The surviving row for each subproblem.
    """
    rows = state.size + len(children)
    table, violations = state.score_table(), state.violations[:rows].copy()
    survivors, order = state.everyone.copy(), state.everyone.copy()
    state.rng.shuffle(order)
    for i in order:
        scores = table[i]
        best, value, violation = i, scores[i], violations[i]
        for row in range(rows):
            if (violations[row], scores[row]) < (violation, value) or np.isnan(violation):
                best, value, violation = row, scores[row], violations[row]
        survivors[i], violations[best] = best, np.nan  # taken: NaN beats nothing
    return survivors


@builtin("select_survivors")
def selStableMatching(state: State, children: np.ndarray) -> np.ndarray:
    """Match subproblems and solutions so that no pair would rather have each other (Li, Zhang and others, 2014).

    A subproblem proposes to the least violating, then best scoring solution that it has not asked yet. A solution
    keeps the suitor whose weight vector passes nearest to it, with each objective scaled to the range from the
    reference point to the worst solution. Each row survives at most once.

    Args:
        state, children: the search, and the children's rows.

    Returns:
        The surviving row for each subproblem.
    """
    rows, count = state.size + len(children), len(state.reference)
    points, wishes, violations = state.objectives[:rows] - state.reference, state.score_table(), state.violations
    for j in range(count):
        span = points[:, j].max()
        points[:, j] /= span if span > 0 else 1.0
    partners, distances, survivors = np.full(rows, -1), np.full(rows, np.inf), state.everyone.copy()
    asked = np.zeros(wishes.shape, dtype=np.bool_)
    for first in range(state.size):
        suitor = first
        while suitor >= 0:
            row, value, violation, scores, done = -1, np.inf, np.inf, wishes[suitor], asked[suitor]
            for other in range(rows):
                if (row < 0 or (violations[other], scores[other]) < (violation, value)) and not done[other]:
                    row, value, violation = other, scores[other], violations[other]
            done[row], along, length, distance = True, 0.0, 0.0, 0.0
            for j in range(count):
                along += points[row, j] * state.weights[suitor, j]
                length += state.weights[suitor, j] ** 2
                distance += points[row, j] ** 2
            distance -= along**2 / length
            if partners[row] < 0 or distance < distances[row]:
                survivors[suitor], distances[row] = row, distance
                suitor, partners[row] = partners[row], suitor  # whom it drops proposes next
    return survivors


@builtin("select_subproblems")
def selShuffled(state: State) -> np.ndarray:
    """Return every subproblem once, in random order (Algorithm 1, line 8).

    Args:
        state: the search.
    """
    order = state.everyone.copy()
    state.rng.shuffle(order)
    return order


@builtin("select_subproblems")
def selInOrder(state: State) -> np.ndarray:
    """Return every subproblem once, by index (Zhang and Li, 2007).

    Args:
        state: the search.
    """
    return state.everyone


def _check_utility(state: State, share: float, tournament: int, period: int) -> dict[str, Any]:
    return {
        "share": check_probability("share", check_positive("share", share)),
        "tournament": check_count("tournament", tournament, 1, 10**6),
        "period": check_count("period", period, 1, 10**9),
    }


@builtin("select_subproblems", _check_utility)
def selUtility(state: State, share: float = 0.2, tournament: int = 10, period: int = 50) -> np.ndarray:
    """Return the single-objective subproblems, then tournament winners by utility, `share` of N in all.

    This is dynamic resource allocation (Zhang, Liu and Li, 2009). Every `period` generations, a subproblem that has
    improved by more than 0.1% gets utility 1, and the others decay. It keeps the utilities, and the objective vectors
    that the next update compares with, in `state.memory`.

    Args:
        state: the search.
        share: the share of the subproblems to return, above 0 and up to 1.
        tournament, period: the entrants of a tournament, and the generations between updates of the utilities.
    """
    utility, earlier = state.memory[:, 0], state.memory[:, 1:]
    for i in range(state.size if state.generation % period == 0 or utility[0] == 0 else 0):
        old = state.score(earlier[i], i)
        gain = max(0.0, (old - state.values[i]) / abs(old)) if old != 0 else 0.0
        fresh = utility[i] == 0 or gain > 0.001
        utility[i] = 1.0 if fresh else max(utility[i] * (0.95 + 0.05 * gain / 0.001), 1e-300)
        for j in range(earlier.shape[1]):
            earlier[i, j] = state.objectives[i, j]
    order, count = state.everyone.copy(), 0
    for i in range(state.size):
        used = 0
        for weight in state.weights[i]:
            used += int(weight > 0)
        if used == 1:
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
