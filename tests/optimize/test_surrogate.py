"""The model and the operators, as parts of a toolbox."""

import numpy as np
from scipy.optimize import approx_fprime
from support import run, snapshot

from moead_deap import Choice, Integer, Real, continuous, eaMOEAD, presets, surrogate, variables
from moead_deap.surrogate import _process


def test_the_process_finds_the_input_that_matters():
    inputs = np.random.default_rng(0).random((60, 3))
    values = np.sin(6 * inputs[:, 0])
    means, deviations = surrogate.GaussianProcess().fit(inputs[:30], values[:30]).predict(inputs, return_std=True)
    assert np.abs(means - values).max() < 0.03
    assert deviations[:30].mean() < deviations[30:].mean()


def test_the_gradient_is_that_of_the_cost():
    rng = np.random.default_rng(1)
    sample, parameters = (rng.random((20, 2)), rng.normal(size=20), 0.0), np.array([-0.5, 0.3, -3.0])
    slopes = approx_fprime(parameters, lambda x: _process._cost(x, *sample)[0])
    assert np.allclose(_process._cost(parameters, *sample)[1], slopes, atol=1e-4)


def toolbox_with_model(**keywords):
    toolbox = continuous.make_toolbox(lambda x: (x[0], 1 - x[0] + x[1:].sum()), [0] * 3, 1)
    toolbox.register("violation", lambda x: 0.3 - x[0])
    options = presets.apply("surrogate", toolbox)
    toolbox.register("mutate", toolbox.mutate.func, **toolbox.mutate.keywords, **keywords)
    return toolbox, options


def test_another_model_takes_the_place_of_the_process():
    class Plane:
        def fit(self, inputs, values):
            sizes.append(len(inputs))
            self.slopes = np.linalg.lstsq(np.c_[inputs, np.ones(len(inputs))], values)[0]

        def predict(self, inputs, return_std=False):
            means = inputs @ self.slopes[:-1] + self.slopes[-1]
            return (means, 0 * means) if return_std else means

    sizes, (toolbox, options) = [], toolbox_with_model(model=Plane)
    population, _ = eaMOEAD(10, toolbox, max_evaluations=50, seed=1, **options)
    assert (sizes[0], sizes[-1]) == (10, 46)
    assert np.median([sum(individual.fitness.values) for individual in population]) < 1.02


def test_a_checkpoint_keeps_the_model(tmp_path):
    toolbox, options = toolbox_with_model()
    run(toolbox, 10, ngen=1, checkpoint=tmp_path / "run.npz", **options)
    assert run(toolbox, 10, ngen=3, checkpoint=tmp_path / "run.npz", **options) == run(toolbox, 10, ngen=3, **options)


def test_the_toolbox_runs_under_any_preset_and_starts_from_a_latin_hypercube():
    space = {"x": Real(0, 1), "n": Integer(0, 19), "kind": Choice([None, len])}
    toolbox = variables.make_toolbox(lambda x, n, kind: {"a": x + n, "b": -x}, space, minimize=["a", "b"])
    genes = np.array(toolbox.population(20))
    assert sorted((genes[:, 0] * 20).astype(int)) == sorted(genes[:, 1]) == list(range(20))
    for name in ("default", "moead-hgen", "moead-de"):
        population, _ = eaMOEAD(20, toolbox, ngen=40, seed=1, **presets.apply(name, toolbox))
        assert all(genes[1] == round(genes[1]) for genes, _ in snapshot(population))
        assert np.median([individual.variables["n"] for individual in population]) == 0


def test_a_value_that_is_left_out_is_predicted_from_the_others():
    inputs = np.random.default_rng(0).random((40, 2))
    values = np.sin(5 * inputs[:, 0]) + np.abs(inputs[:, 1] - 0.5)
    process = surrogate.GaussianProcess().fit(inputs, values)
    others = surrogate.GaussianProcess(process.parameters, learn=False).fit(inputs[1:], values[1:])
    assert abs(process.left_out[0] - others.predict(inputs[:1])[0]) < 0.1 * abs(process.left_out[0] - values[0])


def test_with_many_objectives_the_search_nears_the_front():
    def on_a_sphere(x):
        direction = np.exp(4 * x[:4])
        return tuple((1 + np.square(x[4:] - 0.4).sum()) * direction / np.linalg.norm(direction))

    toolbox = continuous.make_toolbox(on_a_sphere, [0] * 10, 1, objectives=4)
    population, _ = eaMOEAD(15, toolbox, max_evaluations=80, seed=1, **presets.apply("surrogate", toolbox))
    assert np.median([np.linalg.norm(individual.fitness.values) for individual in population]) < 1.15
