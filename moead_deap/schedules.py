"""Schedules: each generation they say which mode runs (the event of Algorithm 4, line 8).

A schedule is any callable that takes a `Progress` and returns `STEADY_STATE` or `GENERATIONAL`. One that must
remember something takes a `Memory` parameter, as a part does. So one object serves many runs, and checkpoints work.
The classes here raise `InputError` for a parameter out of range.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ._native.blocks import cell_of
from .errors import check_count, check_probability
from .rng import Generator
from .state import State

__all__ = [
    "GENERATIONAL",
    "STEADY_STATE",
    "Adaptive",
    "Alternating",
    "Auto",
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
    """How one mode has fared. A replacement gains the share by which it lowers the subproblem's scalar value.

    Args:
        generations, evaluations, replacements, gain: the mode's totals.
        recent_gain: its gain per evaluation, lately.
    """

    generations: int
    evaluations: int
    replacements: int
    gain: float
    recent_gain: float  # per evaluation, averaged over about this mode's last twenty generations


class Progress:
    """A run between two generations, as schedules, callbacks and `improve` see it. One object serves the whole run.

    Args:
        engine, rng, max_evaluations: the run passes these.

    Attributes:
        generation, evaluations, seconds: what is spent so far. Compiling does not count.
        mode: the mode of the last generation, or None before the first.
        rng: a generator that the run's seed fixes.
    """

    __slots__ = ("_engine", "_fraction", "_limit", "evaluations", "generation", "mode", "rng", "seconds")

    def __init__(self, engine: Any, rng: Generator, max_evaluations: int | None = None) -> None:
        self._engine, self._limit, self._fraction = engine, max_evaluations, cell_of(engine.search, "fraction")
        self.rng = rng
        self.generation = self.evaluations = 0
        self.seconds = 0.0
        self.mode: str | None = None

    @property
    def state(self) -> State:
        """The state of the search, setters included."""
        state: State = self._engine.state
        return state

    @property
    def fraction(self) -> float:
        """The share of the budget that is spent, from 0 to 1; of several budgets, the largest share."""
        fraction: float = self._fraction[0]
        return fraction

    @fraction.setter
    def fraction(self, value: float) -> None:
        self._fraction[0] = value

    @property
    def evaluations_left(self) -> int:
        """How many evaluations `max_evaluations` still allows; without it, very many."""
        return sys.maxsize if self._limit is None else max(self._limit - self.evaluations, 0)

    def spend(self, evaluations: int) -> None:
        """Count evaluations that `improve` made itself against the budget, and in the log.

        Args:
            evaluations: how many, from 0 up.
        """
        self.evaluations += check_count("the evaluations to spend", evaluations)

    @property
    def outcomes(self) -> dict[str, Outcome]:
        """How each mode has fared."""
        tallies = zip((STEADY_STATE, GENERATIONAL), self._engine.search.tally.tolist(), strict=False)
        return {mode: Outcome(int(row[0]), int(row[1]), int(row[2]), row[3], row[4]) for mode, row in tallies}

    @property
    def population(self) -> list[Any]:
        """A copy of the population."""
        return self.state.population

    @property
    def objectives(self) -> Any:
        """The population's objective values as an (N, m) array, which costs far less than `population`."""
        search = self._engine.search
        return search.objectives[: search.size] * search.signs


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
    """Generational for the first share `psi` of the budget, then steady state: the paper's MOEA/D-HGen.

    Args:
        psi: Ψ, from 0 to 1.
    """

    def __call__(self, progress: Progress) -> str:
        return GENERATIONAL if progress.fraction < self.psi else STEADY_STATE


class Probabilistic(_WithPsi):
    """Each generation is generational with probability `psi`.

    Args:
        psi: Ψ, from 0 to 1.
    """

    def __call__(self, progress: Progress) -> str:
        return _mode(progress.rng.random() < self.psi)


@dataclass(frozen=True)
class Alternating:
    """`period` generational generations, then as many in steady state, and so on.

    Args:
        period: at least 1.
    """

    period: int = 1

    def __post_init__(self) -> None:
        check_count("period", self.period, 1)

    def __call__(self, progress: Progress) -> str:
        return _mode(progress.generation // self.period % 2 == 0)


@dataclass(frozen=True)
class Decaying:
    """Generational with a probability that moves in a straight line from `start` to `end` over the budget.

    Args:
        start, end: each from 0 to 1.
    """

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

    Args:
        floor: from 0 to 0.5.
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


@dataclass(frozen=True)
class Auto:
    """Chooses by the number of objectives and the age of the run, and is always generational if the run normalizes.

    Up to 4 objectives it is steady state. With more, a generational stage follows a short start in steady state. The
    stage lasts until generation 150 with 5 objectives, and five times as long with each further one.
    """

    def __call__(self, progress: Progress) -> str:
        state = progress.state
        # Steady state loses the ends of the front, and a scale that follows the population then shrinks with it.
        if state.normalize:
            return GENERATIONAL
        beyond = len(state.reference) - 4
        return _mode(beyond > 0 and 5 * beyond <= progress.generation < 30 * 5**beyond)
