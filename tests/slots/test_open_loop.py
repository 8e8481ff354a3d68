"""Parts that steer a run and remember: the same run plain or compiled, unbroken or resumed."""

import numpy as np
import pytest
from support import run, snapshot

from moead_deap import (
    Archive,
    InputError,
    Memory,
    compiled,
    eaMOEAD,
    knapsack,
    presets,
    scalarizing,
    schedules,
    selection,
    variation,
)
from moead_deap.individuals import clone

SETTERS = ["set_weights", "set_neighbors", "set_reference", "set_tolerance"]
HEAT = Memory(heat=0.0, gains=lambda state: np.zeros(state.size))


@compiled("adapt")
def steer(state, setter):
    if state.generation == 2 and setter == 0:
        state.set_weights(state.weights * 0.2 + 0.4)
    if state.generation == 2 and setter == 1:
        state.set_neighbors(state.neighbors[::-1, :3])
    if state.generation == 2 and setter == 2:
        state.set_reference(state.reference - 500.0, state.reference + 100.0)
    if state.generation == 2 and setter == 3:
        state.set_tolerance(2)


@compiled("violation")
def crowded(genes):
    return genes[:20].sum() - 8


@compiled("adapt")
def warm(state, memory=HEAT):
    memory.heat += state.fraction
    state.refresh()


@compiled("learn")
def credit(state, child, gain, memory=HEAT):
    memory.gains[state.subproblem] += gain


@compiled("select_batch")
def gainers(state, memory=HEAT):
    return state.everyone[: 24 - int(4 * memory.heat + memory.gains[0]) % 20]


@compiled("mate")
def swap_by_heat(first, second, memory=HEAT):
    for i in range(int(10 * memory.heat) % len(first)):
        first[i], second[i] = second[i], first[i]
    return first, second


@compiled("mutate")
def flip_by_gain(genes, rng, state, memory=HEAT):
    i = (rng.integers(5) + int(100 * memory.gains[state.subproblem])) % len(genes)
    genes[i] = not genes[i]
    return (genes,)


@compiled("scalarize")
def tilted(point, weight, reference, subproblem, memory=HEAT):
    return scalarizing.tchebycheff(point, weight, reference) + 0.05 * memory.heat * point[subproblem % 2]


REMEMBERING = [warm, credit, gainers, swap_by_heat, flip_by_gain, tilted]
SLOTS = ["adapt", "learn", "select_batch", "mate", "mutate", "scalarize"]


def resumed(toolbox, path, **options):
    """A run that stops after each generation. If a call began anew, the last would not get past its first stop."""
    for _ in range(13):
        result = run(toolbox, checkpoint=path, callback=lambda progress: True, **options)
    return result


@pytest.mark.filterwarnings("ignore::moead_deap.ToolboxWarning")
@pytest.mark.parametrize("setter", range(4), ids=SETTERS)
def test_a_setter_gives_one_run_whether_plain_compiled_or_resumed(toolbox, tmp_path, setter):
    options = {"schedule": schedules.Alternating(), "normalize": True}
    toolbox.register("violation", crowded)
    unsteered = run(toolbox, **options)
    toolbox.register("adapt", steer, setter=setter)
    steered = run(toolbox, **options)
    assert unsteered != steered == resumed(toolbox, tmp_path / "run", **options)
    toolbox.register("adapt", steer.py_func, setter=setter)
    assert run(toolbox, **options) == steered
    assert eaMOEAD(24, toolbox, ngen=1)[1].execution.compiled


def test_a_callback_steers_through_progress_as_adapt_does(toolbox):
    by_callback = run(toolbox, callback=lambda progress: steer(progress.state, setter=0))
    toolbox.register("adapt", steer, setter=0)
    assert run(toolbox) == by_callback


@pytest.mark.filterwarnings("ignore:no feasible")
def test_results_and_logs_go_by_true_feasibility(toolbox):
    toolbox.register("violation", crowded)
    toolbox.register("adapt", lambda state: state.set_tolerance(np.inf))
    archive = Archive()
    population, logbook = eaMOEAD(24, toolbox, ngen=2, seed=1, halloffame=archive)
    violations = [max(x[:20].sum() - 8, 0) for x in population]
    assert [x.violation for x in population] == violations
    assert logbook[-1]["feasible"] == violations.count(0) < 24
    assert len(archive) > 0 == sum(x[:20].sum() > 8 for x in archive)


def test_a_neighborhood_must_hold_the_parents(toolbox):
    toolbox.register("adapt", lambda state: state.set_neighbors(state.neighbors[:, :1]))
    with pytest.raises(InputError, match="set_neighbors needs at least as many"):
        run(toolbox)


@pytest.mark.parametrize("budget", [{"ngen": 4}, {"max_evaluations": 120}])
def test_fraction_is_the_share_spent_before_the_generation(toolbox, budget):
    seen = []
    toolbox.register("adapt", lambda state: seen.append(state.fraction))
    eaMOEAD(24, toolbox, **budget)
    assert seen == [0, 0.25, 0.5, 0.75]


@pytest.mark.filterwarnings("ignore:.*has no effect")
@pytest.mark.parametrize("schedule", [schedules.SteadyState(), schedules.Generational()])
def test_learn_hears_of_each_child_and_the_gains_add_up(toolbox, schedule):
    heard, outcomes = [], {}
    toolbox.register("learn", lambda state, child, gain: heard.append((child, state.subproblem, gain)))
    for slot in ("select_batch", "select_subproblems"):
        toolbox.register(slot, lambda state: [7, 7, 3, 3])
    toolbox.register("mutate", lambda x: x.__setitem__(slice(None), True))  # the greedy solution beats random ones
    run(toolbox, ngen=1, schedule=schedule, callback=lambda progress: outcomes.update(progress.outcomes))
    assert [entry[:2] for entry in heard] == [(24, 7), (25, 7), (26, 3), (27, 3)]
    total = sum(outcome.gain for outcome in outcomes.values())
    assert 0 < sum(entry[2] for entry in heard) <= total + 1e-12
    if isinstance(schedule, schedules.SteadyState):  # in a generational step, parents that move gain too
        assert sum(entry[2] for entry in heard) == pytest.approx(total)


def test_parts_that_share_a_memory_give_one_run_whether_plain_compiled_or_resumed(toolbox, tmp_path):
    options = {"schedule": schedules.Alternating()}
    for slot, part in zip(SLOTS, REMEMBERING, strict=True):
        toolbox.register(slot, part)
    expected = run(toolbox, **options)
    assert expected == run(toolbox, **options) == resumed(toolbox, tmp_path / "compiled", **options)
    for slot, part in zip(SLOTS, REMEMBERING, strict=True):
        toolbox.register(slot, part, memory=Memory(**HEAT.first))
        assert run(toolbox, **options) != expected, f"{slot} did not use the shared memory"
        toolbox.register(slot, part.py_func)
        assert run(toolbox, **options) == expected, slot
    assert resumed(toolbox, tmp_path / "plain", **options) == expected


NOTES = Memory(calls=0, notes={}, trail=[])


def test_checkpoints_hold_a_plain_parts_lists_and_dictionaries(toolbox, tmp_path):
    kept = []

    def note(state, memory=NOTES):
        memory.calls += 1
        memory.notes[state.generation] = {"pair": (1, "a"), "row": np.arange(2)}
        memory.trail.append(state.generation)
        kept[:] = [memory]

    toolbox.register("adapt", note)
    resumed(toolbox, tmp_path / "run")
    assert (kept[0].calls, kept[0].trail, list(kept[0].notes)) == (12, list(range(12)), list(range(12)))
    assert (kept[0].notes[0]["pair"], kept[0].notes[0]["row"].tolist()) == ((1, "a"), [0, 1])
    assert NOTES.first == {"calls": 0, "notes": {}, "trail": []}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("heat", "high", "began as float"), ("gains", np.ones(3), "keeps its type"), ("other", 1, "declare it")],
)
def test_a_memory_refuses_what_it_cannot_hold(toolbox, name, value, message):
    toolbox.register("adapt", lambda state, memory=HEAT: setattr(memory, name, value))
    with pytest.raises((InputError, AttributeError), match=message):
        run(toolbox)


def test_pareto_search_resumes(tmp_path):
    def start(**options):
        toolbox = knapsack.make_toolbox(knapsack.generate(200, 2, seed=3))
        options |= presets.apply("moead-pls", toolbox)
        return snapshot(eaMOEAD(24, toolbox, ngen=6, seed=1, **options)[0]), snapshot(options["halloffame"])

    for _ in range(7):
        result = start(checkpoint=tmp_path / "run", callback=lambda progress: True)
    assert result == start()


@compiled("select_replaced")
def replace_one(state, child, pool):
    return selection.selNeighborhood(state, child, pool, max_replacements=1)


@compiled("mutate")
def flip_more(genes, rng):
    return variation.mutFlipBit(genes, rng, indpb=0.2)


@compiled("mutate")
def flip_as_usual(genes, rng):
    return variation.mutFlipBit(genes, rng)


@compiled("scalarize")
def doubled(point, weight, reference):
    return 2 * scalarizing.tchebycheff(point, weight, reference)


@pytest.mark.parametrize(
    ("slot", "own", "built_in", "parameters"),
    [
        ("select_replaced", replace_one, selection.selNeighborhood, {"max_replacements": 1}),
        ("mutate", flip_more, variation.mutFlipBit, {"indpb": 0.2}),
        ("mutate", flip_as_usual, variation.mutFlipBit, {}),
        ("scalarize", doubled, scalarizing.tchebycheff, {}),
    ],
    ids=["selection", "parameter", "default", "scalarize"],
)
def test_a_part_calls_a_built_in_one(toolbox, slot, own, built_in, parameters):
    toolbox.register(slot, built_in, **parameters)
    expected = run(toolbox)
    for part in (own, own.py_func):
        toolbox.register(slot, part)
        assert run(toolbox) == expected


def test_calling_a_part_without_its_memory_is_explained(toolbox):
    toolbox.register("adapt", compiled("adapt")(lambda state: warm(state)))
    with pytest.raises(InputError, match=r"Memory.*pass it on"):
        run(toolbox)


def test_what_improve_returns_unevaluated_is_evaluated_within_the_budget(toolbox):
    calls, evaluate = [], toolbox.evaluate

    def neighbors(progress):
        found = list(map(clone, progress.population[:10]))
        for individual in found:
            individual[progress.generation] ^= True
            del individual.fitness.values
        return found

    toolbox.register("improve", neighbors)
    population, logbook = eaMOEAD(24, toolbox, max_evaluations=120, seed=1)
    assert logbook.select("nevals") == [24, 34, 34, 28]
    assert all(evaluate(x) == x.fitness.values for x in population)
    toolbox.register("evaluate", lambda x: calls.append(1) or evaluate(x))
    assert snapshot(eaMOEAD(24, toolbox, max_evaluations=120, seed=1)[0]) == snapshot(population)
    assert len(calls) == 120


def test_what_improve_spends_counts_against_the_budget(toolbox):
    toolbox.register("improve", lambda progress: progress.spend(min(30, progress.evaluations_left)))
    _, logbook = eaMOEAD(24, toolbox, max_evaluations=140, seed=1)
    assert (logbook.select("nevals"), logbook.stopped) == ([24, 54, 54, 8], "max_evaluations")
