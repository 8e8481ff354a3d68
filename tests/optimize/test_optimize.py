"""`optimize`, from the call to its result."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from moead_deap import Choice, EvaluationError, InputError, Integer, Real, analysis, eaMOEAD, optimize
from moead_deap.variables import make_toolbox

VARIABLES = {
    "thickness": Real(0.5, 3),
    "ribs": Integer(2, 9),
    "rate": Real(1e-5, 1e-1, log=True),
    "alloy": Choice(["steel", "aluminum", "zinc"]),
}


def simulate(thickness, ribs, rate, alloy):
    mass = thickness * {"steel": 7.8, "aluminum": 2.7, "zinc": 7.1}[alloy] + ribs / 2
    life = thickness**0.5 * ribs - (math.log10(rate) + 3) ** 2
    return {"mass": mass, "life": life, "stress": 900 / (thickness * ribs), "mesh": "fine"}


def run(function=simulate, variables=VARIABLES, **options):
    usual = {"minimize": "mass", "maximize": ["life"], "limits": {"stress": 250}, "max_evaluations": 30, "seed": 1}
    return optimize(function, variables, **usual | options)


def counted(calls):
    return lambda **design: calls.append(design) or simulate(**design)


@pytest.mark.parametrize("budget", [5, 30, 1600])
def test_the_function_gets_plain_values_within_their_bounds_as_often_as_the_budget_says(budget):
    result = run(counted(calls := []), max_evaluations=budget)
    assert len(calls) == len(result.evaluations()) == budget
    assert {tuple(map(type, design.values())) for design in calls} == {(float, int, float, str)}
    assert all(VARIABLES[name].holds(value) for design in calls for name, value in design.items())
    assert min(design["rate"] for design in calls) < 1e-3
    for row in result.to_frame().to_dict("records"):
        assert simulate(**{name: row[name] for name in VARIABLES}).items() <= row.items()
        assert row["stress"] <= 250


def test_a_seed_repeats_a_run():
    assert run().evaluations().equals(run().evaluations())
    assert not run().evaluations().equals(run(seed=2).evaluations())


def test_the_model_comes_near_the_front_in_sixty_evaluations():
    def zdt1(**x):
        g = 1 + 9 * sum(list(x.values())[1:]) / 4
        return {"first": x["a"], "second": g - (x["a"] * g) ** 0.5}

    result = optimize(
        zdt1, dict.fromkeys("abcde", Real(0, 1)), minimize=["first", "second"], max_evaluations=60, seed=1
    )
    assert analysis.hypervolume(result.to_frame()[["first", "second"]].to_numpy(), [1, 1]) > 0.6  # of 2/3


@pytest.mark.parametrize("where", [{}, {"max_evaluations": 2000}, {"executor": ThreadPoolExecutor(1), "workers": 1}])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimize": "mas"}, "unknown output 'mas'; did you mean 'mass'"),
        ({"limits": {"strain": 1}}, "unknown output 'strain'"),
        ({"minimize": "mesh"}, "'mesh' must be one number"),
    ],
)
def test_a_wrong_name_ends_the_run_at_the_first_evaluation(options, message, where):
    with pytest.raises(InputError, match=message) as caught:
        run(counted(calls := []), **options | where)
    assert len(calls) == 1
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Real(2, 1), "lower bound comes first"),
        (lambda: Real(0, 1, log=True), "above 0"),
        (lambda: Integer(0.5, 3), "whole numbers"),
        (lambda: Choice("ab"), "list of options"),
        (lambda: run(variables=VARIABLES | {"rib": (1, 2)}), "Real, Integer or Choice"),
        (lambda: run(lambda thickness, ribs, rates, alloy: {}), "did you mean 'rates'"),
        (lambda: run(lambda **design: (1, 2)), "outputs by name"),
        (lambda: run(max_evaluations=None), "max_evaluations must be a whole number"),
        (lambda: run(start=[{"ribs": 3}]), "'thickness' must be a value of"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_failures_are_listed_and_avoided():
    def fragile(**design):
        return simulate(**design) if design["thickness"] > 1.5 else 1 / 0

    errors = run(fragile, max_evaluations=80).evaluations()["error"].dropna()
    assert set(errors) == {"ZeroDivisionError: division by zero"}
    assert len(errors) < 32  # two fifths of all designs fail, and the front leads into them


@pytest.mark.filterwarnings("ignore::moead_deap.ToolboxWarning")
def test_a_function_that_always_fails_is_stopped_and_leaves_a_history_that_can_be_used(tmp_path):
    with pytest.raises(EvaluationError, match=r"all 20 evaluations failed \(KeyError: 'width'\)"):
        run(lambda **design: design["width"], max_evaluations=500, history=tmp_path / "run.db")
    assert run(history=tmp_path / "run.db").evaluations()["error"].notna().sum() < 20


def test_the_history_alone_goes_on_with_a_larger_budget(tmp_path):
    first = run(history=tmp_path / "run.db")
    second = run(counted(calls := []), history=tmp_path / "run.db", max_evaluations=45, seed=None)
    assert len(calls) == 15
    assert second.evaluations()["mass"].tolist() == run(max_evaluations=45).evaluations()["mass"].tolist()
    assert second.evaluations()["mass"][:30].tolist() == first.evaluations()["mass"].tolist()


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"limits": {"stress": 200}}, "limits"),
        ({"minimize": "stress"}, "objectives"),
        ({"variables": VARIABLES | {"alloy": Choice(["zinc", "steel", "aluminum"])}}, "variables"),
        ({"variables": VARIABLES | {"rate": Real(1e-5, 1e-1)}}, "variables"),
    ],
)
def test_a_history_of_a_changed_problem_serves_as_a_start(change, named, tmp_path):
    run(history=tmp_path / "run.db")
    with pytest.raises(InputError, match=f"has other {named}"):
        run(history=tmp_path / "run.db", **change)
    result = run(counted(calls := []), start=tmp_path / "run.db", max_evaluations=6, **change)
    assert (len(calls), len(result.evaluations())) == (6, 36)


def test_a_guess_is_evaluated_first_and_an_earlier_result_not_again():
    guess = {"thickness": 1.25, "ribs": 4, "rate": 0.001, "alloy": "zinc"}
    earlier = run(counted(calls := []), start=[guess])
    assert calls[0] == guess
    assert len(run(counted(again := []), start=earlier, max_evaluations=8).evaluations()) == 38
    assert not [design for design in again if design in calls]


def test_workers_get_distinct_designs():
    with ThreadPoolExecutor(4) as pool:
        frame = run(executor=pool, workers=4, max_evaluations=50).evaluations()
    assert len(frame.drop_duplicates(list(VARIABLES))) == 50


def test_a_small_space_is_used_up_without_a_repeat():
    def function(n, kind):
        return calls.append((n, kind)) or {"mass": n, "life": n * len(kind), "stress": 0}

    calls = []
    result = run(function, {"n": Integer(1, 4), "kind": Choice(["a", "bb"])}, max_evaluations=100)
    assert len(calls) == len(set(calls)) == 8
    assert result.to_frame()["life"].tolist() == [2, 4, 6, 8]


def test_one_objective_and_a_fixed_variable():
    variables = {"x": Real(-1, 1), "y": Real(2, 2)}
    result = optimize(lambda x, y: {"cost": (x - 0.3) ** 2 + y}, variables, minimize="cost", max_evaluations=30, seed=1)
    assert np.isclose(result.balanced()["x"], 0.3, atol=0.05)


def test_a_long_run_follows_a_valley_in_which_the_variables_interact():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(6, 6)))[0] * np.logspace(0, 1.5, 6)[:, None]

    def distances(**x):
        return {name: np.linalg.norm(turn @ (np.array([*x.values()]) - end)) for name, end in (("a", 0), ("b", 1))}

    problem = {"function": distances, "variables": {f"x{i}": Real(-5, 5) for i in range(6)}, "minimize": ["a", "b"]}
    ours = optimize(**problem, max_evaluations=8000, seed=1).to_frame()[["a", "b"]].sum(axis=1)
    plain = [sum(x.fitness.values) for x in eaMOEAD(89, make_toolbox(**problem), max_evaluations=8000, seed=1)[0]]
    least = np.linalg.norm(turn.sum(axis=1))
    assert ours.median() - least < 0.2 * (np.median(plain) - least)
