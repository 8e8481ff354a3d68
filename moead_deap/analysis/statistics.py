"""Rank tests over independent runs, through SciPy. Larger values count as better."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np


class Comparison(NamedTuple):
    """A two-sided Wilcoxon rank-sum test between two samples."""

    first: str
    second: str
    p: float
    adjusted_p: float  # by Holm's method, over all the pairs of one call
    effect: float  # Vargha and Delaney's A12: the chance that a run of `first` beats one of `second`


def compare(samples: Mapping[str, Sequence[float]]) -> list[Comparison]:
    """Test every pair of the named samples."""
    from scipy import stats

    pairs = list(itertools.combinations(samples, 2))
    tests = [stats.mannwhitneyu(samples[first], samples[second]) for first, second in pairs]
    raw = np.nan_to_num([test.pvalue for test in tests], nan=1.0)
    order = np.argsort(raw)
    adjusted = np.empty(len(raw))
    adjusted[order] = np.minimum(np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1)), 1.0)
    return [
        Comparison(a, b, float(p), float(holm), float(test.statistic) / len(samples[a]) / len(samples[b]))
        for (a, b), test, p, holm in zip(pairs, tests, raw, adjusted, strict=True)
    ]


def friedman(scores: Any) -> tuple[np.ndarray, float | None]:
    """For a row per problem and a column per algorithm: each one's mean rank (1 is best), and Friedman's p-value.

    The p-value is None with fewer than three algorithms or two problems, or if all tie.
    """
    from scipy import stats

    table = np.asarray(scores, dtype=float)
    ranks = stats.rankdata(-table, axis=1)
    testable = table.shape[0] >= 2 and table.shape[1] >= 3 and np.ptp(ranks, axis=1).any()
    return ranks.mean(axis=0), float(stats.friedmanchisquare(*ranks.T).pvalue) if testable else None
