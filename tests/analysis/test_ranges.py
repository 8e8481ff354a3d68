"""Indicators and tests at the ends of their ranges, against slow and obvious twins."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from moead_deap import InputError, analysis
from moead_deap.analysis import pvalues


def by_inclusion_and_exclusion(boxes):
    groups = (group for size in range(1, len(boxes) + 1) for group in itertools.combinations(boxes, size))
    return sum((-1) ** (len(group) + 1) * np.min(group, axis=0).prod() for group in groups)


@pytest.mark.parametrize("objectives", [10, 20, 32, 64])
@pytest.mark.parametrize("shortest", [0.1, 0.9])
def test_hypervolume_of_many_objectives(objectives, shortest):
    boxes = np.random.default_rng(1).uniform(shortest, 1, (8, objectives))
    volume = analysis.hypervolume(boxes, np.zeros(objectives), maximize=True, samples=20_000)
    assert volume.estimated
    assert volume == pytest.approx(by_inclusion_and_exclusion(boxes), rel=0.01, abs=0)
    alone = analysis.hypervolume([np.zeros(objectives)], np.full(objectives, 2))
    assert (alone, alone.estimated) == (2.0**objectives, False)


@pytest.mark.parametrize("objectives", [3, 9, 12])
def test_an_estimate_stays_within_what_is_possible(objectives):
    boxes = 1 - 1e-6 * np.eye(objectives)
    for samples in (1, 10, 100):
        assert 0.99999 <= analysis.hypervolume(boxes, np.zeros(objectives), maximize=True, samples=samples) <= 1


def test_a_volume_that_no_float_holds_is_refused():
    with pytest.raises(InputError, match="larger units"):
        analysis.hypervolume([np.zeros(64)], np.full(64, 1e5))
    assert analysis.hypervolume([np.zeros(64)], [1e20] * 32 + [1e-20] * 32) == pytest.approx(1)


def test_distances_with_one_objective_and_with_the_most():
    assert (analysis.epsilon([[1]], [[3]]), analysis.igd_plus([[2]], [[1], [3]])) == (-2, 0.5)
    assert analysis.igd_plus([np.ones(64)], [np.zeros(64)]) == 8
    assert analysis.epsilon([np.arange(64)], [np.zeros(64)]) == 63
    with pytest.raises(InputError, match="no points"):
        analysis.epsilon([[1, 1]], [])


@pytest.mark.parametrize(
    "table",
    [[[3, 2, 1], [3, 2, 1], [3, 1, 2], [3, 1, 2]], [[1, 1, 2, 3], [0, 2, 2, 2], [1, 2, 4, 3]], [[1, 1, 1], [1, 2, 3]]],
)
def test_friedman_counts_the_arrangements_of_a_small_table(table):
    ranks = stats.rankdata(table, axis=1)
    spreads = (np.sum(list(itertools.product(*map(itertools.permutations, ranks))), axis=1) ** 2).sum(axis=1)
    p = analysis.friedman(table)[1]
    assert (p, p.estimated) == (pytest.approx(np.mean(spreads >= spreads[0])), False)
    assert pvalues.drawn_friedman((2 * ranks).astype(int)) == pytest.approx(p, abs=0.005)


def test_friedman_labels_what_it_cannot_count():
    table = np.random.default_rng(0).random((12, 9))
    few, many = analysis.friedman(table[:2])[1], analysis.friedman(table)[1]
    assert (few.estimated, many.estimated, many) == (True, True, pytest.approx(stats.friedmanchisquare(*table.T)[1]))
    assert (repr(many), str(many)) == (f"{float(many)} (estimated)", str(float(many)))


@pytest.mark.parametrize(
    ("first", "second"), [([1, 1, 1], [2, 2, 2]), ([1, 2, 2, 5, 5], [2, 5, 7]), ([1, math.inf], [3, 4, 5, math.inf])]
)
def test_rank_sums_with_ties_are_counted(first, second):
    ranks = stats.rankdata(first + second)
    sums = np.sum(list(itertools.combinations(ranks, len(first))), axis=1)
    (test,) = analysis.compare({"a": first, "b": second})
    assert test.p == pytest.approx(min(1, 2 * np.mean(sums <= sums[0]), 2 * np.mean(sums >= sums[0])))
    assert not test.p.estimated


@pytest.mark.parametrize("runs", [10, 30, 300])
def test_four_lucky_runs_among_failures_are_not_significant(runs):
    (test,) = analysis.compare({"a": [0] * runs, "b": [0] * (runs - 4) + [1, 2, 3, 4]})
    assert test.p == pytest.approx(2 * math.comb(runs, 4) / math.comb(2 * runs, 4), abs=0.005 * test.p.estimated + 1e-9)
    assert test.p.estimated == (runs == 300)


def test_large_samples_get_the_normal_approximation_and_a_label():
    first, second = np.random.default_rng(0).random((2, 30))
    (test,) = analysis.compare({"a": first, "b": second})
    assert (test.p, test.adjusted_p.estimated) == (pytest.approx(stats.mannwhitneyu(first, second)[1]), True)


@pytest.mark.parametrize("sample", [[], [1, math.nan], [[1, 2]], ["x"]])
def test_what_has_no_ranks_is_refused(sample):
    with pytest.raises(InputError, match="the sample 'a'"):
        analysis.compare({"a": sample, "b": [1, 2]})
    with pytest.raises(InputError, match="scores"):
        analysis.friedman([sample, sample])
