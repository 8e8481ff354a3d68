import json

import numpy as np
import pytest
from deap import tools
from support import digest, interrupted, resume_sample, run, snapshot, stock_toolbox

from moead_deap import Archive, InputError, continuous, eaMOEAD, knapsack, presets, schedules


@pytest.mark.parametrize("kind", ["stock", "dra"])
@pytest.mark.parametrize("make_hall", [tools.ParetoFront, lambda: Archive(6)])
def test_a_run_resumed_after_every_generation_is_the_same_run(tmp_path, kind, make_hall):
    def start(**options):
        toolbox = stock_toolbox() if kind == "stock" else continuous.benchmark("zdt1").toolbox()
        if kind == "dra":
            presets.apply("moead-dra", toolbox)
        stats = tools.MultiStatistics(fit=tools.Statistics(lambda x: x.fitness.values), size=tools.Statistics(len))
        stats.register("mean", np.mean, axis=0)
        options |= {"halloffame": make_hall(), "stats": stats, "schedule": schedules.Adaptive(), "normalize": True}
        population, logbook = eaMOEAD(24, toolbox, ngen=12, seed=1, **options)
        return snapshot(population), snapshot(options["halloffame"]), str(logbook)

    assert interrupted(start, tmp_path / "run.npz", 12) == start()


def test_a_version_2_checkpoint_resumes_with_its_memories_and_archive(tmp_path):
    toolbox, archive = continuous.benchmark("zdt1", variables=6).toolbox(), Archive()
    options = presets.apply("moead-frrmab", toolbox) | {"ngen": 12}
    resumed = resume_sample("checkpoint-2.npz", tmp_path, 24, toolbox, halloffame=archive, **options)
    assert resumed == ("ec9a26d652ca10e5", list(range(6, 13)))  # the digests are those of release 1.1.0's unbroken run
    assert digest(archive) == "fe7172c676ef5443"


def test_array_genomes_need_no_pickle(toolbox, tmp_path, monkeypatch):
    for name in ("_pickled", "_unpickled"):
        monkeypatch.setattr(f"moead_deap.algorithms.checkpoint.packing.{name}", None)
    options, seen = {"checkpoint": tmp_path / "run.npz", "halloffame": Archive()}, []
    run(toolbox, callback=lambda progress: progress.generation == 5, **options)
    assert run(toolbox, callback=lambda progress: seen.append(progress.generation), **options) == run(toolbox)
    assert seen == list(range(6, 13))


def test_a_failed_write_leaves_the_last_checkpoint(toolbox, tmp_path, monkeypatch):
    def disk_full(file, **arrays):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "run.npz"
    run(toolbox, ngen=2, checkpoint=path)
    before = path.read_bytes()
    monkeypatch.setattr(np, "savez_compressed", disk_full)
    with pytest.raises(InputError, match="No space"):
        run(toolbox, checkpoint=path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_another_runs_checkpoint_is_refused_and_kept(toolbox, tmp_path):
    path = tmp_path / "run.npz"
    run(toolbox, checkpoint=path)
    before = path.read_bytes()
    for options, name in (({"size": 25}, "population size"), ({"seed": 2}, "seed"), ({"normalize": True}, "normalize")):
        with pytest.raises(InputError, match=name):
            run(toolbox, checkpoint=path, **options)
    with pytest.raises(InputError, match="another instance"):
        run(knapsack.make_toolbox(knapsack.generate(70, 2, seed=4)), checkpoint=path)
    assert path.read_bytes() == before


def test_damaged_and_newer_checkpoints_are_named(toolbox, tmp_path):
    path = tmp_path / "run.npz"
    run(toolbox, checkpoint=path)
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(InputError, match=r"run\.npz: damaged"):
        run(toolbox, checkpoint=path)
    header = json.dumps({"format": "moead_deap checkpoint", "version": 99}).encode()
    np.savez(path, header=np.frombuffer(header, np.uint8))
    with pytest.raises(InputError, match="version 99"):
        run(toolbox, checkpoint=path)
