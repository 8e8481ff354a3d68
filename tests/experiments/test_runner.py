import pytest
from support import output_of, read_csv, start_python, wait_for

from moead_deap import InputError, experiments

STUDY = """
runs = 6
generations = 20
population = 12
[[problems]]
generate = { items = 70, objectives = 3 }
[algorithms.paper]
[algorithms.own]
schedule = { name = "own_parts:Slow", pause = 0.01 }
mutate = "own_parts:flip_one"
"""
PARTS = """
import os, time
from moead_deap import compiled
from own_helper import MODE

class Slow:
    def __init__(self, pause):
        self.pause = pause
    def __call__(self, progress):
        time.sleep(self.pause)
        return MODE

@compiled("mutate")
def flip_one(genes, rng):
    genes[rng.integers(len(genes))] ^= True

def raises(progress):
    raise OverflowError("too much")

def dies(progress):
    os._exit(3)
"""


def write_study(folder, text=STUDY):
    (folder / "own_parts.py").write_text(PARTS)
    (folder / "own_helper.py").write_text("MODE = 'generational'\n")
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def indicators(folder, columns=("algorithm", "run", "seed", "evaluations", "hv", "hv_n")):
    return [[row[column] for column in columns] for row in read_csv(folder / "runs.csv")]


def stored(folder):
    return sorted(folder.glob("runs/*/*.npz"))


@pytest.fixture(scope="module")
def on_one_job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    assert experiments.run(write_study(folder), folder / "out", jobs=1)[:3] == (12, 0, [])
    return indicators(folder / "out")


def test_two_commands_with_two_jobs_on_one_folder(tmp_path, on_one_job):
    arguments = ("-m", "moead_deap", "experiment", write_study(tmp_path), "--out", tmp_path / "out", "--jobs", 2)
    outputs = sorted(map(output_of, [start_python(*arguments), start_python(*arguments)]))
    assert [output.split()[1] for output in outputs] == ["0", "12"]
    assert indicators(tmp_path / "out") == on_one_job


def test_a_study_killed_and_resumed(tmp_path, on_one_job):
    config, out = write_study(tmp_path), tmp_path / "out"
    process = start_python("-m", "moead_deap", "experiment", config, "--out", out, "--jobs", 1)
    wait_for(lambda: len(stored(out)) >= 3)
    process.kill()
    process.communicate(timeout=60)  # returns only when the worker, which shares the pipes, has ended too
    outcome = experiments.run(config, out, jobs=2)
    assert outcome.reused >= 3
    assert outcome.computed > 0
    assert indicators(out) == on_one_job


def test_a_dask_cluster_without_our_files_that_loses_a_worker(tmp_path, on_one_job):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "elsewhere").mkdir()
    settings = {"n_workers": 0, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster:
        command = ("-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--host", "127.0.0.1")
        command += ("--no-nanny", "--no-dashboard", "--nthreads", 2)
        workers = [start_python(*command, cwd=tmp_path / "elsewhere") for _ in range(2)]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            outcome = experiments.run(
                write_study(tmp_path),
                tmp_path / "out",
                scheduler=cluster.scheduler_address,
                progress=lambda done, total: done == 2 and workers[0].kill(),
            )
            assert [worker.poll() is None for worker in workers] == [False, True]
        finally:
            for worker in workers:
                worker.kill()
                worker.communicate()
    assert outcome[:3] == (12, 0, [])
    assert indicators(tmp_path / "out") == on_one_job


def test_only_what_is_new_changed_or_damaged_is_computed(tmp_path, on_one_job):
    out, notes = tmp_path / "out", []

    def counts(text, helper=None):
        config = write_study(tmp_path, text)
        if helper:
            (tmp_path / "own_helper.py").write_text(helper)
        return experiments.run(config, out, jobs=1, notify=notes.append)[:2]

    few = STUDY.replace("runs = 6", "runs = 2")
    assert counts(few.replace("[algorithms.paper]", "")) == (2, 0)
    stored(out)[0].write_bytes(stored(out)[0].read_bytes()[:-9])
    with pytest.raises(InputError, match="damaged"):
        experiments.load(out)
    assert counts(few.replace("runs = 2", "runs = 3")) == (5, 1)
    assert len(notes) == 1
    assert "1.npz: damaged" in notes[0]
    assert all(
        row in [full[:5] for full in on_one_job]
        for row in indicators(out, ("algorithm", "run", "seed", "evaluations", "hv"))
    )
    assert counts(few, helper="MODE = 'steady-state'") == (2, 2)
    assert counts(few.replace("algorithms.paper", "algorithms.renamed")) == (0, 4)
    run = experiments.load(out)[0]
    assert (run.algorithm, run.genes.shape, run.settings["ngen"], len(run.checksum)) == ("renamed", (12, 70), 20, 64)
    assert "numba" in run.versions


def test_failing_runs_are_reported_and_the_rest_finish(tmp_path, command):
    text = STUDY.replace("runs = 6", "runs = 1").partition("[algorithms")[0]
    text += '[algorithms]\na = { schedule = "own_parts:raises" }\nb = { schedule = "own_parts:dies" }\nc = {}'
    status, out, err = command("experiment", write_study(tmp_path, text), "--out", "out", "--jobs", 1)
    assert status == 1
    assert "1 computed, 0 reused, 2 failed" in out
    assert "a on 70 items, 3 objectives, run 1: OverflowError: too much" in err
    assert "process died" in err
    assert "Only 1 of 3 runs" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
