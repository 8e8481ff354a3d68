"""The defaults under constraints and beside far values."""

import numpy as np
import pytest
from support import at, run, values

from moead_deap import Archive, State, compiled, constraints, continuous, eaMOEAD, fronts, scalarizing, schedules


def zdt1(x):
    g = 1 + 9 * x[1:].mean()
    return x[0], g * (1 - (x[0] / g) ** 0.5)


def test_each_direction_keeps_its_least_violating_solution():
    crowd = [at(0.1 * k, 1, violation=1.0 + k) for k in range(4)]
    state = State(crowd, scalarizing.tchebycheff)
    state.add([at(1, 0, violation=50.0), at(0.9, 0, violation=40.0), at(0, 1, violation=0.5)])
    constraints.keep_by_direction(state)
    assert sorted(state.true_violations[state.spare[4:]]) == [0.5, 1.0, 40.0, 50.0]


@pytest.mark.parametrize("options", [{}, {"schedule": schedules.SteadyState()}], ids=["generational", "steady state"])
def test_an_equality_leaves_most_of_the_front(options):
    toolbox, spans = continuous.make_toolbox(zdt1, [0] * 5, 1), []
    toolbox.register("violation", lambda x: abs(x[0] + x[1] - 1) - 1e-4)
    for seed in range(3):
        eaMOEAD(100, toolbox, ngen=100, seed=seed, halloffame=(archive := Archive()), **options)
        spans.append(np.ptp(archive.objectives[:, 0]))
    assert min(spans) > 0.4


def amounts(x, unit=1.0):
    return unit * (x[0] + x[1] - 0.6), 0.9 - x[2] - x[1], abs(x[3] - 0.5) - 0.01


@pytest.mark.parametrize("route", ["plain", "compiled", "compiled beside plain", "marked", "history"])
def test_no_unit_changes_a_gene(route, tmp_path):
    def genes(objective, constraint):
        def evaluate(x):
            if route == "marked":
                x.violation = amounts(x, constraint)
            return x[0], objective * zdt1(x)[1]

        toolbox = continuous.make_toolbox(evaluate, [0] * 5, 1)
        if route == "compiled":
            toolbox.register("evaluate", _scaled_objectives, unit=objective)
        if route != "marked":
            toolbox.register("violation", _compiled_amounts if "compiled" in route else amounts, unit=constraint)
        options = {"history": tmp_path / f"{objective}-{constraint}"} if route == "history" else {}
        found = run(toolbox, ngen=25, **options)
        assert found == run(toolbox, ngen=25, **options)
        return [solution for solution, _ in found]

    assert genes(1.0, 1.0) == genes(1024.0, 1.0) == genes(1.0, 1024.0)


_compiled_amounts = compiled("violation")(amounts)
_scaled_objectives = compiled("evaluate")(lambda x, unit: (x[0], unit * (1 - x[0] + x[4])))


@pytest.mark.parametrize("far", [1e6, 1e30, np.finfo(float).max])
@pytest.mark.parametrize("side", [1, -1])
def test_a_far_value_changes_nothing_about_how_the_rest_is_thinned(far, side):
    line = np.sort(np.random.default_rng(0).random(40))

    def kept(value):
        points = np.vstack([np.column_stack([line, 1 - line]), [0.5 - 0.6 * side, side * value]])
        return np.flatnonzero(fronts.thin(points, 12) >= 0)

    assert kept(far).tolist() == kept(1e10).tolist()
    assert np.diff(line[kept(far)[:-1]]).max() < 0.2


@pytest.mark.parametrize("penalty", [1e10, np.finfo(float).max])
def test_a_penalty_leaves_no_hole_in_the_front(penalty):
    toolbox = continuous.make_toolbox(lambda x: (x[0], penalty) if x[0] < 0.05 else zdt1(x), [0] * 5, 1)
    points = values(eaMOEAD(40, toolbox, ngen=100, seed=1)[0])
    assert (points[:, 1] == penalty).sum() <= 1
    assert np.diff(np.sort([0.05, *points[points[:, 1] < penalty, 0], 1])).max() < 0.1


def test_without_a_gap_the_scale_is_linear():
    points = np.array([[1.0, 5], [2, 5], [3, 5], [5, 5]])
    assert fronts.scaled(points, fronts.FAR).tolist() == [[0, 0], [0.25, 0], [0.5, 0], [1, 0]]
