"""The loop: two speeds, schedules, seeds and budgets."""

import array
import random
import types

import numpy as np
import pytest
from deap import base, creator
from support import MODES, at, run, snapshot, stock_toolbox, values

from moead_deap import Archive, InputError, analysis, continuous, eaMOEAD, presets, schedules, variation, weights
from moead_deap.individuals import Individual
from moead_deap.schedules import GENERATIONAL, STEADY_STATE

SLOTS = "evaluate mate mutate repair scalarize select_subproblems select_parents select_replaced select_survivors clone"


def make_plain(toolbox, slot):
    part = getattr(toolbox, slot)
    toolbox.register(slot, lambda *arguments: part(*arguments))


@pytest.mark.parametrize("slot", [*SLOTS.split(), "map"])
def test_compiled_and_interpreted_runs_are_identical(toolbox, slot):
    options = {"ngen": 10, "seed": 4, "schedule": schedules.Alternating(2)}
    archives = Archive(), Archive()
    fast, fast_log = eaMOEAD(21, toolbox, halloffame=archives[0], **options)
    make_plain(toolbox, slot)
    if slot == "map":
        with pytest.warns(UserWarning, match="cannot help"):
            slow, slow_log = eaMOEAD(21, toolbox, halloffame=archives[1], **options)
    else:
        slow, slow_log = eaMOEAD(21, toolbox, halloffame=archives[1], **options)
    assert (fast_log.execution, slow_log.execution) == ((True, None), (False, slot))
    assert snapshot(fast) == snapshot(slow)
    assert snapshot(archives[0]) == snapshot(archives[1])
    assert fast_log == slow_log


@pytest.mark.parametrize("preset", ["moead-hgen", "moead-2007", "moead-de", "moead-dra"])
def test_the_two_speeds_agree_on_real_vectors(preset):
    toolbox = continuous.benchmark("zdt1").toolbox()
    options = presets.apply(preset, toolbox) | {"normalize": True, "cxpb": 0.9, "mutpb": 0.8}
    fast = run(toolbox, **options)
    make_plain(toolbox, "evaluate")
    assert run(toolbox, **options) == fast


@pytest.mark.parametrize("preset", ["moead", "moead-gen", "moead-2007", "moead-de", "moead-dra"])
def test_presets_reach_the_front_of_zdt1(preset):
    problem = continuous.benchmark("zdt1")
    toolbox = problem.toolbox()
    population, _ = eaMOEAD(100, toolbox, max_evaluations=100_000, seed=1, **presets.apply(preset, toolbox))
    assert analysis.igd_plus(values(population), problem.front()) < 0.01


def test_the_ends_of_the_schedules_are_the_pure_algorithms(toolbox):
    steady, generational = (run(toolbox, schedule=schedule) for schedule in MODES[:2])
    assert steady != generational
    for kind in (schedules.TwoStage, schedules.Probabilistic):
        assert run(toolbox, schedule=kind(0)) == steady
        assert run(toolbox, schedule=kind(1)) == generational


def modes(toolbox, **options):
    return [mode == GENERATIONAL for mode in eaMOEAD(10, toolbox, seed=1, **options)[1].select("mode")[1:]]


def test_the_default_is_three_quarters_generational_under_each_budget(toolbox):
    expected = [True] * 6 + [False] * 2

    def own_budget(progress):
        progress.fraction = progress.generation / 8
        return progress.generation == 8

    assert modes(toolbox, ngen=8) == modes(toolbox, max_evaluations=90) == expected
    assert modes(toolbox, callback=own_budget) == modes(toolbox, ngen=8, max_evaluations=10**6) == expected


def test_a_time_budget_drives_the_schedule(toolbox, monkeypatch):
    now = [0.0]
    for module in ("run", "budget", "evaluation.serial", "evaluation.base"):
        monkeypatch.setattr(f"moead_deap.algorithms.{module}.clock", lambda: now[0])

    def a_second_passes(progress):
        now[0] += 1
        return schedules.TwoStage(0.5)(progress)

    assert modes(toolbox, max_seconds=4, schedule=a_second_passes) == [True, True, False, False]


def test_other_schedules(toolbox):
    assert modes(toolbox, ngen=6, schedule=schedules.Alternating(2)) == [True, True, False, False, True, True]
    assert np.mean(modes(toolbox, ngen=1000, schedule=schedules.Probabilistic(0.3))) == pytest.approx(0.3, abs=0.05)
    decaying = np.reshape(modes(toolbox, ngen=2000, schedule=schedules.Decaying()), (2, -1))
    assert decaying.mean(axis=1) == pytest.approx([0.75, 0.25], abs=0.05)


@pytest.mark.parametrize(("objectives", "stage"), [(4, range(0)), (5, range(5, 150)), (6, range(10, 750))])
def test_auto_has_a_generational_stage_that_grows_with_the_objectives(objectives, stage):
    def run_of(normalize):
        state = types.SimpleNamespace(normalize=normalize, reference=np.zeros(objectives))
        return [schedules.Auto()(types.SimpleNamespace(state=state, generation=g)) for g in range(1000)]

    assert [g for g, mode in enumerate(run_of(False)) if mode == GENERATIONAL] == list(stage)
    assert set(run_of(True)) == {GENERATIONAL}


def test_auto_reads_a_real_run_and_is_the_default_unless_a_part_needs_both_modes(toolbox):
    assert not any(modes(toolbox, ngen=8, schedule=schedules.Auto()))
    assert all(modes(toolbox, ngen=8, schedule=schedules.Auto(), normalize=True))
    own = continuous.make_toolbox(lambda x: (x[0], 1 - x[0] + x[1]), [0, 0], 1)
    assert all(modes(own, ngen=8, weights=weights.spread(10, 2)))
    assert modes(own, ngen=8, neighborhood_size=5) == [True] * 6 + [False] * 2
    own.register("select_replaced", lambda state, child, pool: state.beaten(child, pool)[:1])
    assert modes(own, ngen=8) == [True] * 6 + [False] * 2


def test_the_adaptive_schedule_favors_the_mode_that_pays(toolbox):
    toolbox.register("select_replaced", lambda state, child, pool: [])
    assert np.mean(modes(toolbox, ngen=200, schedule=schedules.Adaptive())) > 0.8
    toolbox.unregister("select_replaced")
    toolbox.register("select_survivors", lambda state, children: state.everyone)
    assert np.mean(modes(toolbox, ngen=200, schedule=schedules.Adaptive())) < 0.2


def test_a_schedule_sees_how_each_mode_fared(toolbox):
    seen = []
    modes(toolbox, ngen=3, schedule=lambda progress: seen.append(progress.outcomes) or STEADY_STATE)
    assert seen[-1][GENERATIONAL] == (0, 0, 0, 0, 0)
    assert seen[-1][STEADY_STATE][:2] == (2, 20)
    assert seen[-1][STEADY_STATE].replacements > 0


def test_a_generational_step_breeds_n_children_and_then_selects_once(toolbox):
    events = []
    for slot in ("mutate", "select_survivors"):
        part = getattr(toolbox, slot)
        toolbox.register(slot, lambda *arguments, slot=slot, part=part: events.append(slot) or part(*arguments))
    run(toolbox, size=7, ngen=2, schedule=schedules.Generational())
    assert events == (["mutate"] * 7 + ["select_survivors"]) * 2


def test_a_steady_state_child_is_the_first_child_and_competes_in_its_parents_pool(toolbox):
    events = []
    select, repair = toolbox.select_parents, toolbox.repair
    toolbox.register("select_parents", lambda *arguments: events.append(select(*arguments)) or events[-1])
    toolbox.register("mate", lambda first, second: events.append(first) or (first, second))
    toolbox.register("mutate", lambda child: events.append(child) or (child,))
    toolbox.register("repair", lambda child: events.append(child) or repair(child))
    toolbox.register("select_replaced", lambda state, child, pool: events.append(pool) or [])
    run(toolbox, size=30, ngen=1, schedule=schedules.SteadyState(), neighborhood_size=4)
    for turn in range(30, len(events), 5):
        (_, pool), first, mutated, repaired, rivals = events[turn : turn + 5]
        assert first is mutated is repaired
        assert np.array_equal(pool, rivals)
    assert len(events) == 30 * 6


def test_a_seed_fixes_stock_and_numpy_operators_and_spares_the_callers_generators():
    toolbox = stock_toolbox()
    toolbox.register("evaluate", lambda x: (x[0] + np.random.random(), x[1]))
    before = random.getstate(), np.random.get_state()[1].tolist()
    first = run(toolbox)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    random.random(), np.random.random()
    assert run(toolbox) == first != run(toolbox, seed=2)


def test_without_a_seed_random_seed_fixes_the_run(toolbox):
    results = []
    for seed in (5, 5, 6):
        random.seed(seed)
        results.append(run(toolbox, toolbox.population(n=10), seed=None))
    assert results[0] == results[1] != results[2]


def test_a_warm_start_evaluates_only_what_is_new_or_repaired(toolbox, instance):
    population, _ = eaMOEAD(12, toolbox, ngen=5, seed=1)
    best = values(population).max(axis=0)
    population[0][:] = True
    del population[1].fitness.values
    result, logbook = eaMOEAD(population, toolbox, ngen=0)
    assert result is population
    assert logbook.select("nevals") == [2]
    assert np.array_equal(values(result), np.array(result) @ instance.profits.T)
    assert (values(result).max(axis=0) >= 0.95 * best).all()


def test_after_ctrl_c_the_callers_list_holds_the_progress(toolbox):
    def interrupt(progress):
        if progress.generation == 3:
            raise KeyboardInterrupt

    population = toolbox.population(n=10)
    expected = run(toolbox, population[:], ngen=3, schedule=MODES[0])
    with pytest.raises(KeyboardInterrupt):
        eaMOEAD(population, toolbox, callback=interrupt, seed=1, schedule=MODES[0])
    assert snapshot(population) == expected


def test_preferred_weights_lead_to_their_part_of_the_front():
    toolbox = continuous.benchmark("zdt1").toolbox()
    population, _ = eaMOEAD(24, toolbox, ngen=1500, seed=1, weights=weights.around(24, [0.1, 0.9], radius=0.1))
    assert values(population)[:, 0].max() < 0.2


def test_improve_offers_individuals_without_leaving_compiled_code():
    toolbox = continuous.benchmark("zdt1").toolbox()
    gift = Individual(np.zeros(30), (-1, -1))
    gift.fitness.values = (-1, -1)
    toolbox.register("improve", lambda progress: [gift] * 30)
    population, logbook = eaMOEAD(24, toolbox, ngen=1, seed=1)
    assert logbook.execution.compiled
    assert values(population).tolist().count([-1, -1]) == 1  # the defaults keep no copies


@pytest.mark.parametrize(("name", "parent", "extra"), [("Bits", list, {}), ("Bytes", array.array, {"typecode": "b"})])
def test_lists_and_arrays_run_compiled_and_keep_their_class(toolbox, name, parent, extra):
    creator.create(f"{name}Fitness", base.Fitness, weights=(2.0, 0.5))
    creator.create(name, parent, fitness=getattr(creator, f"{name}Fitness"), **extra)
    ours = toolbox.population(n=10)
    theirs = [getattr(creator, name)(map(int, individual)) for individual in ours]
    population, logbook = eaMOEAD(theirs, toolbox, ngen=12, seed=1)
    assert logbook.execution.compiled
    assert {type(individual).__name__ for individual in population} == {name}
    assert snapshot(population) == run(toolbox, ours)


def test_attributes_of_individuals_survive():
    toolbox = stock_toolbox()
    toolbox.register("mate", variation.cxUniform)
    toolbox.register("evaluate", lambda x: setattr(x, "total", sum(x)) or (x[0], x[1]))
    assert all(x.total == sum(x) for x in eaMOEAD(10, toolbox, ngen=5)[0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ngen": None}, "needs a budget"),
        ({"ngen": -1}, "ngen must be"),
        ({"ngen": 2.5}, "ngen must be"),
        ({"max_seconds": 0}, "max_seconds"),
        ({"cxpb": 2}, "cxpb"),
        ({"seed": "a"}, "seed"),
        ({"schedule": schedules.TwoStage}, "schedule must be an object"),
        ({"schedule": lambda progress: True}, "a schedule must return"),
        ({"weights": np.ones((24, 3))}, r"shape \(24, 2\)"),
        ({"weights": np.zeros((24, 2))}, "not all zero"),
        ({"halloffame": []}, "halloffame"),
        ({"on_invalid": "rejects"}, "did you mean 'reject'"),
        ({"size": 1}, "from 2"),
        ({"size": []}, "at least 2"),
        ({"size": [[0], [1]]}, "needs a `fitness`"),
        ({"size": [at(1, 2), at(1, 2)]}, "70 items"),
    ],
)
def test_wrong_options_are_named(toolbox, options, message):
    with pytest.raises(InputError, match=message):
        run(toolbox, **options)
