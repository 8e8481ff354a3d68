"""Rules in a user's words: each allows just the choices that its words allow."""

import itertools

import numpy as np
import openpyxl
import pytest

from moead_deap import knapsack
from moead_deap.errors import InputError

TABLE = """\
Name,Kind,gain,jobs,Needs,Not with
Lift,A,5,2,Roof,
Roof,a ,4,-1,,Gym
Gym,B,3,0.5,lift; ROOF,Roof; Pool
Pool,,2,4,-,none
Shed,B,1,0,,
"""
pytestmark = pytest.mark.filterwarnings("ignore:.*t.csv:UserWarning")  # the notes on a table


@pytest.fixture
def read(tmp_path):
    def read(text=TABLE, **rules):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return knapsack.read_table(tmp_path / "t.csv", maximize="gain", **rules)

    return read


def holds(instance, genes):
    try:
        instance.check(genes)
    except InputError:
        return False
    return True


def members(instance):
    return [[instance.item_names[item] for item in rule.amounts] for rule in instance.rules]


def names(instance):
    return [rule.wording or rule.name for rule in instance.rules]


@pytest.mark.parametrize(
    ("rules", "allowed"),
    [
        ({"count": 2}, lambda x: x.sum() == 2),
        ({"count": " 2 .. 3"}, lambda x: 2 <= x.sum() <= 3),
        ({"count": (np.int64(4), None)}, lambda x: x.sum() >= 4),
        ({"count": "..1"}, lambda x: x.sum() <= 1),
        ({"count": 0}, lambda x: x.sum() == 0),
        ({"at_least": {"JOBS": 1.5}}, lambda x: x @ [2, -1, 0.5, 4, 0] >= 1.5),
        ({"at_least": {"jobs": "-0.5"}}, lambda x: x @ [2, -1, 0.5, 4, 0] >= -0.5),
        ({"at_least": {"gain": "$6"}, "limits": {"gain": 8}}, lambda x: 6 <= x @ [5, 4, 3, 2, 1] <= 8),
        ({"per": {"kind": 1}}, lambda x: x[0] + x[1] == 1 == x[2] + x[4]),
        ({"per": {"Kind: b": "1.."}}, lambda x: x[2] or x[4]),
        ({"include": "gym", "exclude": ["Kind:A"]}, lambda x: x[2] and not x[0] and not x[1]),
        ({"include": ["Kind:B"], "exclude": ["Kind:"]}, lambda x: x[2] and x[4] and not x[3]),
        ({"requires": "needs"}, lambda x: x[2] <= x[0] <= x[1]),
        ({"conflicts": ["not  with"]}, lambda x: not (x[2] and (x[1] or x[3]))),
    ],
)
def test_a_rule_allows_what_its_words_allow(read, rules, allowed):
    instance, choices = read(**rules), np.array(list(itertools.product([0, 1], repeat=5)))
    assert [holds(instance, x) for x in choices] == [bool(allowed(x)) for x in choices]


def test_each_group_and_each_pair_is_a_rule_in_the_users_words(read):
    assert names(read(per={"Kind": "..3", "Kind:B": 1}, requires="Needs", conflicts="Not with")) == [
        *('per={"Kind": "..3"} (A)', 'per={"Kind": "..3"} (B)', 'per={"Kind:B": "1"}'),
        *("Lift requires Roof", "Gym requires Lift", "Gym requires Roof"),
        *("Roof conflicts with Gym", "Gym conflicts with Pool"),
    ]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"include": "Lfit"}, "include=\"Lfit\": unknown item 'Lfit'; did you mean 'Lift'"),
        ({"include": "b"}, "did you mean 'Kind:b'"),
        ({"include": ""}, "unknown item ''"),
        ({"exclude": "Knid:B"}, "unknown column 'Knid'; did you mean 'Kind'"),
        ({"exclude": "Kind:BB"}, "column 'Kind': unknown group 'BB'; did you mean 'B'"),
        ({"per": {"Kind:C": "..1"}}, "unknown group 'C'; choose from: A, a, B"),
        ({"per": {"Knid:B": 1}}, "did you mean 'Kind'"),
        ({"per": {"Knid": 1}}, "did you mean 'Kind'"),
        ({"at_least": {"job": 1}}, "did you mean 'jobs'"),
        ({"at_least": {"jobs": "many"}}, 'at_least={"jobs": "many"}: '),
        ({"at_least": {"jobs": "10%"}}, "must be an amount"),
        ({"at_least": ["jobs=1"]}, "at_least must be a mapping"),
        ({"requires": "Need"}, "did you mean 'Needs'"),
        ({"requires": "Kind"}, "requires=\"Kind\": row 2: unknown item 'A'"),
        ({"count": "5..2"}, "did you mean 2..5"),
        *(({"count": text}, "is no range") for text in ("2-5", "..", "2 5", 2.5, -1, "1...3", True, (1, 2, 3))),
    ],
)
def test_a_mistake_is_named(read, rules, message):
    with pytest.raises(InputError, match=message):
        read(**rules)


def test_a_lower_bound_in_percent(read):
    instance = read("Name,gain,share\na,1,10%\nb,2,20%\n", at_least={"share": "30%"})
    assert [holds(instance, x) for x in ([1, 1], [0, 1])] == [True, False]


def test_names_and_texts_may_hold_our_own_marks(read):
    text = 'Name,a:b,gain,Needs\n"x; y",9:30,1,\nx,p=1..2,20,"x; y; Phase: 2"\nPhase: 2,9:30,300,"""x; y"""\nX,q,7,x\n'
    assert members(read(text, include=["Phase: 2", "a:b:9:30", "X"], per={"a:b:p=1..2": 1})) == [
        *(["x"], ["Phase: 2"], ["x; y", "Phase: 2"], ["X"])
    ]
    assert len(read(text, per={"a:b": 1}).rules) == 3
    assert names(read(text, requires="Needs")) == [
        *("x requires x; y", "x requires Phase: 2", "Phase: 2 requires x; y", "X requires x")
    ]


def test_a_repeated_name_is_never_guessed(read):
    text = "Name,gain,Needs\nPark,1,\nPark,20,\nGate,300,{}\n"
    for rules in ({"include": "park"}, {"requires": "Needs"}):
        with pytest.raises(InputError, match=r"names 2 items; write 'Park \(row 2\)' or 'Park \(row 3\)'"):
            read(text.format("Park"), **rules)
    instance = read(text.format("Park (row 3)"), include="Name:Park", requires="Needs")
    assert members(instance) == [["Park (row 2)", "Park (row 3)"], ["Park (row 3)", "Gate"]]


@pytest.mark.parametrize("needs", ["7.0;3", "07; 3;", '"7, 3"', '"7\n3"'])
def test_a_list_may_go_by_ids(read, needs):
    text = f"ID,Name,gain,Needs\n3,Lift,1,0\n7,Roof,20,\n1,Gym,300,{needs}\n"
    assert names(read(text, requires="Needs")) == ["Gym requires Roof", "Gym requires Lift"]


def test_ids_go_before_places_and_two_columns_of_ids_are_not_guessed_between(read):
    (rule,) = read("Nr,gain,Needs\n2,1,\n3,20,\n1,300,2\n", requires="Needs").rules
    assert rule.amounts == {0: -1, 2: 1}
    with pytest.raises(InputError, match="by 'ID' or by 'Site no'"):
        read("Name,ID,Site no,gain,Needs\na,1,2,1,\nb,2,3,20,\nc,3,1,300,2\n", requires="Needs")


def test_a_workbooks_numbers_are_ids_and_groups(tmp_path):
    book = openpyxl.Workbook()
    for row in (["ID", "Year", "gain", "Needs"], [1, 2027, 5, None], [2, "2027", 70, 3.0], [3, 2028, 900, "1.0"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    instance = knapsack.read_table(tmp_path / "t.xlsx", maximize="gain", per={"Year:2027": 1}, requires="Needs")
    assert members(instance) == [["1", "2"], ["2", "3"], ["1", "3"]]


def test_a_cell_may_list_groups(read):
    text = "Name,Pos,gain\na,PG,1\nb,PG/SG,20\nc,SG,300\nd,C/UTIL,4000\ne,N/A,7\n"
    assert members(read(text, per={"Pos:PG": 1, 'Pos:"PG"': 1, "Pos:util": 1, "Pos:PG/SG": 1})) == [
        *(["a", "b"], ["a"], ["d"], ["b"])
    ]
    assert members(read(text, per={"Pos": "..1"})) == [["a", "b"], ["b", "c"], ["d"]]


def test_a_cycle_goes_together_and_naming_oneself_says_nothing(read):
    text = "Name,gain,With\na,1,b\nb,20,a; b\nc,300,c\n"
    choices = list(itertools.product([0, 1], repeat=3))
    together, apart = read(text, requires="With"), read(text, conflicts="With")
    assert [holds(together, x) for x in choices] == [a == b for a, b, _ in choices]
    assert [holds(apart, x) for x in choices] == [not (a and b) for a, b, _ in choices]


def test_a_row_that_was_left_out_cannot_be_named(read):
    with pytest.raises(InputError, match="row 3: 'Total' is in row 4, which was left out"):
        read("Name,gain,Needs\na,1,\nb,20,Total\nTotal,21,\n", requires="Needs")
