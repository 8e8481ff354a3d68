import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from support import DATA, ROOT, needs_data, read_csv, undominated

from moead_deap import knapsack

PROJECTS = ROOT / "examples" / "projects.csv"


def checked_front(instance, folder="out"):
    """The points of front.csv, once every row is shown to be feasible, true to its items and undominated."""
    rows, points = read_csv(Path(folder, "front.csv")), []
    assert list(rows[0]) == [*instance.objective_names, "items"]
    for row in rows:
        items = [int(number) - 1 for number in row.pop("items").split()]
        assert (instance.weights[:, items].sum(axis=1) <= instance.capacities).all()
        points.append(instance.profits[:, items].sum(axis=1).tolist())
        assert list(map(int, row.values())) == points[-1]
    assert len(undominated(-np.array(points[:300]))) == len(points[:300])
    assert Path(folder, "front.png").read_bytes().startswith(b"\x89PNG")
    return points


@pytest.mark.parametrize(
    ("algorithm", "objectives"), [("moead", 2), ("moead-gen", 3), ("moead-hgen", 4), ("moead-pls", 2)]
)
def test_generate_then_solve_repeatably(command, algorithm, objectives):
    assert command("generate", "--items", 300, "--objectives", objectives, "--out", "sack")[0] == 0
    fronts = []
    for _ in range(2):
        status, out, err = command(
            "solve", "sack", "--algorithm", algorithm, "--generations", 8, "--seed", 1, "--out", "out"
        )
        assert (status, err) == (0, "")
        assert f"{algorithm}, seed 1, compiled" in out
        assert "gap to LP bound" in out
        fronts.append(checked_front(knapsack.read("sack")))
    assert fronts[0] == fronts[1]


@needs_data
def test_a_published_instance_against_its_front(command):
    path = DATA / "zitzler/knapsack.500.2"
    arguments = ("--algorithm", "moead-hgen", "--seed", 1, "--reference", f"{path}.front", "--out", "out")
    status, out, _ = command("solve", path, *arguments)
    assert status == 0
    assert "5000 generations" in out
    assert "hypervolume:     0.9" in out
    assert len(checked_front(knapsack.read(path))) > 10


def test_a_time_budget_and_a_short_list_without_a_file(command):
    status, out, _ = command("solve", "--time", 0.5, "--max-solutions", 7, "--out", "out")
    assert status == 0
    assert "7, picked from the" in out
    assert len(checked_front(knapsack.generate())) == 7


def test_a_table_keeps_its_names_as_text_and_its_sums_exact(command):
    Path("t.csv").write_text('Name;=Gain;Risk;Cost\n=1+1;0,1;1;0,1\n"a; b";0,2;2;0,2\nbig;9;0;0,4\n', encoding="utf-16")
    status, out, _ = command("solve", "t.csv", "--maximize", "=gain", "--minimize", "risk", "--limit", "cost=0.3")
    assert status == 0
    assert "this is the exact front" in out
    assert "Cost: at most 0.3" in out
    assert [list(row.values()) for row in read_csv("results/front.csv")] == [
        ["0.3", "3", "0.3", '\'=1+1; "a; b"'],
        ["0.2", "2", "0.2", '"a; b"'],
        ["0.1", "1", "0.1", "'=1+1"],
        ["0", "0", "0", ""],
    ]
    page = openpyxl.load_workbook("results/front.xlsx").active
    assert [cell.value for cell in page[1]] == ["=Gain", "Risk", "Cost", "items"]
    assert (page["A1"].data_type, page["D4"].data_type, page["D4"].value, page["A2"].value) == ("s", "s", "=1+1", 0.3)


def test_inspect_and_list(command):
    out = command("inspect", PROJECTS, "--maximize", "value", "--limit", "hours=3,500")[1]
    assert all(fact in out for fact in ("12 items", "Value: total 1920", "Hours: total 7770, capacity 3500"))
    assert "Zitzler" in command("inspect", ROOT / "instances/mokp_500_3.txt")[1]
    assert all(name in command("list")[1] for name in ("moead-dra", "adaptive (floor=0.1)", "selScalarUnique", "dtlz7"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "gone.txt"], "gone.txt: cannot read"),
        (["solve", "."], "cannot read"),
        (["solve", "--algorithm", "moead-hgn"], "did you mean 'moead-hgen'"),
        (["solve", "--algorithm", "moead-de"], "needs real variables"),
        (["solve", "--generations", "many"], "--generations"),
        (["solve", "--time", "nan"], "--time"),
        (["solve", "--generatoins", "5"], "--generatoins"),
        (["solve", "--maximize", "x"], "need a table"),
        (["solve", "--out", PROJECTS], "cannot write to this folder"),
        (["solve", PROJECTS], "'Project', 'Value'"),
        (["solve", PROJECTS, "--maximize", "value", "--limit", "cost"], "as in cost=500"),
        (["solve", ROOT / "LICENSE"], "line 1"),
        (["generate", "--items", 0, "--out", "x"], "number of items"),
        (["experiment", "gone.toml"], "gone.toml: cannot read"),
        (["report", "nowhere"], "no study here"),
    ],
)
def test_a_mistake_gives_one_line_and_status_2(command, arguments, message):
    status, _, err = command(*arguments)
    assert (status, len(err.splitlines())) == (2, 1)
    assert message in err


def test_the_answer_never_overwrites_its_input(command):
    Path("front.csv").write_bytes(PROJECTS.read_bytes())
    assert "would overwrite" in command("solve", "front.csv", "--maximize", "value", "--out", ".")[2]
    assert Path("front.csv").read_bytes() == PROJECTS.read_bytes()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="Windows has no pseudo-terminals of this kind")
@pytest.mark.parametrize("algorithm", ["moead", "moead-pls"])
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_still_writes_the_front(tmp_path, algorithm):
    screen, terminal = os.openpty()
    arguments = ["-m", "moead_deap", "solve", "--algorithm", algorithm, "--time", "900", "--out", tmp_path]
    with subprocess.Popen([sys.executable, *arguments], stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        try:
            shown = b""
            while b"Searching" not in shown:
                assert select.select([screen], [], [], 300)[0]
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
    assert checked_front(knapsack.generate(), tmp_path)
