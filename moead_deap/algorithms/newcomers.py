"""Solutions that were not bred: the first population, the rest of `start`, and what `improve` returns."""

import math
from collections.abc import Callable
from typing import Any

from ..errors import InputError
from ..individuals import same_genome
from ..schedules import Progress
from .engine import Engine


def prepare_first_population(engine: Engine, first: list[Any], repairs: bool, limit: int | None) -> int:
    """Repair it, and return how many need evaluating. Those that came with values keep them, unless they changed."""
    search = engine.search
    for row, given in enumerate(first):
        search.child = search.subproblem = row
        engine.parts.repair(row)
        if given.fitness.valid and (not repairs or same_genome(given, *engine.genomes.individuals([row]))):
            engine.take_values(row, given)
        else:
            search.await_values(row)
    count = int(search.pending.sum())
    if count > (math.inf if limit is None else limit):
        raise InputError(f"max_evaluations is {limit}, but the first population alone needs {count}")
    return count


class Newcomers:
    """Individuals that wait to compete for places, as the children of a generational step do.

    Attributes:
        evaluations: what the first N of `waiting` need, once they are in their rows; None before.
    """

    def __init__(self, engine: Engine, progress: Progress, offer: Callable[[int, int], None]) -> None:
        self._engine, self._progress, self._offer = engine, progress, offer
        self.waiting: list[Any] = []
        self.evaluations: int | None = None

    def expect(self, individuals: list[Any]) -> None:
        """Those without values are repaired and evaluated, as far as the budget reaches."""
        for individual in individuals:
            if not hasattr(individual, "fitness"):
                raise InputError(f"improve must return individuals, which have a fitness, got {individual!r}")
        unevaluated = [k for k, individual in enumerate(individuals) if not individual.fitness.valid]
        beyond = set(unevaluated[self._progress.evaluations_left :])
        self.waiting = [individual for k, individual in enumerate(individuals) if k not in beyond]

    def admit(self) -> None:
        while self.waiting:
            self._admit(self.waiting[: self._engine.search.size])
            del self.waiting[: self._engine.search.size]

    def _admit(self, batch: list[Any]) -> None:
        engine, search = self._engine, self._engine.search
        first, stop = search.size, search.size + len(batch)
        if self.evaluations is None:
            search.ready = 0
            for row, individual in enumerate(batch, first):
                if individual.fitness.valid:
                    engine.genomes.put(row, individual)
                    engine.take_values(row, individual)
                else:
                    engine.place(row, individual)
            search.born, self.evaluations = len(batch), int(search.pending[first:stop].sum())
        engine.parts.evaluate(first, stop)
        search.observe(first, stop)
        engine.parts.select_survivors(len(batch))
        search.keep(engine.parts.buffers.chosen)
        self._progress.spend(engine.paid(self.evaluations))
        self.evaluations = None
        self._offer(first, stop)
