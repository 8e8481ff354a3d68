"""NumPy code gives for an individual what it gives for a plain array, and DEAP's code what it gives for a list."""

import pickle

import numpy as np
import pytest
from deap import tools
from support import at

from moead_deap import AskTell, continuous, eaMOEAD
from moead_deap.individuals import Individual

OTHER = Individual(np.zeros(12), [-1, -1])


def through_a_slice_of(make):
    def measure(x):
        array = make(x)
        array[1:][array[1:] > 0.5] = 3
        return array.sum()

    return measure


def shifted_tail(x):
    tail = x[1:]
    tail -= 0.5
    return x @ x


OF_DERIVED_ARRAYS = {
    "roll": lambda x: np.sum(np.roll(x, 1) != x),
    "sort": lambda x: np.sum(np.sort(x) == x),
    "round": lambda x: np.sum(x.round() == np.ones_like(x)),
    "ediff1d": lambda x: np.abs(np.ediff1d(x, to_begin=0)).sum(),
    "unwrap": lambda x: np.unwrap(9 * x).sum() + np.unwrap(x, period=0.5).sum(),
    "gradient": lambda x: np.abs(np.gradient(x)).sum(),
    "symmetry": lambda x: np.sum(x.reshape(3, 4)[:, :3] == x.reshape(3, 4)[:, :3].T),
    "copy": through_a_slice_of(lambda x: x.copy()),
    "astype": through_a_slice_of(lambda x: x.astype(np.float32)),
    "matrix": through_a_slice_of(lambda x: x.copy().reshape(4, 3)),
    "pickle": through_a_slice_of(lambda x: pickle.loads(pickle.dumps(x.copy()))),
}
OF_ITSELF = {
    "itself": through_a_slice_of(lambda x: x),
    "tail": shifted_tail,
    "another individual": lambda x: np.sum(x != OTHER),
}


@pytest.mark.parametrize("name", OF_DERIVED_ARRAYS)
def test_an_array_made_from_an_individual_is_plain(name):
    genes = np.random.default_rng(1).random(12)
    assert OF_DERIVED_ARRAYS[name](Individual(genes, [-1])) == OF_DERIVED_ARRAYS[name](genes)


@pytest.mark.parametrize("route", ["reused", "serial", "objects", "map", "batch", "violation", "told"])
def test_an_evaluation_sees_a_plain_array_and_leaves_the_genes(route):
    for measure in (OF_DERIVED_ARRAYS | OF_ITSELF).values():
        toolbox = continuous.make_toolbox(lambda x, f=measure: (x[0], f(x)), low=[0] * 12, up=1)
        options = {"ngen": 2, "seed": 1, "on_invalid": "reject" if route == "serial" else "raise"}
        if route == "objects":
            toolbox.register("mate", tools.cxTwoPoint)
        elif route == "map":
            toolbox.register("map", lambda function, batch: list(map(function, batch)))
        elif route == "batch":
            toolbox.register("evaluate_batch", lambda batch, f=toolbox.evaluate: list(map(f, batch)))
        elif route == "violation":
            toolbox.register("violation", lambda x, f=measure: -abs(f(x)))
        if route == "told":
            search = AskTell(8, toolbox, **options)
            while not search.done:
                search.tell(list(map(toolbox.evaluate, search.ask())))
        population = search.population if route == "told" else eaMOEAD(8, toolbox, **options)[0]
        assert [x.fitness.values[1] for x in population] == [measure(np.array(x)) for x in population]


def test_in_evaluate_individuals_still_have_one_truth_value():
    seen = []

    def evaluate(x):
        assert x not in [OTHER, at(1.0)]
        assert x == x != OTHER
        seen.append(x)
        assert x in seen
        return x[0], 1 - x[0]

    eaMOEAD(4, continuous.make_toolbox(evaluate, low=[0] * 12, up=1), ngen=1, seed=1)
    assert [x == seen[0] for x in seen[:2]] == [True, False]
    first, second = map(np.array, seen[:2])
    tools.cxOnePoint(*seen[:2])
    assert (seen[0][-1], seen[1][-1]) == (second[-1], first[-1])


def test_an_assignment_in_evaluate_is_kept():
    def evaluate(x):
        x[1:] *= 0
        return x[0], 1 - x[0]

    population, _ = eaMOEAD(4, continuous.make_toolbox(evaluate, low=[0] * 3, up=1), ngen=1, seed=1)
    assert not np.array(population)[:, 1:].any()
