"""Numbered situations that trip users of other libraries, and what happens here."""

import functools
import itertools
import math
import multiprocessing
import pickle
import shutil
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from deap import base, benchmarks, creator, tools
from support import MODES, at, output_of, python, run, snapshot, start_python, stock_toolbox, undominated, values

import moead_deap
from moead_deap import (
    Archive,
    AskTell,
    EvaluationError,
    InputError,
    State,
    ToolboxWarning,
    analysis,
    compiled,
    continuous,
    eaMOEAD,
    experiments,
    knapsack,
    scalarizing,
    schedules,
    selection,
    variation,
    weights,
)

GENERATIONAL = {"schedule": schedules.Generational()}


def unit_cube(evaluate, variables=6, **options):
    return continuous.make_toolbox(evaluate, [0] * variables, 1, **options)


def test_01_an_nsga2_script_with_only_the_call_swapped(capsys):
    toolbox = stock_toolbox(creator.TestList)  # unpickling in other tests makes the class anew
    toolbox.register("select", tools.selNSGA2)
    stats, front = tools.Statistics(lambda individual: individual.fitness.values), tools.ParetoFront()
    stats.register("min", np.min, axis=0)
    population, logbook = eaMOEAD(
        toolbox.population(n=20), toolbox, ngen=5, stats=stats, halloffame=front, verbose=True
    )
    assert {type(individual) for individual in [*population, *front]} == {creator.TestList}
    assert logbook.select("gen", "nevals") == (list(range(6)), [20] * 6)
    assert np.array_equal(logbook[-1]["min"], values(population).min(axis=0))
    assert undominated([*values(front), *values(population)]) == set(map(tuple, values(front)))
    assert capsys.readouterr().out.split()[:4] == ["gen", "nevals", "mode", "min"]
    assert toolbox.select.func is tools.selNSGA2


@pytest.mark.parametrize("normalize", [False, True])
def test_02_directions_do_not_change_the_search(normalize):
    results = []
    for directions in ((-1, -1), (1, 1), (-0.1, 7)):
        flipped = functools.partial(lambda x, signs: -signs * benchmarks.zdt1(x), signs=np.sign(directions))
        results.append([genes for genes, _ in run(unit_cube(flipped, objectives=directions), normalize=normalize)])
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize(("size", "objectives"), [(20, 3), (1000, 5), (7, 2), (11, 10)])
def test_03_any_number_of_weight_vectors(size, objectives):
    vectors = weights.spread(size, objectives)
    assert np.unique(vectors.round(9), axis=0).shape == (size, objectives)
    assert np.allclose(vectors.sum(axis=1), 1)
    assert vectors.min() >= 0
    assert (vectors.max(axis=0) == 1).all()


def test_04_tiny_populations_run_or_are_refused_by_name(toolbox):
    assert all(len(run(toolbox, size=2, schedule=schedule)) == 2 for schedule in MODES)
    with pytest.raises(InputError, match="neighborhood_size"):
        run(toolbox, size=5, neighborhood_size=6)
    real = continuous.benchmark("zdt1").toolbox()
    real.register("mate", variation.cxDifferential, low=0, up=1)
    with pytest.raises(InputError, match=r"3 parents.*neighborhood_size"):
        run(real, neighborhood_size=2)
    assert len(run(real, size=3)) == 3


@pytest.mark.parametrize("name", scalarizing.__all__)
def test_05_a_zero_weight(name):
    state = State([at(1, 2), at(0, 0)], getattr(scalarizing, name), weights=[(1, 0), (0, 1)])
    (child,) = state.add([at(1, 9)])
    assert np.isfinite([*state.values, *state.scores(child, [0, 1])]).all()
    if "tchebycheff" in name:
        assert len(selection.selNeighborhood(state, child, [0])) == 0


def test_06_pbi_normalizes_its_weight():
    assert scalarizing.pbi((3, 4), (0.5, 0.5), (0, 0), theta=5) == pytest.approx(8.4853, abs=1e-4)


def test_07_scaled_and_constant_objectives_under_normalization():
    def quality(scale, normalize):
        toolbox = unit_cube(lambda x: np.multiply(benchmarks.zdt1(x), scale))
        found = values(eaMOEAD(30, toolbox, ngen=150, seed=1, normalize=normalize)[0]) / scale
        return analysis.igd_plus(found, continuous.benchmark("zdt1").front())

    assert quality((1, 100), True) < 1.3 * quality((1, 1), False) < quality((1, 100), False)
    population, _ = eaMOEAD(20, unit_cube(lambda x: (x[0], 5.0)), ngen=30, seed=1, normalize=True)
    assert values(population)[:, 0].max() < 0.01


def test_08_map_pool_and_batch_agree_and_steady_state_gets_a_notice():
    toolbox = unit_cube(benchmarks.zdt1)
    expected = run(toolbox, **GENERATIONAL)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        toolbox.register("map", pool.map)
        assert run(toolbox, **GENERATIONAL) == expected
        with pytest.warns(ToolboxWarning, match="cannot help"):
            run(toolbox, ngen=1, schedule=schedules.SteadyState())
    toolbox = unit_cube(print)
    toolbox.register("evaluate_batch", lambda batch: np.array([benchmarks.zdt1(x) for x in batch]))
    assert run(toolbox, **GENERATIONAL) == expected


@pytest.mark.parametrize("schedule", MODES)
def test_09_ask_and_tell(toolbox, schedule):
    expected, evaluate = run(toolbox, schedule=schedule), toolbox.evaluate
    toolbox.unregister("evaluate")
    search = AskTell(24, toolbox, ngen=12, seed=1, schedule=schedule)
    while not search.done:
        results = [evaluate(individual) for individual in search.ask()]
        with pytest.raises(EvaluationError, match="results"):
            search.tell(results * 2)
        search.tell(results)
    assert snapshot(search.population) == expected
    with pytest.raises(InputError, match="is over"):
        search.tell([])


def tnk_violation(x):
    return 1 + 0.1 * math.cos(16 * math.atan2(x[0], x[1])) - x[0] ** 2 - x[1] ** 2, ((x - 0.5) ** 2).sum() - 0.5


def test_10_constraints():
    toolbox = continuous.make_toolbox(compiled("evaluate")(lambda x: x), [0, 0], math.pi)
    toolbox.register("violation", compiled("violation")(tnk_violation))
    population, logbook = eaMOEAD(30, toolbox, ngen=200, seed=1)
    assert logbook.execution.compiled
    assert all(-0.05 < tnk_violation(x)[0] <= 0 and tnk_violation(x)[1] <= 0 for x in population)
    assert np.ptp(values(population), axis=0).min() > 0.9

    toolbox.register("violation", lambda x: 2 + x[0])
    archive = Archive()
    with pytest.warns(ToolboxWarning, match="no feasible solution.*least violation is 2"):
        population, logbook = eaMOEAD(10, toolbox, ngen=100, seed=1, halloffame=archive)
    assert (logbook[-1]["feasible"], len(archive)) == (0, 0)
    assert logbook[-1]["violation"] == min(x.violation for x in population) == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("schedule", MODES)
def test_11_every_evaluated_solution_is_repaired(toolbox, instance, schedule):
    loads = []
    toolbox.register("evaluate", lambda x: loads.append(instance.weights @ x) or instance.profits @ x)
    population, _ = eaMOEAD(24, toolbox, ngen=5, seed=1, schedule=schedule)
    assert len(loads) == 24 * 6
    assert (np.array(loads) <= instance.capacities).all()
    assert np.array_equal(values(population), np.array(population) @ instance.profits.T)


@pytest.mark.parametrize("schedule", MODES)
def test_12_an_exact_budget_of_evaluations(toolbox, schedule):
    assert eaMOEAD(300, toolbox, max_evaluations=1001, schedule=schedule)[1].select("nevals") == [300, 300, 300, 101]
    calls = []
    toolbox.register("evaluate", lambda x: calls.append(1) or (x[0], x[1]))
    with pytest.raises(InputError, match="max_evaluations is 299"):
        eaMOEAD(300, toolbox, max_evaluations=299, schedule=schedule)
    eaMOEAD(300, toolbox, max_evaluations=1000, schedule=schedule)
    assert len(calls) == 1000


@pytest.mark.filterwarnings("ignore:.*has no effect")
@pytest.mark.parametrize("name", scalarizing.__all__)
def test_13_every_combination_improves_on_the_first_population(toolbox, name):
    toolbox.register("scalarize", getattr(scalarizing, name))
    first = np.mean([fitness for _, fitness in run(toolbox, ngen=0)])
    orders = (selection.selShuffled, selection.selInOrder, selection.selUtility)
    survivals = (selection.selScalar, selection.selScalarUnique)
    for schedule, order, survival, normalize in itertools.product(MODES, orders, survivals, (False, True)):
        toolbox.register("select_subproblems", order)
        toolbox.register("select_survivors", survival)
        assert (
            np.mean([fitness for _, fitness in run(toolbox, ngen=30, schedule=schedule, normalize=normalize)]) > first
        )


TEN_MORE = """
import sys
from moead_deap import Archive, eaMOEAD, knapsack
from support import snapshot
archive, toolbox = Archive(), knapsack.make_toolbox(knapsack.generate(70, 2, 3))
population, log = eaMOEAD(24, toolbox, ngen=30, seed=1, halloffame=archive, checkpoint=sys.argv[1],
                          callback=lambda progress: progress.generation in (10, 20))
print(snapshot(population), snapshot(archive), list(log))
"""


def test_14_three_processes_make_one_run(toolbox, tmp_path):
    archive = Archive()
    population, logbook = eaMOEAD(24, toolbox, ngen=30, seed=1, halloffame=archive)
    outputs = [python("-c", TEN_MORE, tmp_path / "run.npz") for _ in range(3)]
    assert outputs[1] != outputs[2] == f"{snapshot(population)} {snapshot(archive)} {list(logbook)}\n"


def test_15_a_checkpoint_stores_no_function(tmp_path):
    toolbox, lock = stock_toolbox(), threading.Lock()
    toolbox.register("evaluate", lambda x, lock: benchmarks.zdt1(x), lock=lock)
    with lock:
        run(toolbox, ngen=5, checkpoint=tmp_path / "run.npz", **GENERATIONAL)
    seen = []
    options = {"checkpoint": tmp_path / "run.npz", "callback": lambda progress: seen.append(progress.generation)}
    assert run(toolbox, **options, **GENERATIONAL) == run(toolbox, **GENERATIONAL)
    assert seen == list(range(6, 13))


@pytest.mark.parametrize("crossover", [tools.cxOnePoint, tools.cxTwoPoint])
@pytest.mark.parametrize("kind", [creator.TestArray, lambda genes: moead_deap.individuals.Individual(genes, (-1, -1))])
def test_16_stock_crossovers_on_numpy_individuals(crossover, kind):
    parents, seen, toolbox = [kind([0] * 8), kind([1] * 8)], [], base.Toolbox()
    toolbox.register("evaluate", lambda x: seen.append(x) or (0, 0))
    toolbox.register("mate", crossover)
    toolbox.register("mutate", lambda x: (x,))
    population, _ = eaMOEAD(parents[:], toolbox, ngen=10, seed=1, **GENERATIONAL)
    assert all(
        (np.add(*pair) == 1).all() and 0 < pair[0].sum() < 8 for pair in zip(seen[2::2], seen[3::2], strict=True)
    )
    assert np.array(parents).tolist() == np.array(population).tolist() == [[0] * 8, [1] * 8]
    assert {type(x) for x in seen} == {type(parents[0])}


def test_17_stock_halls_of_fame_take_our_individuals(toolbox):
    front, hall = tools.ParetoFront(), tools.HallOfFame(3)
    for halloffame in (front, hall):
        run(toolbox, halloffame=halloffame)
    assert len(undominated(-values(front))) == len(front) > 1
    assert hall[0] == front[0] != hall[1]
    front = tools.ParetoFront()
    run(stock_toolbox(creator.TestArray), halloffame=front)
    assert len(undominated(values(front))) == len(front) > 1


def test_18_individuals_pickle_on_their_own(toolbox, tmp_path):
    expected = run(toolbox, ngen=2, **GENERATIONAL)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        toolbox.register("map", pool.map)
        population, _ = eaMOEAD(24, toolbox, ngen=2, seed=1, **GENERATIONAL)
    (tmp_path / "saved").write_bytes(pickle.dumps(population))
    code = "import pickle; print([(x.tolist(), x.fitness.values) for x in pickle.load(open('saved', 'rb'))])"
    assert python("-c", code, cwd=tmp_path) == f"{expected}\n"


def test_19_the_users_creator_is_untouched(monkeypatch):
    monkeypatch.setattr(creator, "Individual", creator.TestList, raising=False)
    before = dict(vars(creator))
    with warnings.catch_warnings(action="error"):
        for objectives in (2, 3):
            assert len(run(knapsack.make_toolbox(knapsack.generate(70, objectives)))[0][1]) == objectives
    assert vars(creator) == before


def nan_sometimes(x):
    return x[0], math.nan if x[1] > 0.8 else 1 - x[0]


def raises_sometimes(x):
    if x[1] > 0.8:
        raise ArithmeticError("the mesh broke")
    return x[0], 1 - x[0]


@pytest.mark.parametrize(
    ("evaluate", "error", "cause"),
    [
        (nan_sometimes, EvaluationError, "finite numbers, got .*nan"),
        (compiled("evaluate")(nan_sometimes), EvaluationError, "finite numbers, got .*nan"),
        (lambda x: (x[0], -math.inf if x[1] > 0.8 else 1), EvaluationError, "-inf"),
        (lambda x: x[: 3 if x[1] > 0.8 else 2], EvaluationError, "must return 2 finite numbers"),
        (compiled("evaluate")(lambda x: x[: 3 if x[1] > 0.8 else 2]), EvaluationError, "one value for each"),
        (raises_sometimes, ArithmeticError, "the mesh broke"),
        (compiled("evaluate")(raises_sometimes), ArithmeticError, "the mesh broke"),
    ],
)
def test_20_bad_evaluations_are_errors_or_counted_rejections(evaluate, error, cause):
    toolbox, references = unit_cube(evaluate), []
    with pytest.raises(error, match=cause):
        run(toolbox)
    options = {"on_invalid": "reject", "callback": lambda progress: references.append(progress.state.reference.copy())}
    population, logbook = eaMOEAD(24, toolbox, ngen=12, seed=1, **options)
    assert sum(logbook.select("rejected")) > 0
    assert np.isfinite([*values(population), *references]).all()
    assert (references[0] > references[-1]).any()
    assert all(x[1] <= 0.8 for x in population)


@pytest.mark.parametrize("mate", [variation.cxSimulatedBinary, variation.cxDifferential])
def test_21_genes_outside_their_bounds_and_equal_bounds(mate):
    seen, low, up = [], [0, 0.5, 0], [1, 0.5, 1]
    toolbox = continuous.make_toolbox(lambda x: seen.append(x) or benchmarks.zdt1(x), low, up)
    toolbox.register("mate", mate, low=low, up=up)
    population = toolbox.population(n=10)
    population[0][:] = -3, 7, math.nan
    eaMOEAD(population, toolbox, ngen=20, seed=1)
    assert ((np.array(seen) >= low) & (np.array(seen) <= up)).all()


@pytest.mark.parametrize("plain", [False, True])
def test_22_copies_of_one_child_are_independent(toolbox, plain):
    toolbox.register("select_replaced", selection.selNeighborhood, max_replacements=None)
    if plain:
        toolbox.register("mutate", tools.mutFlipBit, indpb=0.01)
    population, _ = eaMOEAD(24, toolbox, ngen=10, seed=1)
    first, second = next(pair for pair in itertools.combinations(population, 2) if pair[0] == pair[1])
    before = snapshot([second])
    first[0], first.fitness.values = not first[0], (0, 0)
    assert snapshot([second]) == before


def test_23_many_objectives_get_a_labeled_seeded_estimate():
    points = weights.random_uniform(300, 12)
    volume = analysis.hypervolume(points, np.ones(12))
    assert volume == analysis.hypervolume(points, np.ones(12))
    assert "estimated" in repr(volume)
    pair = analysis.hypervolume([[2] + [1] * 9, [1] * 9 + [2]], np.zeros(10), maximize=True)
    assert pair == pytest.approx(3, rel=0.03)


def test_24_hypervolume_when_maximizing_and_one_reference_point_per_study(tmp_path):
    volume = analysis.hypervolume([(1, 3), (2, 2), (3, 1)], (0, 0), maximize=True)
    assert (volume, volume.estimated) == (6, False)
    study = {"runs": 3, "generations": 3, "problems": [{"generate": {"items": 70}}], "algorithms": {"a": {}}}
    experiments.run(study, tmp_path, jobs=1)
    assert "(0, 0)" in (tmp_path / "tables/problems.csv").read_text(encoding="utf-8")
    stored = experiments.load(tmp_path)
    assert [r.hypervolume for r in stored] == [
        analysis.hypervolume(r.objectives, (0, 0), maximize=True) for r in stored
    ]


COUNT_COMPILING = """
import time
from numba.core import event
with event.install_recorder("numba:compile") as on_import:
    from moead_deap import *
    from moead_deap import continuous, experiments, knapsack, presets
with event.install_recorder("numba:compile") as on_run:
    started = time.perf_counter()
    population, log = eaMOEAD(10, knapsack.make_toolbox(knapsack.generate(70)), ngen=3, seed=1)
compiling = on_run.buffer[-1][0] - on_run.buffer[0][0] if on_run.buffer else None
print(len(on_import.buffer), compiling and log.seconds < time.perf_counter() - started - compiling / 2)
print([x.fitness.values for x in population])
"""


def test_25_26_read_only_and_shared_caches_and_what_compiles_when(tmp_path):
    # A file stands where each cache folder would go, which stops even root.
    shutil.copytree(Path(moead_deap.__file__).parent, tmp_path / "moead_deap", ignore=lambda *_: ["__pycache__"])
    for package in tmp_path.rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    nowhere = tmp_path / "moead_deap" / "__pycache__" / "home"
    homeless = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), nowhere)
    shared = {"NUMBA_CACHE_DIR": tmp_path / "cache"}
    processes = [start_python("-c", COUNT_COMPILING, cwd=tmp_path, **place) for place in (homeless, *[shared] * 4)]
    outputs = [output_of(process).splitlines() for process in processes]
    outputs.append(python("-c", COUNT_COMPILING, cwd=tmp_path, **shared).splitlines())
    assert len({result for _, result in outputs}) == 1
    assert outputs[0][0] == "0 True"  # nothing on import, and compiling is not in the reported time
    assert outputs[-1][0] == "0 None"
