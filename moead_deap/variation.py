"""Compiled parts for `mate` and `mutate`. As in DEAP, each changes individuals in place and returns the children.

They work on any vector of numbers: NumPy arrays, lists and `array.array`. A compiled part that calls one passes its
`rng`; Python need not.
A parameter out of range raises `InputError`, when the run starts or when Python calls the part.
So do genes that are not floats, in a part with bounds.
"""

import math
from typing import Any

import numpy as np
from numba import types

from ._native import by_type, in_python, inlined, swap_lanes, trailing_zeros
from ._native.blocks import Block
from ._native.simd import LANES
from ._slots.rows import Rows
from .errors import InputError, check_number, check_probability
from .parts import Memory, builtin
from .rng import Generator
from .state import State

__all__ = ["cxBandit", "cxDifferential", "cxOnePoint", "cxSimulatedBinary", "cxUniform", "mutFlipBit", "mutPolynomial"]

Genes = np.ndarray


@builtin("mate")
def cxOnePoint(first: Genes, second: Genes, rng: Generator) -> None:
    """Swap the genes from a random cut on. The cut leaves at least one gene on each side.

    Args:
        first, second, rng: the parents, and the run's generator.
    """
    cut = 1 + rng.integers(max(len(first) - 1, 1))
    for stop in range(len(first), max(cut, LANES - 1), -LANES):
        swap_lanes(first, second, stop - LANES, cut)
    for i in range(cut, len(first) % LANES):
        first[i], second[i] = second[i], first[i]


@builtin("mate", lambda rows, indpb: {"indpb": check_probability("indpb", indpb)})
def cxUniform(first: Genes, second: Genes, rng: Generator, indpb: float = 0.5) -> None:
    """Swap each gene with probability `indpb`.

    Args:
        first, second, rng: the parents, and the run's generator.
        indpb: from 0 to 1.
    """
    for i in range(len(first)):
        if rng.random() < indpb:
            first[i], second[i] = second[i], first[i]


def _check_rate(rows: Rows, indpb: float | None) -> dict[str, Any]:
    """A mutation rate as `_gap` wants it."""
    rate = 1.0 / max(rows.genes.shape[1], 1) if indpb is None else check_probability("indpb", indpb)
    with np.errstate(divide="ignore", over="ignore"):
        return {"indpb": Block(per_log=1.0 / np.log1p(-rate))}


def _per_log(indpb: Any, size: int) -> float:
    """1 / log(1 - rate), which `_check_rate` has worked out unless another compiled part is the caller."""
    if isinstance(indpb, Block):
        return float(indpb.per_log)
    return float(1.0 / np.log1p(-(1.0 / max(size, 1) if indpb is None else float(indpb))))


@by_type(_per_log)
def _per_log_by_type(indpb: Any, size: Any) -> Any:
    if isinstance(indpb, types.NoneType):
        return lambda indpb, size: 1.0 / np.log1p(-1.0 / max(size, 1))
    if isinstance(indpb, types.Number):
        return lambda indpb, size: 1.0 / np.log1p(-float(indpb))
    return lambda indpb, size: indpb.per_log


def per_gene(bound: Any, size: int) -> Any:
    """A bound as a vector. It is one already, unless another compiled part is the caller."""
    return bound if isinstance(bound, np.ndarray) or np.ndim(bound) else np.full(size, float(bound))


@by_type(per_gene)
def _per_gene_by_type(bound: Any, size: Any) -> Any:
    if isinstance(bound, types.Number):
        return lambda bound, size: np.full(size, float(bound))
    return lambda bound, size: bound


@builtin("mutate", _check_rate)
def mutFlipBit(genes: Genes, rng: Generator, indpb: Any = None) -> None:
    """Flip each bit with probability `indpb`; by default one over the number of genes.

    Args:
        genes, rng: the individual, and the run's generator.
        indpb: from 0 to 1, or None.
    """
    per_log = _per_log(indpb, len(genes))
    i = _gap(rng, per_log, len(genes))
    while i < len(genes):
        genes[i] = not genes[i]
        i += 1 + _gap(rng, per_log, len(genes))


@inlined
def _gap(rng: Generator, per_log: float, limit: int) -> int:
    """How many genes to skip before the next hit, at most `limit`: one draw per hit instead of one per gene."""
    gap = math.log(1.0 - rng.random()) * per_log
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

    Args:
        first, second, rng: the parents, and the run's generator.
        low, up: the bounds, each a number or one per gene.
        eta, indpb: the distribution index, from 0 up, and the probability per gene.
    """
    lower, upper = _numbers(per_gene(low, len(first))), _numbers(per_gene(up, len(first)))
    ours, theirs = _numbers(first), _numbers(second)
    for i in range(len(first)):
        a, b = clipped(ours[i], lower[i], upper[i]), clipped(theirs[i], lower[i], upper[i])
        if rng.random() < indpb and abs(a - b) > 1e-14 * (upper[i] - lower[i]):
            draw, middle, half = rng.random(), 0.5 * (a + b), 0.5 * abs(a - b)
            below = middle - half * _spread_factor(draw, (middle - lower[i]) / half, eta)
            above = middle + half * _spread_factor(draw, (upper[i] - middle) / half, eta)
            a, b = (below, above) if rng.random() < 0.5 else (above, below)
        ours[i], theirs[i] = clipped(a, lower[i], upper[i]), clipped(b, lower[i], upper[i])


@in_python(lambda vector: vector.data)
def _numbers(vector: np.ndarray) -> np.ndarray:
    """The vector, whose entries Python then reads as its own floats, which are much faster than NumPy's."""
    return vector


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

    Args:
        base, plus, minus, rng: the parents, and the run's generator. `plus` is overwritten.
        low, up: the bounds, each a number or one per gene.
        f, cr: the scale factor, from 0 up, and the probability per gene.

    Returns:
        `(base,)`.
    """
    lower, upper = per_gene(low, len(base)), per_gene(up, len(base))
    moved = plus  # a clone that is not returned, so it can hold the trial vector
    for i in range(len(base)):
        moved[i] = base[i] + f * (plus[i] - minus[i])
    for start in range(0, len(base), 60):
        due = 0  # a bit for each gene that needs a draw, since a branch for each would be mispredicted
        for k in range(min(60, len(base) - start)):
            j = np.uint64(start + k)
            due |= (0 if (cr >= 1.0) & (moved[j] >= lower[j]) & (moved[j] <= upper[j]) else 1) << k
        while due:
            i = start + trailing_zeros(due)
            due &= due - 1
            bound = clipped(moved[i], lower[i], upper[i])
            if cr < 1.0 and rng.random() >= cr:
                moved[i] = clipped(base[i], lower[i], upper[i])
            elif bound != moved[i]:
                moved[i] = clipped(bound + rng.random() * (base[i] - bound), lower[i], upper[i])
    for i in range(len(base)):
        base[i] = moved[i]
    return (base,)


# The operator and the reward of the latest children, and the operator of each child that has no reward yet.
BANDIT = Memory(
    toward=True,  # false in a run that release 1.1 began, whose last two operators step away from `a`
    count=0,
    operators=lambda state: np.full(max(state.size // 2, 4), -1),
    rewards=lambda state: np.zeros(max(state.size // 2, 4)),
    made_by=lambda state: np.full(state.size, -1),
)


@builtin("mate", lambda rows, memory, **others: check_real(rows, **others) | {"memory": memory})
def cxBandit(
    own: Genes,
    a: Genes,
    b: Genes,
    c: Genes,
    d: Genes,
    e: Genes,
    rng: Generator,
    state: State,
    low: Any,
    up: Any,
    f: float = 0.5,
    exploration: float = 5.0,
    memory: Any = BANDIT,
) -> tuple[Genes]:
    """One child by one of four differential operators, chosen by a bandit (Li, Fialho, Kwong and Zhang, 2014).

    The child is `own` plus f times: a - b; a - b + c - d; a - own + b - c + d - e; or a - own + b - c. The operator
    with the largest share of the recent rewards plus `exploration` * sqrt(2 ln(all uses) / its uses) is taken.
    Register `adaptation.credit_operator` in `learn`, which hands out the rewards.

    Args:
        own, a, b, c, d, e, rng, state: the parents, the run's generator and the search. `a` and `b` are overwritten.
        low, up: the bounds, each a number or one per gene.
        f, exploration: the scale factor and the weight of the bonus, each from 0 up.
        memory: the `Memory` that it shares with `credit_operator`.

    Returns:
        `(own,)`.
    """
    uses, rewards = np.zeros(4), np.zeros(4)
    for k in range(min(memory.count, len(memory.rewards))):
        uses[memory.operators[k]] += 1
        rewards[memory.operators[k]] += memory.rewards[k]
    operator, best = rng.integers(4), -1.0
    for k in range(4 if uses.min() > 0 else 0):
        bound = rewards[k] / max(rewards.sum(), 1e-300) + exploration * math.sqrt(2 * math.log(uses.sum()) / uses[k])
        operator, best = (k, bound) if bound > best else (operator, best)
    memory.made_by[(state.child - state.size) % state.size] = operator
    for i in range(len(own)):
        if operator < 2:
            a[i], b[i] = a[i] + operator * c[i], b[i] + operator * d[i]
        elif memory.toward:
            a[i], b[i] = a[i] + b[i] + (3 - operator) * d[i], own[i] + c[i] + (3 - operator) * e[i]
        else:
            a[i], b[i] = own[i] + b[i] + (3 - operator) * d[i], a[i] + c[i] + (3 - operator) * e[i]
    return cxDifferential(own, a, b, rng, low, up, f, 1.0)


@builtin("mutate", lambda rows, indpb, **others: check_real(rows, **others) | _check_rate(rows, indpb))
def mutPolynomial(genes: Genes, rng: Generator, low: Any, up: Any, eta: float = 20.0, indpb: Any = None) -> None:
    """Deb's bounded polynomial mutation of each gene with probability `indpb`; by default one over their number.

    A larger `eta` makes smaller steps. Genes outside [low, up] are clipped first.

    Args:
        genes, rng: the individual, and the run's generator.
        low, up: the bounds, each a number or one per gene.
        eta, indpb: the distribution index, from 0 up, and the probability per gene.
    """
    lower, upper = per_gene(low, len(genes)), per_gene(up, len(genes))
    clip_all(genes, lower, upper)
    per_log = _per_log(indpb, len(genes))
    i = _gap(rng, per_log, len(genes))
    while i < len(genes):
        width, draw = upper[i] - lower[i], 2.0 * rng.random()
        if width > 0:
            sign, draw, bound = (-1.0, draw, lower[i]) if draw < 1.0 else (1.0, 2.0 - draw, upper[i])
            far = max(0.0, 1.0 - abs(bound - genes[i]) / width) ** (eta + 1.0)
            step = 1.0 - (draw + (1.0 - draw) * far) ** (1.0 / (eta + 1.0))
            genes[i] = clipped(genes[i] + sign * step * width, lower[i], upper[i])
        i += 1 + _gap(rng, per_log, len(genes))


def _clip_at_once(genes: Genes, lower: np.ndarray, upper: np.ndarray) -> None:
    raised = np.where(genes > lower, genes, lower)
    genes[:] = np.where(raised < upper, raised, upper)


@in_python(_clip_at_once)
def clip_all(genes: Genes, lower: np.ndarray, upper: np.ndarray) -> None:
    for i in range(len(genes)):
        genes[i] = clipped(genes[i], lower[i], upper[i])


@inlined
def clipped(value: float, low: float, up: float) -> float:
    """The nearest value in [low, up]; `low` for NaN."""
    value = value if value > low else low
    return value if value < up else up
