"""Problems for `optimize`, each as its arguments. The engineering designs follow their published formulas."""

import math

import numpy as np

from moead_deap import Choice, Integer, Real

# The first list played a part in the design of `optimize`, and the second none.
DESIGN = ["zdt1:6", "dtlz2:7:3", "wfg6:6:2", "welded_beam", "truss", "crash", "spring", "cache", "dtlz2:12:5"]
OTHERS = ["zdt3:8", "dtlz7:8:3", "wfg4:8:4", "kursawe", "osy", "carside", "disc_brake", "speed_reducer"]
OTHERS += ["vessel", "fragile", "water", "convex_dtlz2:9:4", "wfg9:10:5"]


def of_pymoo(name):
    from default_problems import crash, water
    from pymoo.problems import get_problem

    name, *counts = name.split(":")
    sizes = dict(zip(("n_var", "n_obj"), map(int, counts), strict=False))
    own = {"crash": crash, "water": water}
    problem = own[name]() if name in own else get_problem(name, **sizes)

    def function(**x):
        values, amounts = problem.evaluate(np.array(list(x.values())), return_values_of=["F", "G"])
        return values.tolist(), amounts.tolist()

    return function, [Real(float(a), float(b)) for a, b in zip(problem.xl, problem.xu, strict=True)]


def truss(x0, x1, x2, x3):
    """Four bars: volume against the joint's displacement."""
    root = 2**0.5
    return (200 * (2 * x0 + root * x1 + x2**0.5 + x3), 0.01 * (2 / x0 + 2 * root * (1 / x1 - 1 / x2) + 2 / x3)), ()


def spring(x0, x1, x2):
    """Coils, their diameter and a wire gauge: volume against stress."""
    index = x1 / x2
    stress = 8000 * ((4 * index - 1) / (4 * index - 4) + 0.615 / index) * x1 / (math.pi * x2**3)
    stiffness = 11.5e6 * x2**4 / (8 * x0 * x1**3)
    length = 1000 / stiffness + 1.05 * (x0 + 2) * x2
    amounts = stress - 189_000, length - 14, 3 - index, 300 / stiffness - 6, 1.25 - 700 / stiffness
    return (math.pi**2 * x1 * x2**2 * (x0 + 2) / 4, stress), amounts


def cache(x0, x1, x2, x3, x4):
    """An invented service: latency against cost and staleness, with choices and logarithmic scales."""
    hits = (1 - math.exp(-((x0 / 300) ** 0.6) * {"lru": 1, "lfu": 1.3, "fifo": 0.7}[x2])) * x1 / (x1 + 5)
    latency = (2 + 80 * (1 - hits)) * (1 + 4 / x3) + {"none": 0, "fast": 1.5, "best": 6}[x4] + 0.2 * x3
    cost = 0.02 * x0 * {"none": 1, "fast": 0.55, "best": 0.35}[x4] * (1.2 if x2 == "lfu" else 1) + 3 * x3
    return (latency, cost, hits * math.log1p(x1)), ()


def disc_brake(x0, x1, x2, x3):
    squares, cubes = x1**2 - x0**2, x1**3 - x0**3
    amounts = 20 - x1 + x0, x2 / (3.14 * squares) - 0.4, 2.22e-3 * x2 * cubes / squares**2 - 1
    values = 4.9e-5 * squares * (x3 - 1), 9.82e6 * squares / (x2 * x3 * cubes)
    return values, (*amounts, 900 - 2.66e-2 * x2 * x3 * cubes / squares)


def speed_reducer(x0, x1, x2, x3, x4, x5, x6):
    mass = 0.7854 * x0 * x1**2 * (10 * x2**2 / 3 + 14.933 * x2 - 43.0934) - 1.508 * x0 * (x5**2 + x6**2)
    mass += 7.477 * (x5**3 + x6**3) + 0.7854 * (x3 * x5**2 + x4 * x6**2)
    first = math.hypot(745 * x3 / (x1 * x2), 1.69e7**0.5) / (0.1 * x5**3)
    second = math.hypot(745 * x4 / (x1 * x2), 1.575e8**0.5) / (0.1 * x6**3)
    amounts = 27 / (x0 * x1**2 * x2) - 1, 397.5 / (x0 * x1**2 * x2**2) - 1, 1.93 * x3**3 / (x1 * x2 * x5**4) - 1
    amounts += 5 - x0 / x1, 1.9 - x3 + 1.5 * x5, 1.9 - x4 + 1.1 * x6, first - 1300, second - 1100
    return (mass, first), amounts


def vessel(x0, x1, x2, x3):
    """A pressure vessel of plates in sixteenths of an inch: cost against volume."""
    shell, head, volume = x0 / 16, x1 / 16, math.pi * x2**2 * (x3 + 4 * x2 / 3)
    cost = 0.6224 * shell * x2 * x3 + 1.7781 * head * x2**2 + 3.1661 * shell**2 * x3 + 19.84 * shell**2 * x2
    return (cost, -volume), (0.0193 * x2 - shell, 0.00954 * x2 - head, 1_296_000 - volume)


def fragile(x0, x1, x2, x3):
    """An invented solver that fails beside the front."""
    if x1 + x2 < 0.6:
        raise ArithmeticError("no convergence")
    distance = 1 + 3 * (x1 - 0.2) ** 2 + 3 * (x2 - 0.3) ** 2 + (x3 - x0) ** 2
    return (distance * x0, distance * (1 - x0**0.5)), ()


GAUGES = [0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]
OWN = {
    truss: [Real(1, 3), Real(2**0.5, 3), Real(2**0.5, 3), Real(1, 3)],
    spring: [Integer(1, 70), Real(0.6, 3), Choice(GAUGES)],
    cache: [
        Real(10, 1e4, log=True),
        Real(0.1, 1e3, log=True),
        Choice(["lru", "lfu", "fifo"]),
        Integer(1, 32),
        Choice(["none", "fast", "best"]),
    ],
    disc_brake: [Real(55, 80), Real(80.1, 110), Real(1000, 3000), Integer(11, 20)],
    speed_reducer: [
        Real(2.6, 3.6),
        Real(0.7, 0.8),
        Integer(17, 28),
        *[Real(7.3, 8.3)] * 2,
        Real(2.9, 3.9),
        Real(5, 5.5),
    ],
    vessel: [Integer(1, 100), Integer(1, 100), Real(10, 200), Real(10, 240)],
    fragile: [Real(0, 1)] * 4,
}


def arguments(name):
    """The keywords of `optimize`. The outputs f0, f1, ... are minimized, and g0, g1, ... may be 0 at most."""
    own = {function.__name__: (function, kinds) for function, kinds in OWN.items()}
    raw, kinds = own.get(name) or of_pymoo(name)

    def function(**x):
        values, amounts = raw(**x)
        return {f"f{j}": float(v) for j, v in enumerate(values)} | {f"g{j}": float(v) for j, v in enumerate(amounts)}

    variables = {f"x{i}": kind for i, kind in enumerate(kinds)}
    outputs = function(**{name: x.options[-1] if isinstance(x, Choice) else x.high for name, x in variables.items()})
    objectives, limits = [name for name in outputs if name[0] == "f"], {name: 0 for name in outputs if name[0] == "g"}
    return {"function": function, "variables": variables, "minimize": objectives, "limits": limits}
