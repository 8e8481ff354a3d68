"""A history keeps every evaluation, and none is paid for twice."""

import contextlib
import json
import operator
import random
import sqlite3
import time

import numpy as np
import pytest
from deap import base, creator, gp, tools
from problems import Simulator, plain, toolbox_of
from support import MODES, output_of, run, snapshot, start_python, values, wait_for

from moead_deap import History, InputError, eaMOEAD, variation
from moead_deap.history.database import Database
from moead_deap.individuals import Individual


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run #1 %41.db"


def test_all_of_an_evaluation_is_stored(path):
    def simulate(x):
        if x[2] > 0.9:
            raise OSError("no'); DROP TABLE evaluations; --")
        x.mesh, x.field, x.seconds = "fine", np.arange(3) * x[0], 7
        return plain(x)

    toolbox = toolbox_of(simulate)
    toolbox.register("violation", lambda x: x.field[1] - 0.5)
    run(toolbox, ngen=1, history=path, on_invalid="reject")
    frame = History(path).to_frame()
    good, bad = frame[frame.x2 <= 0.9], frame[frame.x2 > 0.9]
    assert len(History(path)) == len(frame) == 48 > len(good)
    assert good[["f0", "f1"]].to_numpy().tolist() == [list(plain(x)) for x in good[["x0", "x1", "x2"]].to_numpy()]
    assert good.violation.tolist() == np.maximum(good.x0 - 0.5, 0).tolist()
    assert [field[1] for field in good.field] == good.x0.tolist()
    assert (set(good.mesh), set(good["seconds (attribute)"]), good.seconds.gt(0).all()) == ({"fine"}, {7}, True)
    assert set(bad.error) == {"OSError: no'); DROP TABLE evaluations; --"}
    assert bad[["f0", "mesh"]].isna().all(axis=None)


@pytest.mark.parametrize("schedule", MODES)
@pytest.mark.parametrize("seed", [1, None])
def test_a_history_alone_gives_the_unbroken_run(path, schedule, seed):
    simulator = Simulator(fails_at=57)
    options = {"max_evaluations": 100, "schedule": schedule, "history": path, "seed": seed}
    with pytest.raises(ConnectionError):
        eaMOEAD(12, toolbox_of(simulator), **options)
    population, log = eaMOEAD(12, toolbox_of(simulator), **options)
    assert len(simulator.calls) == len(set(simulator.calls)) == sum(log.select("nevals")) == 100
    assert all(x.total == sum(x) for x in population)
    assert snapshot(eaMOEAD(12, toolbox_of(simulator), **options)[0]) == snapshot(population)
    assert len(simulator.calls) == 100
    if seed:
        options["history"] = path.with_name("other.db")
        assert snapshot(eaMOEAD(12, toolbox_of(), **options)[0]) == snapshot(population)


def test_a_run_that_breeds_other_children_still_uses_what_was_paid_for(path):
    simulator = Simulator()
    best = values(eaMOEAD(12, toolbox_of(simulator), max_evaluations=200, history=path)[0]).min(axis=0)
    population, _ = eaMOEAD(20, toolbox_of(simulator), max_evaluations=230, history=path)
    assert len(simulator.calls) == 230
    assert (values(population).min(axis=0) <= best).all()
    eaMOEAD(20, toolbox_of(simulator), max_evaluations=50, history=path, seed=5)  # another seed is another run
    assert len(simulator.calls) == len(set(simulator.calls)) == 280


def grid(calls, width):
    toolbox = base.Toolbox()
    toolbox.register("individual", lambda: Individual(np.random.randint(0, 2, width), [-1, 1]))
    toolbox.register("evaluate", lambda x: calls.append(tuple(x)) or (x @ np.arange(width), x @ np.arange(width) ** 2))
    toolbox.register("mate", variation.cxUniform)
    toolbox.register("mutate", variation.mutFlipBit)
    return toolbox


@pytest.mark.parametrize("schedule", MODES[:2])
def test_a_repeat_costs_no_budget_and_a_space_that_is_used_up_ends_the_run(path, schedule):
    calls = []
    log = eaMOEAD(10, grid(calls, 9), max_evaluations=150, history=path, seed=1, schedule=schedule)[1]
    assert (len(calls), len(set(calls)), sum(log.select("nevals"))) == (150, 150, 150)
    calls.clear()
    log = eaMOEAD(10, grid(calls, 4), max_evaluations=150, history=path.with_name("b"), seed=1, schedule=schedule)[1]
    assert (len(calls), log.stopped) == (16, "exhausted")


def test_a_noisy_problem_is_evaluated_again_but_not_after_a_restart(path):
    calls = []
    for _ in range(2):
        eaMOEAD(10, grid(calls, 4), max_evaluations=50, history=path, seed=1, reevaluate=True)
    assert len(calls) == 50


def test_trees_are_known_again(path):
    primitives, calls = gp.PrimitiveSet("main", 1), []
    primitives.addPrimitive(operator.add, 2)
    primitives.addTerminal(1)
    creator.create("HistoryTree", gp.PrimitiveTree, fitness=creator.TestFitness)
    toolbox = base.Toolbox()
    toolbox.register("individual", lambda: creator.HistoryTree(gp.genGrow(primitives, 1, 2)))
    toolbox.register("evaluate", lambda x: calls.append(str(x)) or (len(x), -gp.compile(x, primitives)(3)))
    toolbox.register("mate", gp.cxOnePoint)
    toolbox.register("mutate", gp.mutNodeReplacement, pset=primitives)
    for size in (8, 10):
        population, _ = eaMOEAD(size, toolbox, max_evaluations=60, history=path, halloffame=tools.ParetoFront())
    assert History(path).to_frame().genes.tolist() == calls == list(dict.fromkeys(calls))
    assert all(x.fitness.values[0] == len(x) for x in population)


def test_a_file_that_does_not_fit_gives_one_line_and_is_left_alone(path):
    run(toolbox_of(), ngen=20, history=path)
    foreign, newer, cut, text = (path.with_name(name) for name in "abcd")
    newer.write_bytes(path.read_bytes())
    for file, statement in ((foreign, "CREATE TABLE evaluations (x)"), (newer, "PRAGMA user_version = 99")):
        with contextlib.closing(sqlite3.connect(file)) as connection:
            connection.execute(statement)
    cut.write_bytes(path.read_bytes()[:20_000])
    text.write_text("x0,x1\n" * 100)
    for file, toolbox, message in (
        (path, toolbox_of(objectives=[1, -1]), "another problem .its fitness directions"),
        (path, toolbox_of(lambda x: (x[0], 7.0)), "another problem: a stored solution had"),
        (foreign, toolbox_of(), "another program"),
        (newer, toolbox_of(), "format version 99"),
        (cut, toolbox_of(), "damaged"),
        (text, toolbox_of(), "damaged"),
        (text / "run.db", toolbox_of(), "cannot write"),
    ):
        before = file.is_file() and file.read_bytes()
        with pytest.raises(InputError, match=f"^.*{message}.*$"):
            run(toolbox, history=file)
        assert before == (file.is_file() and file.read_bytes())


def test_a_full_disk_harms_nothing_that_is_stored(path, monkeypatch):
    check = Database._check_format

    def with_little_room(database, writable):
        check(database, writable)
        database.one("PRAGMA max_page_count = 8")

    simulator = Simulator()
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"disk is full.*unharmed$"):  # noqa: PT012
        patch.setattr(Database, "_check_format", with_little_room)
        run(toolbox_of(simulator), history=path)
    assert len(History(path)) == len(simulator.calls) - 1 > 50


KILLED = """
import json, os, sys, time
from moead_deap import continuous, eaMOEAD, schedules

def simulate(x):
    with open(f"calls-{os.getpid()}", "a") as file:
        file.write(f"{x.tolist()}\\n")
    time.sleep(0.02 * x[2])
    return x[0], 1 - x[0] + x[1]

options = json.loads(sys.argv[2]) | {"schedule": getattr(schedules, sys.argv[1])(), "history": "run.db", "seed": 1}
log = eaMOEAD(10, continuous.make_toolbox(simulate, [0] * 3, 1), max_evaluations=150, **options)[1]
print(sum(log.select("nevals")))
"""


@pytest.mark.parametrize("mode", ["SteadyState", "Generational", "Alternating"])
@pytest.mark.parametrize("workers", [None, 3])
def test_a_run_that_is_killed_repeats_at_most_what_was_under_way(tmp_path, mode, workers):
    draw = random.Random(f"{mode}{workers}")
    options = {"workers": workers} | ({"checkpoint": "c", "checkpoint_seconds": 0.3} if mode != "SteadyState" else {})

    def calls():
        return sum(len(file.read_bytes().splitlines()) for file in tmp_path.glob("calls-*"))

    for kills, moment in enumerate(sorted(draw.sample(range(3, 130), 2)), 1):
        process = start_python("-c", KILLED, mode, json.dumps(options), cwd=tmp_path)
        wait_for(lambda moment=moment, process=process: calls() >= moment or process.poll() is not None)
        assert len(History(tmp_path / "run.db")) >= moment - kills * (workers or 1)  # another process can read it
        time.sleep(0.01 * draw.random())
        process.kill()
        process.communicate()
    assert output_of(start_python("-c", KILLED, mode, json.dumps(options), cwd=tmp_path)).strip() == "150"
    assert len(History(tmp_path / "run.db")) == 150 <= calls() <= 150 + 2 * (workers or 1)
