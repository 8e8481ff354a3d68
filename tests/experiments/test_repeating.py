"""A config gives the same runs on every executor, and the runs that it gave under release 1.0.0."""

import operator
import os
import sys

import numpy as np
import pytest

from moead_deap import InputError, continuous, eaMOEAD, experiments
from moead_deap.experiments import _study, _subprocess, _worker

KNAPSACK, ZDT1 = {"generate": {"items": 70}}, {"name": "zdt1"}
STOCK = {"mutate": {"name": "deap.tools:mutFlipBit", "indpb": 0.02}}
SOMETIMES = {"cxpb": 0.5, "mutpb": 0.3}
DRAWING = """
import random, threading
import numpy as np

def design(size, objectives):
    return np.random.dirichlet(np.ones(objectives), size) * 0.5 + random.random() / 2

def flip(genes):
    assert not any("Dask" in thread.name for thread in threading.enumerate())
    genes[(random.randrange(70) + hash("text")) % 70] ^= True
    return (genes,)
"""


def config(problem, algorithm, **top):
    return {"runs": 1, "generations": 12, "population": 24, "problems": [problem], "algorithms": {"a": algorithm}} | top


def executed(problem, algorithm):
    study = _study.plan(config(problem, algorithm))
    (cell,) = study.cells
    return cell.key, _worker.execute(cell.recipe, study.seed_of(cell, 1))


# The keys, evaluations and sums of objectives in these two tests are what release 1.0.0 gives.
@pytest.mark.parametrize(
    ("problem", "algorithm", "key", "total"),
    [
        (KNAPSACK, SOMETIMES | STOCK, "9dc642b50bf1253bc2e9", 115282),
        (KNAPSACK, SOMETIMES | {"preset": "moead"}, "8312fe07e3f0ce079802", 116847),
        (ZDT1, {}, "b24534b87963df0a0395", 53.560963),
    ],
)
def test_a_released_config_gives_the_released_run(problem, algorithm, key, total):
    found, run = executed(problem, algorithm)
    assert (found, run["evaluations"], run["objectives"].sum()) == (key, 312, pytest.approx(total))


@pytest.mark.parametrize(
    ("preset", "key"),
    [
        ("moead", "40eae3d994fed53f4859"),
        ("moead-gen", "dbac799c3560b20878c1"),
        ("moead-hgen", "3bc52ed04d4a35ff6e24"),
        ("moead-2007", "7520798cc43e7feb2e3d"),
        ("moead-pls", "bf3d51e794dcf23f9e29"),
        ("moead-de", "422efa598e7b296cb5fc"),
        ("moead-dra", "97492afd4f38aa68be46"),
    ],
)
def test_a_released_preset_keeps_its_key(preset, key):
    problem = ZDT1 if preset in ("moead-de", "moead-dra") else KNAPSACK
    assert _study.plan(config(problem, {"preset": preset})).cells[0].key == key


def test_the_preset_default_is_the_call_with_no_option():
    _, run = executed(ZDT1, {"preset": "default"})
    population, _ = eaMOEAD(24, continuous.benchmark("zdt1").toolbox(), ngen=12, seed=run["seed"])
    assert np.array_equal(run["genes"], population)
    assert not np.array_equal(run["genes"], executed(ZDT1, {})[1]["genes"])


def test_runs_that_end_badly_are_kept_and_get_one_note(tmp_path, command):
    (tmp_path / "study.toml").write_text(
        "runs = 2\ngenerations = 30\npopulation = 24\n[[problems]]\ngenerate = { items = 2 }\n[algorithms.a]"
    )
    status, out, err = command("experiment", "study.toml", "--jobs", 1)
    assert (status, "2 computed" in out, len(err.splitlines())) == (0, True, 1)
    assert err.startswith("note: a on 2 items, 2 objectives, run 1: 24 of the 24 final solutions are one point")


def test_a_threaded_cluster_gives_the_local_runs(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "drawing.py").write_text(DRAWING)
    study = config(KNAPSACK, {"mutate": "drawing:flip", "weights": "drawing:design"}, runs=4)
    assert not experiments.run(study, "local", jobs=1, notify=print).failures
    settings = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **settings) as cluster:
        assert not experiments.run(study, "dask", scheduler=cluster.scheduler_address, notify=print).failures
    local, dask = ([run.genes for run in experiments.load(folder)] for folder in ("local", "dask"))
    assert np.array_equal(local, dask)


def test_a_workers_child_prints_raises_and_dies_without_harm():
    assert _subprocess.call(print, "no part of the answer") is None
    with pytest.raises(Exception, match="division by zero") as caught:
        _subprocess.call(operator.truediv, 1, 0)
    assert caught.typename == "ZeroDivisionError"
    with pytest.raises(Exception, match="3"):
        _subprocess.call(sys.exit, 3)
    with pytest.raises(RuntimeError, match="process died"):
        _subprocess.call(os._exit, 3)
    assert _subprocess.call(os.getpid) != os.getpid()


def test_a_problem_whose_hypervolume_no_float_holds_is_refused_before_any_run():
    with pytest.raises(InputError, match=r"problems\[1\]: its hypervolume"):
        _study.plan(config({"generate": {"items": 2000, "objectives": 64}}, {}))
