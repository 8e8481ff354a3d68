"""The outcome of every test, computed once, so that the findings, tables and figures agree."""

import math
import statistics
from typing import NamedTuple

import numpy as np

from ... import analysis
from ...analysis import rank_tests
from ...analysis.rank_tests import ALPHA
from .results import MEASURES, Results


class Contest:
    """The algorithms on one problem by one measure. `means` is ordered from the best."""

    def __init__(self, key: str, samples: dict[str, list[float]]) -> None:
        sign = 1 if MEASURES[key].larger_is_better else -1
        self.key, self.samples = key, samples
        means = {name: statistics.fmean(values) for name, values in samples.items()}
        self.means = dict(sorted(means.items(), key=lambda item: -sign * item[1]))
        self.best, *self.others = self.means
        self.all_tie = len({value for values in samples.values() for value in values}) == 1
        signed = {name: [sign * value for value in values] for name, values in samples.items()}
        self.pairs = [] if key == "seconds" else analysis.compare(signed)
        self._wins = {
            (pair.first, pair.second) if pair.effect > 0.5 else (pair.second, pair.first)
            for pair in self.pairs
            if pair.adjusted_p < ALPHA
        }

    def beats(self, first: str, second: str) -> bool:
        """Whether the first is significantly better."""
        return (first, second) in self._wins

    @property
    def winner(self) -> str | None:
        """The algorithm with the best mean, if it is significantly better than every other."""
        return self.best if self.others and all(self.beats(self.best, name) for name in self.others) else None

    @property
    def untestable(self) -> list[str]:
        """Those whose test against the best has too few runs to be significant, whatever their values."""
        possible = rank_tests.separable(tuple(map(len, self.samples.values())))
        hopeless = [
            {pair.first, pair.second}
            for pair, can in zip(self.pairs, possible, strict=True)
            if not can and pair.adjusted_p >= ALPHA
        ]
        return [name for name in self.others if {self.best, name} in hopeless]


class Ranking(NamedTuple):
    """Mean ranks by one measure, from the best, over the problems on which all the algorithms have runs."""

    key: str
    problems: int
    ranks: dict[str, float]
    p: analysis.PValue | None  # Friedman's
    difference: float  # Nemenyi's critical one

    @property
    def rejects(self) -> bool:
        return self.p is not None and self.p < ALPHA

    @property
    def groups(self) -> list[list[str]]:
        """Of algorithms that are not shown to differ. Unless Friedman's test rejects, that is all of them."""
        return rank_tests.groups(self.ranks, self.difference if self.rejects else math.inf)


class Significance:
    """`contests[problem][measure]` for each measure that applies, and the `rankings` over the problems."""

    def __init__(self, results: Results) -> None:
        self.contests = {
            problem: {key: Contest(key, samples) for key in MEASURES if (samples := results.samples(problem, key))}
            for problem in results.runs
        }
        names = [name for name in results.algorithms if any(name in runs for runs in results.runs.values())]
        complete = [self.contests[problem] for problem, runs in results.runs.items() if len(runs) == len(names)]
        keys = ("hv_n", "hv") if complete and len(names) > 1 else ()
        self.rankings = {key: _ranking([contests[key] for contests in complete], names) for key in keys}


def _ranking(contests: list[Contest], names: list[str]) -> Ranking:
    ranks, p = analysis.friedman([[contest.means[name] for name in names] for contest in contests])
    ordered = {names[k]: float(ranks[k]) for k in np.argsort(ranks, kind="stable")}
    return Ranking(
        contests[0].key, len(contests), ordered, p, rank_tests.critical_difference(len(names), len(contests))
    )
