"""A study reports the runs of the code that it was given, under today's rules, and says what it leaves unscored."""

import functools
import importlib
import shutil
import sys
import types
from pathlib import Path

import numpy as np
import pytest
from support import read_csv

from moead_deap import InputError, continuous, eaMOEAD, experiments, schedules, variation
from moead_deap.experiments import _functions, _study

BASE = {"runs": 1, "generations": 2, "population": 8, "problems": [{"name": "zdt1", "variables": 3}]}
CELL = """
import random
import numpy as np
from moead_deap import continuous
FACTOR, TABLE = 0.5, {"shift": np.zeros(2000)}
def helper(): return FACTOR
class Scale:
    def of(self, genes): return genes * helper() + TABLE["shift"][1000]
def shrink(genes, power=1, draw=random.random):
    genes[:] = Scale().of(genes) ** power
    return (genes,)
def make(): return continuous.make_toolbox(lambda x: (Scale().of(x)[0], 1 - x[0]), [0] * 3, 1)
def schedule(progress): return "generational" if Scale().of(1) else "steady-state"
def baseline(toolbox, population, evaluations): return population * int(Scale().of(2))
"""
EDITS = [
    "FACTOR = 0.25",
    "TABLE['shift'][1000] = 0.1",
    "def helper(): return 0.1",
    "Scale.of = lambda self, genes: genes",
]
USES = {"mutate": "shrink", "schedule": "schedule", "baseline": "baseline", "toolbox": "make"}


def key_of(use, thing, **others):
    config = BASE | {"algorithms": {"a": {use: thing}}} | others
    if use == "toolbox":
        config |= {"problems": [{"toolbox": thing, "reference_point": [2, 2]}], "algorithms": {"a": {}}}
    with _functions.by_name(config) as named:
        return _study.plan(named).cells[0].key


@pytest.fixture
def notebook(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", module := types.ModuleType("__main__"))
    exec(CELL, vars(module))
    return module


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("use", USES)
def test_whatever_a_notebooks_function_reads_is_part_of_the_key(notebook, use, edit):
    first = key_of(use, f"__main__:{USES[use]}")
    exec(CELL + "unrelated = 1", vars(notebook))
    assert key_of(use, getattr(notebook, USES[use])) == first
    exec(edit, vars(notebook))
    assert key_of(use, f"__main__:{USES[use]}") != first


@pytest.mark.parametrize("use", ["mutate", "toolbox"])
def test_an_imported_module_counts_as_it_is_in_memory(tmp_path, monkeypatch, use):
    source, name = tmp_path / "imported_cell.py", f"imported_cell:{USES[use]}"
    source.write_text(CELL)
    monkeypatch.syspath_prepend(tmp_path)
    on_disk = key_of(use, name)
    module = importlib.import_module("imported_cell")
    try:
        assert key_of(use, getattr(module, USES[use])) == on_disk
        module.FACTOR = 0.25
        assert key_of(use, name) != on_disk
        module.FACTOR = 0.5
        source.write_text(CELL.replace("0.5", "0.7"))
        not_reloaded = key_of(use, name)
        assert sys.modules["imported_cell"] is module
    finally:
        del sys.modules["imported_cell"]
    assert key_of(use, name) not in (not_reloaded, on_disk)


def test_arrays_and_functions_as_parameters_are_part_of_the_key(notebook):
    powers = [np.ones(3), np.full(3, 2.0), lambda: 1, lambda: 2]
    keys = [key_of("mutate", {"name": notebook.shrink, "power": power}) for power in powers]
    keys += [key_of("mutate", functools.partial(notebook.shrink, power=power)) for power in (1, 2)]
    assert len(set(keys)) == 6


def test_a_built_in_part_is_the_same_as_its_name():
    assert key_of("mate", variation.cxUniform) == key_of("mate", "cxUniform")
    assert key_of("schedule", {"name": schedules.TwoStage, "psi": 0.5}) == key_of(
        "schedule", {"name": "two-stage", "psi": 0.5}
    )


def test_each_of_several_closures_gets_its_own_runs(tmp_path):
    def setting(value):
        def mutate(genes):
            genes[1:] = value
            return (genes,)

        return {"mutate": mutate}

    for first, reused in ((0.0, 0), (0.125, 1)):
        config = BASE | {"generations": 30, "algorithms": {"a": setting(first), "b": setting(0.03125)}}
        assert experiments.run(config, tmp_path, jobs=1).reused == reused
        assert [np.median(run.genes[:, 1:]) for run in experiments.load(tmp_path)] == [first, 0.03125]


def test_a_study_of_release_1_1_says_which_rules_have_changed(tmp_path):
    folder, notes = shutil.copytree(Path(__file__).parents[1] / "stored/study-2-rules", tmp_path / "study"), []
    assert len(experiments.load(folder)) == 3
    page = experiments.report(folder).read_text(encoding="utf-8")
    assert [f"“{name}” followed a rule" in page for name in ("default", "bandit", "DRA")] == [True, True, False]
    outcome = experiments.run(folder / "study.toml", folder, jobs=1, notify=notes.append)
    assert outcome[:2] == (2, 1)
    assert [note.split()[5] for note in notes if "earlier rule" in note] == ["default", "bandit"]
    assert "followed a rule" not in outcome.report.read_text(encoding="utf-8")
    assert len(list(folder.glob("runs/*/1.npz"))) == 5
    assert list(read_csv(folder / "tables/budgets.csv")[0].values())[2:4] == ["12", "2 generations"]
    with pytest.raises(InputError, match="DRA"):
        experiments.report(folder, against="DRB")


def test_whole_numbers_stay_within_fractional_bounds():
    problem = pytest.importorskip("pymoo.core.problem")
    seen = set()

    class Steps(problem.Problem):
        def _evaluate(self, x, out):
            seen.update(x.ravel().tolist())
            out["F"] = np.column_stack([x.sum(axis=1), -x.sum(axis=1)])

    eaMOEAD(20, continuous.from_pymoo(Steps(n_var=2, n_obj=2, xl=-1.5, xu=2.7, vtype=int)), ngen=5, seed=1)
    assert seen == {-1, 0, 1, 2}
    for kind, low, up in ((int, 0.2, 0.8), (bool, 1, 1)):
        with pytest.raises(InputError, match="bounds"):
            continuous.from_pymoo(Steps(n_var=2, n_obj=2, xl=low, xu=up, vtype=kind))
    with pytest.raises(InputError, match="instance"):
        continuous.from_pymoo(Steps)
