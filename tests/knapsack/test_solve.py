"""`portfolio.solve` does what the command does."""

import pickle

import pandas as pd
import pytest
from support import ROOT, python

from moead_deap import InputError, Result, portfolio

PROJECTS = ROOT / "examples/projects.csv"
GOALS = {"maximize": ["value"], "minimize": ["risk"], "limits": {"cost": 300_000}}


def test_a_path_a_frame_and_the_command_give_the_same_front(tmp_path):
    flags = ["--maximize", "value", "--minimize", "risk", "--limit", "cost=300000", "--seed", "1"]
    python("-m", "moead_deap", "solve", PROJECTS, *flags, "--out", tmp_path)
    frame = pd.read_csv(PROJECTS)
    for table in (PROJECTS, frame, frame.set_index(frame.columns[0])):
        result = portfolio.solve(table, **GOALS, seed=1)
        assert isinstance(result, Result)
        assert result.exact
        assert result.to_frame().iloc[:, 1:].equals(pd.read_csv(tmp_path / "front.csv").iloc[:, :-1])
        assert "evaluations" not in repr(result)
        assert "items\n5 of 16 rows" in repr(result)
        assert result.save(tmp_path / "python")[0].read_bytes() == (tmp_path / "front.csv").read_bytes()


def test_each_row_has_the_sums_of_its_items():
    frame = pd.read_csv(PROJECTS, index_col=0).rename(columns=str.lower)
    result = pickle.loads(pickle.dumps(portfolio.solve(frame, **GOALS, max_solutions=4, count="2..")))
    assert len(result) == 4
    assert "they are from the exact front" in repr(result)
    for row in result.to_frame().to_dict("records"):
        sums = frame.loc[list(row["items"]), ["value", "risk", "cost"]].sum().to_dict()
        assert {name: row[name] for name in sums} == pytest.approx(sums)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exact": True, "time": 3}, "exact goes on until there is a proof, so it takes no time"),
        ({"limit": {"cost": 1}}, "did you mean 'limits'"),
        ({"maximize": ["worth"]}, "the DataFrame.*worth"),
        ({"count": "90.."}, "count"),
    ],
)
def test_errors_name_keywords(options, message):
    with pytest.raises(InputError, match=message) as caught:
        portfolio.solve(pd.read_csv(PROJECTS), **GOALS | options)
    assert "--" not in str(caught.value)
