"""A resumed run is the same run: of the same genes, the same random numbers and the same problem."""

import array
import enum
import random

import numpy as np
import pytest
from deap import base, benchmarks, creator, tools
from support import interrupted, run, stock_toolbox

from moead_deap import Archive, AskTell, InputError, Memory, ToolboxWarning, compiled, continuous, eaMOEAD, schedules
from moead_deap._io import stored
from moead_deap.algorithms import checkpoint

creator.create("TestFloats", array.array, typecode="f", fitness=creator.TestFitness)
creator.create("TestTuple", tuple, fitness=creator.TestFitness)
creator.create("TestFrozen", frozenset, fitness=creator.TestFitness)
Level = enum.IntEnum("Level", "LOW MIDDLE HIGH")


def listed(*makers):
    return lambda: creator.TestList(make() for make in makers * 3)


def with_strategy():
    individual = creator.TestList([random.random(), random.random()])
    individual.strategy = np.random.rand(2)
    return individual


GENOMES = {
    "int and float": listed(lambda: random.randint(1, 5), random.random),
    "bool": listed(lambda: random.random() < 0.5),
    "bool and int": listed(lambda: random.random() < 0.5, lambda: random.randint(0, 3)),
    "numpy scalars": listed(lambda: np.float32(np.random.normal()), lambda: np.int8(np.random.randint(9))),
    "numpy doubles": listed(lambda: np.float64(random.gauss(0, 1))),
    "64 bits": listed(lambda: random.getrandbits(64)),
    "enum": listed(lambda: random.choice(list(Level))),
    "array": lambda: creator.TestFloats(np.random.rand(3)),
    "int8 array": lambda: creator.TestArray(np.random.randint(9, size=3, dtype=np.int8)),
    "tuple": lambda: creator.TestTuple([random.random(), random.random()]),
    "set": lambda: creator.TestFrozen(random.sample(range(30), 3)),
    "attribute": with_strategy,
}


def exactly(individuals):
    return [(type(x), [(type(gene), gene) for gene in x], repr(sorted(vars(x).items()))) for x in individuals]


@pytest.mark.parametrize("kind", GENOMES)
@pytest.mark.parametrize("make_hall", [Archive, tools.ParetoFront])
def test_genes_come_back_with_their_types_and_values(kind, make_hall, tmp_path):
    toolbox = base.Toolbox()
    toolbox.register("individual", GENOMES[kind])
    toolbox.register("evaluate", lambda x: (float(sum(map(float, x))), -float(max(x)) - float(min(x)) ** 2))
    toolbox.register("mate", lambda a, b: (a, b))
    toolbox.register("mutate", lambda x: (toolbox.individual() if random.random() < 0.3 else x,))

    def start(**options):
        population, _ = eaMOEAD(8, toolbox, ngen=3, seed=1, halloffame=(hall := make_hall()), **options)
        if kind == "set":  # which has no order to keep
            return list(map(sorted, population)), list(map(sorted, hall))
        return exactly(population), exactly(hall)

    assert interrupted(start, tmp_path / "run", 3) == start()


def test_genomes_may_grow_but_not_be_declared_longer(tmp_path):
    toolbox = stock_toolbox()
    toolbox.register("evaluate", lambda x: (x[0] - len(x), -x[0] - len(x)))
    toolbox.register("mate", lambda a, b: (a, b))
    toolbox.register("mutate", lambda x: (type(x)([random.random(), *x][:7]),))
    resumed = interrupted(lambda **options: run(toolbox, size=4, ngen=6, **options), tmp_path / "run", 6)
    assert resumed == run(toolbox, size=4, ngen=6)
    assert {len(genes) for genes, _ in resumed} == {7}
    toolbox.register("population", lambda n: [creator.TestList([0.5] * 9) for _ in range(n)])
    with pytest.raises(InputError, match="another number of genes"):
        run(toolbox, size=4, checkpoint=tmp_path / "run")


def test_what_cannot_be_pickled_is_named(tmp_path):
    toolbox = stock_toolbox()
    toolbox.register("evaluate", lambda x: setattr(x, "model", lambda: 0) or benchmarks.zdt1(x))
    with pytest.raises(InputError, match=r"must pickle these individuals.*lambda"):
        run(toolbox, checkpoint=tmp_path / "run")


def gaussian(genes):
    genes[0] = min(abs(genes[0] + 0.1 * np.random.normal(0.0, 1.0) + random.gauss(0.0, 0.1)), 1.0)


@pytest.mark.parametrize("mutate", [gaussian, compiled("mutate")(gaussian)], ids=["plain", "compiled"])
def test_the_spare_normal_deviates_survive(mutate, tmp_path):
    """Normal deviates are made in pairs, and a generation of 21 children leaves one over."""
    toolbox = continuous.benchmark("zdt1").toolbox()
    toolbox.register("mutate", mutate)
    options = {"ngen": 4, "schedule": schedules.SteadyState()}
    whole = run(toolbox, size=21, **options)
    assert interrupted(lambda **more: run(toolbox, size=21, **options, **more), tmp_path / "run", 4) == whole
    search = AskTell(21, toolbox, seed=1, **options)
    while not search.done:
        search.tell(list(map(toolbox.evaluate, search.ask())))
    assert np.array(search.population).tolist() == [genes for genes, _ in whole]


def problem(evaluate=benchmarks.zdt1, **slots):
    toolbox = stock_toolbox()
    for name, part in {"evaluate": evaluate, **slots}.items():
        toolbox.register(name, part)
    return toolbox


CHANGES = {
    "compiled": lambda: [continuous.benchmark(name).toolbox() for name in ("zdt1", "zdt2")],
    "plain": lambda: (problem(), problem(benchmarks.zdt2)),
    "slight": lambda: (problem(), problem(lambda x: np.multiply(benchmarks.zdt1(x), (1, 1.0001)))),
    "batch": lambda: (problem(), problem(evaluate_batch=lambda batch: list(map(benchmarks.zdt2, batch)))),
    "limit": lambda: (problem(violation=lambda x: x[0] - 0.9), problem(violation=lambda x: 0.9 - x[0])),
    "new limit": lambda: (problem(), problem(violation=lambda x: 0.5 - x[0])),
}


@pytest.mark.parametrize("change", CHANGES)
def test_another_problem_is_refused_and_nothing_is_lost(change, tmp_path):
    (old, new), path, hall = CHANGES[change](), tmp_path / "run", Archive()
    run(old, checkpoint=path, halloffame=Archive())
    before, population = path.read_bytes(), new.population(n=24)
    with pytest.raises(InputError, match=r"another (problem: a stored solution had|choice of whether)"):
        eaMOEAD(population, new, ngen=12, seed=1, checkpoint=path, halloffame=hall)
    assert (path.read_bytes(), len(hall), any(x.fitness.valid for x in population)) == (before, 0, False)


@pytest.mark.parametrize(
    ("options", "seconds", "extra"),
    [({}, 1, 3), ({}, 1e6, 1), ({"checkpoint_checks": 0}, 1, 0), ({"checkpoint_checks": 5}, 1, 5)],
)
def test_the_check_costs_few_evaluations_and_none_of_the_budget(options, seconds, extra, tmp_path):
    calls, path = [], tmp_path / "run"
    toolbox = problem(lambda x: calls.append(1) or benchmarks.zdt1(x))
    run(toolbox, ngen=2, checkpoint=path)
    content = checkpoint.read(path)
    content["progress"][2] = seconds
    stored.save(path, checkpoint.KIND, checkpoint.VERSION, content)
    _, logbook = eaMOEAD(24, toolbox, max_evaluations=120, seed=1, checkpoint=path, **options)
    assert (sum(logbook.select("nevals")), len(calls)) == (120, 120 + extra)


def noisy(x, offset=0.0):
    return np.add(benchmarks.zdt1(x), offset + np.random.normal(0, 0.05, 2))


def improving(x):
    x[1] /= 2
    return benchmarks.zdt1(x)


def remembering(x, memory=Memory(calls=0)):  # noqa: B008
    memory.calls += 1
    return np.add(benchmarks.zdt1(x), memory.calls // 40)


def flaky(x):
    return benchmarks.zdt1(x) if random.random() < 0.85 else 1 / 0


@pytest.mark.parametrize("evaluate", [noisy, improving, remembering, flaky])
def test_a_problem_whose_values_vary_resumes_to_the_unbroken_run(evaluate, tmp_path):
    def start(**options):
        population, logbook = eaMOEAD(12, problem(evaluate), ngen=8, seed=1, on_invalid="reject", **options)
        return exactly(population), list(logbook)

    assert interrupted(start, tmp_path / "run", 8) == start()


def test_noise_from_outside_the_run_and_rounding_are_no_change(tmp_path):
    outside = np.random.default_rng(1)
    for k, evaluate in enumerate(
        [lambda x: benchmarks.zdt1(x) + outside.normal(0, 0.1, 2), lambda x: np.float32(benchmarks.zdt1(x))]
    ):
        first = run(problem(), checkpoint=tmp_path / str(k))
        assert run(problem(evaluate), checkpoint=tmp_path / str(k)) == first


def test_a_change_far_beyond_the_noise_is_a_warning(tmp_path):
    run(problem(noisy), checkpoint=tmp_path / "run")
    with pytest.warns(ToolboxWarning, match="seems to have changed") as told:
        run(problem(lambda x: noisy(x, 100.0)), checkpoint=tmp_path / "run")
    assert told[0].filename.endswith("support.py")


def test_a_problem_that_changes_by_design_can_opt_out(tmp_path):
    first = run(problem(benchmarks.zdt2), checkpoint=tmp_path / "run")
    assert run(problem(), checkpoint=tmp_path / "run", checkpoint_checks=0) == first
