"""What an evaluation gave stays with its solution, and survives whatever stops the run."""

import itertools
import os
import random
import signal
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from deap import tools
from problems import Simulator, plain, toolbox_of
from support import MODES, run, snapshot, values

from moead_deap import Archive, AskTell, History, InputError, ToolboxWarning, eaMOEAD, presets, schedules


@pytest.mark.parametrize("schedule", MODES)
@pytest.mark.parametrize("error", [ConnectionError, KeyboardInterrupt, SystemExit])
@pytest.mark.parametrize("moment", [11, 20, 65])
def test_an_evaluation_that_raises_leaves_a_checkpoint_of_that_moment(tmp_path, schedule, error, moment):
    simulator, archives = Simulator(moment, error), [Archive(), Archive()]
    options = {"ngen": 6, "schedule": schedule, "cxpb": 0.9, "mutpb": 0.9, "size": 12}
    toolbox, stored = toolbox_of(simulator, objectives=[-1, 1]), {"checkpoint": tmp_path / "c", "checkpoint_checks": 0}
    with pytest.raises(error):
        run(toolbox, halloffame=Archive(), **options, **stored)
    resumed = run(toolbox, halloffame=archives[0], **options, **stored)
    assert resumed == run(toolbox_of(unbroken := Simulator(), objectives=[-1, 1]), halloffame=archives[1], **options)
    assert simulator.calls == unbroken.calls
    assert snapshot(archives[0]) == snapshot(archives[1])


@pytest.mark.parametrize("slot", ["mutate", "select_replaced", "select_survivors", "scalarize"])
@pytest.mark.parametrize("interrupt", [True, False])
def test_so_does_ctrl_c_or_an_error_in_any_part(tmp_path, slot, interrupt):
    def run_with(stop, **options):
        toolbox, calls = toolbox_of(simulator := Simulator()), itertools.count()
        options |= presets.apply("moead-hgen", toolbox)
        part, moment = getattr(toolbox, slot), {"select_survivors": 2, "scalarize": 900}.get(slot, 17)
        toolbox.register(slot, lambda *arguments: (next(calls) == moment and stop()) or part(*arguments))
        try:
            return run(toolbox, 12, ngen=8, **options), len(simulator.calls)
        except (KeyboardInterrupt, ZeroDivisionError):
            return None, len(simulator.calls)

    stored = {"checkpoint_checks": 0}
    stop = (lambda: signal.raise_signal(signal.SIGINT)) if interrupt else lambda: 1 / 0
    (nothing, before), (resumed, after) = (run_with(s, checkpoint=tmp_path / "c", **stored) for s in (stop, bool))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (nothing, before + after) == (None, 9 * 12)
    assert resumed == run_with(bool)[0] or not interrupt


def test_a_checkpoint_that_cannot_be_written_is_refused_before_any_evaluation(tmp_path):
    (tmp_path / "file").touch()
    for options in ({"checkpoint": tmp_path / "file" / "c"}, {"checkpoint": tmp_path}):
        with pytest.raises(InputError):
            run(toolbox_of(simulator := Simulator()), **options)
        assert not simulator.calls


def test_an_evaluation_may_change_the_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case").mkdir()
    run(toolbox_of(lambda x: os.chdir(tmp_path / "case") or plain(x)), checkpoint="c", history="h", ngen=1)
    assert {path.name for path in tmp_path.rglob("*")} == {"case", "c", "h"}


def with_strength(x):
    x[2] = round(x[2], 1)
    x.strength = float(x[0] + x[1])
    return plain(x)


def too_weak(x):
    return 0.5 - x.strength


def test_under_a_pool_attributes_and_edits_are_the_solutions_own():
    toolbox = toolbox_of(with_strength)
    toolbox.register("violation", too_weak)
    serial = eaMOEAD(12, toolbox, ngen=3, seed=1)[0]
    with ProcessPoolExecutor(2) as pool:
        toolbox.register("map", pool.map)
        pooled = eaMOEAD(12, toolbox, ngen=3, seed=1)[0]
    assert snapshot(pooled) == snapshot(serial)
    assert [x.strength for x in pooled] == [x[0] + x[1] for x in pooled]


def test_nothing_else_is_asked_of_a_failed_evaluation():
    toolbox = toolbox_of(lambda x: with_strength(x) if x[0] < 0.7 else (np.nan, 1) if x[0] < 0.8 else 1 / 0)
    toolbox.register("violation", too_weak)
    assert eaMOEAD(24, toolbox, ngen=3, seed=1, on_invalid="reject")[1][0]["rejected"] > 0


def test_a_run_of_failures_is_told_at_once():
    calls = []
    toolbox = toolbox_of(lambda x: calls.append(1) or (plain(x) if len(calls) <= 100 else {}["license"]))
    with pytest.raises(ToolboxWarning, match=r"20 evaluations in a row were rejected \(KeyError: 'license'\)"):
        run(toolbox, on_invalid="reject")
    assert len(calls) == 120


@pytest.mark.parametrize("preset", ["default", "moead", "moead-pps"])
@pytest.mark.parametrize("nothing", [None, (np.inf, np.inf)])
def test_a_skipped_simulation_keeps_its_violation(preset, nothing):
    def simulate(x):
        x.violation = max(float(x[:2].sum()) - 0.1, 0.0)
        return nothing if x.violation else (x[0], 1 - x[0] + x[2])

    toolbox = toolbox_of(simulate)
    population, log = eaMOEAD(20, toolbox, ngen=30, seed=1, **presets.apply(preset, toolbox))
    assert 0 < log[0]["violation"] < 1
    assert log[-1]["feasible"] == 20
    assert np.isfinite(values(population)).all()


@pytest.mark.parametrize("module", [random, np.random], ids=["random", "numpy.random"])
def test_an_evaluation_that_seeds_the_operators_generator_is_named(module):
    toolbox = toolbox_of(lambda x: module.seed(42) or (x[0] + sum(module.random() for _ in range(int(9 * x[1]))), 1))
    toolbox.register("mutate", lambda x: np.put(x, 1, module.random()))
    with pytest.warns(ToolboxWarning, match=f"evaluate seeds {module.__name__},"):
        run(toolbox, 12)
    toolbox.register("evaluate", lambda x: (x[0] + 0.1 * module.random(), 1 - x[0]))  # mere noise gives no warning
    run(toolbox, 12)


@pytest.mark.parametrize("schedule", [None, *MODES])
def test_a_laboratory_asks_for_any_number_tells_any_of_them_and_closes_between_calls(tmp_path, schedule):
    draw, told = random.Random(1), []

    def opened():
        options = {"max_evaluations": 45, "seed": 1, "schedule": schedule, "history": tmp_path / "h"}
        return AskTell(8, toolbox_of(), checkpoint=tmp_path / "c", halloffame=Archive(), **options)

    while not opened().done:
        out, wanted = len(opened().pending), draw.randint(1, 11)
        assert len(opened().ask(wanted)) == min(wanted, 45 - len(told) - out)
        ready = [x.tolist() for x in draw.sample(opened().pending, draw.randint(1, len(opened().pending)))]
        opened().tell(list(map(plain, ready)), individuals=ready)
        told += ready
    assert History(tmp_path / "h").to_frame()[["x0", "x1", "x2"]].to_numpy().tolist() == told
    assert sum(opened().logbook.select("nevals")) == len(told) == 45
    assert all(x.fitness.values == plain(x) for x in opened().population)


def test_what_is_changed_before_telling_is_kept():
    search = AskTell(10, toolbox_of(), ngen=3, seed=1)
    while not search.done:
        batch = search.ask(4)[::-1]
        search.tell(list(map(with_strength, batch)), individuals=batch)
    assert all(x.fitness.values == plain(x) and x.strength == x[0] + x[1] for x in search.population)


def test_only_what_was_asked_can_be_told_and_only_once():
    search = AskTell(10, toolbox_of(), ngen=3, seed=1)
    first, second = search.ask(2)
    for batch in ([first, first], [second, [0.1, 0.2, 0.3]]):
        with pytest.raises(InputError, match=r"individuals\[1\] is not waiting"):
            search.tell(list(map(plain, batch)), individuals=batch)
    assert len(search.pending) == 2


@pytest.mark.parametrize("count", [3, 40])
def test_a_run_starts_from_any_number_of_results_or_guesses(tmp_path, count):
    eaMOEAD(2, toolbox_of(), max_evaluations=count, history=tmp_path / "h", seed=2)
    frame = History(tmp_path / "h").to_frame()
    genes, best = frame[["x0", "x1", "x2"]].to_numpy(), frame[["f0", "f1"]].min().to_numpy()
    results = [History(tmp_path / "h"), tmp_path / "h", frame[frame.columns[::-1]], frame.iloc[:, :5].to_numpy()]
    for k, start in enumerate([*results, genes, genes.tolist(), pd.DataFrame(genes, columns=[*"abc"])]):
        population, log = eaMOEAD(10, toolbox_of(simulator := Simulator()), ngen=0, start=start, seed=1)
        assert len(simulator.calls) == log[0]["nevals"] == max(count, 10) - count * (k < len(results))
        assert (values(population).min(axis=0) <= best).all()
    with pytest.raises(InputError, match="rows of 3 genes, or of those and 2 values"):
        run(toolbox_of(), start=np.ones((2, 4)))


def test_patience_ends_a_run_that_has_converged_whatever_the_units():
    logs = [
        eaMOEAD(20, toolbox_of(lambda x, unit=unit: (x[0], unit * plain(x)[1])), patience=200, seed=1)[1]
        for unit in (1, 1024)
    ]
    assert logs[0].stopped == "patience"
    assert 15 < len(logs[0]) == len(logs[1]) < 200
    counter = itertools.count()
    improving = toolbox_of(lambda x: (x[0] - next(counter), 1 - x[0]))
    assert eaMOEAD(20, improving, patience=40, ngen=30, halloffame=tools.ParetoFront())[1].stopped == "ngen"


def test_progress_without_a_terminal_is_a_line_now_and_then(capsys):
    assert run(toolbox_of(), progress=True, schedule=schedules.Auto()) == run(toolbox_of())
    assert capsys.readouterr().err.startswith("Optimizing: 0 evaluations, about 0% done")
