"""The p-values of rank tests, by counting the arrangements of the ranks or by drawing some.

SciPy counts only for a rank-sum test without ties. Ranks here are doubled, so that those of ties are whole too.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

_DRAWS = 99_999
# Each allows about a second.
_MOST_SUMS, _MOST_ARRANGEMENTS = 3e8, 6e6


def counted_rank_sum(ranks: np.ndarray, size: int) -> float | None:
    """Twice the smaller tail of the sum of the first `size` ranks, or None if counting would take too long."""
    if 2 * size > len(ranks):
        ranks, size = ranks[::-1], len(ranks) - size
    observed, width = ranks[:size].sum(), int(np.sort(ranks)[-size:].sum()) + 1
    if len(ranks) * size * width > _MOST_SUMS:
        return None
    ways = np.zeros((size + 1, width))  # to choose so many ranks with such a sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank]
    return min(1.0, 2 * min(ways[size, : observed + 1].sum(), ways[size, observed:].sum()) / ways[size].sum())


def drawn_rank_sum(ranks: np.ndarray, size: int) -> float:
    """An estimate of `counted_rank_sum`, which is quick if few ranks are distinct."""
    rng, observed = np.random.default_rng(0), ranks[:size].sum()
    distinct, counts = np.unique(ranks, return_counts=True)
    sums = np.concatenate([rng.multivariate_hypergeometric(counts, size, _DRAWS // 9) @ distinct for _ in range(9)])
    return min(1.0, 2 * (min((sums <= observed).sum(), (sums >= observed).sum()) + 1) / (len(sums) + 1))


def counted_friedman(ranks: np.ndarray) -> float | None:
    """The share of the rows' arrangements whose column sums spread as widely, or None if there are too many."""
    count = ranks.shape[1]
    if count > 8:
        return None
    orders = np.array(list(itertools.permutations(range(count))))
    # The spread ignores the order of the columns, so sorted sums stand for all their orders.
    sums, work = np.sort(ranks[:1]), 0
    chances: np.ndarray = np.ones(1)
    for row in ranks[1:]:
        work += len(sums) * math.factorial(count)
        if work > _MOST_ARRANGEMENTS:
            return None
        sums = np.sort((sums[:, None] + row[orders]).reshape(-1, count))
        codes = np.ravel_multi_index(tuple(sums.T), sums.max(axis=0) + 1)
        _, first, group = np.unique(codes, return_index=True, return_inverse=True)
        sums, chances = sums[first], np.bincount(group, np.repeat(chances / len(orders), len(orders)))
    return min(1.0, float(chances[_spread(sums) >= _spread(ranks.sum(axis=0))].sum()))


def drawn_friedman(ranks: np.ndarray) -> float:
    """An estimate of `counted_friedman`."""
    rng, observed, wider = np.random.default_rng(0), _spread(ranks.sum(axis=0)), 0
    for _ in range(99):
        sums = sum(rng.permuted(np.tile(row, (_DRAWS // 99, 1)), axis=1) for row in ranks)
        wider += int((_spread(np.asarray(sums)) >= observed).sum())
    return (wider + 1) / (_DRAWS // 99 * 99 + 1)


def _spread(sums: np.ndarray) -> np.ndarray:
    return np.asarray((sums**2).sum(axis=-1))


def holm(raw: Sequence[float]) -> np.ndarray:
    """These p-values, adjusted for their number by Holm's method, since one of many may be small by chance."""
    order, adjusted = np.argsort(raw), np.empty(len(raw))
    adjusted[order] = np.maximum.accumulate(np.array(raw)[order] * np.arange(len(raw), 0, -1))
    return np.minimum(adjusted, 1.0)
