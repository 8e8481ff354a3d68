"""A second population, which keeps a constrained search from collapsing. The preset `default` uses both parts.

Selecting by violation alone draws all solutions to the one place where the constraints are met first. The second
population compares only solutions that lie in the same direction, so every part of the front has its own way in.
A wrong parameter raises `InputError` when the run starts.
"""

from typing import Any

import numpy as np

from . import fronts
from ._native import in_python, inlined
from .errors import check_count, check_probability
from .parts import Memory, builtin
from .selection import MERIT, selByMerit
from .state import State
from .weights import lattice_size, simplex_lattice

__all__ = ["keep_by_direction", "selFromBoth"]


def _directions(state: State) -> np.ndarray:
    """Unit vectors: the finest lattice with at least four solutions for each, or else the axes."""
    count, most = len(state.reference), min(state.size // 4, 200)
    divisions = max(h for h in range(1, 201) if h == 1 or lattice_size(count, h) <= most)
    vectors = simplex_lattice(count, divisions) if count > 1 else np.ones((1, 1))
    return np.asarray(vectors / np.sqrt(np.square(vectors).sum(axis=1, keepdims=True)))


SECOND = Memory(
    feasible=-1.0,
    directions=_directions,
    places=lambda state: np.zeros(state.size, dtype=np.int64),
    bearings=lambda state: np.zeros((state.size, len(state.reference))),
)
"""For each member, its place within its direction and its scaled objective values over their sum.

`feasible` is that share of the first population, or -1 while there is no second one.
"""


@builtin("adapt")
def keep_by_direction(state: State, second: Any = SECOND) -> None:
    """Keep a second population in the last N spare rows, from the first violated constraint on.

    Its members and the latest children each belong to the nearest of about N / 4 directions in objective space. Within
    one they go by violation, then by the sum of their scaled objectives. The first of all directions stay, then the
    second, and so on. No unit of an objective or a constraint plays a part.

    Args:
        state: the search.
        second: the `Memory` that it shares with `selFromBoth`.
    """
    size, count, violations = state.size, state.size + len(state.children), state.relative_violations
    if second.feasible < 0:
        if not _is_any_violated(violations[:count]):
            return
        for i in range(size):
            state.store(4 * size + i, i)
    second.feasible = np.count_nonzero(violations[:size] == 0) / size
    points, own = _members_and_children(state.objectives, violations, size, count)
    points = fronts.scaled(points, fronts.FAR)
    sums, directions = _locate(points, second.directions)
    places = _count_ahead(directions, own, sums)
    for k in range(count):
        places[k] += count * (own[k] == np.inf)  # a rejected solution has no direction
    stays = _count_ahead(np.zeros_like(directions), places.astype(np.float64), own) < size
    newcomer = size
    for i in range(size):
        k = i
        while not stays[k]:  # a child takes the row of a member that goes
            k, newcomer = newcomer, newcomer + 1
        if k != i:
            state.store(4 * size + i, k)
        second.places[i] = places[k]
        for j in range(points.shape[1]):
            second.bearings[i, j] = points[k, j] / max(sums[k], 1e-300)


def _gather_at_once(
    objectives: np.ndarray, violations: np.ndarray, size: int, count: int
) -> tuple[np.ndarray, np.ndarray]:
    rows = np.r_[4 * size : 5 * size, size:count]
    return objectives[rows], violations[rows]


@in_python(_gather_at_once)
def _members_and_children(
    objectives: np.ndarray, violations: np.ndarray, size: int, count: int
) -> tuple[np.ndarray, np.ndarray]:
    points, own = np.empty((count, objectives.shape[1])), np.empty(count)
    for k in range(count):
        row = k + 4 * size if k < size else k
        own[k] = violations[row]
        for j in range(objectives.shape[1]):
            points[k, j] = objectives[row, j]
    return points, own


@in_python(lambda violations: ((violations > 0) & (violations < np.inf)).any())
def _is_any_violated(violations: np.ndarray) -> bool:
    found = False
    for violation in violations:
        found |= 0 < violation < np.inf
    return found


def _locate_at_once(points: np.ndarray, directions: np.ndarray) -> tuple[Any, np.ndarray]:
    along: Any = sum(column[:, None] * axis for column, axis in zip(points.T, directions.T, strict=True))
    return sum(points.T), along.argmax(axis=1)


@in_python(_locate_at_once)
def _locate(points: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, its sum and its nearest direction."""
    sums, nearest = np.zeros(len(points)), np.zeros(len(points), dtype=np.int64)
    for p in range(len(points)):
        most = -1.0
        for j in range(points.shape[1]):
            sums[p] += points[p, j]
        for d in range(len(directions)):
            along = 0.0
            for j in range(points.shape[1]):
                along += points[p, j] * directions[d, j]
            if along > most:
                most, nearest[p] = along, d
    return sums, nearest


def _count_at_once(groups: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    order, counts = np.lexsort((second, first, groups)), np.empty(len(groups), dtype=np.int64)
    counts[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return counts


@in_python(_count_at_once)
def _count_ahead(groups: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each entry, how many of its group come before it: by `first`, then by `second`, then by index."""
    counts = np.empty(len(groups), dtype=np.int64)
    for p in range(len(groups)):
        count, group, one, two = 0, groups[p], first[p], second[p]
        for q in range(len(groups)):
            earlier = (second[q] < two) | ((second[q] == two) & (q < p))
            count += (groups[q] == group) & ((first[q] < one) | ((first[q] == one) & earlier))
        counts[p] = count
    return counts


def _check(state: State, share: float, nearest: int, **memories: Memory) -> dict[str, Any]:
    return {
        "share": check_probability("share", share),
        "nearest": check_count("nearest", nearest, 1, 10**6),
        **memories,
    }


@builtin("select_parents", _check)
def selFromBoth(
    state: State,
    subproblem: int,
    k: int,
    share: float = 0.5,
    nearest: int = 10,
    merit: Any = MERIT,
    second: Any = SECOND,
) -> tuple:
    """Return `k` parents from the second population of `keep_by_direction`, or else those of `selByMerit`.

    There the first parent is the better of two, or one time in five the best in a random objective. Each other is
    the nearest to it in direction of several such winners.

    Args:
        state, subproblem, k: the search, the subproblem to breed for, and the number of parents.
        share: how often the parents are from the second population; more often while fewer of the first are feasible.
        nearest: of how many winners each further parent is the nearest.
        merit, second: the memories that it shares with `selSpread` and with `keep_by_direction`.
    """
    if second.feasible < 0 or state.rng.random() >= max(share, 1 - second.feasible):
        return selByMerit(state, subproblem, k, 4, 0.2, merit)
    rng, size, places, bearings = state.rng, state.size, second.places, second.bearings
    parents = np.full(k, _end_of(state) if rng.random() < 0.2 else _better_of_two(rng, places))
    for place in range(1, k):
        least = np.inf
        for _ in range(nearest):
            winner, distance = _better_of_two(rng, places), 0.0
            for j in range(bearings.shape[1]):
                distance += (bearings[winner, j] - bearings[parents[0], j]) ** 2
            for earlier in range(place):
                distance += 9.0 * (parents[earlier] == winner)  # further than any two bearings are apart
            if distance < least:
                parents[place], least = winner, distance
    for place in range(k):
        parents[place] += 4 * size
    return parents, state.everyone


@inlined
def _better_of_two(rng: Any, places: np.ndarray) -> int:
    first, other = rng.integers(len(places)), rng.integers(len(places))
    return int(other if places[other] < places[first] else first)


@inlined
def _end_of(state: State) -> int:
    """The member that is best in a random objective, whatever its violation, unless it was rejected."""
    first, end = 4 * state.size, 0
    values, violations = (
        state.objectives[first:, state.rng.integers(len(state.reference))],
        state.relative_violations[first:],
    )
    for i in range(state.size):
        if violations[i] < np.inf and (values[i] < values[end] or violations[end] == np.inf):
            end = i
    return end
