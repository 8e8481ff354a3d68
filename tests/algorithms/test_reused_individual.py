"""A plain `evaluate` gets the same individual again only as long as it cannot tell."""

import numpy as np
import pytest
from support import run

from moead_deap import EvaluationError, continuous, eaMOEAD, presets


def plain(x):
    return x[0], 1 - x[0] + x[1]


def toolbox_of(evaluate):
    toolbox = continuous.make_toolbox(evaluate, [0] * 4, 1)
    presets.apply("moead", toolbox)
    return toolbox


def from_call(number, action):
    """An evaluation that starts to do something else, in the middle of a run."""
    calls = iter(range(10**6))
    return toolbox_of(lambda x: (next(calls) >= number and action(x)) or plain(x))


@pytest.mark.parametrize("keep", [lambda x: x, np.asarray, memoryview], ids=["itself", "a view", "its buffer"])
def test_what_evaluate_keeps_never_changes(keep):
    kept = []
    assert run(from_call(60, lambda x: kept.append((keep(x), x.tolist())))) == run(toolbox_of(plain))
    assert len(kept) == 13 * 24 - 60
    assert all(held.tolist() == genes for held, genes in kept)


def test_a_kept_fitness_gets_its_own_values():
    kept = []
    run(from_call(60, lambda x: kept.append((x.fitness, plain(x)))))
    assert kept
    assert all(fitness.values == values for fitness, values in kept)


def test_an_attribute_stays_with_its_own_child():
    seen = []
    run(from_call(0, lambda x: seen.append(x.tolist())), ngen=3)
    toolbox = from_call(60, lambda x: setattr(x, "first", float(x[0])))
    marked = [x for x in eaMOEAD(24, toolbox, ngen=3, seed=1)[0] if x.tolist() not in seen[:60]]
    assert marked
    assert all(x.first == x[0] for x in marked)


def test_values_that_evaluate_sets_do_not_reach_the_next_child():
    valid = []
    run(from_call(60, lambda x: valid.append(x.fitness.valid) or setattr(x.fitness, "values", plain(x))))
    assert set(valid) == {False}


def test_genes_that_evaluate_changes_stay_changed():
    population = eaMOEAD(24, from_call(0, lambda x: x.sort()), ngen=3, seed=1)[0]
    assert all(x.tolist() == sorted(x) and x.fitness.values == plain(x) for x in population)


@pytest.mark.parametrize("result", [(1.0, np.nan), (np.inf, 0.0), (1.0,), ("a", "b"), 3.0])
def test_a_wrong_result_stops_the_run_at_once(result):
    calls = []
    with pytest.raises(EvaluationError, match="evaluate must return 2 finite numbers"):
        run(from_call(60, lambda x: calls.append(1) or result))
    assert len(calls) == 1
