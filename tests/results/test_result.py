"""`Result`: which rows are on the front, and what it gives of them."""

import math
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import python, read_csv

from moead_deap import Archive, InputError, Result, analysis
from moead_deap.individuals import Individual


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def of_points(points, **options):
    names = [f"f{j}" for j in range(len(points[0]))]
    rows = [{"n": n, **dict(zip(names, point, strict=True))} for n, point in enumerate(points)]
    return Result.from_rows(rows, variables=["n"], **{"minimize": names} | options)


def individual(genes, values, violation=None):
    made = Individual(np.array(genes), (-1, 1))
    made.fitness.values = values
    if violation is not None:
        made.violation = violation
    return made


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 5), min_size=1, max_size=30), st.integers(0, 3))
def test_the_front_is_that_of_brute_force(points, minimized):
    names = [f"f{j}" for j in range(minimized)]
    result = of_points(points, minimize=names, maximize=["f3"], limits={"f4": 3}, at_least={"f0": 1})
    costs = {n: (*p[:minimized], -p[3]) for n, p in enumerate(points) if p[4] <= 3 and p[0] >= 1}
    beaten = {
        n for n in costs for k in costs if (costs[k], k) < (costs[n], n) and all(np.less_equal(costs[k], costs[n]))
    }
    assert result.to_frame()["n"].tolist() == sorted(costs.keys() - beaten, key=costs.get)
    assert len(result) == len(costs) - len(beaten)
    frame = result.evaluations()
    assert set(frame.n[frame.feasible]) == set(costs)
    assert set(frame.n[frame.on_front]) == costs.keys() - beaten


def test_only_text_marks_a_failure_so_an_output_may_be_called_error():
    rows = [
        {"x": 0, "error": "no mesh"},
        {"x": 1, "error": 0.5, "size": 2},
        {"x": 2, "error": math.nan, "size": 0},
        {"x": 3, "error": 0.1, "size": 7},
    ]
    result = Result.from_rows(rows, variables=["x"], minimize=["error", "size"])
    assert repr(result).startswith("Result: 2 trade-offs among 4 evaluations (2 failed)")
    frame = result.evaluations()
    assert frame["error"].dtype == float
    assert frame["error (evaluation)"][0] == "no mesh"
    assert frame["error (evaluation)"].notna().tolist() == [True, False, True, False]


def test_any_value_keeps_its_type_in_a_frame_and_a_pickle_and_is_text_in_the_csv(tmp_path):
    values = [None, 1, 1.0, -2, True, (1, 2), "=1+1", lambda: 7]
    rows = [{"=x": x, "a": n, "b": -n / 3, "grid": np.ones((n, 20))} for n, x in enumerate(values)]
    rows[1]["note"] = "a,\nb"
    result = Result.from_rows(rows, variables=["=x"], minimize=["a", "b"], logbook=["log"])
    copy = pickle.loads(pickle.dumps(result))
    frame = copy.to_frame()
    assert list(frame) == ["=x", "a", "b", "grid", "note"]
    assert list(map(type, frame["=x"])) == list(map(type, values))
    assert (frame["=x"][7](), frame["grid"][7].shape, copy.logbook) == (7, (7, 20), ["log"])
    assert [path.name for path in result.save(tmp_path / "new")] == ["front.csv", "front.html", "front.png"]
    lines = read_csv(tmp_path / "new/front.csv")
    assert [line["'=x"] for line in lines] == ["None", "1", "1.0", "-2", "True", "(1, 2)", "'=1+1", "<lambda>"]
    assert [float(line["b"]) for line in lines] == [row["b"] for row in rows]
    assert (lines[0]["note"], lines[1]["note"], lines[7]["grid"]) == ("", "a,\nb", "array of shape (7, 20)")


def test_the_balanced_choice_and_the_knee():
    result = of_points([(0, 1000), (1, 500), (4, 400), (10, 0)])
    assert (result.balanced(), result.knee()["n"]) == ({"n": 2, "f0": 4, "f1": 400}, 1)
    assert of_points([(0, 10), (3, 9), (7, 7), (10, 0)]).knee()["n"] == 2  # hollow


def test_an_empty_front_names_the_nearest_miss(tmp_path):
    result = of_points([(1, 150, 1.0), (2, 110, 0.9), (3, 101, 0.1)], limits={"f1": 100}, at_least={"f2": 1})
    miss = "f1 is 110, above its limit of 100; f2 is 0.9, below its limit of 1, at n=1"
    assert miss in repr(result)
    assert miss in result._repr_html_()
    assert miss in " ".join(result.plot().texts[0].get_text().split())
    with pytest.raises(InputError, match=miss):
        result.knee()
    result.save(tmp_path)
    assert (tmp_path / "front.csv").read_text() == "n,f0,f1,f2\n"
    assert "first error: no license" in repr(Result.from_rows([{"error": "no license"}], variables=[], minimize="f"))


def test_the_repr_stays_short_and_text_stays_text():
    names = ["<b>" + "long" * 50, *(f"x{i}" for i in range(100))]
    rows = [dict.fromkeys(names, "<i>\n" * 99) | {"a": n, "b": -n} for n in range(2000)]
    result = Result.from_rows(rows, variables=names, minimize=["a", "b"])
    assert len(repr(result).splitlines()) == 8
    assert len(repr(result)) < 1500
    assert "&lt;b&gt;long" in result._repr_html_()
    assert "<i>" not in result._repr_html_()


def test_a_population_and_its_archive_have_one_front():
    population = [individual([0, 1], (2, 5)), individual([2, 3], (1, 1)), individual([4, 5], (3, 4))]
    population.append(individual([6, 7], (0, 9), violation=0.5))
    archive = Archive()
    archive.update(population)
    expected = {"x0": [2, 0], "x1": [3, 1], "f0": [1, 2], "f1": [1, 5]}
    assert Result(archive).to_frame().to_dict("list") == expected
    assert Result(population).to_frame().to_dict("list") == expected | {"violation": [0, 0]}
    assert list(Result(archive, names=["a", "b"]).to_frame()) == ["x0", "x1", "a", "b"]
    assert list(Result(archive, names=[*"abcd"]).to_frame()) == [*"abcd"]
    assert list(Result([population[0], individual([1], (0, 0))]).to_frame()) == ["genes", "f0", "f1"]
    assert len(Result(Archive())) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: of_points([(1, 2)], minimize=["f00"]), "unknown output 'f00'; did you mean 'f0'"),
        (lambda: of_points([(1, 2)], minimize=[]), "at least one output"),
        (lambda: of_points([(1, 2)], maximize=["f0"]), "twice"),
        (lambda: Result([individual([1], (1, 2))], names=["a", "a"]), "2 different names"),
        (lambda: Result([Individual(np.zeros(2), (1, 1))]), "evaluated individuals only"),
        (lambda: Result([[1, 2]]), "needs a `fitness`"),
        (lambda: analysis.plot_front([]), "at least one"),
        (lambda: analysis.plot_front([[1, 2]], names=["a"]), "each of the 2 objectives"),
        (lambda: analysis.plot_front([[1, 2, 3]], reference=[[1, 2, 3]]), "two objectives"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_a_plot_shows_dollar_signs_as_they_are(objectives, tmp_path):
    names = [f"$\\no{j}^$" for j in range(objectives)]  # as mathematics, these would raise an error
    rows = [dict(zip(names, point, strict=True)) for point in np.eye(objectives)]
    figure = Result.from_rows(rows, variables=[], maximize=names).plot("$^$")
    figure.savefig(tmp_path / "plot.png")
    texts = " ".join(text.get_text() for text in figure.findobj(plt.Text))
    assert [name for name in names if name not in texts] == []


def test_plot_front_draws_individuals_over_a_reference():
    figure = analysis.plot_front([individual([0], (1, 2)), individual([0], (3, 1))], reference=[[0, 5]])
    assert [dots.get_offsets().tolist() for dots in figure.axes[0].collections] == [[[1, 2], [3, 1]], [[0, 5]]]


def test_a_figure_that_was_shown_as_a_value_is_not_left_open_to_be_shown_again():
    figure = of_points([(1, 2)]).plot()
    assert plt.get_fignums() == [figure.number]
    figure._repr_mimebundle_(include=None, exclude=None)
    assert plt.get_fignums() == []


def test_pandas_and_matplotlib_wait_for_their_first_use():
    script = "import sys, moead_deap; repr(moead_deap.Result.from_rows([{'f': 1}], variables=[], minimize=['f']))"
    assert {"pandas", "matplotlib"}.isdisjoint(python("-c", f"{script}; print(*sys.modules)").split())
