"""One run from start to stop: Algorithm 4, with the budget, the log and the hall of fame around it."""

import math
import operator
import random
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from deap import tools

from .. import rng
from .._native.jit import clock
from ..errors import InputError, ToolboxWarning
from ..individuals import as_matrix, same_genome
from ..schedules import GENERATIONAL, STEADY_STATE, Progress
from ..state import NotFinite, State
from . import _checkpoint, _slots
from ._compiled import CompiledEngine
from ._engine import Engine
from ._interpreted import InterpretedEngine, invalid
from ._options import Options


class Run:
    """Iterate `advance` inside `with run.streams`, and see that the rows that it yields are evaluated."""

    engine: Engine

    def __init__(self, population: Any, toolbox: Any, options: Options, evaluates: bool) -> None:
        self.options, self.slots = options, _slots.read(toolbox, evaluates)
        self.streams = rng.Streams(random.getrandbits(64) if options.seed is None else options.seed)
        self.logbook = tools.Logbook()
        self.logbook.stopped, self.logbook.seconds = None, 0.0
        self._origin = clock()
        with self.streams:
            self.first = list(_slots.draw(population, toolbox))
            self._choose_engine(_slots.first_plain(self.slots) if evaluates else "evaluate")
        self.state = self.engine.state
        stock_equality = getattr(options.halloffame, "similar", None) is operator.eq
        if stock_equality and type(self.first[0]).__eq__ is np.ndarray.__eq__:  # which would raise
            options.halloffame.similar = np.array_equal
        self.progress = Progress(self.engine, self.streams.schedule)
        self.initial_evaluations = 0
        self._pool_in_use = evaluates and self.slots["map"] is not map

    def _choose_engine(self, plain: str | None) -> None:
        options, state = self.options, State.__new__(State)
        state._allocate(
            self.first, self.slots["scalarize"], options.weights, options.neighborhood_size, options.normalize
        )
        state._rejecting = int(options.on_invalid == "reject")
        genes = None if plain else as_matrix(self.first)
        if genes is None:
            self.engine = InterpretedEngine(state, self.slots, options.cxpb, options.mutpb)
        else:
            self.engine = CompiledEngine(state, self.slots, genes, options.cxpb, options.mutpb)
        self.logbook.execution = _slots.Execution(genes is not None, plain or ("individual" if genes is None else None))

    def advance(self) -> Iterator[Sequence[int]]:
        options, progress = self.options, self.progress
        try:
            if _checkpoint.resume(self):
                self._origin = clock() - progress.seconds
                self._measure()
            else:
                yield from self._start()
            saved = -math.inf
            while not self.logbook.stopped:
                if options.checkpoint is not None and progress.seconds - saved >= options.checkpoint_seconds:
                    _checkpoint.save(self)
                    saved = progress.seconds
                yield from self._generation(options.schedule(progress))
        except NotFinite:
            row = self.state._failed
            got = (*(self.state.objectives[row] * self.state._signs).tolist(),)
            rule = "evaluate must return finite numbers"
            if not math.isfinite(self.state.violations[row]):
                rule, got = "violation must return finite numbers", (float(self.state.violations[row]),)
            raise invalid(rule, got, self.engine.individuals([row])[0]) from None
        self._finish()

    def _start(self) -> Iterator[Sequence[int]]:
        """Repair the first population, and evaluate those that came without values or that the repair changed."""
        engine, state = self.engine, self.state
        fresh = []
        for row, given in enumerate(self.first):
            engine.parts.repair(row)
            if given.fitness.valid and (not self.slots["repair"] or same_genome(given, engine.individuals([row])[0])):
                self._take_values(row, given)
            else:
                fresh.append(row)
        if self.options.max_evaluations is not None and self.options.max_evaluations < len(fresh):
            raise InputError(
                f"max_evaluations is {self.options.max_evaluations}, but the first population alone needs {len(fresh)}"
            )
        if fresh:
            yield fresh
        state._observe(0, state.size)
        if np.isnan(state.values).any():
            self._warn("scalarize gave NaN, which no child can beat; does it divide by a weight of zero?")
        self.initial_evaluations = len(fresh)
        if self.options.halloffame is not None:
            engine.remember(self.options.halloffame, 0, state.size)
        self._record("initial", len(fresh))

    def _generation(self, mode: Any) -> Iterator[Sequence[int]]:
        options, state = self.options, self.state
        if not isinstance(mode, str) or mode not in (STEADY_STATE, GENERATIONAL):
            raise InputError(f"a schedule must return {STEADY_STATE!r} or {GENERATIONAL!r}, got {mode!r}")
        if self._pool_in_use and mode == STEADY_STATE:
            self._pool_in_use = False
            self._warn("steady-state mode evaluates one child at a time, so a pool in toolbox.map cannot help it")
        limit = options.max_evaluations
        state._budget = state.size if limit is None else min(limit - self.progress.evaluations, state.size)
        for rows in self.engine.generation(mode == GENERATIONAL):
            yield rows
            if options.max_seconds is not None and clock() - self._origin >= options.max_seconds:
                state._budget = 0
        born = state._born
        if options.halloffame is not None:
            self.engine.remember(options.halloffame, state.size, state.size + born)
        self.progress.mode = mode
        if self.slots["improve"] is not None:
            self._admit(list(self.slots["improve"](self.progress) or ()))
        self._record(mode, born)

    def _admit(self, newcomers: list[Any]) -> None:
        """Let evaluated individuals compete for places as the children of a generational step do."""
        engine, state = self.engine, self.state
        for start in range(0, len(newcomers), state.size):
            batch = newcomers[start : start + state.size]
            for row, individual in enumerate(batch, state.size):
                engine.put(row, individual)
                self._take_values(row, individual)
            tally = state._tally.copy()
            state._observe(state.size, state.size + len(batch))
            engine.parts.select_survivors(len(batch))
            state._keep()
            state._tally[:] = tally  # neither mode earned this
            if self.options.halloffame is not None:
                engine.remember(self.options.halloffame, state.size, state.size + len(batch))

    def _take_values(self, row: int, individual: Any) -> None:
        self.state._write(row, individual)
        if self.slots["violation"] is not None:
            self.engine.measure_violation([row])

    def _record(self, mode: str, evaluations: int) -> None:
        options, state, logbook = self.options, self.state, self.logbook
        self.progress.evaluations += evaluations
        record: dict[str, Any] = {"gen": state.generation, "nevals": evaluations, "mode": mode}
        if self.engine.constrained:
            violations = state.violations[: state.size]
            record |= {"feasible": int((violations == 0).sum()), "violation": float(violations.min())}
        if state._rejecting:
            record["rejected"], state._rejected = state._rejected, 0
        if not logbook:
            logbook.header = [*record, *(options.stats.fields if options.stats is not None else ())]
        if options.stats is None:
            logbook.append(record)
        else:
            logbook.record(**record | options.stats.compile(self.engine.individuals(range(state.size))))
        if options.verbose:
            print(logbook.stream)
        self._measure()
        if options.callback is not None and options.callback(self.progress) and not logbook.stopped:
            logbook.stopped = "callback"

    def _measure(self) -> None:
        """Bring `progress` up to date, and stop if a budget is spent."""
        options, progress = self.options, self.progress
        progress.generation = self.state.generation
        progress.seconds = self.logbook.seconds = clock() - self._origin
        if options.max_seconds is not None:
            self._spend("max_seconds", progress.seconds, options.max_seconds)
        if options.max_evaluations is not None:
            first = self.initial_evaluations
            self._spend("max_evaluations", progress.evaluations - first, options.max_evaluations - first)
        if options.ngen is not None:
            self._spend("ngen", progress.generation, options.ngen)

    def _spend(self, budget: str, spent: float, limit: float) -> None:
        if spent >= limit:
            self.logbook.stopped, self.progress.fraction = budget, 1.0
        elif spent / limit > self.progress.fraction:
            self.progress.fraction = spent / limit

    def _finish(self) -> None:
        if self.options.checkpoint is not None:
            _checkpoint.save(self)
        least = float(self.state.violations[: self.state.size].min())
        if least == math.inf:
            self._warn("every evaluation was rejected")
        elif least > 0:
            self._warn(f"no feasible solution was found; the least violation is {least:g}")

    def _warn(self, message: str) -> None:
        warnings.warn(message, ToolboxWarning, stacklevel=5)
