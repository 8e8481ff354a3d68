"""An ordinary argument is taken as it was meant, or refused for the true cause."""

import numpy as np
import pandas as pd
import pytest
from support import at, python, run, values

from moead_deap import Archive, AskTell, EvaluationError, InputError, ToolboxWarning, analysis, continuous, eaMOEAD


def plain(x):
    return x[0], 1 - x[0] + x[1]


def toolbox_of(evaluate):
    return continuous.make_toolbox(evaluate, [0, 0], 1)


@pytest.mark.parametrize(
    "form",
    [
        lambda f: np.array([f]),
        lambda f: np.array([f]).T,
        lambda f: (np.array([f[0]]), np.array([[f[1]]])),
        lambda f: (f[0], np.array([f[1]])),
        lambda f: [list(f)],
        lambda f: pd.Series(f, index=["cost", "loss"]),
        lambda f: pd.DataFrame([f], columns=["cost", "loss"]),
        lambda f: pd.DataFrame([f[::-1]], columns=[1, 0])[[0, 1]],
    ],
)
def test_a_prediction_in_any_shape_is_taken(form):
    assert run(toolbox_of(lambda x: form(plain(x))), ngen=2) == run(toolbox_of(plain), ngen=2)


@pytest.mark.parametrize("columns", [["cost", "loss"], [0, 1]])
def test_a_table_is_a_batch(columns):
    toolbox = toolbox_of(plain)
    expected, search = run(toolbox, ngen=2), AskTell(24, toolbox, ngen=2, seed=1)
    toolbox.register("evaluate_batch", lambda batch: pd.DataFrame(map(plain, batch), columns=columns))
    assert run(toolbox, ngen=2) == expected
    while not search.done:
        search.tell(toolbox.evaluate_batch(search.ask()))
    assert values(search.population).tolist() == [list(fitness) for _, fitness in expected]


@pytest.mark.parametrize("result", [(1.0,), (1, 2, 3), np.ones((2, 2)), ("1", "2"), {"a": 1}, {0: 1, 1: 2}, None])
def test_rejecting_is_no_advice_for_a_result_of_the_wrong_form(result):
    with pytest.raises(EvaluationError, match=r"Return a tuple, with a value for each fitness weight$"):
        run(toolbox_of(lambda x: result))


def test_indicators_take_individuals_by_their_values():
    population = [at(1, 3), at(3, 1), at(4, 4), at(0, 0, violation=1.0)]
    for individual in population:
        individual[:] = 9
    assert analysis.nondominated(population).tolist() == [[1, 3], [3, 1]]
    (archive := Archive()).update(population)
    assert analysis.hypervolume(archive, [4, 4]) == analysis.hypervolume(population, [4, 4]) == 5
    assert analysis.igd_plus([[1, 3], [3, 1]], archive) == analysis.epsilon(population, archive) == 0
    with pytest.raises(InputError, match=r"need maximize=\[True, False\]"):
        analysis.nondominated([at(1, 2, weights=[1, -1])])


def test_an_empty_archive_has_a_column_for_each_objective(tmp_path):
    toolbox, offered = toolbox_of(plain), Archive()
    toolbox.register("violation", lambda x: 3 - x.sum())
    for archive in (Archive(), Archive()):  # the second run resumes
        with pytest.warns(ToolboxWarning, match="no feasible"):
            offered.update(eaMOEAD(10, toolbox, ngen=1, seed=1, halloffame=archive, checkpoint=tmp_path / "c")[0])
        assert archive.objectives.shape == offered.objectives.shape == archive.thinned(3).objectives.shape == (0, 2)
        assert archive.genes.ndim == 2


def test_only_an_error_of_mate_asks_about_its_parents():
    toolbox = toolbox_of(plain)
    toolbox.register("mate", lambda first, second, eta: (first * (eta + 1.0) if eta > 0 else first,))
    with pytest.raises(ValueError, match="Is a parameter unbound"):
        run(toolbox)
    toolbox.register("mate", lambda first, second, third: (first,))
    toolbox.register("mutate", lambda x: 1 / 0)
    with pytest.raises(ZeroDivisionError) as error:
        run(toolbox)
    assert not hasattr(error.value, "__notes__")


def test_a_plain_part_does_not_make_the_loop_interpreted():
    assert str(eaMOEAD(4, toolbox_of(plain), ngen=1)[1].execution) == "compiled loop, with 'evaluate' in Python"


def test_every_public_module_is_there_after_a_bare_import():
    code = "import moead_deap as m; print(m.scalarizing.pbi.__name__, m.fronts.thin.__name__, hasattr(m, 'scalar'))"
    assert python("-c", code).split() == ["pbi", "thin", "False"]
