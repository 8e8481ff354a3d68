"""When a run ends."""

import math

from deap import tools

from .._native import clock
from .._native.blocks import cell_of
from ..history.recorder import Recorder
from ..schedules import Progress
from ..state.search import NO_MODE
from ._patience import Patience
from .engine import Engine
from .settings import Plan

_MOST_IN_PYTHON = 50_000  # evaluations


class Budget:
    """
    Attributes:
        origin: the time of `clock` at which the run would have begun, had it never been stopped.
        initial: the evaluations of the first population; -1 until it has been looked at.
    """

    def __init__(
        self, plan: Plan, engine: Engine, progress: Progress, recorder: Recorder | None, origin: float
    ) -> None:
        self.origin, self.initial = origin, -1
        self.patience = Patience(plan.options.patience) if plan.options.patience else None
        self._plan, self._options, self._engine = plan, plan.options, engine
        self._progress, self._recorder = progress, recorder
        self._generations, self._fraction = cell_of(engine.search, "generation"), cell_of(engine.search, "fraction")

    def is_long(self) -> bool:
        """Whether Python would take longer than compiling does. It must not use up a budget of seconds either."""
        options, size = self._options, self._plan.size
        if not self._plan.evaluates or options.has_workers or options.history is not None:
            return False  # the evaluations are costly
        by_generations = math.inf if options.ngen is None else size * options.ngen
        evaluations = min(by_generations, math.inf if options.max_evaluations is None else options.max_evaluations)
        return options.max_seconds is not None or _MOST_IN_PYTHON < evaluations * max(1, size / 200) < math.inf

    def room(self) -> float:
        """How many children may still be bred, beyond those in the rows."""
        search, ngen, left = self._engine.search, self._options.ngen, self._progress.evaluations_left
        left += self._engine.evaluator.free
        if search.account == NO_MODE:
            left -= self.initial if self._progress.evaluations == 0 else int(search.pending.sum())
            return min(left, math.inf if ngen is None else (ngen - search.generation) * search.size)
        return min(
            left - search.spent, math.inf if ngen is None else (ngen - search.generation) * search.wanted - search.born
        )

    def share(self, evaluations: int) -> float | None:
        """For the progress bar: the share that is spent with so many evaluations, also within a generation."""
        options, size = self._options, self._plan.size
        shares = [
            evaluations / limit
            for limit in (options.max_evaluations, options.ngen and size * (options.ngen + 1))
            if limit
        ]
        shares += [(clock() - self.origin) / options.max_seconds] if options.max_seconds else []
        return min(max([self._fraction[0], *shares]), 1.0) if shares or self._fraction[0] else None

    def check(self, logbook: tools.Logbook) -> None:
        """Bring the progress up to date, and name in `logbook.stopped` a budget that is spent."""
        options, progress = self._options, self._progress
        progress.generation = self._generations[0]
        progress.seconds = logbook.seconds = clock() - self.origin
        if self._recorder and self._recorder.is_used_up:
            logbook.stopped = "exhausted"
        if self.patience and self.patience.is_spent(self._engine.search, progress.evaluations):
            logbook.stopped = "patience"
        if options.max_seconds is not None:
            self._spend(logbook, "max_seconds", progress.seconds, options.max_seconds)
        if options.max_evaluations is not None:
            self._spend(
                logbook, "max_evaluations", progress.evaluations - self.initial, options.max_evaluations - self.initial
            )
        if options.ngen is not None:
            self._spend(logbook, "ngen", progress.generation, options.ngen)

    def _spend(self, logbook: tools.Logbook, name: str, spent: float, limit: float) -> None:
        if spent >= limit:
            logbook.stopped, self._fraction[0] = name, 1.0
        elif spent / limit > self._fraction[0]:
            self._fraction[0] = spent / limit
