"""What a refusal lists and the options that settle it, budgets per group, and tables that need no question."""

import itertools
import re
import shlex
from pathlib import Path

import pytest

from moead_deap import InputError, portfolio

WORDS = "Task,Value,Risk,Cost\nPaint,High,Low,4\nWire,Low,High,\nPave,2,high,6\nDig,5,1,n/a\n"
TEAMS = "Task,Team,Value,Cost\nPaint,Red,5,0.1\nWire,Red,4,0.2\nPave,Red,3,0.3\nDig,Blue,2,0.3\nSow,Blue,1,0.1\n"
PLAIN = "Task,Value,Risk,Cost\nPaint,3,1,70\nWire,8,4,90\nPave,6,2,50\n"


@pytest.fixture
def inspect(command):
    def inspect(content, flags):
        Path("t.csv").write_text(content, encoding="utf-8")
        return command("inspect", "t.csv", *shlex.split(flags))

    return inspect


def test_one_refusal_has_all_that_the_next_run_needs(inspect):
    flags = "--maximize Value --minimize Risk --limit Cost=9"
    status, _, error = inspect(WORDS, flags)
    assert status == 2
    assert "'Value' has 'High' in 1 cell (row 2), 'Low' in 1 cell (row 3)" in error
    assert "'Cost' has nothing in 1 cell (row 3), 'n/a' in 1 cell (row 5)" in error
    remedies = re.findall(r"--empty zero|--read-as \S+=NUMBER", error)
    status, out, _ = inspect(WORDS, " ".join([flags, *remedies]).replace("NUMBER", "3"))
    assert status == 0
    assert "Value: total 13" in out
    assert "Risk: total 10" in out


def test_a_doubtful_row_and_a_text_are_asked_about_together(table):
    with pytest.raises(InputError, match=r"--skip-rows 2 .*--read-as soon=NUMBER"):
        table(PLAIN.replace("Paint,3,1,70", "Weights,1,1,1\nPaint,3,soon,70"))


def test_a_text_may_have_its_own_number_in_one_column(table):
    source = table(WORDS, read_as=[("HIGH", 3), ("low", "0.5"), ("Risk:High", 9), ("n/a", 7)], empty="zero")
    assert source.instance.profits.tolist() == [[3, 0.5, 2, 5], [0.5, 9, 9, 1]]
    assert source.instance.weights.tolist() == [[4, 0, 6, 7]]


@pytest.mark.parametrize("number", ["many", "1,200", "-"])
def test_a_text_needs_a_plain_number(table, number):
    with pytest.raises(InputError, match="write a plain number"):
        table(WORDS, read_as=[("High", number)])


def test_a_first_item_of_words_alone_is_no_row_of_units(table):
    content = "Task,Value,Risk,Cost\nPaint,some,some,some\nWire,8,4,90\nPave,6,2,50\n"
    assert table(content, read_as=[("some", 1)]).instance.items == 3
    with pytest.raises(InputError, match="'some' in 2 cells"):
        table(content.replace("8,4", "some,4"))


def test_budgets_per_group_allow_what_the_sums_allow(tmp_path):
    (path := tmp_path / "t.csv").write_text(TEAMS, encoding="utf-8")
    instance = portfolio.read_table(
        path, maximize="Value", limit_per={"Team:Cost": 0.3}, at_least_per={"team:value": 2}
    )
    allowed = []
    for choice in itertools.product((0, 1), repeat=5):
        try:
            instance.check(choice)
        except InputError:
            continue
        allowed.append("".join(map(str, choice)))
    assert allowed == ["00110", "01010", "10010", "11010"]


def test_the_flags_are_saved_and_replaced_by_subject(inspect, command):
    flags = "--maximize Value --limit-per Team:Cost=0.3 --at-least-per Team:Red:Value=4 --read-as x=1 --save a.toml"
    assert inspect(TEAMS.replace("Blue,1", "Blue,x"), flags)[0] == 0
    status, out, _ = command("inspect", "a.toml", "--limit-per", "team:cost=0.4", "--read-as", "X=6")
    assert status == 0
    assert "Value: total 20" in out
    assert re.findall("means: (.*)", out) == [
        "the sum of Cost is at most 0.4 in each of 2 groups: Red (3); Blue (2)",
        "the sum of Value is at least 4 in each of 1 group: Red (3)",
    ]


@pytest.mark.parametrize(
    ("content", "flags", "text"),
    [
        (TEAMS, "--maximize Value --limit-per Cost=1", "as in team:cost"),
        (TEAMS, "--maximize Value --limit-per Taem:Cost=1", "did you mean 'Team'"),
        (TEAMS, "--maximize Value --empty zero --empty skip", "--empty takes one value"),
        ('Task,Value\nDig,1.5\nSow,"2,5"\n', "--maximize Value --decimal .", "--read-as 2,5=NUMBER"),
        ("Task,Value\nDig,1,500\nMow,7\nSow,2,500\n", "--maximize Value", "rows 2, 4 have too many"),
        ("Task,Value,Needs\nDig,1,X\nSow,2,Y\n", "--maximize Value --requires Needs", "also row 3 ('Y')"),
        ("Food,Fat\nNut,30%\nEgg,8%\n", "--maximize Fat --at-least Fat=35", "write 35% or 3500%"),
        ("Task,Cost,Cost\nA,1,2\nB,3,4\n", "--maximize Cost", "write one of 'B', 'C'"),
        ("Task,Dig,Sow\nValue,1,2\nCost,3,4\n", "--maximize Value", "transpose"),
        ("<table><tr><td>Value</td></tr></table>", "--maximize Value", "save it as xlsx"),
        (TEAMS + "Rest,Gray,,\n", "--maximize Value --empty skip --include Team:Gray", "row 7, which was left out"),
    ],
)
def test_a_refusal_names_its_cause(inspect, content, flags, text):
    status, _, error = inspect(content, flags)
    assert status == 2
    assert text in error


@pytest.mark.parametrize(
    ("content", "flags", "text"),
    [
        ("Task,Cost,Cost\nA,1,2\nC,3,4\nB,9,9\n", "--maximize C", "Cost (C): total 15"),
        ("Task,Value,A\nDig,1,2\nSow,3,4\n", "--maximize A", "A: total 6"),
        (TEAMS, "--maximize Value --names Team --names Task", "Red, Paint; Red, Wire"),
        (TEAMS, "--maximize Value --empty zero --empty zero", "5 items"),
        (TEAMS + "Mow,Red.,7,1\n", "--maximize Value --per Team=1", "'Red', 'Red.' in 'Team' are different groups"),
        (TEAMS, "--maximize Value --limit Cost=5", "the limit on 'Cost' cannot bind"),
        (TEAMS.replace("0.3", "-0.3"), "--maximize Value --limit Cost=0.2", "'Cost' has 2 negative amounts"),
        (TEAMS + "Mow,Red & Blue,7,1\n", "--maximize Value --per Team=1", "written as 'red/blue'"),
        (TEAMS + "Mow,Red or Blue,7,1\n", "--maximize Value --exclude Team:Red", "a group of its own"),
        (TEAMS + "Rest,Gray,,\n", "--maximize Value --empty skip --exclude Rest --per Team:Gray=..1", "5 items"),
        (TEAMS + ",Gray,n/a,n/a\nMow,Red,7,1\n", "--maximize Value --empty zero", "6 items"),
        ('Task,"Net\n value"\nDig,1\nSow,3\n', "--maximize 'net value'", "Net value: total 4"),
        ("META\nkey;value\nPROJECTS\nid;votes\n7;2\n8;5\nVOTES\nid;vote\n1;7\n", "--maximize votes", "votes: total 7"),
    ],
)
def test_a_table_is_read_as_meant(inspect, content, flags, text):
    status, out, _ = inspect(content, flags)
    assert status == 0
    assert text in out


@pytest.mark.parametrize("name", ["TOTAL4", "Rain cap", "Rate card", '"Paint\nall doors"'])
def test_a_name_that_holds_a_word_for_a_summary_raises_no_alarm(table, name):
    source = table(PLAIN.replace("Paint", name))
    assert (source.instance.items, source.notes) == (3, ())
