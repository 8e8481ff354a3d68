"""Windows refuses to replace a file that is open in Excel. That costs no answer, and moves no stored file."""

import os
from pathlib import Path

import pytest
from support import read_csv

from moead_deap import Archive, InputError, experiments, knapsack
from moead_deap._io import files, stored
from moead_deap.individuals import Individual
from moead_deap.knapsack.formats import Source
from moead_deap.portfolio import output


@pytest.fixture
def in_use(monkeypatch):
    """For each name of a file, how many more attempts to replace it fail."""
    refusals, replace = {}, os.replace

    def refusing(source, target):
        if refusals.get(name := Path(target).name):
            refusals[name] -= 1
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(files, "_RETRY_SECONDS", (0, 0))
    return refusals


def test_an_answer_is_written_beside_the_files_in_use_and_over_no_other(in_use, tmp_path):
    instance, archive, notes = knapsack.Instance([[3, 4]], [[1, 1]], [1]), Archive(), []
    best = Individual([False, True], instance.directions)
    best.fitness.values = [4]
    archive.update([best])
    old = [tmp_path / name for name in ("front.csv", "front-2.csv", "front.xlsx")]
    for path in old:
        path.write_bytes(b"old")
    in_use |= {"front.csv": 99, "front.xlsx": 99}
    paths = output.write(tmp_path, Source(instance, "table", is_table=True), archive, "", None, notes.append)
    assert [path.name for path in paths] == ["front-3.csv", "front-2.xlsx", "front.html", "front.png"]
    assert set(tmp_path.iterdir()) == {*old, *paths}
    assert [path.read_bytes() for path in old] == [b"old"] * 3
    assert read_csv(paths[0])[0]["items"] == "2"
    assert [path.name in note for path, note in zip(paths[:2], notes, strict=True)] == [True, True]


def test_a_tuning_and_its_study_write_beside_the_files_in_use(in_use, tmp_path):
    pytest.importorskip("optuna")
    config = {"runs": 2, "generations": 2, "population": 20, "tune": {"trials": 2, "runs": 1}}
    config |= {"problems": [{"generate": {"items": 70}}], "algorithms": {"A": {"cxpb": {"min": 0, "max": 1}}}}
    in_use |= dict.fromkeys(["trials.csv", "best.toml", "tuning.txt", "runs.csv", "report.html"], 99)
    notes = []
    tuned = experiments.tune(config, tmp_path, jobs=1, notify=notes.append)
    assert (tuned.config.name, tuned.report.name) == ("best-2.toml", "report-2.html")
    for name in in_use:
        assert (tmp_path / name.replace(".", "-2.")).stat().st_size
        assert sum(note.startswith(str(tmp_path / name)) for note in notes) == 1


def test_a_stored_file_is_tried_again_and_never_gets_another_name(in_use, tmp_path):
    path = tmp_path / "run.npz"
    in_use["run.npz"] = 2
    stored.save(path, "run", 1, {"generation": 1})
    in_use["run.npz"] = 99
    with pytest.raises(InputError, match="open in another program"):
        stored.save(path, "run", 1, {"generation": 2})
    assert (list(tmp_path.iterdir()), stored.load(path, "run", 1)) == ([path], {"generation": 1})
