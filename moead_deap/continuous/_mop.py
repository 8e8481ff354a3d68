"""MOP1 to MOP7 (Liu, Gu and Zhang, 2014), all minimized.

A point of the front is stretched by 1 + g. The penalty g vanishes at a few positions whatever the other variables
are, and those easy solutions dominate most others.
"""

import math

import numpy as np

from .._native import inlined
from ..parts import builtin
from ._definition import Definition, Vector, concave, convex, descending, needs_variables, simplex, sphere

_two = builtin("evaluate", needs_variables(2), python=False)
_three = builtin("evaluate", needs_variables(3), python=False)


@inlined
def _cusps(tail: Vector, best: float) -> float:
    total = 0.0
    for value in tail:
        off = abs(value - best)
        total += off**0.6 - 0.9 * off**2
    return 2 * total


@inlined
def _plateau(tail: Vector, best: float) -> float:
    total = 0.0
    for value in tail:
        off = abs(value - best)
        total += off / (1 + math.exp(5 * off))
    return 10 * total


@_two
def mop1(x: Vector) -> tuple[float, float]:
    stretch = 1 + math.sin(math.pi * x[0]) * _cusps(x[1:], math.sin(math.pi / 2 * x[0]))
    return stretch * x[0], stretch * (1 - math.sqrt(x[0]))


@_two
def mop2(x: Vector) -> tuple[float, float]:
    stretch = 1 + math.sin(math.pi * x[0]) * _plateau(x[1:], math.sin(math.pi / 2 * x[0]))
    return stretch * x[0], stretch * (1 - x[0] ** 2)


@_two
def mop3(x: Vector) -> tuple[float, float]:
    sine = math.sin(math.pi / 2 * x[0])
    stretch = 1 + sine * _plateau(x[1:], sine)
    return stretch * math.cos(math.pi / 2 * x[0]), stretch * sine


@_two
def mop4(x: Vector) -> tuple[float, float]:
    stretch = 1 + math.sin(math.pi * x[0]) * _plateau(x[1:], math.sin(math.pi / 2 * x[0]))
    return stretch * x[0], stretch * (1 - math.sqrt(x[0]) * math.cos(2 * math.pi * x[0]) ** 2)


@_two
def mop5(x: Vector) -> tuple[float, float]:
    stretch = 1 + abs(math.cos(math.pi * x[0])) * _cusps(x[1:], math.sin(math.pi / 2 * x[0]))
    return stretch * x[0], stretch * (1 - math.sqrt(x[0]))


@_three
def mop6(x: Vector) -> tuple[float, float, float]:
    stretch = 1 + math.sin(math.pi * x[0]) * _cusps(x[2:], x[0] * x[1])
    return stretch * x[0] * x[1], stretch * x[0] * (1 - x[1]), stretch * (1 - x[0])


@_three
def mop7(x: Vector) -> tuple[float, float, float]:
    stretch = 1 + math.sin(math.pi * x[0]) * _cusps(x[2:], x[0] * x[1])
    latitude, longitude = math.pi / 2 * x[0], math.pi / 2 * x[1]
    ring = stretch * math.cos(latitude)
    return ring * math.cos(longitude), ring * math.sin(longitude), stretch * math.sin(latitude)


def _mop4_front(objectives: int) -> np.ndarray:
    root = np.linspace(0, 1, 4000)
    return descending(root**2, 1 - root * np.cos(2 * np.pi * root**2) ** 2)


PROBLEMS = (
    Definition(mop1, convex, variables=10),
    Definition(mop2, concave, variables=10),
    Definition(mop3, sphere, variables=10),
    Definition(mop4, _mop4_front, variables=10),
    Definition(mop5, convex, variables=10),
    Definition(mop6, simplex, variables=10, objectives=3),
    Definition(mop7, sphere, variables=10, objectives=3),
)
