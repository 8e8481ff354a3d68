"""LIR-CMOP1 to LIR-CMOP8 (Fan et al., 2019): two minimized objectives, and large infeasible regions.

Counting from 1, the odd variables after the first add a distance to the first objective, and the even ones to the
second. In problems 1 to 4 only a narrow band of each distance is feasible. In 5 to 8, ellipses in objective space
are infeasible.
"""

import math
from functools import partial

import numpy as np

from .._native import inlined
from ..parts import builtin
from ._definition import Definition, Vector, concave, convex, needs_variables

_FEWEST = 5  # with fewer variables, a distance cannot reach its band everywhere along the front
_NEAR, _FAR = 0.5, 0.51  # the band
_SHIFT = 0.7057  # of both objectives in problems 5 to 8
_LEVEL = 0.1  # of an ellipse's quadratic form at its edge

_objectives = builtin("evaluate", needs_variables(_FEWEST), python=False)
_constraints = builtin("violation", needs_variables(_FEWEST), python=False)


@inlined
def _distances(x: Vector, odd_best: float, even_best: float) -> tuple[float, float]:
    odd = even = 0.0
    for i in range(2, len(x), 2):
        odd += (x[i] - odd_best) ** 2
    for i in range(1, len(x), 2):
        even += (x[i] - even_best) ** 2
    return odd, even


@inlined
def _from_arc(x: Vector) -> tuple[float, float]:
    return _distances(x, math.sin(math.pi / 2 * x[0]), math.cos(math.pi / 2 * x[0]))


@inlined
def _from_diagonal(x: Vector) -> tuple[float, float]:
    return _distances(x, x[0], x[0])


@inlined
def _outside_band(distance: float) -> float:
    return (distance - _NEAR) * (distance - _FAR)


@inlined
def _shifted(x: Vector, second: float) -> tuple[float, float]:
    """The objectives of problems 5 to 8, from the second one's value on the unshifted curve."""
    odd, even, step = 0.0, 0.0, math.pi / 2 * x[0] / len(x)
    for j in range(3, len(x) + 1, 2):
        odd += (x[j - 1] - math.sin(j * step)) ** 2
    for j in range(2, len(x) + 1, 2):
        even += (x[j - 1] - math.cos(j * step)) ** 2
    return _SHIFT + x[0] + 10 * odd, _SHIFT + second + 10 * even


@inlined
def _inside(point: tuple[float, float], center: float, depth: float, width: float) -> float:
    """Above 0 within an ellipse at (center, center), scaled by `depth` along the diagonal and by `width` across."""
    along, across = point[0] + point[1] - 2 * center, point[1] - point[0]
    return _LEVEL - ((along / depth) ** 2 + (across / width) ** 2) / 2


@inlined
def _three_ellipses(point: tuple[float, float]) -> tuple[float, float, float]:
    return _inside(point, 1.2, 2.0, 6.0), _inside(point, 2.25, 2.5, 12.0), _inside(point, 3.5, 2.5, 10.0)


@_objectives
def lircmop1(x: Vector) -> tuple[float, float]:
    odd, even = _from_arc(x)
    return x[0] + odd, 1 - x[0] ** 2 + even


@_objectives
def lircmop2(x: Vector) -> tuple[float, float]:
    odd, even = _from_diagonal(x)
    return x[0] + odd, 1 - math.sqrt(x[0]) + even


@_objectives
def lircmop3(x: Vector) -> tuple[float, float]:
    odd, even = _from_diagonal(x)
    return x[0] + odd, 1 - x[0] ** 2 + even


@_objectives
def lircmop4(x: Vector) -> tuple[float, float]:
    odd, even = _from_diagonal(x)
    return x[0] + odd, 1 - math.sqrt(x[0]) + even


@_objectives
def lircmop5(x: Vector) -> tuple[float, float]:
    return _shifted(x, 1 - math.sqrt(x[0]))


@_objectives
def lircmop6(x: Vector) -> tuple[float, float]:
    return _shifted(x, 1 - x[0] ** 2)


@_objectives
def lircmop7(x: Vector) -> tuple[float, float]:
    return _shifted(x, 1 - math.sqrt(x[0]))


@_objectives
def lircmop8(x: Vector) -> tuple[float, float]:
    return _shifted(x, 1 - x[0] ** 2)


@_constraints
def lircmop1_violation(x: Vector) -> tuple[float, float]:
    odd, even = _from_arc(x)
    return _outside_band(odd), _outside_band(even)


@_constraints
def lircmop2_violation(x: Vector) -> tuple[float, float]:
    odd, even = _from_diagonal(x)
    return _outside_band(odd), _outside_band(even)


@_constraints
def lircmop3_4_violation(x: Vector) -> tuple[float, float, float]:
    odd, even = _from_diagonal(x)
    return _outside_band(odd), _outside_band(even), 0.5 - math.sin(20 * math.pi * x[0])


@_constraints
def lircmop5_violation(x: Vector) -> tuple[float, float]:
    point = _shifted(x, 1 - math.sqrt(x[0]))
    return _inside(point, 1.6, 2.0, 4.0), _inside(point, 2.5, 2.0, 8.0)


@_constraints
def lircmop6_violation(x: Vector) -> tuple[float, float]:
    point = _shifted(x, 1 - x[0] ** 2)
    return _inside(point, 1.8, 2.0, 8.0), _inside(point, 2.8, 2.0, 8.0)


@_constraints
def lircmop7_violation(x: Vector) -> tuple[float, float, float]:
    return _three_ellipses(_shifted(x, 1 - math.sqrt(x[0])))


@_constraints
def lircmop8_violation(x: Vector) -> tuple[float, float, float]:
    return _three_ellipses(_shifted(x, 1 - x[0] ** 2))


def _pieces(power: float, objectives: int) -> np.ndarray:
    """The ten pieces of the curve 1 - x ** power on which sin(20πx) is at least a half."""
    first = np.add.outer(np.arange(10), np.linspace(1 / 12, 5 / 12, 100)).ravel() / 10
    return np.column_stack([first, 1 - first**power]) + _NEAR


def _far_edge(objectives: int) -> np.ndarray:
    """The first of the three ellipses covers the whole curve, so the front is its far edge, down to the shift."""
    center, depth, width = 1.2, 2 * math.sqrt(_LEVEL / 2), 6 * math.sqrt(_LEVEL / 2)
    end = math.acos((_SHIFT - center) / math.hypot(depth, width)) - math.atan2(width, depth)
    angles = np.linspace(-end, end, 1000)
    along, across = center + depth * np.cos(angles), width * np.sin(angles)
    return np.column_stack([along + across, along - across])


_problem = partial(Definition, variables=30, fewest_variables=_FEWEST)
PROBLEMS = (
    _problem(lircmop1, lambda objectives: concave(objectives) + _NEAR, violation=lircmop1_violation),
    _problem(lircmop2, lambda objectives: convex(objectives) + _NEAR, violation=lircmop2_violation),
    _problem(lircmop3, partial(_pieces, 2), violation=lircmop3_4_violation),
    _problem(lircmop4, partial(_pieces, 0.5), violation=lircmop3_4_violation),
    _problem(lircmop5, lambda objectives: convex(objectives) + _SHIFT, violation=lircmop5_violation),
    _problem(lircmop6, lambda objectives: concave(objectives) + _SHIFT, violation=lircmop6_violation),
    _problem(lircmop7, _far_edge, violation=lircmop7_violation),
    _problem(lircmop8, _far_edge, violation=lircmop8_violation),
)
