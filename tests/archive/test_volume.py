"""The short list that is picked for hypervolume."""

import itertools

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, at, needs_data

from moead_deap import Archive, knapsack, weights
from moead_deap.archive import short_list, volume
from moead_deap.archive.subset import thin
from moead_deap.archive.volume import pick
from moead_deap.knapsack import formats


def on_a_sphere(count, objectives):
    points = np.abs(np.random.default_rng(count).normal(size=(count, objectives)))
    return -points / np.linalg.norm(points, axis=1, keepdims=True)


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=3, max_size=11), st.data())
def test_for_two_objectives_no_subset_with_both_ends_has_more_volume(steps, data):
    line, size = np.cumsum(steps, axis=0) * [1.0, -1.0], data.draw(st.integers(2, len(steps)))
    reference, points = line.max(axis=0) + 3, np.random.default_rng(0).permutation(line)
    subsets = ([0, *inner, -1] for inner in itertools.combinations(range(1, len(line) - 1), size - 2))
    most = max(moocore.hypervolume(line[rows], ref=reference) for rows in subsets)
    rows = pick(points, size, reference)
    assert (len(set(rows)), moocore.hypervolume(points[rows], ref=reference)) == (size, most)


@pytest.mark.parametrize("objectives", [3, 5])
def test_for_more_it_is_as_good_as_greedy_picks_by_exact_volume(objectives):
    points, reference = on_a_sphere(60, objectives), np.zeros(objectives)
    rows = list(set(points.argmin(axis=0)))
    while len(rows) < 12:
        rows.append(max(range(60), key=lambda row: moocore.hypervolume(points[[*rows, row]], ref=reference)))
    ours, exact = (moocore.hypervolume(points[r], ref=reference) for r in (pick(points, 12, reference), rows))
    assert ours > 0.99 * exact


@pytest.mark.parametrize("objectives", [2, 3, 8, 64])
@pytest.mark.parametrize(("unit", "beyond"), [(1.0, 0.0), (1e90, 1e99), (1e-90, -1.0)])
def test_it_has_its_size_and_the_best_of_each_objective_in_any_units(objectives, unit, beyond):
    points = unit * on_a_sphere(200, objectives)
    points[:, 2:3] = 0  # an objective in which all tie
    for size in (1, objectives, 70, 199, 200):
        rows = pick(points, size, np.full(objectives, beyond))
        assert (rows.tolist(), len(rows)) == (sorted(set(rows)), size)
        assert (points[rows].min(axis=0) == points.min(axis=0))[:size].all()


@pytest.mark.parametrize("objectives", [2, 3])
def test_beyond_its_bounds_on_work_it_still_has_its_size(objectives, monkeypatch):
    for name in ("_STATES", "_GREEDY_PICKS"):
        monkeypatch.setattr(volume, name, 20)
    points = on_a_sphere(3000, objectives)
    rows = pick(points, 50, np.zeros(objectives))
    assert len(set(rows)) == 50
    assert set(points.argmin(axis=0)) <= set(rows)


def test_a_short_list_follows_the_directions_and_leaves_the_archive_alone():
    archive, gains_and_risks = Archive(), [[10, 10], [9, 3], [5, 2], [0, 0]]
    archive.update(at(*point, weights=[1, -1]) for point in gains_and_risks)
    short = short_list(archive, 3, np.array([0, 10]))
    assert short.objectives.tolist() == short.genes.tolist() == [[10, 10], [9, 3], [0, 0]]
    assert archive.objectives.tolist() == gains_and_risks


@needs_data
@pytest.mark.parametrize("name", ["random_4D_50_1.in", "random_6D_30_1.in"])
def test_it_beats_an_even_spread_and_bare_lp_solutions(name):
    source = formats.load(DATA / "mobkp" / name)
    points, origin, solver = -1.0 * source.front, source.instance.worst_point, knapsack.Relaxation(source.instance)
    rounded = -np.array([solver.solve(weight).individual.fitness.values for weight in weights.spread(20, len(origin))])
    rivals = max(moocore.hypervolume(rival, ref=origin) for rival in (rounded, points[thin(points, 20)]))
    assert moocore.hypervolume(points[pick(points, 20, origin)], ref=origin) > 1.005 * rivals
