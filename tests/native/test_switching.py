"""A run starts in Python and takes machine code as it comes. The result never shows when that was."""

import time

import numpy as np
import pytest
from support import output_of, python, run, start_python, wait_for

from moead_deap import Archive, continuous, eaMOEAD, knapsack, presets, scalarizing, schedules, selection, weights
from moead_deap._native import builds

# Machine code is refused until the given generation, whether or not it is on disk.
RUNS = """
import math, os, sys, support
sys.path.append(os.path.join(support.ROOT, "tests", "native"))
from moead_deap._native import builds
builds._NOTICEABLE_SECONDS = math.inf
load, arrival = builds.Build.load, float(sys.argv[1])
builds.Build.load = lambda build: False if build.name.split("_")[0] != "evaluate" and held else load(build)
held = arrival > 0
from test_switching import outcomes

def arrive(progress):
    global held
    if held and progress.generation >= arrival:
        held = False
        assert builds._missing
        builds.wait_for(list(builds._missing.values()))

print(outcomes(arrive, sys.argv[2:]))
"""


def bumpy(x):
    return [(1 + x[9:].sum()) * x[j] * (2 - x[(j + 1) % 9]) for j in range(len(x.fitness.weights))]


def set_ups():
    for name in ("moead", "moead-gen", "moead-hgen", "moead-pls", "default"):
        toolbox = knapsack.make_toolbox(knapsack.generate(12 if name == "moead-pls" else 70, 3))
        yield f"{name} on bits", toolbox, presets.apply(name, toolbox)
    for name in {*presets.NAMES} - {"moead-pls", "moead-awa", "moead-pps", "moead-frrmab", "surrogate"}:
        toolbox = continuous.make_toolbox(bumpy, [-1] * 12, 1, objectives=9 if name == "default" else 3)
        yield name, toolbox, presets.apply(name, toolbox)
    for name in scalarizing.__all__:
        toolbox = continuous.make_toolbox(bumpy, [0] * 12, 1, objectives=3)
        toolbox.register("scalarize", getattr(scalarizing, name))
        toolbox.register("violation", lambda x: 0.8 - x[0] - x[1])
        yield name, toolbox, {}
    toolbox = continuous.make_toolbox(lambda x: bumpy(x) if x[3] > 0.1 else (0, 1e12, -1e9), [0] * 12, 1, objectives=3)
    toolbox.register("violation", lambda x: (0.8 - x[0] - x[1], x[2] - 0.3))
    yield "both modes", toolbox, {"schedule": schedules.Alternating(), "cxpb": 0.8, "mutpb": 0.8}


def outcomes(callback, names=()):
    found = {}
    for name, toolbox, options in set_ups():
        if name in names or not names:
            options = {"halloffame": Archive(30), "ngen": 10, "callback": callback} | options
            found[name] = run(toolbox, **options), options["halloffame"].objectives.tolist()
    return sorted(found.items())


def test_python_gives_every_bit_of_what_machine_code_gives():
    assert python("-c", RUNS, "inf", MOEAD_DEAP_WAIT=0).strip() == str(outcomes(None))


@pytest.mark.parametrize("name", ["moead-hgen on bits", "both modes"])
def test_machine_code_that_comes_midway_changes_nothing(name):
    assert python("-c", RUNS, 4, name, MOEAD_DEAP_WAIT=0).strip() == str(outcomes(None, [name]))


@pytest.mark.parametrize("vectors", [weights.spread(210, 3), weights.spread(156, 8), np.ones((5, 1)), np.eye(3)])
def test_neighborhoods_are_the_same_in_python(vectors):
    nearest = np.empty((len(vectors), min(20, len(vectors))), dtype=np.int64)
    weights._sort_at_once(vectors.T, 1e-12 * vectors.max(), nearest, None)
    assert np.array_equal(nearest, weights.neighborhoods(vectors))


@pytest.mark.filterwarnings("ignore:.*are one point")
@pytest.mark.parametrize("budget", [{"ngen": 300}, {"max_evaluations": 3001}, {"ngen": 200, "max_evaluations": 4000}])
@pytest.mark.parametrize("schedule", [schedules.TwoStage(0.37), schedules.SteadyState(), schedules.Generational()])
def test_many_generations_in_one_call_are_the_same_run(toolbox, budget, schedule, monkeypatch):
    toolbox.register(
        "select_batch" if schedule == schedules.Generational() else "select_subproblems", selection.selUtility
    )
    options = {"seed": 1, "schedule": schedule, "cxpb": 0.7, "mutpb": 0.7} | budget
    watched, log = eaMOEAD(24, toolbox, callback=lambda progress: None, **options)
    looks = []
    monkeypatch.setattr("moead_deap.algorithms.run.clock", lambda: looks.append(1) or 0.0)
    assert eaMOEAD(24, toolbox, **options) == (watched, log)
    assert len(looks) < len(log) / 5


SCRIPT = """
import sys, time
from moead_deap import continuous, eaMOEAD
from moead_deap._native import builds

def watch(progress):
    if builds._workers:
        print(builds._workers[0]._process.pid, flush=True)
        return {action}

eaMOEAD(100, continuous.make_toolbox(lambda x: (x[0], 1 - x[0] + x[1]), [0] * 30, 1), callback=watch, seed=1)
"""


def is_alive(process):
    psutil = pytest.importorskip("psutil")
    try:
        return psutil.Process(process).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_exit_ends_the_compiling_and_leaves_only_whole_files(tmp_path):
    worker = int(python("-c", SCRIPT.format(action=True), NUMBA_CACHE_DIR=tmp_path, MOEAD_DEAP_WAIT=0))
    assert not is_alive(worker)
    assert {path.suffix for path in tmp_path.rglob("*.*")} <= {".code", ".lost"}


def test_a_killed_process_takes_its_worker_with_it(tmp_path):
    process = start_python("-c", SCRIPT.format(action="time.sleep(300)"), NUMBA_CACHE_DIR=tmp_path, MOEAD_DEAP_WAIT=0)
    worker = int(process.stdout.readline())
    process.kill()
    process.communicate()
    wait_for(lambda: not is_alive(worker))
    assert not list(tmp_path.rglob("*.code"))


KERNEL = """
import numpy as np, time
from moead_deap import fronts
from moead_deap._native import builds
points, started = np.random.default_rng(0).random((300, 3)), time.monotonic()
first = fronts.ranks(points, np.zeros(300))
while builds._missing and time.monotonic() < started + {seconds}:
    assert np.array_equal(fronts.ranks(points, np.zeros(300)), first)
print(len(builds._missing))
"""


def test_machine_code_comes_from_the_background_also_without_a_writable_home(tmp_path):
    (tmp_path / "file").touch()
    (scratch := tmp_path / "scratch").mkdir()
    places = {"NUMBA_CACHE_DIR": tmp_path / "file" / "cache", "TMPDIR": scratch}
    assert python("-c", KERNEL.format(seconds=300), MOEAD_DEAP_WAIT=0, **places).strip() == "0"
    assert not list(scratch.iterdir())


def test_processes_share_one_cache_and_survive_its_damage(tmp_path):
    def start():
        return start_python("-c", KERNEL.format(seconds=300), NUMBA_CACHE_DIR=tmp_path, MOEAD_DEAP_WAIT=0)

    assert [output_of(process).strip() for process in [start() for _ in range(3)]] == ["0"] * 3
    (stored,) = tmp_path.rglob("*.*")
    stored.write_bytes(damaged := stored.read_bytes()[:-9] + bytes(9))
    assert output_of(start()).strip() == "0"
    assert stored.read_bytes() != damaged


def test_short_runs_wait_once_they_have_lost_what_compiling_takes(tmp_path):
    hurried = "from moead_deap._native import background; background._START = 'input()'\n" + KERNEL.format(seconds=1)
    hurried = hurried.replace("'input()'", "'import time; time.sleep(60)'")
    assert python("-c", hurried, NUMBA_CACHE_DIR=tmp_path, MOEAD_DEAP_WAIT=0).strip() == "1"
    (lost,) = tmp_path.rglob("*.lost")
    lost.write_bytes(b"." * 80)
    assert python("-c", hurried, NUMBA_CACHE_DIR=tmp_path, MOEAD_DEAP_WAIT=0).strip() == "0"
    assert [path.suffix for path in tmp_path.rglob("*.*")] == [".code"]


def test_a_long_wait_says_what_it_is(capsys, monkeypatch):
    monkeypatch.setattr(builds, "ALWAYS_WAIT", False)
    monkeypatch.setattr(builds, "_SILENT_SECONDS", 0.05)
    time.sleep(0.1)
    with builds._Notice():
        wait_for(lambda: "moead_deap: compiling machine code" in capsys.readouterr().err)
