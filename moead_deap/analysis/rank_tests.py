"""What rank tests can show: how many runs they need, and which mean ranks differ."""

import functools
import itertools
import math

import numpy as np

from .statistics import compare

ALPHA = 0.05


@functools.cache
def separable(sizes: tuple[int, ...]) -> tuple[bool, ...]:
    """For each pair that `compare` tests: whether it would be significant if no two samples overlapped."""
    apart = {str(k): range(k * max(sizes), k * max(sizes) + size) for k, size in enumerate(sizes)}
    return tuple(pair.adjusted_p < ALPHA for pair in compare(apart))


def runs_needed(algorithms: int) -> int:
    """The fewest runs of each with which `compare` can find a difference among so many algorithms."""
    pairs = math.comb(algorithms, 2)
    return next(n for n in itertools.count(2) if compare({"a": range(n), "b": range(n, 2 * n)})[0].p * pairs < ALPHA)


def critical_difference(algorithms: int, problems: int) -> float:
    """The least difference of mean ranks that Nemenyi's test calls significant: q √(k (k + 1) / 6N)."""
    from scipy import stats

    q = stats.studentized_range.ppf(1 - ALPHA, algorithms, np.inf) / math.sqrt(2)
    return float(q * math.sqrt(algorithms * (algorithms + 1) / (6 * problems)))


def groups(ranks: dict[str, float], difference: float) -> list[list[str]]:
    """The largest groups whose mean ranks lie less than `difference` apart, best first. A group may have one member."""
    order = sorted(ranks, key=ranks.__getitem__)
    found: list[list[str]] = []
    for start, first in enumerate(order):
        group = [name for name in order[start:] if ranks[name] - ranks[first] < difference]
        if not found or group[-1] != found[-1][-1]:
            found.append(group)
    return found
