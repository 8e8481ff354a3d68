"""The call with no option, and what becomes of it when the user does choose."""

import random
from concurrent.futures import ThreadPoolExecutor

import moocore
import numpy as np
import pytest
from deap import base, benchmarks, creator, tools

from moead_deap import AskTell, ToolboxWarning, compiled, continuous, eaMOEAD, presets, scalarizing, schedules, weights

creator.create("MixedFitness", base.Fitness, weights=(-1.0, 1.0))
creator.create("Order", list, fitness=creator.MixedFitness)


def zdt1(unit=1.0):
    return continuous.make_toolbox(lambda x: np.multiply(benchmarks.zdt1(x), (1, unit)), [0] * 6, 1)


def constrained(unit=1.0):
    toolbox = continuous.make_toolbox(lambda x: (x[0], unit * (1 - x[0] + x[1]), x[1] - x[2]), [0] * 6, 1, objectives=3)
    toolbox.register("violation", lambda x: x[2:].sum() - 0.4)
    return toolbox


def permutations(unit=1.0):
    toolbox = base.Toolbox()
    toolbox.register("individual", lambda: creator.Order(random.sample(range(9), 9)))
    toolbox.register("evaluate", lambda x: (np.dot(x, range(9)), unit * np.dot(x, np.arange(9) ** 2 % 7)))
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.1)
    return toolbox


def genes(toolbox, **options):
    return np.array(eaMOEAD(30, toolbox, ngen=25, seed=3, **options)[0])


def values(population):
    return np.array([individual.fitness.values for individual in population])


@pytest.mark.parametrize("problem", [zdt1, constrained, permutations])
@pytest.mark.parametrize("unit", [1024.0, 2.0**-40])
def test_an_objectives_unit_changes_no_gene(problem, unit):
    assert np.array_equal(genes(problem(unit)), genes(problem()))


def test_the_preset_a_pool_and_ask_tell_give_the_plain_calls_run():
    plain, toolbox = genes(permutations()), permutations()
    assert np.array_equal(genes(toolbox, **presets.apply("default", toolbox)), plain)
    with ThreadPoolExecutor(2) as pool:
        toolbox = permutations()
        toolbox.register("map", pool.map)
        assert np.array_equal(genes(toolbox), plain)
    search = AskTell(30, permutations(), ngen=25, seed=3)
    while not search.done:
        search.tell(list(map(toolbox.evaluate, search.ask())))
    assert np.array_equal(search.population, plain)


def test_it_resumes_to_the_unbroken_run(tmp_path):
    path, calls = tmp_path / "run.npz", []
    genes(zdt1(), checkpoint=path, callback=lambda progress: progress.generation == 10)
    resumed = genes(zdt1(), checkpoint=path, callback=lambda progress: calls.append(progress.generation))
    assert calls == list(range(11, 26))
    assert np.array_equal(resumed, genes(zdt1()))


@pytest.mark.parametrize("problem", [lambda: zdt1(1000.0), constrained, permutations])
def test_each_undominated_individual_is_the_best_for_its_final_weights(problem):
    population, log = eaMOEAD(30, problem(), ngen=60, seed=1)
    distances = np.abs(values(population) - log.reference) * log.scale
    scores = (distances[None] / log.weights[:, None]).max(axis=2)
    front = moocore.is_nondominated(distances, keep_weakly=True)
    assert front.sum() >= 15
    assert np.allclose(scores.diagonal()[front], scores.min(axis=1)[front], rtol=1e-9)


def test_the_first_feasible_solution_does_not_take_over():
    until_feasible = {"ngen": 40, "callback": lambda progress: progress.state.violations[:60].min() == 0}
    for schedule in (None, schedules.SteadyState()):
        population, log = eaMOEAD(60, constrained(), seed=1, schedule=schedule, **until_feasible)
        assert 0 < log[-1]["feasible"] < 10
        assert len(np.unique(values(population), axis=0)) > 50


def test_it_runs_compiled_and_reaches_into_fifteen_objectives():
    population, log = eaMOEAD(120, continuous.benchmark("dtlz2", objectives=15).toolbox(), ngen=200, seed=2)
    assert log.execution.compiled
    assert values(population).max(axis=0).min() > 0.8


def test_given_weights_stay_and_so_do_those_that_a_callback_sets():
    narrow = weights.around(30, [1, 3])
    assert np.array_equal(eaMOEAD(30, zdt1(), ngen=8, seed=1, weights=narrow)[1].weights, narrow)

    def steer(progress):
        if progress.generation == 3:
            progress.state.set_weights(narrow)

    assert np.array_equal(eaMOEAD(30, zdt1(), ngen=8, seed=1, callback=steer)[1].weights, narrow)


@pytest.mark.parametrize(
    ("slot", "options", "normalized"),
    [(None, {"neighborhood_size": 5}, True), (None, {"normalize": False}, False), ("scalarize", {}, False)],
)
def test_a_choice_about_the_decomposition_gets_fixed_weights(slot, options, normalized):
    toolbox = zdt1()
    if slot:
        toolbox.register(slot, scalarizing.modified_tchebycheff)
    log = eaMOEAD(30, toolbox, ngen=4, seed=1, **options)[1]
    assert log.select("mode")[1:] == ["generational"] * 3 + ["steady-state"]
    assert np.array_equal(log.weights, weights.spread(30, 2))
    assert (log.scale != 1).all() == normalized


def test_a_collapse_is_reported_with_its_cause():
    toolbox = zdt1(1e6)
    with pytest.warns(ToolboxWarning, match=r"of the 30 final solutions are one point.*normalize=True"):
        eaMOEAD(30, toolbox, ngen=10, seed=1, **presets.apply("moead-gen", toolbox))
    with pytest.warns(ToolboxWarning, match="30 of the 30 .* that evaluate reads them"):
        eaMOEAD(30, continuous.make_toolbox(lambda x: (1, 2), [0, 0], 1), ngen=10, seed=1)
    toolbox = zdt1()
    options = presets.apply("moead-gen", toolbox)
    toolbox.register("scalarize", lambda objectives, weight, reference: objectives.sum())
    with pytest.warns(RuntimeWarning, match="30 of the 30 .* took over, which the preset 'default' prevents"):
        eaMOEAD(30, toolbox, ngen=10, seed=1, **options)


def fails_mostly(x):
    if x[0] > 0.001:
        raise ValueError("no such column")
    return x[0], x[1]


@pytest.mark.filterwarnings("ignore:.*evaluations in a row")
@pytest.mark.parametrize("evaluate", [fails_mostly, compiled("evaluate")(fails_mostly)])
def test_mostly_rejected_evaluations_are_reported_with_the_first_error(evaluate):
    toolbox = continuous.make_toolbox(evaluate, [0, 0], 1)
    with pytest.warns(ToolboxWarning, match=r"rejected \(ValueError: no such column\); run with"):
        eaMOEAD(30, toolbox, ngen=3, seed=1, on_invalid="reject")
