"""Whether a problem's reference point and known front do justice to what the runs found."""

import statistics
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ... import analysis
from .._reference import beyond
from .._worker import is_rough
from .results import Results

_SHARE = 0.01  # of a front, or of its range, that goes unmentioned
_MOST_POINTS = 500  # of each front, in a comparison of all pairs


class Cut(NamedTuple):
    """The part of the front of all runs that the reference point leaves unscored."""

    share: float
    algorithms: list[str]  # that found some of it
    point: list[float]  # a reference point that covers it
    leader: str | None  # who alone has the best mean hypervolume from that point


def _signs(results: Results, problem: str) -> np.ndarray:
    return np.where(results.problems[problem]["maximize"], -1.0, 1.0)


def _found(results: Results, problem: str) -> dict[str, list[np.ndarray]]:
    """The minimized points of each run."""
    signs = _signs(results, problem)
    return {name: [run.points * signs for run in runs] for name, runs in results.runs[problem].items()}


def cut(results: Results, problem: str) -> Cut | None:
    signs, found = _signs(results, problem), _found(results, problem)
    corner = results.problems[problem]["reference_point"] * signs
    stacked = {name: np.vstack(sets) for name, sets in found.items()}
    if not any((points > corner).any() for points in stacked.values()):
        return None
    front = analysis.nondominated(np.vstack(list(stacked.values())))
    outside = front[(front > corner).any(axis=1)]
    if len(outside) <= _SHARE * len(front):
        return None
    point = np.maximum(corner, beyond(front, front.max(axis=0), np.ones(len(signs))))
    samples = 1000 if is_rough(len(signs), 0) else None
    means = {
        name: statistics.fmean(analysis.hypervolume(points, point, samples=samples) for points in sets)
        for name, sets in found.items()
    }
    leaders = [name for name, mean in means.items() if mean == max(means.values())]
    lost = set(map(tuple, outside.tolist()))
    finders = [name for name, points in stacked.items() if not lost.isdisjoint(map(tuple, points.tolist()))]
    leader = leaders[0] if len(leaders) == 1 < len(means) else None
    return Cut(len(outside) / len(front), finders, (point * signs + 0.0).tolist(), leader)


def beating_the_front(results: Results, problem: str) -> Iterator[str]:
    """The algorithms with a solution that is clearly better in every objective than a point of the known front."""
    if results.problems[problem]["front"] is None:
        return
    front = results.problems[problem]["front"] * _signs(results, problem)
    bar = _thinned(front) - _SHARE * np.ptp(front, axis=0) - 1e-9 * np.abs(front).max(axis=0)
    for name, sets in _found(results, problem).items():
        if any((_thinned(points)[:, None] < bar).all(axis=2).any() for points in sets):
            yield name


def _thinned(points: np.ndarray) -> np.ndarray:
    return points[:: len(points) // _MOST_POINTS + 1]
