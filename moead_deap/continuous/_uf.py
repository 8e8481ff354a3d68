"""UF1 to UF10 of the CEC 2009 competition (Zhang, Zhou, Zhao, Suganthan, Liu and Tiwari), all minimized.

Each objective adds a penalty for how far its own group of variables lies from the Pareto set. Variables count from 1,
and a group is every second or third one from `start` on.
"""

import math
from functools import partial

import numpy as np

from .._native import inlined
from ..parts import builtin
from ._definition import Definition, Vector, concave, convex, needs_variables, simplex, sphere

# The fewest variables that leave no group empty.
_FEWEST_FOR_TWO, _FEWEST_FOR_THREE = 3, 5
_two = builtin("evaluate", needs_variables(_FEWEST_FOR_TWO), python=False)
_three = builtin("evaluate", needs_variables(_FEWEST_FOR_THREE), python=False)


@inlined
def _scaled(total: float, x: Vector, start: int, step: int) -> float:
    """Twice the mean over a group."""
    return 2 * total / ((len(x) - start) // step + 1)


@inlined
def _off_sine(x: Vector, j: int) -> float:
    return x[j - 1] - math.sin(math.pi * (6 * x[0] + j / len(x)))


@inlined
def _squares(x: Vector, start: int) -> float:
    total = 0.0
    for j in range(start, len(x) + 1, 2):
        total += _off_sine(x, j) ** 2
    return _scaled(total, x, start, 2)


@inlined
def _petals(x: Vector, start: int) -> float:
    total = 0.0
    for j in range(start, len(x) + 1, 2):
        angle = math.pi * (6 * x[0] + j / len(x))
        radius = 0.3 * x[0] * (2 + x[0] * math.cos(4 * angle))
        total += (x[j - 1] - radius * (math.cos(angle) if start % 2 else math.sin(angle))) ** 2
    return _scaled(total, x, start, 2)


@inlined
def _griewank(x: Vector, start: int, powers: bool) -> float:
    """With `powers`, the Pareto set consists of powers of the first variable instead of sines."""
    squares, product = 0.0, 1.0
    for j in range(start, len(x) + 1, 2):
        off = x[j - 1] - x[0] ** (0.5 + 1.5 * (j - 2) / (len(x) - 2)) if powers else _off_sine(x, j)
        squares += off**2
        product *= math.cos(20 * math.pi * off / math.sqrt(j))
    return _scaled(4 * squares + 2 * (1 - product), x, start, 2)


@inlined
def _plateau(x: Vector, start: int) -> float:
    total = 0.0
    for j in range(start, len(x) + 1, 2):
        off = abs(_off_sine(x, j))
        total += off / (1 + math.exp(2 * off))
    return _scaled(total, x, start, 2)


@inlined
def _ripples(x: Vector, start: int) -> float:
    total = 0.0
    for j in range(start, len(x) + 1, 2):
        off = _off_sine(x, j)
        total += 1 + 2 * off**2 - math.cos(4 * math.pi * off)
    return _scaled(total, x, start, 2)


@inlined
def _off_surface(x: Vector, start: int, rippled: bool) -> float:
    total = 0.0
    for j in range(start, len(x) + 1, 3):
        off = x[j - 1] - 2 * x[1] * math.sin(math.pi * (2 * x[0] + j / len(x)))
        total += 1 + 4 * off**2 - math.cos(8 * math.pi * off) if rippled else off**2
    return _scaled(total, x, start, 3)


@inlined
def _above_sphere(x: Vector, rippled: bool) -> tuple[float, float, float]:
    latitude, longitude = math.pi / 2 * x[0], math.pi / 2 * x[1]
    return (
        math.cos(latitude) * math.cos(longitude) + _off_surface(x, 4, rippled),
        math.cos(latitude) * math.sin(longitude) + _off_surface(x, 5, rippled),
        math.sin(latitude) + _off_surface(x, 3, rippled),
    )


@_two
def uf1(x: Vector) -> tuple[float, float]:
    return x[0] + _squares(x, 3), 1 - math.sqrt(x[0]) + _squares(x, 2)


@_two
def uf2(x: Vector) -> tuple[float, float]:
    return x[0] + _petals(x, 3), 1 - math.sqrt(x[0]) + _petals(x, 2)


@_two
def uf3(x: Vector) -> tuple[float, float]:
    return x[0] + _griewank(x, 3, True), 1 - math.sqrt(x[0]) + _griewank(x, 2, True)


@_two
def uf4(x: Vector) -> tuple[float, float]:
    return x[0] + _plateau(x, 3), 1 - x[0] ** 2 + _plateau(x, 2)


@_two
def uf5(x: Vector) -> tuple[float, float]:
    bump = 0.15 * abs(math.sin(20 * math.pi * x[0]))
    return x[0] + bump + _ripples(x, 3), 1 - x[0] + bump + _ripples(x, 2)


@_two
def uf6(x: Vector) -> tuple[float, float]:
    bump = max(0.0, 0.7 * math.sin(4 * math.pi * x[0]))
    return x[0] + bump + _griewank(x, 3, False), 1 - x[0] + bump + _griewank(x, 2, False)


@_two
def uf7(x: Vector) -> tuple[float, float]:
    root = x[0] ** 0.2
    return root + _squares(x, 3), 1 - root + _squares(x, 2)


@_three
def uf8(x: Vector) -> tuple[float, float, float]:
    return _above_sphere(x, False)


@_three
def uf9(x: Vector) -> tuple[float, float, float]:
    bump = max(0.0, 0.55 * (1 - 16 * (x[0] - 0.5) ** 2))
    return (
        (x[0] + bump) * x[1] + _off_surface(x, 4, False),
        (1 - x[0] + bump) * x[1] + _off_surface(x, 5, False),
        1 - x[1] + _off_surface(x, 3, False),
    )


@_three
def uf10(x: Vector) -> tuple[float, float, float]:
    return _above_sphere(x, True)


def _uf5_front(objectives: int) -> np.ndarray:
    first = np.linspace(0, 1, 21)
    return np.column_stack([first, 1 - first])


def _uf6_front(objectives: int) -> np.ndarray:
    first = np.concatenate([[0], np.linspace(0.25, 0.5, 500), np.linspace(0.75, 1, 500)])
    return np.column_stack([first, 1 - first])


def _uf9_front(objectives: int) -> np.ndarray:
    """The two wedges of the simplex where one of the first two objectives is at least three times the other."""
    points = simplex(3)
    return points[points[:, :2].max(axis=1) >= 3 * points[:, :2].min(axis=1) - 1e-12]


def published_front(name: str) -> np.ndarray:
    """The points by which the CEC 2009 competition measured IGD, made by its recipe."""
    if name in ("uf8", "uf9", "uf10"):
        steps = np.linspace(0, 1, 100)
        wedges = np.append(np.linspace(0, 0.25, 50), np.linspace(0.75, 1, 50))
        s, t = map(np.ravel, np.meshgrid(wedges if name == "uf9" else steps, steps))
        if name == "uf9":
            return np.column_stack([s * t, (1 - s) * t, 1 - t])
        s, t = s * np.pi / 2, t * np.pi / 2
        return np.column_stack([np.cos(s) * np.cos(t), np.cos(s) * np.sin(t), np.sin(s)])
    first = np.linspace(0, 1, 21 if name == "uf5" else 1000)
    if name == "uf6":
        first = np.concatenate([np.zeros(333), np.linspace(0.25, 0.5, 333), np.linspace(0.75, 1, 334)])
    return np.column_stack([first, 1 - first ** {"uf1": 0.5, "uf2": 0.5, "uf3": 0.5, "uf4": 2}.get(name, 1)])


_curve = partial(Definition, variables=30, fewest_variables=_FEWEST_FOR_TWO)
_surface = partial(Definition, variables=30, objectives=3, fewest_variables=_FEWEST_FOR_THREE, bounds=(-2, 2))
PROBLEMS = (
    _curve(uf1, convex, bounds=(-1, 1)),
    _curve(uf2, convex, bounds=(-1, 1)),
    _curve(uf3, convex, bounds=(0, 1)),
    _curve(uf4, concave, bounds=(-2, 2)),
    _curve(uf5, _uf5_front, bounds=(-1, 1)),
    _curve(uf6, _uf6_front, bounds=(-1, 1)),
    _curve(uf7, simplex, bounds=(-1, 1)),
    _surface(uf8, sphere),
    _surface(uf9, _uf9_front),
    _surface(uf10, sphere),
)
