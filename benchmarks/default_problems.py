"""The problems of defaults.py, and one run of each contestant on them, all with the same operators and budget."""

import contextlib
import functools
import math
import operator
import random

import numpy as np
from clock import SimulatedWorkers
from deap import base, creator, gp, tools

from moead_deap import continuous, eaMOEAD, weights

SIZE, EVALUATIONS = 100, 10_000

# The defaults were designed on these.
DESIGN = ["wfg1", "wfg4", "dtlz2", "dtlz7", "dtlz1^-1", "sdtlz1", "zdt3", "welded_beam", "osy", "mw3", "c2dtlz2"]
DESIGN += ["dtlz2:5", "wfg2:5", "bits", "tour", "formula"]
# These played no part in it.
OTHERS = ["wfg2", "wfg9", "convex_dtlz2", "carside", "wfg3", "wfg6", "dtlz5", "zdt2", "zdt6", "kursawe", "truss2d"]
OTHERS += ["tnk", "mw7", "mw14", "ctp2", "wfg4:4", "dtlz7:4", "dtlz1^-1:5", "wfg9:6", "convex_dtlz2:6"]
OTHERS += ["water", "crash", "ones_and_zeros", "flow_shop", "parity"]
# Hard constraints, of which `shares`, `sphere`, `blend` and `tank` are equalities. The design used the first list.
HARD_DESIGN = ["mw1", "mw3", "mw5", "mw7", "mw9", "mw12", "c1dtlz3", "c2dtlz2", "dascmop1", "shares", "sphere"]
HARD_OTHERS = ["mw2", "mw4", "mw6", "mw8", "mw10", "mw11", "mw13", "c3dtlz4", "dc1dtlz3", "dc2dtlz1", "dascmop2"]
HARD_OTHERS += ["dascmop3", "dascmop9", "ctp6", "ctp8", "blend", "tank"]


def as_problem(function, low, up, objectives, constraints=0):
    from pymoo.core.problem import Problem

    class Design(Problem):
        def _evaluate(self, x, out):
            values = np.column_stack(function(*x.T))
            out["F"], out["G"] = values[:, :objectives], values[:, objectives:]

    return Design(len(low), objectives, constraints, xl=np.array(low), xu=np.array(up))


def water():
    """A storm drainage system with five costs (Musselman and Talavage, 1980)."""

    def costs(storage, treatment, overflow):
        both = storage * treatment
        limits = [(0.00139, 4.94, 1.08), (0.000306, 1.082, 1.0986), (12.307, 49408.24, 45948.98)]
        limits += [(2.098, 8046.33, 16696.71), (2.138, 7883.39, 10705.04), (0.164, 631.13, 604.48)]
        return (
            106780.37 * (treatment + overflow) + 61704.67,
            3000 * storage,
            305700 * 2289 * treatment / (0.06 * 2289) ** 0.65,
            250 * 2289 * np.exp(2.74 - 39.75 * treatment + 9.9 * overflow),
            25 * (1.39 / both + 4940 * overflow - 80),
            *(a / both + b * overflow - limit for a, b, limit in limits),
        )

    return as_problem(costs, [0.01] * 3, [0.45, 0.1, 0.1], 5, 6)


def crash():
    """A car's mass, deceleration and intrusion by the thickness of five members (Liao and others, 2008)."""

    def costs(a, b, c, d, e):
        mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
        shock = 6.5856 + a * (1.15 - 0.3695 * d + 0.0861 * e - 0.1106 * a) + b * (0.3628 * d - 1.0427)
        shock += c * (0.9738 - 0.3437 * c) + d * (0.8364 + 0.1764 * d)
        dent = -0.0551 + a * (0.0181 - 0.0073 * b) + b * (0.1024 + 0.024 * c - 0.0118 * d - 0.0241 * b)
        dent += c * (0.0421 - 0.0204 * d - 0.008 * e) + 0.0109 * d * d
        return mass, shock, dent

    return as_problem(costs, [1.0] * 5, [3.0] * 5, 3)


def shares():
    """ZDT1, in which two variables must add up to 1."""

    def costs(*x):
        g = 1 + 9 * np.mean(x[1:], axis=0)
        return x[0], g * (1 - np.sqrt(x[0] / g)), abs(x[0] + x[1] - 1) - 1e-4

    return as_problem(costs, [0] * 5, [1] * 5, 2, 1)


def sphere():
    """The distances to two points, from a point that must lie on a sphere."""

    def costs(*x):
        return *(sum((value - (k == j)) ** 2 for k, value in enumerate(x)) for j in (0, 1)), abs(
            np.square(x).sum(axis=0) - 1
        ) - 1e-3

    return as_problem(costs, [-1] * 6, [1] * 6, 2, 1)


def blend():
    """The risk and the return of eight shares of a whole."""
    draw = np.random.RandomState(0)
    returns, factors = draw.uniform(0.02, 0.12, 8), draw.normal(0.1, 0.1, (8, 8))

    def costs(*x):
        return np.square(factors @ x).sum(axis=0), -returns @ x, abs(sum(x) - 1) - 1e-3

    return as_problem(costs, [0] * 8, [0.5] * 8, 2, 1)


def tank():
    """A tank of a given volume: its steel, its height and the stress in its wall."""

    def costs(radius, height, wall):
        steel = 2 * np.pi * radius * (radius + height) * wall
        return steel, height, radius * height / wall, abs(np.pi * radius**2 * height - 100) - 0.01

    return as_problem(costs, [1, 1, 0.005], [6, 20, 0.05], 3, 1)


ENGINEERING = {make.__name__: make for make in (water, crash, shares, sphere, blend, tank)}


def pymoo_problem(name):
    """`name:m` has m objectives; a scalable problem otherwise has 3."""
    from pymoo.problems import get_problem

    if name in ENGINEERING:
        return ENGINEERING[name]()
    name, _, count = name.partition(":")
    count = int(count or 3)
    if name.startswith("wfg"):
        return get_problem(name, n_var=2 * (count - 1) + 20, n_obj=count, k=2 * (count - 1))
    if name.startswith("dascmop"):
        return get_problem(name, 4 + int(name[-1]) % 4)  # one of the suite's difficulties, by turns
    if "dtlz" in name:
        return get_problem(name, n_var=count - 1 + {"1": 5, "7": 20}.get(name.split("dtlz")[1][0], 10), n_obj=count)
    return get_problem(name)


def run_pymoo(name, algorithm, seed):
    from pymoo.algorithms.moo import nsga2, nsga3
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize

    problem = pymoo_problem(name)
    kind = (
        nsga2.NSGA2 if algorithm == "NSGA-II" else functools.partial(nsga3.NSGA3, weights.spread(SIZE, problem.n_obj))
    )
    crossover, mutation = SBX(prob=1.0, eta=20), PM(prob=1.0, prob_var=1 / problem.n_var, eta=20)
    search = kind(pop_size=SIZE, crossover=crossover, mutation=mutation)
    population = minimize(problem, search, ("n_eval", EVALUATIONS), seed=seed).pop
    return population.get("F")[population.get("CV")[:, 0] <= 0]


def real_toolbox(name):
    problem = pymoo_problem(name)

    def evaluate_batch(batch):
        values, constraints = problem.evaluate(np.array(batch), return_values_of=["F", "G"])
        for individual, amounts in zip(batch, constraints, strict=True) if problem.n_ieq_constr else ():
            individual.violation = amounts
        return values

    toolbox = continuous.make_toolbox(problem.evaluate, problem.xl, problem.xu, objectives=problem.n_obj)
    toolbox.register("evaluate_batch", evaluate_batch)
    return toolbox


def run_ours(name, seed, workers=None):
    toolbox = STOCK[name]() if name in STOCK else real_toolbox(name)
    values, batched = [], {}
    if workers and name not in STOCK:
        batched["prepare"] = lambda batch, evaluate=toolbox.evaluate_batch: values.extend(evaluate(batch))
        toolbox.register("evaluate", lambda x: values.pop(0))
        toolbox.unregister("evaluate_batch")
    with SimulatedWorkers(workers, seed, **batched).ticking() if workers else contextlib.nullcontext() as executor:
        options = {"executor": executor, "on_invalid": "reject"}  # ctp2 divides 0 by 0 in a corner
        population, _ = eaMOEAD(SIZE, toolbox, max_evaluations=EVALUATIONS, seed=seed, **options)
    feasible = [x.fitness.values for x in population if getattr(x, "violation", 0) == 0]
    return np.reshape(feasible, (-1, len(population[0].fitness.values)))


def run_deap(name, seed):
    """NSGA-II as in DEAP's own example."""
    random.seed(seed)
    toolbox = STOCK[name]()
    population, children = [], [toolbox.individual() for _ in range(SIZE)]
    for _ in range(EVALUATIONS // SIZE):
        for child in children:
            child.fitness.values = toolbox.evaluate(child)
        population = tools.selNSGA2(population + children, SIZE, nd="log")
        children = list(map(toolbox.clone, tools.selTournamentDCD(population, SIZE)))
        children = [child for pair in map(toolbox.mate, children[::2], children[1::2]) for child in pair]
        children = [toolbox.mutate(child)[0] for child in children]
    return np.array([x.fitness.values for x in population])


creator.create("Minimized", base.Fitness, weights=(-1.0, -1.0))
creator.create("Genes", list, fitness=creator.Minimized)
creator.create("Tree", gp.PrimitiveTree, fitness=creator.Minimized)


def stock_toolbox(individual, evaluate, mate, mutate):
    toolbox = base.Toolbox()
    for slot, part in {"individual": individual, "evaluate": evaluate, "mate": mate, "mutate": mutate}.items():
        toolbox.register(slot, part)
    return toolbox


def bit_string(size, evaluate):
    flip = functools.partial(tools.mutFlipBit, indpb=1 / size)
    return stock_toolbox(lambda: creator.Genes(random.choices((0, 1), k=size)), evaluate, tools.cxTwoPoint, flip)


def bits():
    """The cost of 100 items against their value."""
    table = np.random.RandomState(0).randint(1, 100, (2, 100)) * [[1000], [-1]]
    return bit_string(100, lambda x: tuple(table @ x))


def ones_and_zeros():
    """Leading ones against trailing zeros."""
    return bit_string(40, lambda x: (-[*x, 0].index(0), -[*x[::-1], 1].index(1)))


def permutation(size, evaluate):
    shuffle = functools.partial(tools.mutShuffleIndexes, indpb=1 / size)
    return stock_toolbox(lambda: creator.Genes(random.sample(range(size), size)), evaluate, tools.cxOrdered, shuffle)


def tour():
    """A round trip through 30 cities on two maps."""
    places = np.random.RandomState(0).rand(2, 30, 2)
    distances = np.linalg.norm(places[:, :, None] - places[:, None], axis=3)
    return permutation(30, lambda x: tuple(distances[:, x, x[1:] + x[:1]].sum(axis=1)))


def flow_shop():
    """The makespan and the total lateness of 20 jobs on 5 machines."""
    draw = np.random.RandomState(0)
    times, due = draw.randint(1, 100, (20, 5)).tolist(), draw.randint(200, 1200, 20).tolist()

    def evaluate(order):
        ends, late = [0] * 5, 0
        for job in order:
            end = 0
            ends = [end := max(end, free) + time for free, time in zip(ends, times[job], strict=True)]
            late += max(0, end - due[job])
        return end, late

    return permutation(20, evaluate)


def program(functions, inputs, error):
    """A tree's error against its size."""
    primitives = gp.PrimitiveSet("main", len(inputs))
    for function in functions:
        primitives.addPrimitive(function, 2)
    toolbox = stock_toolbox(
        lambda: creator.Tree(gp.genHalfAndHalf(primitives, 1, 3)),
        lambda tree: (error(gp.compile(tree, primitives)(*inputs)), len(tree)),
        gp.cxOnePoint,
        functools.partial(gp.mutUniform, expr=functools.partial(gp.genFull, min_=0, max_=2), pset=primitives),
    )
    for slot in ("mate", "mutate"):
        toolbox.decorate(slot, gp.staticLimit(operator.attrgetter("height"), 10))
    return toolbox


def formula():
    x, y = np.random.RandomState(0).uniform(-1, 1, (2, 50))
    target = x**3 * y + 2 * x * y - y**2 + math.pi * x / 3
    return program((operator.add, operator.sub, operator.mul), (x, y), lambda z: np.mean((z - target) ** 2))


def parity():
    inputs = np.arange(16) >> np.arange(4)[:, None] & 1

    def nand(a, b):
        return 1 - (a & b)

    return program((operator.and_, operator.or_, nand), inputs, lambda z: np.sum(z != inputs.sum(axis=0) % 2))


STOCK = {make.__name__: make for make in (bits, ones_and_zeros, tour, flow_shop, formula, parity)}
