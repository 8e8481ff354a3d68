import math

import pytest

from moead_deap import InputError, analysis


def test_hv_n_on_paper():
    # The front of the union is (10, 50), (20, 40), (25, 20), (30, 10): the box is [10, 30] x [10, 50], of area 800.
    # The ends add nothing. The second set has 15 x 10, and (5, 45) lies outside. (15, 30) has 5 x 20.
    sets = [[(10, 50), (20, 40), (30, 10)], [(25, 20), (5, 45)], [(15, 30)], []]
    assert analysis.hv_n(sets, maximize=True) == pytest.approx([300 / 800, 150 / 800, 100 / 800, 0])


def test_hv_n_of_a_single_best_point():
    assert analysis.hv_n([[(1, 1)], [(2, 2)]]) == [1, 0]


def test_distances_on_paper():
    front, points = [(0, 4), (4, 0)], [(3, 4), (9, 9)]
    assert analysis.igd_plus(points, front) == (3 + 4) / 2
    assert analysis.epsilon(points, front) == 4
    assert analysis.igd_plus([(-3, 4)], [(0, 0)], maximize=[True, False]) == 5
    assert analysis.igd_plus([], front) == math.inf


def test_points_must_be_a_finite_table():
    for points in ([1, 2], [(1, 2, 3)], [(1, math.nan)]):
        with pytest.raises(InputError):
            analysis.hypervolume(points, (5, 5))


def test_rank_sum_tests_with_holm_on_paper():
    # Four against four, fully apart: p = 2 / C(8, 4). Holm multiplies the two smallest by 3 and 2, and keeps order.
    tests = analysis.compare({"a": [11, 12, 13, 14], "b": [1, 3, 5, 7], "c": [2, 4, 6, 8]})
    assert [test[:2] for test in tests] == [("a", "b"), ("a", "c"), ("b", "c")]
    assert [test.adjusted_p for test in tests] == pytest.approx([6 / 70, 6 / 70, tests[2].p])
    assert [test.effect for test in tests] == [1, 1, 6 / 16]
    assert analysis.compare({"a": [1, 1], "b": [1, 1]})[0].adjusted_p == 1


def test_friedman_on_paper():
    ranks, p = analysis.friedman([[3, 2, 1]] * 4)
    assert (ranks.tolist(), p) == ([1, 2, 3], pytest.approx(6 / 6**4))
    assert analysis.friedman([[1, 2]])[1] is None


def test_igd_counts_the_distance_to_a_better_point_too():
    front, points = [[3, 4], [0, 1]], [[0, 0], [9, 9]]
    assert (analysis.igd(points, front), analysis.igd_plus(points, front)) == (3, 0)
    assert analysis.igd([[0], [5]], [[1], [7]], maximize=True) == 1.5
