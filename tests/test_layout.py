"""The promises about the package as a whole: its floors, its public names and its stored formats."""

import ast
import importlib.util
import shutil

import pytest
from support import ROOT, python, read_csv

from moead_deap import experiments

FLOORS = [
    "errors _arrays _native _io _workers",
    "weights fronts individuals rng analysis",
    "_slots",
    "state history",
    "parts schedules",
    "selection scalarizing variation adaptation constraints archive",
    "algorithms knapsack continuous variables",
    "surrogate",
    "presets steps results",
    "experiments portfolio _optimize",
    "cli __main__ __init__",
]
FLOOR = {name: height for height, names in enumerate(FLOORS) for name in names.split()}


def test_imports_point_down():
    for path in (ROOT / "moead_deap").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = importlib.util.resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                rooms = {f"{source}.{alias.name}".split(".")[1] for alias in node.names}
                if parts[1:] == ("knapsack", "__init__"):
                    rooms.discard("portfolio")  # `knapsack.read_table`, which only type checkers import there
                for room in rooms - {"__version__", parts[1]}:
                    assert FLOOR[room] <= FLOOR[parts[1]], (path, room)
                    assert not FLOOR[room] == FLOOR[parts[1]] == FLOOR["algorithms"], (
                        "the search and the problems stay apart"
                    )


def test_importing_loads_no_heavy_library():
    loaded = python("-c", "import sys, moead_deap; moead_deap.presets; print(*sys.modules)").split()
    assert {"matplotlib", "pydantic", "openpyxl", "highspy", "scipy.stats", "typer", "distributed"}.isdisjoint(loaded)


def test_a_run_on_a_knapsack_loads_no_application():
    script = """
import sys
import moead_deap.presets
from moead_deap import eaMOEAD, knapsack
toolbox = knapsack.make_toolbox(knapsack.generate(70, 2, seed=3))
eaMOEAD(24, toolbox, ngen=1, seed=1, **moead_deap.presets.apply("moead", toolbox))
print(*sys.modules)
"""
    unwanted = ("portfolio", "experiments", "cli", "knapsack.formats", "knapsack.solver")
    assert {f"moead_deap.{name}" for name in unwanted}.isdisjoint(python("-c", script).split())


def test_every_name_of_release_1_1_is_at_its_import_path():
    for path, *names in map(str.split, (ROOT / "tests/stored/names-2.txt").read_text("utf-8").splitlines()):
        module = importlib.import_module(path)
        assert [name for name in names if not hasattr(module, name)] == [], path


@pytest.mark.parametrize("first", ["import moead_deap.knapsack.{}", "moead_deap.knapsack.{}"])
def test_an_old_path_gives_the_module_that_took_its_place(first):
    moved = {
        "files.tables": "portfolio.tables",
        "files.formats": "knapsack.formats",
        "tables": "portfolio.tables",
        "local_search": "knapsack.solver.local_search",
        "relaxation": "knapsack.solver.relaxation",
        "operators": "knapsack.parts",
    }
    lines = [f"{first.format(old)}; print(moead_deap.knapsack.{old}.__name__)" for old in moved]
    names = python("-c", "\n".join(["import moead_deap", *lines])).split()
    assert names == [f"moead_deap.{new}" for new in moved.values()]


def test_a_version_1_study_is_reused_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/study-1", tmp_path / "study")
    assert [stored.genes.shape for stored in experiments.load(folder)] == [(8, 70)] * 2
    assert experiments.run(folder / "study.toml", folder)[:2] == (0, 2)
    assert len(read_csv(folder / "runs.csv")) == 2


def test_a_version_2_study_is_reused_whole(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/study-2", tmp_path / "study")
    stored = experiments.load(folder)
    assert [(run.algorithm, run.curve.shape[1]) for run in stored] == [("HGen", 4)] * 2 + [("NSGA-II", 4)] * 2
    assert experiments.run(folder / "study.toml", folder)[:2] == (0, 4)
    assert [run.genes.tolist() for run in experiments.load(folder)] == [run.genes.tolist() for run in stored]
    assert len(read_csv(folder / "runs.csv")) == 4
