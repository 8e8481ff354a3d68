"""Evaluations on workers: all stay busy, and one that fails costs only itself."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from problems import plain, toolbox_of
from support import run, snapshot, start_python, stock_toolbox, values, wait_for

from moead_deap import (
    Archive,
    EvaluationError,
    History,
    InputError,
    Memory,
    ToolboxWarning,
    eaMOEAD,
    presets,
    schedules,
)


def is_gone(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("size", "workers"), [(12, 5), (6, 14)])
@pytest.mark.parametrize("budget", [{"max_evaluations": 6 * 12}, {"ngen": 5}])
def test_steady_state_keeps_exactly_w_under_way_and_spends_exactly_the_budget(size, workers, budget):
    lock, running, counts = threading.Lock(), set(), []

    def simulate(x):
        with lock:
            running.add(id(x))
            counts.append(len(running))
        time.sleep(0.05 + 0.1 * x[2])
        x.own = x[0]
        running.remove(id(x))
        return plain(x)

    with ThreadPoolExecutor(30) as executor:
        population, log = eaMOEAD(size, toolbox_of(simulate), workers=workers, executor=executor, seed=1, **budget)
    assert len(counts) == sum(log.select("nevals")) == budget.get("max_evaluations", 6 * size)
    assert max(counts) == workers
    assert set(log.select("mode")[1:]) == {"steady-state"}
    assert all(x.fitness.values == plain(x) and x.own == x[0] for x in population)


@pytest.mark.parametrize("schedule", [schedules.Alternating(), schedules.Probabilistic(0.5)])
def test_children_under_way_join_a_generational_step(schedule):
    calls, archive = [], Archive()
    toolbox = toolbox_of(lambda x: calls.append(plain(x)) or time.sleep(0.003 * x[2]) or plain(x))
    with ThreadPoolExecutor(7) as executor:
        log = eaMOEAD(5, toolbox, max_evaluations=103, executor=executor, schedule=schedule, halloffame=archive)[1]
    assert len(calls) == sum(log.select("nevals")) == 103
    assert archive.objectives.min(axis=0).tolist() == np.min(calls, axis=0).tolist()


def test_learn_and_replacement_hear_of_the_child_that_was_bred():
    memory, heard = Memory(genes=np.zeros(12), subproblem=np.zeros(12)), []

    def repair(x, state, memory=memory):
        memory.genes[state.child % 12], memory.subproblem[state.child % 12] = x[0], state.subproblem

    def learn(state, child, gain, memory=memory):
        heard.append(memory.genes[child - 12] == state.objectives[child, 0])
        heard[-1] &= memory.subproblem[child - 12] == state.subproblem

    def replaced(state, child, pool):
        heard.append(list(pool) == [state.subproblem])
        return state.beaten(child, pool)

    toolbox = toolbox_of(lambda x: time.sleep(0.01 * x[2]) or plain(x))
    options = presets.apply("moead", toolbox)
    toolbox.register("select_parents", lambda state, subproblem, k: (state.draw(state.everyone, k), [subproblem]))
    for slot, part in (("repair", repair), ("learn", learn), ("select_replaced", replaced)):
        toolbox.register(slot, part)
    with ThreadPoolExecutor(6) as executor:
        eaMOEAD(12, toolbox, ngen=10, executor=executor, seed=1, **options)
    assert heard == [True] * 240


@pytest.mark.parametrize("make", [lambda: toolbox_of(lambda x: plain(x)), stock_toolbox], ids=["ours", "stock"])
def test_generational_steps_are_the_same_on_any_executor(make):
    options = {"schedule": schedules.Generational(), "ngen": 3}
    expected = run(make(), **options)
    assert run(make(), workers=2, **options) == expected
    for kind in (ThreadPoolExecutor, ProcessPoolExecutor):
        with kind(2) as executor:
            assert run(make(), executor=executor, **options) == expected


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"schedule": schedules.Generational(), "ngen": 2}
    with distributed.Client(n_workers=1, threads_per_worker=3, processes=False, dashboard_address=None) as client:
        assert run(toolbox_of(), executor=client, **options) == run(toolbox_of(), **options)
        log = eaMOEAD(8, toolbox_of(lambda x: (x[0], 1 - x[0])), executor=client, max_evaluations=30)[1]
    assert (log.settings["workers"], sum(log.select("nevals"))) == ("3", 30)


def test_hung_and_dying_workers_cost_only_their_own_evaluations(tmp_path):
    def simulate(x):
        if x[2] > 0.85:
            (tmp_path / f"{subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)']).pid}.pid").touch()
            time.sleep(600)
        if x[2] > 0.75:
            os._exit(3)
        if x[2] > 0.65:
            raise KeyError("mesh")
        time.sleep(0.05)
        return x[0], 1 - x[0] + x[1]

    options = {"workers": 3, "evaluation_seconds": 3, "on_invalid": "reject", "history": tmp_path / "run.db"}
    guesses = [[0.5, 0.5, third] for third in (0.7, 0.8, 0.9)]
    log = eaMOEAD(6, toolbox_of(simulate), max_evaluations=14, seed=3, start=guesses, **options)[1]
    frame = History(tmp_path / "run.db").to_frame()
    causes = np.select([frame.x2 > 0.85, frame.x2 > 0.75, frame.x2 > 0.65], ["seconds", "died", "mesh"], "none")
    assert all(cause in error for cause, error in zip(causes, frame.error.fillna("none"), strict=True))
    assert (len(frame), sum(log.select("rejected"))) == (14, (frame.x2 > 0.65).sum())
    wait_for(lambda: all(is_gone(int(path.stem)) for path in tmp_path.glob("*.pid")))


def test_a_failure_is_raised_with_its_cause():
    with pytest.raises(ZeroDivisionError, match="In the worker"):
        eaMOEAD(4, toolbox_of(lambda x: 1 / 0), ngen=1, workers=2)
    with pytest.raises(EvaluationError, match=r"took over evaluation_seconds=0\.2"):
        eaMOEAD(4, toolbox_of(lambda x: time.sleep(600)), ngen=1, evaluation_seconds=0.2)
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        eaMOEAD(4, toolbox_of(lambda x, lock=threading.Lock(): plain(x)), ngen=1, workers=2)  # noqa: B008


def test_a_broken_pool_blames_no_evaluation(tmp_path):
    with ProcessPoolExecutor(2) as executor, pytest.raises(InputError, match="the executor has broken"):
        run(toolbox_of(lambda x: os._exit(1)), executor=executor, on_invalid="reject", history=tmp_path / "run.db")
    assert len(History(tmp_path / "run.db")) == 0


def test_an_executor_that_cannot_stop_an_evaluation_says_so():
    release = threading.Event()
    toolbox = toolbox_of(lambda x: (x[0] == 0.5 and release.wait(60)) or plain(x))
    options = {"evaluation_seconds": 0.5, "on_invalid": "reject", "start": [[0.5] * 3], "ngen": 0}
    with ThreadPoolExecutor(2) as executor:
        with pytest.warns(ToolboxWarning, match="cannot stop an evaluation"):
            log = eaMOEAD(4, toolbox, executor=executor, **options)[1]
        release.set()
    assert log.select("rejected") == [1]


@pytest.mark.parametrize("schedule", [schedules.SteadyState(), schedules.Generational()])
def test_max_seconds_ends_what_is_under_way(schedule, tmp_path):
    first = eaMOEAD(6, toolbox_of(), ngen=0, seed=1)[0]
    toolbox = toolbox_of(lambda x: (tmp_path / str(os.getpid())).touch() or time.sleep(600))
    population, log = eaMOEAD(list(first), toolbox, max_seconds=2, workers=2, schedule=schedule)
    assert (log.stopped, log.select("nevals")) == ("max_seconds", [0, 0])
    assert set(map(str, snapshot(population))) <= set(map(str, snapshot(first)))
    assert all(is_gone(int(path.name)) for path in tmp_path.iterdir())


def test_max_seconds_holds_within_a_serial_generation(monkeypatch):
    calls = []
    for module in ("run", "budget", "evaluation.base", "evaluation.serial"):
        monkeypatch.setattr(f"moead_deap.algorithms.{module}.clock", lambda: float(len(calls)))
    for seconds in (7, 33):
        calls.clear()
        population, log = eaMOEAD(20, toolbox_of(lambda x: calls.append(1) or plain(x)), max_seconds=seconds, seed=1)
        assert len(calls) == sum(log.select("nevals")) == seconds
        assert values(population).tolist() == [list(plain(x)) for x in population]


HANGING = """
import os, time
from moead_deap import continuous, eaMOEAD
toolbox = continuous.make_toolbox(lambda x: print(os.getpid(), flush=True) or time.sleep(600), [0], 1)
eaMOEAD(4, toolbox, ngen=1, workers=2, checkpoint="run.npz")
"""


@pytest.mark.parametrize("how", ["kill", *["interrupt"] * (os.name == "posix")])
def test_no_worker_outlives_the_run(how, tmp_path):
    process = start_python("-c", HANGING, cwd=tmp_path, PYTHONUNBUFFERED="")
    workers = [int(process.stdout.readline()) for _ in range(2)]
    process.kill() if how == "kill" else process.send_signal(signal.SIGINT)
    wait_for(lambda: all(map(is_gone, workers)))
    assert how == "kill" or process.communicate()[1].rstrip().endswith("KeyboardInterrupt")


def test_naming_steady_state_keeps_the_rule_that_workers_get():
    for schedule in (None, schedules.SteadyState()):
        with ThreadPoolExecutor(2) as executor:
            _, logbook = eaMOEAD(8, toolbox_of(), ngen=1, executor=executor, schedule=schedule)
        assert "selLeastWorth" in str(logbook.settings)


def test_a_violation_that_evaluate_sets_is_named_if_it_is_no_number():
    def simulate(x):
        x.violation = float("nan")
        return plain(x)

    with pytest.raises(EvaluationError, match="got nan"):
        run(toolbox_of(simulate), ngen=1)
