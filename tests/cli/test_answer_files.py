"""The files of an answer hold only what keeps the rules, and show a table's names whatever they hold."""

import zipfile

import numpy as np
import openpyxl
import pytest
from support import python, read_csv

from moead_deap import knapsack
from moead_deap.analysis import _fonts, plots
from moead_deap.archive import Archive
from moead_deap.individuals import Individual
from moead_deap.knapsack.formats import Source
from moead_deap.portfolio import output, summary, workbook

NO_FONT_HAS = "\U00030000"


def written(folder, names, objective="value"):
    """The workbook's rows and the notes, for an answer that takes every item."""
    instance = knapsack.Instance(
        [[1] * len(names)], [[1] * len(names)], [99], item_names=names, objective_names=[objective]
    )
    archive, notes = Archive(), []
    archive.update([knapsack.Relaxation(instance).solve([1.0]).individual])
    output.write(folder, Source(instance, "table", is_table=True), archive, "t\udcff.csv", None, notes.append)
    return list(openpyxl.load_workbook(folder / "front.xlsx").active.values), notes


def archive_of(instance, choices):
    archive = Archive()
    for genes in np.array(choices, dtype=bool):
        individual = Individual(genes, instance.directions)
        individual.fitness.values = (instance.profits @ genes).tolist()
        archive.update([individual])
    return archive


def sheets(folder):
    return {page.title: list(page.values) for page in openpyxl.load_workbook(folder / "front.xlsx")}


@pytest.mark.parametrize(("choice", "broken"), [([1, 1, 1], "the limit w1=2"), ([0, 0, 0], "take one")])
def test_an_answer_that_breaks_a_limit_or_a_rule_is_never_written(tmp_path, choice, broken):
    rule = knapsack.Rule("take one", [1, 1, 1], at_least=1)
    instance = knapsack.Instance([[1, 2, 3]] * 2, [[1, 1, 1]], [2], minimize=[1], rules=[rule])
    archive = archive_of(instance, [[1, 0, 0], choice, [0, 1, 1]])
    with pytest.raises(RuntimeError, match=f"breaks {broken}, so nothing was written"):
        output.write(tmp_path, Source(instance, "table", is_table=True), archive, "", None, print)
    assert not list(tmp_path.iterdir())


def test_the_workbook_has_the_choices_their_items_and_what_was_asked(tmp_path, command):
    (tmp_path / "t.csv").write_text("name,gain,risk,cost\n=1+1,1,1,0.1\n<b>&amp;]]>,2,2,0.2\nbig,9,0,0.4\n")
    asked = "solve t.csv --maximize gain --minimize risk --limit cost=0.3 --at-least gain=1 --seed 1"
    assert command(*asked.split())[0] == 0
    book = sheets(tmp_path / "results")
    assert list(book) == ["front", "items", "command"]
    assert book["front"] == [
        ("gain", "risk", "cost", "items"),
        (3, 3, 0.3, '=1+1; "<b>&amp;]]>"'),
        (2, 2, 0.2, '"<b>&amp;]]>"'),
        (1, 1, 0.1, "=1+1"),
    ]
    assert book["items"][1:] == [
        ("item", "times chosen, of 3", "row 2", "row 3", "row 4"),
        ("total gain", None, 3, 2, 1),
        ("total risk", None, 3, 2, 1),
        ("total cost", None, 0.3, 0.2, 0.1),
        (None,) * 5,
        ("=1+1", 2, 1, None, 1),
        ("<b>&amp;]]>", 2, 1, 1, None),
        ("big", 0, None, None, None),
    ]
    facts = dict(book["command"])
    assert sorted(facts["command"].split()) == sorted(["moead-deap", *asked.split()])
    assert (facts["maximize"], facts["minimize"], facts["limit"]) == ("gain", "risk", "cost: at most 0.3")
    assert facts["rule"].startswith("--at-least gain=1 means: ")
    assert facts["quality"].startswith("this is the exact front")
    assert facts["quality"] in (tmp_path / "results/front.html").read_text("utf-8")
    pages = openpyxl.load_workbook(tmp_path / "results/front.xlsx")
    assert [page.freeze_panes for page in pages] == ["A2", "C3", None]
    assert pages["items"]["A7"].data_type == "s"


@pytest.mark.parametrize(("most_marks", "columns"), [(10_000, 200), (80, 10)])
def test_the_sheet_of_items_says_when_it_has_only_some_choices(tmp_path, monkeypatch, most_marks, columns):
    monkeypatch.setattr(workbook, "_MOST_MARKS", most_marks)
    instance = knapsack.Instance([2 ** np.arange(8)] * 2, [], [], minimize=[1])
    archive = archive_of(instance, np.arange(256)[:, None] >> np.arange(8) & 1)
    output.write(tmp_path, Source(instance, "table", is_table=True), archive, "", None, print)
    book, rows = sheets(tmp_path), read_csv(tmp_path / "front.csv")
    assert [(str(a), str(b), c or "") for a, b, c in book["front"][1:]] == [tuple(row.values()) for row in rows]
    assert f"Only {columns} of the 256 choices" in book["items"][0][0]
    (_, *names), (_, *counts), *choices = zip(book["items"][1], *book["items"][5:], strict=True)
    assert (counts, len(choices), choices[0][0], choices[-1][0]) == ([128] * 8, columns, "row 2", "row 257")
    for label, *marks in choices:
        chosen = "; ".join(name for name, mark in zip(names, marks, strict=True) if mark)
        assert chosen == rows[int(label.split()[1]) - 2]["items"]


def test_the_time_to_write_is_known_without_matplotlib():
    assert "matplotlib" not in python("-c", "import sys, moead_deap.portfolio.search; print(*sys.modules)").split()


def test_line_breaks_quotes_and_spaces_survive(tmp_path):
    name = ' a\r\n"b",\tc '
    assert written(tmp_path, [name])[0][1][-1] == read_csv(tmp_path / "front.csv")[0]["items"] == name


def test_characters_that_xml_forbids_become_spaces(tmp_path):
    (header, row), _ = written(tmp_path, ["a\ufffeb", "c\uffffd", "e\ud800f", "g\0\x1bh"], "v\uffffw")
    assert (header[0], row[-1]) == ("v w", "a b; c d; e f; g  h")
    assert b"\0" not in (tmp_path / "front.csv").read_bytes()


def test_a_name_that_looks_like_a_workbooks_escape_stays_itself(tmp_path):
    assert written(tmp_path, ["=a_x0041_x0042_ b"])[0][1][-1] == "=a_x0041_x0042_ b"
    with zipfile.ZipFile(tmp_path / "front.xlsx") as book:
        assert not any(b"_x004" in book.read(name) for name in book.namelist())


def test_a_cell_holds_what_fits_in_utf_16(tmp_path):
    cells = written(tmp_path, ["😀" * 20_000])[0][1][2:]
    assert "".join(cells) == "😀" * 20_000
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in cells) <= 32_767


def test_letters_get_a_font_or_a_note(tmp_path):
    families, missing = _fonts.families_for(["é\N{SCRIPT SMALL G}"], pdf=True)  # matplotlib's STIX has it
    assert (len(families), missing) == (2, "")
    if _fonts.families_for([NO_FONT_HAS], pdf=False)[1]:
        (note,) = written(tmp_path, ["a"], f"é{NO_FONT_HAS}")[1]
        assert f"the letters {NO_FONT_HAS}," in note


def test_long_names_that_differ_at_the_end_differ_in_a_plot():
    figure = plots.boxes({"word " * 40 + end: [1, 2] for end in "ab"}, "HV", "")
    assert [label.get_text()[-1] for label in figure.axes[0].get_yticklabels()] == ["a", "b"]


@pytest.mark.parametrize("objectives", [2, 12, 64])
def test_the_share_of_the_exact_front_holds_for_any_objectives_and_units(objectives):
    instance = knapsack.generate(3, objectives)
    exact = 1e9 * (1 + np.eye(objectives)[:2])  # two boxes of volume 2 that share 1
    facts = dict(summary.against_front(instance, exact[:1], exact))
    assert float(facts["hypervolume"].split()[0]) == pytest.approx(2 / 3, abs=0.01)
    assert (("estimated" in facts["hypervolume"]), "note" in facts) == (objectives > 9, False)
    assert "beats" in dict(summary.against_front(instance, exact * 1.0001, exact))["note"]


@pytest.mark.filterwarnings("always:.*are one point")
@pytest.mark.parametrize(("algorithm", "notes"), [("moead", 1), ("moead-pls", 0)])
def test_a_population_on_one_point_is_a_note_if_it_is_the_answer(tmp_path, command, algorithm, notes):
    (tmp_path / "t.csv").write_text("name,a,b,cost\nx,9,9,1\ny,1,1,1\n")
    flags = ("--maximize", "a", "--maximize", "b", "--limit", "cost=1", "--generations", 20, "--seed", 1)
    status, out, err = command("solve", "t.csv", *flags, "--algorithm", algorithm)
    assert (status, err) == (0, "")
    assert sum(line.startswith("note:") and "one point" in line for line in out.splitlines()) == notes
