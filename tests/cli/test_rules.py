"""Rules on the command line, and commands kept in a file."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from support import ROOT, read_csv

from moead_deap import knapsack
from moead_deap.cli import _command
from moead_deap.cli._options import Solving

TABLE = "Name,Kind,gain,cost,jobs,Needs\nLift,A,5,4,0.1,Roof\nRoof,A,4,3,0.2,\nGym,B,30,9,0,\n"
READ = ["t.csv", "--maximize", "gain", "--limit", "cost=10"]


@pytest.fixture(autouse=True)
def table(command):
    Path("t.csv").write_text(TABLE, encoding="utf-8")


def facts(out, label):
    return re.findall(rf"^{label}: +(.*)", out, re.MULTILINE)


def test_inspect_shows_each_rule_as_understood(command):
    rules = "--at-least jobs>=0.3 --count 1.. --per kind=..2 --per Kind:a=2 --include roof --exclude Kind:B"
    status, out, _ = command("inspect", *READ, *rules.split(), "--requires", "Needs")
    assert facts(out, "rule") == [
        "--at-least jobs=0.3 means: the sum of jobs is at least 0.3",
        "--count 1.. means: at least 1 of the 3 items",
        "--per kind=..2 means: at most 2 from each of 2 groups: A (2); B (1)",
        "--per Kind:a=2 means: exactly 2 of 2 items: Lift; Roof",
        "--include roof means: Roof is in",
        "--exclude Kind:B means: Gym is out",
        "--requires Needs means: Lift requires Roof",
    ]
    assert (status, facts(out, "check")) == (0, ["the limits and rules can all hold"])


@pytest.mark.parametrize("name", ["solve", "inspect"])
def test_a_conflict_is_named_before_anything_is_written(command, name):
    rules = ["--include", "Lift", "--count", "1..", "--per", "Kind=..1", "--requires", "Needs", "--save", "c.toml"]
    status, out, err = command(name, *READ, *rules)
    assert err == "error: these 3 rules cannot all hold: --per Kind=..1 (A); --include Lift; Lift requires Roof\n"
    assert (status, len(facts(out, "rule"))) == (2, 4 * (name == "inspect"))
    assert [path.name for path in Path().iterdir()] == ["t.csv"]


def test_a_lower_bound_gets_a_column_of_exact_sums(command):
    assert command("solve", *READ, "--at-least", "jobs=0.3", "--at-least", "cost=1", "--generations", 2)[0] == 0
    (row,) = read_csv(Path("results/front.csv"))
    assert list(row.items()) == [("gain", "9"), ("cost", "7"), ("jobs", "0.3"), ("items", "Lift; Roof")]


def test_a_benchmark_files_items_go_by_number(command):
    knapsack.write(knapsack.generate(8), "k.txt")
    out = command("inspect", "k.txt", "--count", "..3", "--include", "8", "--exclude", "1")[1]
    assert [text.partition("means: ")[2] for text in facts(out, "rule")] == [
        *("at most 3 of the 8 items", "8 is in", "1 is out")
    ]
    assert "go by number, from 1 to 8" in command("inspect", "k.txt", "--include", "0")[2]
    assert "needs a table's columns" in command("inspect", "k.txt", "--at-least", "f1=5")[2]


def test_a_files_own_front_is_no_measure_under_rules(command):
    Path("k.in").write_text("2 2\n5\n3 1 2\n4 2 1\n2\n1 2\n2 1\n", encoding="utf-8")
    assert facts(command("inspect", "k.in")[1], "front") == ["2 points"]
    assert facts(command("inspect", "k.in", "--exclude", "1")[1], "front") == []


@pytest.mark.parametrize(("refund", "notes"), [(-3, 0), (-2, 1)])
def test_an_item_is_oversize_only_if_no_negative_amount_makes_room(command, refund, notes):
    Path("t.csv").write_text(f"Name,gain,cost\na,5,13\nb,1,{refund}\n", encoding="utf-8")
    status, out, _ = command("inspect", *READ)
    assert (status, out.count("1 item cannot be chosen")) == (0, notes)


def test_a_saved_command_runs_again_from_anywhere(command, monkeypatch):
    _, first, _ = command("inspect", *READ, "--per", 'Kind:"A"=1..', "--save", "plans/c.toml")
    stored = {"file": "../t.csv", "maximize": ["gain"], "limit": ["cost=10"], "per": ['Kind:"A"=1..']}
    assert tomllib.loads(Path("plans/c.toml").read_text(encoding="utf-8")) == {"version": 1, **stored}
    monkeypatch.chdir("plans")
    assert command("inspect", "c.toml")[1] == first[: first.index("saved:")]


def test_flags_add_to_a_saved_command_or_take_the_place_of_its_own(command):
    Path("c.toml").write_text(
        'file = "gone.csv"\nmaximize = "gain"\nlimit = ["cost=1", "jobs=2"]\ncount = 3\ninclude = ["Roof"]\n'
        'per = ["Kind:A=0", "Kind:B=0"]\nmax_solutions = 4\ntime = 2\nout = "answers"',
        encoding="utf-8",
    )
    flags = "--limit COST=20 --count 2 --include Lift --per kind:a=2 --maximize gain --save c.toml"
    assert command("inspect", "t.csv", "--config", "c.toml", *flags.split())[0] == 0
    assert tomllib.loads(Path("c.toml").read_text(encoding="utf-8")) == {
        **{"version": 1, "file": "t.csv", "maximize": ["gain"], "limit": ["jobs=2", "COST=20"], "count": ["2"]},
        **{"include": ["Roof", "Lift"], "per": ["Kind:B=0", "kind:a=2"]},
        **{"max-solutions": 4, "time": 2.0, "out": "answers"},
    }


def test_a_flag_at_its_default_still_overrides(command):
    Path("c.toml").write_text('algorithm = "moaed"\nfile = "gone.csv"', encoding="utf-8")
    assert "did you mean 'moead'" in command("solve", "c.toml")[2]
    assert "gone.csv: cannot read" in command("solve", "c.toml", "--algorithm", "moead-pls")[2]


def test_the_command_as_text():
    options = Solving(file=Path("my t.csv"), include=["Bob's", "b"], seed=0, config=Path("c.toml"))
    expected = ["moead-deap", "solve", "my t.csv", "--include", "Bob's", "--include", "b", "--seed", "0"]
    assert shlex.split(_command.as_text(options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maximise = []", "unknown key 'maximise'; did you mean 'maximize'"),
        ("save = 'x.toml'", "unknown key 'save'"),
        ("version = 2\nnew = 1", "of version 1, not 2"),
        ("seed = -1", "seed: must be greater than or equal to 0, got -1"),
        ("seed = 1.5", "seed: must be a valid integer"),
        ("time = [1]", "time: must be a valid number"),
        ("file = true", "file: must be"),
        ("[limit]\ncost = 5", 'limit: must be a list of texts as on the command line, ["COL=VALUE"]'),
        ("at-least = []\nat_least = []", "given twice"),
        ("count = 2..5", "not valid TOML"),
        ("[[problems]]", "moead-deap experiment"),
    ],
)
def test_a_faulty_file_is_neither_run_nor_replaced(command, text, message):
    Path("c.toml").write_text(text, encoding="utf-8")
    for arguments in (["solve", "c.toml"], ["inspect", *READ, "--save", "c.toml"]):
        status, _, err = command(*arguments)
        assert (status, len(err.splitlines())) == (2, 1)
        assert "c.toml: " in err
        assert message in err
    assert Path("c.toml").read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--at-least jobs<=3", "as in jobs=50"),
        ("--per Kind", "as in team=..3"),
        ("--per Kind<=2", "as in team=..3"),
        ("--save t.csv", "ends in .toml"),
    ],
)
def test_a_malformed_flag(command, flags, message):
    status, _, err = command("inspect", *READ, *flags.split())
    assert status == 2
    assert message in err


def test_the_examples_of_the_manual(command):
    shutil.copytree(ROOT / "examples", "examples")
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8")
    assert (ROOT / "examples/team.toml").read_text(encoding="utf-8") in page
    printed = ""
    for line in re.findall(r"^moead-deap \w+ (examples/.*)", page.replace("\\\n", ""), re.MULTILINE):
        printed += "".join(command("inspect", *shlex.split(line, comments=True))[1:])
    shown = "".join(re.findall(r"^```text\n(.*?)^```", page, re.MULTILINE | re.DOTALL)).splitlines()
    assert re.findall("^error.*", printed, re.MULTILINE) == [line for line in shown if line.startswith("error")]
    assert {"check:           the limits and rules can all hold"} <= set(shown) <= set(printed.splitlines())
