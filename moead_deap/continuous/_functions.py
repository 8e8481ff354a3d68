"""ZDT (Zitzler, Deb and Thiele, 2000) and DTLZ (Deb, Thiele, Laumanns and Zitzler, 2002), all minimized."""

import math
from functools import partial
from typing import Any

import numpy as np

from .._native import inlined
from .._slots.rows import Rows
from ..errors import InputError
from ..parts import builtin
from ._definition import Definition, Vector, descending, simplex, sphere


def _check(rows: Rows) -> dict[str, Any]:
    variables, objectives = rows.genes.shape[1], rows.objectives.shape[1]
    if not variables >= objectives >= 2:
        raise InputError(f"it needs 2 or more objectives and as many variables, got {objectives} and {variables}")
    return {}


_objectives = builtin("evaluate", _check, python=False)


@inlined
def _mean(values: Vector) -> float:
    total = 0.0
    for value in values:
        total += value
    return total / len(values)


@_objectives
def zdt1(x: Vector) -> tuple[float, float]:
    g = 1 + 9 * _mean(x[1:])
    return float(x[0]), g * (1 - math.sqrt(x[0] / g))


@_objectives
def zdt2(x: Vector) -> tuple[float, float]:
    g = 1 + 9 * _mean(x[1:])
    return float(x[0]), g * (1 - (x[0] / g) ** 2)


@_objectives
def zdt3(x: Vector) -> tuple[float, float]:
    g = 1 + 9 * _mean(x[1:])
    return float(x[0]), g * (1 - math.sqrt(x[0] / g) - x[0] / g * math.sin(10 * math.pi * x[0]))


@_objectives
def zdt4(x: Vector) -> tuple[float, float]:
    g = 1.0
    for value in x[1:]:
        g += 10 + value**2 - 10 * math.cos(4 * math.pi * value)
    return float(x[0]), g * (1 - math.sqrt(x[0] / g))


@_objectives
def zdt6(x: Vector) -> tuple[float, float]:
    g, first = 1 + 9 * _mean(x[1:]) ** 0.25, 1 - math.exp(-4 * x[0]) * math.sin(6 * math.pi * x[0]) ** 6
    return first, g * (1 - (first / g) ** 2)


@inlined
def _bowl(tail: Vector) -> float:
    g = 0.0
    for value in tail:
        g += (value - 0.5) ** 2
    return g


@inlined
def _ripples(tail: Vector) -> float:
    g = 0.0
    for value in tail:
        g += 1 + (value - 0.5) ** 2 - math.cos(20 * math.pi * (value - 0.5))
    return 100 * g


@inlined
def _sphere(x: Vector, out: Vector, g: float, power: float, squeeze: float) -> None:
    """The point of radius 1 + g at the angles x ** power. `squeeze` draws all but the first toward 45 degrees."""
    radius = 1 + g
    for i in range(len(out) - 1):
        share = x[i] if power == 1 else x[i] ** power
        angle = math.pi / 2 * (share + (0.5 - share) * squeeze if i else share)
        out[len(out) - 1 - i] = radius * math.sin(angle)
        radius *= math.cos(angle)
    out[0] = radius


@_objectives
def dtlz1(x: Vector, out: Vector) -> None:
    rest = 0.5 * (1 + _ripples(x[len(out) - 1 :]))
    for i in range(len(out) - 1):
        out[len(out) - 1 - i] = rest * (1 - x[i])
        rest *= x[i]
    out[0] = rest


@_objectives
def dtlz2(x: Vector, out: Vector) -> None:
    _sphere(x, out, _bowl(x[len(out) - 1 :]), 1.0, 0.0)


@_objectives
def dtlz3(x: Vector, out: Vector) -> None:
    _sphere(x, out, _ripples(x[len(out) - 1 :]), 1.0, 0.0)


@_objectives
def dtlz4(x: Vector, out: Vector) -> None:
    _sphere(x, out, _bowl(x[len(out) - 1 :]), 100.0, 0.0)


@_objectives
def dtlz5(x: Vector, out: Vector) -> None:
    g = _bowl(x[len(out) - 1 :])
    _sphere(x, out, g, 1.0, 1 / (1 + g))


@_objectives
def dtlz6(x: Vector, out: Vector) -> None:
    g = 0.0
    for value in x[len(out) - 1 :]:
        g += value**0.1
    _sphere(x, out, g, 1.0, 1 / (1 + g))


@_objectives
def dtlz7(x: Vector, out: Vector) -> None:
    height = 2 + 9 * _mean(x[len(out) - 1 :])
    last = height * len(out)
    for i in range(len(out) - 1):
        out[i] = x[i]
        last -= x[i] * (1 + math.sin(3 * math.pi * x[i]))
    out[len(out) - 1] = last


def _zdt_front(name: str, objectives: int) -> np.ndarray:
    first = np.linspace(0.280775319 if name == "zdt6" else 0.0, 1.0, 4000 if name == "zdt3" else 1000)
    second = 1 - (first**2 if name in ("zdt2", "zdt6") else np.sqrt(first))
    if name == "zdt3":
        second -= first * np.sin(10 * np.pi * first)
    return descending(first, second)


def _dtlz5_front(objectives: int) -> np.ndarray | None:
    if objectives == 2:
        return sphere(2)
    angles = np.linspace(0, np.pi / 2, 1000)
    curve = np.column_stack([np.cos(angles) / np.sqrt(2), np.cos(angles) / np.sqrt(2), np.sin(angles)])
    return curve if objectives == 3 else None


def _dtlz7_front(objectives: int) -> np.ndarray:
    """The last objective is a sum over the others, so each of those takes its efficient values independently."""
    line = np.linspace(0, 1, 10_000)
    bonus = line * (1 + np.sin(3 * np.pi * line))
    efficient = np.flatnonzero(bonus == np.maximum.accumulate(bonus))
    picks = np.random.RandomState(0).choice(efficient, (min(1000 * (objectives - 1), 5000), objectives - 1))
    return np.unique(np.column_stack([line[picks], 2 * objectives - bonus[picks].sum(axis=1)]), axis=0)


_dtlz = partial(Definition, objectives=3, scalable=True)
PROBLEMS = (
    Definition(zdt1, partial(_zdt_front, "zdt1"), variables=30),
    Definition(zdt2, partial(_zdt_front, "zdt2"), variables=30),
    Definition(zdt3, partial(_zdt_front, "zdt3"), variables=30),
    Definition(zdt4, partial(_zdt_front, "zdt4"), variables=10, bounds=(-5, 5)),
    Definition(zdt6, partial(_zdt_front, "zdt6"), variables=10),
    _dtlz(dtlz1, lambda objectives: simplex(objectives) / 2, variables=7),
    _dtlz(dtlz2, sphere, variables=12),
    _dtlz(dtlz3, sphere, variables=12),
    _dtlz(dtlz4, sphere, variables=12),
    _dtlz(dtlz5, _dtlz5_front, variables=12),
    _dtlz(dtlz6, _dtlz5_front, variables=12),
    _dtlz(dtlz7, _dtlz7_front, variables=22),
)
