"""Schedules: each generation they say which mode runs (the event of Algorithm 4, line 8).

A schedule is any callable that takes a `Progress` and returns `STEADY_STATE` or `GENERATIONAL`. Ours keep no state
of their own, so one object serves many runs and a checkpoint needs nothing from it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .errors import check_count, check_probability
from .rng import Generator

__all__ = [
    "GENERATIONAL",
    "STEADY_STATE",
    "Adaptive",
    "Alternating",
    "Decaying",
    "Generational",
    "Outcome",
    "Probabilistic",
    "Progress",
    "SteadyState",
    "TwoStage",
]

STEADY_STATE = "steady-state"
GENERATIONAL = "generational"


class Outcome(NamedTuple):
    """How one mode has fared. A replacement gains the share by which it lowers the subproblem's scalar value."""

    generations: int
    evaluations: int
    replacements: int
    gain: float
    recent_gain: float  # per evaluation, averaged over about this mode's last twenty generations


class Progress:
    """A run between two generations, as schedules and callbacks see it. One object is updated all through the run.

    Attributes:
        generation, evaluations, seconds: what is spent so far. Compiling does not count.
        fraction: the share of the budget that is spent, from 0 to 1; of several budgets, the largest share.
        mode: the mode of the last generation, or None before the first.
        rng: a generator that the run's seed fixes.
    """

    __slots__ = ("_engine", "evaluations", "fraction", "generation", "mode", "rng", "seconds")

    def __init__(self, engine: Any, rng: Generator) -> None:
        self._engine = engine
        self.rng = rng
        self.generation = self.evaluations = 0
        self.seconds = self.fraction = 0.0
        self.mode: str | None = None

    @property
    def outcomes(self) -> dict[str, Outcome]:
        """How each mode has fared."""
        tallies = zip((STEADY_STATE, GENERATIONAL), self._engine.state._tally.tolist(), strict=True)
        return {mode: Outcome(int(row[0]), int(row[1]), int(row[2]), row[3], row[4]) for mode, row in tallies}

    @property
    def population(self) -> list[Any]:
        """A copy of the population."""
        return list(self._engine.population())

    @property
    def objectives(self) -> Any:
        """The population's objective values as an (N, m) array, which costs far less than `population`."""
        state = self._engine.state
        return state.objectives[: state.size] * state._signs


Schedule = Callable[[Progress], str]


def _mode(generational: bool) -> str:
    return GENERATIONAL if generational else STEADY_STATE


@dataclass(frozen=True)
class SteadyState:
    """Always steady state: the paper's MOEA/D."""

    def __call__(self, progress: Progress) -> str:
        return STEADY_STATE


@dataclass(frozen=True)
class Generational:
    """Always generational: the paper's MOEA/D-Gen."""

    def __call__(self, progress: Progress) -> str:
        return GENERATIONAL


@dataclass(frozen=True)
class _WithPsi:
    psi: float = 0.75

    def __post_init__(self) -> None:
        check_probability("psi", self.psi)


class TwoStage(_WithPsi):
    """Generational for the first share `psi` of the budget, then steady state: the paper's MOEA/D-HGen."""

    def __call__(self, progress: Progress) -> str:
        return GENERATIONAL if progress.fraction < self.psi else STEADY_STATE


class Probabilistic(_WithPsi):
    """Each generation is generational with probability `psi`."""

    def __call__(self, progress: Progress) -> str:
        return _mode(progress.rng.random() < self.psi)


@dataclass(frozen=True)
class Alternating:
    """`period` generational generations, then as many in steady state, and so on."""

    period: int = 1

    def __post_init__(self) -> None:
        check_count("period", self.period, 1)

    def __call__(self, progress: Progress) -> str:
        return _mode(progress.generation // self.period % 2 == 0)


@dataclass(frozen=True)
class Decaying:
    """Generational with a probability that moves in a straight line from `start` to `end` over the budget."""

    start: float = 1.0
    end: float = 0.0

    def __post_init__(self) -> None:
        check_probability("start", self.start)
        check_probability("end", self.end)

    def __call__(self, progress: Progress) -> str:
        return _mode(progress.rng.random() < self.start + (self.end - self.start) * progress.fraction)


@dataclass(frozen=True)
class Adaptive:
    """Draws each mode in proportion to its recent gain per evaluation, but with at least probability `floor`.

    The floor keeps the estimate of the weaker mode current.
    """

    floor: float = 0.1

    def __post_init__(self) -> None:
        check_probability("2 * floor", 2 * check_probability("floor", self.floor))

    def __call__(self, progress: Progress) -> str:
        outcomes = progress.outcomes
        for mode in (GENERATIONAL, STEADY_STATE):
            if outcomes[mode].generations == 0:
                return mode
        generational, steady = (max(outcomes[mode].recent_gain, 0.0) for mode in (GENERATIONAL, STEADY_STATE))
        share = generational / (generational + steady) if generational + steady > 0 else 0.5
        return _mode(progress.rng.random() < self.floor + (1 - 2 * self.floor) * share)
