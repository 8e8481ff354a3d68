"""Compiled parts for `mate` and `mutate`. As in DEAP, each changes individuals in place and returns the children.

They work on any vector of numbers: NumPy arrays, lists and `array.array`. Callers never pass `rng`.
"""

import math
from typing import Any

import numpy as np

from ._native.blocks import Block
from ._native.jit import inlined
from ._native.vectors import LANES, swap_lanes
from ._rows import Rows
from .errors import InputError, check_number, check_probability
from .parts import builtin
from .rng import Generator

__all__ = ["cxDifferential", "cxOnePoint", "cxSimulatedBinary", "cxUniform", "mutFlipBit", "mutPolynomial"]

Genes = np.ndarray


@builtin("mate")
def cxOnePoint(first: Genes, second: Genes, rng: Generator) -> None:
    """Swap the genes from a random cut on. The cut leaves at least one gene on each side."""
    cut = 1 + rng.integers(len(first) - 1)
    for stop in range(len(first), max(cut, LANES - 1), -LANES):
        swap_lanes(first, second, stop - LANES, cut)
    for i in range(cut, len(first) % LANES):
        first[i], second[i] = second[i], first[i]


@builtin("mate", lambda rows, indpb: {"indpb": check_probability("indpb", indpb)})
def cxUniform(first: Genes, second: Genes, rng: Generator, indpb: float = 0.5) -> None:
    """Swap each gene with probability `indpb`."""
    for i in range(len(first)):
        if rng.random() < indpb:
            first[i], second[i] = second[i], first[i]


def _check_rate(rows: Rows, indpb: float | None) -> dict[str, Any]:
    """A mutation rate as `_gap` wants it."""
    rate = 1.0 / max(rows.genes.shape[1], 1) if indpb is None else check_probability("indpb", indpb)
    with np.errstate(divide="ignore", over="ignore"):
        return {"indpb": Block(per_log=1.0 / np.log1p(-rate))}


@builtin("mutate", _check_rate)
def mutFlipBit(genes: Genes, rng: Generator, indpb: Any = None) -> None:
    """Flip each bit with probability `indpb`; by default one over the number of genes."""
    i = _gap(rng, indpb, len(genes))
    while i < len(genes):
        genes[i] = not genes[i]
        i += 1 + _gap(rng, indpb, len(genes))


@inlined
def _gap(rng: Generator, rate: Any, limit: int) -> int:
    """How many genes to skip before the next hit, at most `limit`: one draw per hit instead of one per gene."""
    gap = math.log(1.0 - rng.random()) * rate.per_log
    return int(gap) if 0 <= gap < limit else limit


def check_bounds(low: Any, up: Any, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Each bound, a number or one per variable, as a vector of `size` floats."""
    try:
        lower, upper = (np.array(np.broadcast_to(np.asarray(bound, dtype=float), size)) for bound in (low, up))
    except (TypeError, ValueError):
        raise InputError(f"low and up must each be a number or {size} numbers, got {low!r} and {up!r}") from None
    with np.errstate(invalid="ignore", over="ignore"):
        bad = np.flatnonzero(~(np.isfinite(upper - lower) & (lower <= upper)))
    if len(bad):
        i = bad[0]
        raise InputError(f"bounds must be finite with low <= up; variable {i} has [{lower[i]}, {upper[i]}]")
    return lower, upper


def check_real(rows: Rows, low: Any, up: Any, **numbers: Any) -> dict[str, Any]:
    if rows.genes.dtype.kind != "f":
        raise InputError(f"the genes must be floats, got {rows.genes.dtype}")
    checked = {
        name: check_number(name, x, 0, 1 if name in ("cr", "indpb") else math.inf) for name, x in numbers.items()
    }
    return checked | dict(zip(("low", "up"), check_bounds(low, up, rows.genes.shape[1]), strict=True))


@builtin("mate", check_real)
def cxSimulatedBinary(
    first: Genes, second: Genes, rng: Generator, low: Any, up: Any, eta: float = 20.0, indpb: float = 0.5
) -> None:
    """Deb's bounded simulated binary crossover, on each gene with probability `indpb`.

    A larger `eta` keeps the children nearer to the parents. Genes outside [low, up] are clipped first.
    """
    for i in range(len(first)):
        a, b = clipped(first[i], low[i], up[i]), clipped(second[i], low[i], up[i])
        if rng.random() < indpb and abs(a - b) > 1e-14 * (up[i] - low[i]):
            draw, middle, half = rng.random(), 0.5 * (a + b), 0.5 * abs(a - b)
            below = middle - half * _spread_factor(draw, (middle - low[i]) / half, eta)
            above = middle + half * _spread_factor(draw, (up[i] - middle) / half, eta)
            a, b = (below, above) if rng.random() < 0.5 else (above, below)
        first[i], second[i] = clipped(a, low[i], up[i]), clipped(b, low[i], up[i])


@inlined
def _spread_factor(draw: float, room: float, eta: float) -> float:
    """The inverse distribution function of SBX's spread, cut off at `room`, where the bound is."""
    scaled = draw * (2.0 - max(room, 1.0) ** -(eta + 1.0))
    return (scaled if scaled <= 1.0 else 1.0 / (2.0 - scaled)) ** (1.0 / (eta + 1.0))


@builtin("mate", check_real)
def cxDifferential(
    base: Genes, plus: Genes, minus: Genes, rng: Generator, low: Any, up: Any, f: float = 0.5, cr: float = 1.0
) -> tuple[Genes]:
    """Three parents, one child: each gene of `base` moves by f (plus - minus) with probability `cr`.

    A gene that would leave [low, up] lands at a random place between the bound and where it was.
    """
    moved, outside = plus, False  # `plus` is a clone that is not returned, so it can hold the trial vector
    for i in range(len(base)):
        moved[i] = base[i] + f * (plus[i] - minus[i])
        outside |= not ((moved[i] >= low[i]) & (moved[i] <= up[i]))
    for i in range(len(base) if outside or cr < 1.0 else 0):
        if cr < 1.0 and rng.random() >= cr:
            moved[i] = clipped(base[i], low[i], up[i])
        elif not low[i] <= moved[i] <= up[i]:
            bound = clipped(moved[i], low[i], up[i])
            moved[i] = clipped(bound + rng.random() * (base[i] - bound), low[i], up[i])
    for i in range(len(base)):
        base[i] = moved[i]
    return (base,)


@builtin("mutate", lambda rows, indpb, **others: check_real(rows, **others) | _check_rate(rows, indpb))
def mutPolynomial(genes: Genes, rng: Generator, low: Any, up: Any, eta: float = 20.0, indpb: Any = None) -> None:
    """Deb's bounded polynomial mutation of each gene with probability `indpb`; by default one over their number.

    A larger `eta` makes smaller steps. Genes outside [low, up] are clipped first.
    """
    for i in range(len(genes)):
        genes[i] = clipped(genes[i], low[i], up[i])
    i = _gap(rng, indpb, len(genes))
    while i < len(genes):
        width, draw = up[i] - low[i], 2.0 * rng.random()
        if width > 0:
            sign, draw, bound = (-1.0, draw, low[i]) if draw < 1.0 else (1.0, 2.0 - draw, up[i])
            far = max(0.0, 1.0 - abs(bound - genes[i]) / width) ** (eta + 1.0)
            step = 1.0 - (draw + (1.0 - draw) * far) ** (1.0 / (eta + 1.0))
            genes[i] = clipped(genes[i] + sign * step * width, low[i], up[i])
        i += 1 + _gap(rng, indpb, len(genes))


@inlined
def clipped(value: float, low: float, up: float) -> float:
    """The nearest value in [low, up]; `low` for NaN."""
    value = value if value > low else low
    return value if value < up else up
