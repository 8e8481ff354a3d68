import math

import pytest

from moead_deap.analysis import rank_tests


@pytest.mark.parametrize(("algorithms", "q"), [(2, 1.960), (3, 2.344), (4, 2.569), (5, 2.728), (6, 2.850), (7, 2.948)])
def test_the_critical_difference_follows_the_published_table_of_nemenyis_test(algorithms, q):
    expected = q * math.sqrt(algorithms * (algorithms + 1) / (6 * 14))
    assert rank_tests.critical_difference(algorithms, 14) == pytest.approx(expected, rel=3e-4)


def test_groups_overlap_and_none_lies_inside_another():
    ranks = {"e": 5.0, "a": 1.0, "b": 1.5, "c": 2.2, "d": 2.4}
    assert rank_tests.groups(ranks, 1.0) == [["a", "b"], ["b", "c", "d"], ["e"]]


@pytest.mark.parametrize(("algorithms", "runs"), [(2, 4), (3, 5), (10, 7)])
def test_runs_needed_is_where_the_least_p_times_the_pairs_falls_below_the_level(algorithms, runs):
    assert rank_tests.runs_needed(algorithms) == runs
    assert all(rank_tests.separable((runs,) * algorithms))
    assert not any(rank_tests.separable((runs - 1,) * algorithms))
