"""The UF, MOP and LIR-CMOP problems."""

import pickle

import numpy as np
import pytest
from scipy.spatial import KDTree

from moead_deap import InputError, analysis, continuous, eaMOEAD, presets
from moead_deap.individuals import Individual

POINT = [0.3, 0.8, 0.1, 0.55, 0.95, 0.4]
VALUES = {
    # From pygmo 2.20's cec2009.
    "uf1": (0.804034032, 0.710623499),
    "uf2": (1.34466573, 0.948406442),
    "uf3": (3.79289474, 2.48089215),
    "uf4": (0.455800126, 1.12934383),
    "uf5": (3.28146321, 3.02700715),
    "uf6": (3.45111211, 3.06213867),
    "uf7": (1.29003712, 0.472342971),
    "uf8": (6.32379881, 13.4982113, 4.50022828),
    "uf9": (6.44686265, 13.3692138, 4.24623778),
    "uf10": (24.5446968, 51.5917696, 19.7449452),
    # From jMetalPy 1.9.
    "lircmop1": (0.671334698, 1.27565504),
    # The distances are 0.2² + 0.65² = 0.4625 and 0.5² + 0.25² + 0.1² = 0.3225.
    "lircmop2": (0.3 + 0.4625, 1 - 0.3**0.5 + 0.3225),
    "lircmop3": (0.3 + 0.4625, 0.91 + 0.3225),
    "lircmop4": (0.3 + 0.4625, 1 - 0.3**0.5 + 0.3225),
    # From the formulas, worked out apart from the library.
    "lircmop5": (4.40225753, 5.52958394),
    "lircmop6": (4.40225753, 5.98730649),
    "lircmop7": (4.40225753, 5.52958394),
    "lircmop8": (4.40225753, 5.98730649),
    "mop1": (1.11920788, 1.68730826),
    "mop2": (0.790321696, 2.39730914),
    "mop3": (1.70820935, 0.870376137),
    "mop4": (0.790321696, 2.49661873),
    "mop5": (0.895189367, 1.34957986),
    "mop6": (0.771632298, 0.192908074, 2.2505942),
    "mop7": (0.885242801, 2.7244972, 1.45964055),
}
CONSTRAINED = [name for name in VALUES if name.startswith("lircmop")]
LOWEST = {f"uf{k}": -1 for k in (1, 2, 5, 6, 7)} | {f"uf{k}": -2 for k in (4, 8, 9, 10)}
J = np.arange(1, 31)


def individual(genes, objectives=2):
    return Individual(np.array(genes, dtype=float), (-1.0,) * objectives)


def on_pareto_set(name, position):
    """The variables that leave no penalty at this position."""
    first, last = position[0], position[-1]
    angles = 6 * np.pi * first + J * np.pi / 30
    if name.startswith("mop"):
        genes = np.full(10, first * last if len(position) == 2 else np.sin(np.pi / 2 * first))
    elif len(position) == 2:
        genes = 2 * last * np.sin(2 * np.pi * first + J * np.pi / 30)
    elif name == "uf2":
        genes = (0.3 * first**2 * np.cos(4 * angles) + 0.6 * first) * np.where(J % 2, np.cos(angles), np.sin(angles))
    else:
        genes = first ** (0.5 + 1.5 * (J - 2) / 28) if name == "uf3" else np.sin(angles)
    genes[: len(position)] = position
    return individual(genes, len(position) + 1)


def at_distances(name, first, odd, even):
    """A solution of LIR-CMOP, within the bounds, whose two groups of variables lie at these squared distances."""
    angles = np.pi / 2 * first * (1 if name == "lircmop1" else J / 30)
    best = np.where(J % 2, np.sin(angles), np.cos(angles))
    if name in ("lircmop2", "lircmop3", "lircmop4"):
        best[:] = first
    genes = best + np.where(best < 0.5, 1, -1) * np.sqrt(np.where(J % 2, odd / 14, even / 15))
    genes[0] = first
    assert 0 <= genes.min() <= genes.max() <= 1
    return individual(genes)


def with_objectives(name, point):
    """A solution of LIR-CMOP5 to 8 at this point, or where the point is out of reach, straight above it."""
    right, up = np.maximum(np.subtract(point, 0.7057), 0)
    first = min(right, 1)
    curve = 1 - first ** (0.5 if name in ("lircmop5", "lircmop7") else 2)
    return at_distances(name, first, (right - first) / 10, max(up - curve, 0) / 10)


def gap(points, others):
    """How far the worst of `points` is from the nearest of `others`."""
    return KDTree(others).query(points)[0].max()


@pytest.mark.parametrize("name", VALUES)
def test_known_values(name):
    problem = continuous.benchmark(name, variables=len(POINT))
    assert problem.toolbox().evaluate(individual(POINT, problem.objectives)) == pytest.approx(VALUES[name], rel=1e-8)


@pytest.mark.parametrize("name", VALUES)
def test_usual_sizes_and_bounds(name):
    problem, position = continuous.benchmark(name), len(VALUES[name]) - 1
    assert (problem.variables, problem.objectives) == (10 if name.startswith("mop") else 30, position + 1)
    toolbox, rest, low = problem.toolbox(), problem.variables - position, LOWEST.get(name, 0)
    assert toolbox.repair.keywords["low"].tolist() == [0] * position + [low] * rest
    assert toolbox.repair.keywords["up"].tolist() == [1] * position + [max(1, -low)] * rest
    assert hasattr(toolbox, "violation") == (name in CONSTRAINED)


@pytest.mark.parametrize("name", VALUES)
def test_fronts_are_nondominated(name):
    front = continuous.benchmark(name).front()
    assert len(analysis.nondominated(front)) == len(front) >= 21


@pytest.mark.parametrize("name", [name for name in VALUES if name not in CONSTRAINED])
def test_the_pareto_set_lands_on_the_front_and_fills_it(name):
    problem = continuous.benchmark(name)
    if problem.objectives == 2:
        line = np.linspace(0, 1, 1001)
        positions, tolerance = np.unique([line, line**5])[:, None], 0.005
    else:
        positions, tolerance = np.mgrid[0:1:61j, 0:1:61j].reshape(2, -1).T, 0.025
    evaluate = problem.toolbox().evaluate
    optima = analysis.nondominated(np.round([evaluate(on_pareto_set(name, at)) for at in positions], 12))
    assert gap(optima, problem.front()) < tolerance
    assert gap(problem.front(), optima) < tolerance


@pytest.mark.parametrize("name", CONSTRAINED[:4])
def test_the_near_edge_of_the_band_is_the_front(name):
    problem = continuous.benchmark(name)
    toolbox = problem.toolbox()
    edge = [at_distances(name, first, 0.500001, 0.500001) for first in np.linspace(0, 1, 2000) ** 2]
    optima = [toolbox.evaluate(x) for x in edge if toolbox.violation(x) == 0]
    assert max(gap(optima, problem.front()), gap(problem.front(), optima)) < 0.003


@pytest.mark.parametrize("name", CONSTRAINED[:4])
def test_only_the_band_is_feasible(name):
    violation = continuous.benchmark(name).toolbox().violation
    assert violation(at_distances(name, 0.025, 0.501, 0.509)) == 0
    assert violation(at_distances(name, 0.025, 0.4, 0.505)) == pytest.approx(0.1 * 0.11)
    assert violation(at_distances(name, 0.025, 0.505, 0.7)) == pytest.approx(0.2 * 0.19)
    between_pieces = 1.5 if name in ("lircmop3", "lircmop4") else 0
    assert violation(at_distances(name, 0.075, 0.505, 0.505)) == pytest.approx(between_pieces)


@pytest.mark.parametrize(
    ("name", "ellipses"),
    [
        ("lircmop5", [(1.6, 2, 4), (2.5, 2, 8)]),
        ("lircmop6", [(1.8, 2, 8), (2.8, 2, 8)]),
        ("lircmop7", [(1.2, 2, 6), (2.25, 2.5, 12), (3.5, 2.5, 10)]),
        ("lircmop8", [(1.2, 2, 6), (2.25, 2.5, 12), (3.5, 2.5, 10)]),
    ],
)
def test_the_ellipses_are_infeasible(name, ellipses):
    violation = continuous.benchmark(name).toolbox().violation
    for center, depth, width in ellipses:
        along, across = np.sqrt(0.05) * np.array([[depth, depth], [-width, width]])  # the half axes
        inside = center + 0.8 * along + 0.3 * across
        assert violation(with_objectives(name, inside)) == pytest.approx(0.1 * (1 - 0.8**2 - 0.3**2))
        assert violation(with_objectives(name, center + 1.001 * along)) == 0


@pytest.mark.parametrize("name", CONSTRAINED[4:])
def test_the_front_among_ellipses_is_feasible_and_nothing_feasible_beats_it(name):
    problem = continuous.benchmark(name)
    toolbox, front = problem.toolbox(), problem.front()
    for point in front[::9]:
        solution = with_objectives(name, point)
        assert toolbox.evaluate(solution) == pytest.approx(point)
        assert toolbox.violation(solution) < 1e-12
    grid = [with_objectives(name, point) for point in np.mgrid[0.7:2.6:50j, 0.7:2.6:50j].reshape(2, -1).T]
    feasible = [toolbox.evaluate(x) for x in grid if toolbox.violation(x) == 0]
    assert analysis.epsilon(front, feasible) < 0.002


def test_a_constrained_toolbox_pickles_and_its_run_ends_feasible():
    toolbox = pickle.loads(pickle.dumps(continuous.benchmark("lircmop7").toolbox()))
    population, _ = eaMOEAD(30, toolbox, ngen=100, seed=1, **presets.apply("moead-de", toolbox))
    assert [(solution.violation, toolbox.violation(solution)) for solution in population] == [(0, 0)] * 30


@pytest.mark.parametrize(("name", "fewest"), [("uf3", 3), ("uf8", 5), ("mop1", 2), ("mop6", 3), ("lircmop1", 5)])
def test_too_few_variables(name, fewest):
    with pytest.raises(InputError, match=f"variables must be .* {fewest}.*, got {fewest - 1}"):
        continuous.benchmark(name, variables=fewest - 1)
    problem = continuous.benchmark(name, variables=fewest)
    toolbox = problem.toolbox()
    assert np.isfinite(toolbox.evaluate(toolbox.individual())).all()
    for slot in ("evaluate", "violation")[: 1 + (name in CONSTRAINED)]:
        with pytest.raises(InputError, match=f"needs {fewest} or more variables, got {fewest - 1}"):
            getattr(toolbox, slot)(individual([0.5] * (fewest - 1), problem.objectives))


def test_the_number_of_objectives_is_fixed():
    with pytest.raises(InputError, match="uf8 has 3 objectives, got 2"):
        continuous.benchmark("uf8", objectives=2)
    with pytest.raises(InputError, match="one value for each fitness weight"):
        continuous.benchmark("uf8").toolbox().evaluate(individual(POINT, 2))


@pytest.mark.parametrize(("number", "count"), list(enumerate([1000] * 4 + [21, 1000, 1000] + [10_000] * 3, 1)))
def test_a_published_front_has_other_points_of_the_same_front(number, count):
    problem = continuous.benchmark(f"uf{number}")
    published, own = problem.front(published=True), problem.front()
    assert len(published) == count
    assert max(analysis.igd(published, own), analysis.igd(own, published)) < (0.001 if number < 8 else 0.01)
    assert number > 4 or np.allclose(np.diff(published[:, 0]), 1 / 999)
