"""The findings, on studies whose results are made to order."""

import html
import re

import numpy as np
import pytest

from moead_deap import analysis
from moead_deap.analysis import plots
from moead_deap.experiments import _store
from moead_deap.experiments._report import figure_cache, figures, findings, page, results, significance, tables, wording

LOW, HIGH = [10, 11, 12, 13, 14, 15], [20, 21, 22, 23, 24, 25]
MIXED = [10.5, 11.5, 12.5, 13.5, 14.5, 15.5]


def stored_run(problem, name, number, outcome, objectives=2, evaluations=100, columns=4):
    """A number stands for one point with that hypervolume, and None for a run with no feasible solution."""
    points = np.array(outcome if np.ndim(outcome) else [[outcome or 0] + [1] * (objectives - 1)], dtype=float)
    volume = 0.0 if outcome is None else float(analysis.hypervolume(points, [0] * objectives, maximize=True))
    curve = np.array([[10, 0, np.nan, 0.1], [evaluations, volume, np.nan, 0.5]])[:, :columns]
    violations, versions = np.full(len(points), float(outcome is None)), {"moead_deap": "1.1.0"}
    about = (evaluations, 0.5, "plain", volume, False, curve, {"baseline": name}, "sum", versions)
    return _store.StoredRun(problem, name, number, 1, points, violations, points, *about)


@pytest.fixture
def study(monkeypatch, tmp_path):
    def make(table, objectives=2, score="population", own=None):
        names = list(dict.fromkeys(name for row in table.values() for name in row))
        about = {"maximize": [True] * objectives, "reference_point": np.zeros(objectives), "front": None}
        about |= {"objective_names": [f"${j}_" for j in range(objectives)], "checksum": "sum"}
        content = {
            "title": "", "seed": 1, "score": score, "cells": [None] * len(table) * len(names),
            "runs": max(len(outcomes) for row in table.values() for outcomes in row.values()),
            "problems": [about | {"label": label} for label in table],
            "algorithms": [{"label": name, "family": name, "swept": {}} for name in names],
        }  # fmt: skip
        runs = [
            stored_run(problem, name, number, outcome, objectives, **(own or {}).get(name, {}))
            for problem, row in table.items()
            for name, outcomes in row.items()
            for number, outcome in enumerate(outcomes, 1)
        ]
        monkeypatch.setattr(_store, "read_study", lambda folder: content)
        monkeypatch.setattr(_store, "each_run", lambda *arguments: runs)
        return results.Results(tmp_path, print, None)

    return make


def said(scored):
    found = findings.find(scored, significance.Significance(scored))
    return re.sub("[“”]", "", " ".join([*found.cautions, *found.overall, *found.by_problem.values()]))


def repeated(row, count):
    return {f"p{k}": row for k in range(count)}


WIDE = [[[100 + k, 1], [1, 100 + k]] for k in range(6)]  # a hypervolume of 199 and more, on the edges of the box
CENTRAL = [[[10 + k / 10, 10]] for k in range(6)]
CASES = {
    "a clear winner": (
        {"p": {"a": LOW, "b": HIGH, "c": LOW}},
        ["b has the best mean hypervolume, 80% above that of a. It is significantly better than all its rivals"],
        ["apart", "too few", "unequal"],
    ),
    "overlap": ({"p": {"a": LOW, "b": MIXED}}, ["4% above that of a. It cannot be told apart from a."], ["better"]),
    "one algorithm": ({"p": {"a": LOW}}, ["nothing to compare", "hypervolume of 12.5 in 6 runs"], ["best", "too few"]),
    "one run": ({"p": {"a": [1], "b": [5]}}, ["5 times that of a", "too few runs", "at least 4 runs"], ["apart"]),
    "too few runs for Holm": ({"p": {"a": LOW[:4], "b": HIGH[:4], "c": LOW[:4]}}, ["at least 5 runs"], ["apart"]),
    "one short sample": (
        {"p": {"a": LOW, "b": HIGH, "c": [1]}},
        ["Only 13 of 18 runs", "better than a. There are too few runs to test it against c."],
        ["all its rivals", "apart"],
    ),
    "missing cells": (
        {"p": {"a": LOW, "b": HIGH, "c": []}, "q": {"a": [], "b": [], "c": []}},
        ["There are no runs of c.", "No run has finished."],
        ["better than c"],
    ),
    "all ties": (
        repeated(dict.fromkeys("abc", [7] * 6), 3),
        ["Every run has the same hypervolume, 7.", "same mean rank"],
        ["has the best", "better"],
    ),
    "a shared lead": ({"p": {"a": HIGH, "b": HIGH, "c": LOW}}, ["a and b share the best mean"], ["all its rivals"]),
    "a rival at zero": ({"p": {"a": [0] * 6, "b": HIGH}}, ["22.5 against 0 for a"], ["%", "inf"]),
    "all at zero": ({"p": {"a": [-2] * 6, "b": [-1] * 6}}, ["every hypervolume is 0", "best mean HV_n"], ["%"]),
    "nothing feasible": ({"p": {"a": [None] * 6, "b": [None] * 6}}, ["6 runs of b ended with no feasible"], ["best"]),
    "an outlier makes the mean": (
        {"p": {"a": [1] * 9 + [1000], "b": [2] * 10}},
        ["a has the best mean", "significantly worse than b when runs are ranked"],
        ["a is significantly better"],
    ),
    "indicators disagree": (
        repeated({"a": WIDE, "b": CENTRAL}, 2),
        ["The indicators disagree on p0 and p1", "By HV_n, b is significantly better than a."],
        [],
    ),
    "too few problems": (repeated({"a": [1], "b": [2], "c": [3]}, 2), ["too few problems"], ["not show", "apart"]),
    "ranks differ": (
        repeated({"a": [1], "b": [2], "c": [3]}, 4),
        [
            "c has the best mean rank, 1.00 of 3",
            "better than the rank of a. It cannot be told apart from the rank of b",
        ],
        [],
    ),
}


@pytest.mark.parametrize(("table", "present", "absent"), CASES.values(), ids=CASES)
def test_findings_claim_what_the_tests_show_and_no_more(study, table, present, absent):
    text = said(study(table))
    assert [part for part in present if part not in text] == [], text
    assert [part for part in absent if part in text] == [], text


def test_unequal_budgets_are_named(study):
    text = said(study({"p": {"a": LOW, "b": HIGH}}, own={"b": {"evaluations": 2000}}))
    assert "a lead may come from the budget" in text
    assert "It used 2,000 evaluations against 100." in text


@pytest.mark.parametrize(
    ("value", "other", "words"),
    [
        (2, 1, "100% above"),
        (1, 4, "75% below"),
        (1, 1e-320, "1 against"),
        (1, np.inf, "1 against"),
        (1 + 1e-9, 1, "less"),
    ],
)
def test_margins_stay_finite_and_plain(value, other, words):
    assert wording.margin(value, other).startswith(words)


def test_no_groups_differ_unless_friedman_rejects():
    ranking = significance.Ranking("hv", 5, {"a": 1.2, "b": 2.0, "c": 2.8}, analysis.PValue(0.04), 1.48)
    assert ranking.groups == [["a", "b"], ["b", "c"]]
    assert ranking._replace(p=analysis.PValue(0.06)).groups == [["a", "b", "c"]]


def test_the_curve_against_seconds_leaves_out_runs_without_times(study):
    scored = study({"p": {"old": LOW, "new": HIGH}}, own={"old": {"columns": 3}})
    picture = next(picture for picture in figures.of_problem(scored, "p") if picture.name == "01-p-seconds")
    assert "without times: “old”" in picture.caption
    assert [line.get_xydata().round(9).tolist() for line in picture.draw().axes[0].lines] == [[[0.1, 0], [0.5, 22.5]]]
    scored = study({"p": {"old": LOW}}, own={"old": {"columns": 3}})
    assert "01-p-seconds" not in [picture.name for picture in figures.of_problem(scored, "p")]


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_fronts_are_drawn_beside_an_algorithm_with_no_feasible_run(study, objectives):
    pictures = figures.of_problem(study({"p": {"a": [3], "b": [None]}}, objectives), "p")
    figure = next(picture for picture in pictures if picture.name == "01-p-fronts").draw()
    drawn = [axes.collections[0] for axes in figure.axes]
    sizes = [len(part.get_segments() if objectives > 3 else part.get_offsets()) for part in drawn]
    assert sizes == [1, 0]


def test_the_page_says_what_was_scored_and_keeps_names_as_text(study, tmp_path):
    study({"p": {"<i>": [3], "b": [None]}}, objectives=1, score="archive")
    text = page.write(tmp_path, pytest.fail, None).read_text(encoding="utf-8")
    assert "scored by its archive" in text
    assert html.escape("“<i>” has the best mean") in text


def test_only_figures_whose_data_or_files_changed_are_drawn_again(study, tmp_path, monkeypatch):
    rendered = []
    monkeypatch.setattr(plots, "render", lambda figure, kind: rendered.append(kind) or b"picture")
    monkeypatch.setattr(figure_cache, "_preview", bytes.hex)

    def drawn(value):
        rendered.clear()
        study({"p": {"a": [value]}}, objectives=1)
        page.write(tmp_path, pytest.fail, None)
        return rendered.count("png")

    assert [drawn(3), drawn(3)] == [3, 0]
    (tmp_path / "figures/01-p-boxes.pdf").write_bytes(b"damaged")
    assert [drawn(3), drawn(4)] == [1, 2]  # a lone run's HV_n stays 1


def test_a_reference_point_that_cuts_the_front_is_told_with_the_true_leader(study):
    """From (0, 0), a has 4 and b has 1. From (-2, -2), a has 16 and b has 9 + 2 * 8."""
    ends = [[9, -1], [1, 1], [-1, 9]]
    text = said(study({"p": {"a": [[[2, 2]]] * 4, "b": [ends] * 4}}))
    assert "found by b, lie beyond the reference point" in text
    assert "leaves out 67% of the front that was found; reference_point = [-2, -2] covers it, and b then has" in text
    assert "reference point" not in said(study({"p": {"a": [[[2, 2]]] * 4, "b": [[[1, -1], [1, 1]]] * 4}}))


def test_a_known_front_that_runs_beat_is_told(study):
    scored = study({"p": {"a": [[[2, 2]]], "b": [[[1, 1]]]}})
    scored.problems["p"]["front"] = np.array([[1.0, 1.0], [0.5, 3.0]])
    assert "On p, a found solutions beyond the known front" in said(scored)


def test_the_tally_counts_significant_differences(study):
    scored = study({"p": {"a": LOW, "b": HIGH}, "q": {"a": LOW, "b": HIGH}, "r": {"a": LOW, "b": LOW}})
    for against, expected in (("a", ["b", "2 / 1 / 0"]), ("b", ["a", "0 / 1 / 2"])):
        ((name, _, volume),) = tables.tally(scored, significance.Significance(scored), against).rows
        assert [name, volume.text] == expected


@pytest.mark.parametrize(
    ("mean", "spread", "text"),
    [
        (0.87654321, 0.0000123, "0.876543 ± 0.000012"),
        (12345.6, 2345, "12300 ± 2300"),
        (3.80712e8, 1.52e6, "3.807e8 ± 0.015e8"),
        (0.25, 0, "0.25 ± 0"),
    ],
)
def test_digits_follow_the_spread(mean, spread, text):
    assert tables._mean_text([mean - spread, mean, mean + spread]) == text
