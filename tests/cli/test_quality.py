"""What the summary claims, and `--exact`."""

import os
import re
import signal
from pathlib import Path

import numpy as np
import pytest
from support import read_csv, start_python

from moead_deap import knapsack

CLAIM = "this is the exact front"


@pytest.fixture(autouse=True)
def sack(command):
    knapsack.write(knapsack.generate(40, 2, seed=1), "sack")


def generations(out):
    return int(re.search(r"(\d+) generation", out)[1])


def test_a_proof_ends_the_search_and_leaves_out_the_gap(command):
    status, out, _ = command("solve", "sack", "--generations", 500)
    assert status == 0
    assert generations(out) < 20
    assert CLAIM in out
    assert "gap to LP bound" not in out
    out = command("solve", "sack", "--max-solutions", 2, "--out", "two")[1]
    assert CLAIM not in out
    assert "they are from the exact front" in out


def test_a_reference_that_contradicts_the_proof_is_pointed_out(command):
    command("solve", "sack")
    out = command("solve", "sack", "--reference", "results/front.csv", "--out", "again")[1]
    assert CLAIM in out
    assert "(100.0%)" in out
    assert "another instance" not in out
    Path("dream").write_text("9000 9000\n")
    assert "another instance" in command("solve", "sack", "--reference", "dream")[1]


@pytest.mark.parametrize(
    ("flags", "words"), [((), "proved part:     none yet"), (("--algorithm", "moead"), "Only moead-pls")]
)
def test_without_a_proof_the_summary_says_so(command, flags, words):
    out = command("solve", "sack", "--generations", 0, *flags)[1]
    assert CLAIM not in out
    assert "not proved" in out
    assert words in out


def test_exact_reports_progress_and_ends_with_the_proof(command):
    status, out, err = command("solve", "sack", "--exact", "--jobs", 2)
    assert status == 0
    assert CLAIM in out
    assert re.match(r"Proving: \d+ solutions?, about \d+% done", err)


def test_exact_is_refused_where_it_could_not_end(command):
    Path("t.csv").write_text(
        "name,gain,cost\n" + "".join(f"i{k},{k**2},{np.pi ** (2 * k - 12)}\n" for k in range(1, 9))
    )
    table = ["t.csv", "--maximize", "gain", "--limit", "cost=50"]
    for arguments, words in ((["sack", "--time", 1], "no --time"), (["sack", "--algorithm", "moead"], "moead-pls")):
        status, _, err = command("solve", *arguments, "--exact")
        assert status == 2
        assert words in err
    assert "too many digits" in command("solve", *table, "--exact")[2]
    out = command("solve", *table)[1]
    assert CLAIM not in out
    assert "No proof is possible, as some numbers have too many digits" in out
    assert "gap to LP bound" not in out


# Windows sends Ctrl-C only to a whole console, so there the command raises it itself once a file appears.
AWAITING_CTRL_C = """
import os, signal, threading, time
from moead_deap.cli import main

def watch():
    while not os.path.exists("ctrl-c"):
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)

threading.Thread(target=watch, daemon=True).start()
main()
"""


def test_ctrl_c_during_exact_keeps_the_front_and_claims_nothing():
    program = ("-c", AWAITING_CTRL_C) if os.name == "nt" else ("-m", "moead_deap")
    process = start_python(*program, "solve", "--exact", cwd=os.getcwd())
    try:
        assert process.stderr.readline().startswith("Proving")
        if os.name == "nt":
            Path("ctrl-c").touch()
        else:
            process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=300)
    finally:
        process.kill()
    assert process.returncode == 130
    assert "not proved" in out
    assert CLAIM not in out
    assert read_csv("results/front.csv")


def test_of_two_equal_choices_the_cheaper_is_written(command):
    Path("t.csv").write_text("name,gain,cost\nSlate roof,9,70\nTile roof,9,60\nStatue,0,5\n")
    command("solve", "t.csv", "--maximize", "gain", "--limit", "cost=100")
    assert read_csv("results/front.csv") == [{"gain": "9", "cost": "60", "items": "Tile roof"}]
