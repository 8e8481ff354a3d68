"""Rank tests over independent runs. Larger values count as better."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from . import pvalues


class PValue(float):
    """A p-value, which is a float.

    Args:
        value: the probability.
        estimated: whether it is an approximation. It is kept as an attribute, and the `repr` shows it.
    """

    estimated: bool

    def __new__(cls, value: float, estimated: bool = False) -> "PValue":
        p = super().__new__(cls, value)
        p.estimated = estimated
        return p

    def __repr__(self) -> str:
        return f"{self}{' (estimated)' * self.estimated}"

    def __str__(self) -> str:
        return float.__repr__(self)


class Comparison(NamedTuple):
    """A two-sided Wilcoxon rank-sum test between two samples.

    Attributes:
        first, second: the names of the samples.
        p: the p-value of this test alone.
        adjusted_p: by Holm's method, over all the pairs of one call.
        effect: Vargha and Delaney's A12: the chance that a run of `first` beats one of `second`.
    """

    first: str
    second: str
    p: PValue
    adjusted_p: PValue
    effect: float


def compare(samples: Mapping[str, Sequence[float]]) -> list[Comparison]:
    """Test every pair of the named samples.

    A p-value is exact where the normal approximation is unsafe: if a sample has at most 8 values, or if values tie in
    samples of up to about 75. Otherwise it is `estimated`.

    Args:
        samples: for each name, a value per independent run. Larger is better.

    Returns:
        A `Comparison` for each pair, in the order of `samples`.

    Raises:
        InputError: if a sample is empty, or holds NaN or something that is no number.
    """
    values = {name: _numbers(sample, 1, f"the sample {name!r} must be a list") for name, sample in samples.items()}
    pairs = list(itertools.combinations(values, 2))
    tests = [_rank_sum(values[first], values[second]) for first, second in pairs]
    adjusted, estimated = pvalues.holm([p for p, _ in tests]), any(p.estimated for p, _ in tests)
    return [
        Comparison(first, second, p, PValue(holm, estimated), effect)
        for (first, second), (p, effect), holm in zip(pairs, tests, adjusted, strict=True)
    ]


def _rank_sum(first: np.ndarray, second: np.ndarray) -> tuple[PValue, float]:
    """The p-value and A12."""
    from scipy import stats

    size, ranks = len(first), (2 * stats.rankdata(np.concatenate([first, second]))).astype(np.int64)
    effect = float(ranks[:size].sum() - size * (size + 1)) / (2 * size * len(second))
    largest_tie = np.bincount(ranks).max()
    if largest_tie == len(ranks):
        return PValue(1.0), effect
    small = min(size, len(second)) <= 8
    if (small or largest_tie > 1) and (exact := pvalues.counted_rank_sum(ranks, size)) is not None:
        return PValue(exact), effect
    if largest_tie > 1 and len(ranks) - largest_tie < 100:  # too few values differ for their sum to be normal
        return PValue(pvalues.drawn_rank_sum(ranks, size), estimated=True), effect
    return PValue(stats.mannwhitneyu(ranks[:size], ranks[size:], method="asymptotic").pvalue, estimated=True), effect


def friedman(scores: Any) -> tuple[np.ndarray, PValue | None]:
    """Rank the algorithms on each problem, and test whether their ranks differ.

    The p-value is exact where that takes about a second. Otherwise it is `estimated`: by the χ² approximation with
    over 10 problems and over 6 algorithms, else from 100,000 seeded arrangements, so that it is at least 0.00001.

    Args:
        scores: a row per problem and a column per algorithm. Larger is better.

    Returns:
        Each algorithm's mean rank (1 is best), and Friedman's p-value. That is None with fewer than three algorithms
        or two problems, or if all tie.

    Raises:
        InputError: if `scores` is no table of numbers, is empty, or holds NaN.
    """
    from scipy import stats

    ranks = stats.rankdata(-_numbers(scores, 2, "scores must be a table"), axis=1)
    means, telling = ranks.mean(axis=0), (2 * ranks[np.ptp(ranks, axis=1) > 0]).astype(np.int64)
    if ranks.shape[0] < 2 or ranks.shape[1] < 3 or not len(telling):
        return means, None
    if (exact := pvalues.counted_friedman(telling)) is not None:
        return means, PValue(exact)
    if telling.shape[0] > 10 and telling.shape[1] > 6:
        return means, PValue(stats.friedmanchisquare(*telling.T).pvalue, estimated=True)
    return means, PValue(pvalues.drawn_friedman(telling), estimated=True)


def _numbers(values: Any, dimensions: int, rule: str) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{rule} of numbers: {error}") from None
    if array.ndim != dimensions or not array.size:
        raise InputError(f"{rule} of at least one number, got shape {array.shape}")
    if np.isnan(array).any():
        raise InputError(f"{rule} of numbers, but holds NaN, which has no rank")
    return array
