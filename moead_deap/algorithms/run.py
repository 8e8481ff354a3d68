"""What stands around Algorithm 4: the first population, budgets, the log, the hall of fame and checkpoints."""

import contextlib
import math
import operator
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from deap import tools

from .. import rng
from .._native import builds, clock
from .._native.blocks import cell_of
from .._slots.plain import supplied
from ..errors import InputError, warn
from ..individuals import same_genome
from ..schedules import GENERATIONAL, STEADY_STATE, Progress
from ..state import RunState
from . import _diagnostics, _halloffame, _no_effect, _statistics, _toolbox, ahead, checkpoint
from .engine import Engine
from .options import Options
from .settings import describe, resolve

_MOST_IN_PYTHON = 50_000  # evaluations


class Run:
    """One run, for `moead.hybrid` to carry out inside `with run.active()`.

    Any method that evaluates may be cut short by an exception from the evaluator. Calling `hybrid` again then goes on
    from that point, so each method first looks at what is already done.
    """

    def __init__(self, population: Any, toolbox: Any, options: Options, evaluates: bool = True) -> None:
        options.check_budget()
        slots = _toolbox.read(toolbox, evaluates)
        self.stored = checkpoint.read(options.checkpoint)
        self.streams = rng.Streams(random.getrandbits(64) if options.seed is None else options.seed)
        self._origin = clock()
        with self.streams, builds.collecting() as self.builds:
            self.first = list(_toolbox.draw(population, toolbox))
            self.plan = plan = resolve(self.first, toolbox, slots, options, evaluates, checkpoint.rules_of(self.stored))
            self.slots, self.options = slots, options = plan.slots, plan.options
            self.state = self.streams.state = RunState(
                self.first,
                slots["scalarize"],
                weights=options.weights,
                neighborhood_size=options.neighborhood_size,
                normalize=bool(options.normalize),
            )
            self.engine = Engine(self.state, self.first, plan)
            self._improve = slots["improve"] and supplied("improve", slots["improve"], self.state)
            self._schedule = supplied("schedule", options.schedule, self.state)
        for message in _no_effect.choices(plan):
            warn(message)
        self.search, self.genomes = self.engine.search, self.engine.genomes
        self.logbook = tools.Logbook()
        self.logbook.stopped, self.logbook.seconds = None, 0.0
        self.logbook.execution, self.logbook.settings = self.engine.execution, describe(plan)
        stock_equality = getattr(options.halloffame, "similar", None) is operator.eq
        if stock_equality and type(self.first[0]).__eq__ is np.ndarray.__eq__:  # which would raise
            options.halloffame.similar = np.array_equal
        self.progress = Progress(self.engine, self.streams.schedule, options.max_evaluations)
        self.initial_evaluations = -1  # until the first population has been looked at
        self.identity = {} if options.checkpoint is None else checkpoint.identity_of(self)
        self._statistics = _statistics.compiler(options.stats, self.genomes, self.first[0].fitness)
        self._generations, self._fraction = cell_of(self.search, "generation"), cell_of(self.search, "fraction")
        self._pool_in_use = evaluates and slots["map"] is not map
        self._ahead = self.engine.parts.ahead if self.engine.execution.compiled and ahead.is_possible(plan) else None
        self._saved_at = -math.inf
        self._mode: str | None = None  # of the generation under way
        self._evaluations_before = 0  # that generation
        self._newcomers: list[Any] = []  # from `improve`, and yet to compete
        self._newcomer_evaluations: int | None = None  # for the first N of those, once they are in their rows

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """Inside `with`, the global random generators are the run's, and a long run has its machine code."""
        with self.streams, builds.waiting(self.builds, self._is_long()):
            yield

    def _is_long(self) -> bool:
        """Whether Python would take longer than compiling does. It must not use up a budget of seconds either."""
        options, size = self.options, self.plan.size
        by_generations = math.inf if options.ngen is None else size * options.ngen
        evaluations = min(by_generations, math.inf if options.max_evaluations is None else options.max_evaluations)
        if not self.plan.evaluates or evaluations == math.inf:
            return options.max_seconds is not None
        return options.max_seconds is not None or evaluations * max(1, size / 200) > _MOST_IN_PYTHON

    def start(self) -> None:
        """Bring the run to where a generation can begin or go on."""
        if self.stored:
            stored, self.stored = self.stored, None
            checkpoint.resume(self, stored)
            self._origin = clock() - self.progress.seconds
            self._check_budgets()
        elif not self.logbook:
            self._evaluate_first_population()
        elif self._newcomers:
            self._close_generation()
        if self.options.max_seconds is not None:
            self.engine.evaluator.deadline = self._origin + self.options.max_seconds

    def next_mode(self) -> str:
        """Ask the schedule, unless a generation is under way."""
        if self._mode is None:
            options, progress = self.options, self.progress
            if options.checkpoint is not None and progress.seconds - self._saved_at >= options.checkpoint_seconds:
                checkpoint.save(self, options.checkpoint)
                self._saved_at = progress.seconds
            self._mode, self._evaluations_before = self._checked(self._schedule(progress)), progress.evaluations
        return self._mode

    def end_generation(self, evaluations: int) -> None:
        """Count the children, offer them to the hall of fame, let `improve` add its own, and write the log."""
        progress = self.progress
        progress.evaluations += evaluations
        progress.mode, self._mode = self._mode, None
        if self._ahead and not self.genomes.constrained:
            return self._log_many(self._ahead)
        if self.options.halloffame is not None:
            self._offer(self.search.size, self.search.size + self.search.born)
        if self._improve is not None:
            self._newcomers = self._within_budget(list(self._improve(progress) or ()))
        self._close_generation()

    def _log_many(self, done: ahead.Ahead) -> None:
        """Fill in the log for the generations of one call, and say how far the next call may go."""
        progress, before = self.progress, self.progress.seconds
        earlier = done.evaluations[: max(done.done - 1, 0)].tolist()
        for generation, count in enumerate(earlier, progress.generation + 1):
            self.logbook.append({"gen": generation, "nevals": count, "mode": progress.mode})
        self._evaluations_before += sum(earlier)
        self._close_generation()
        done.plan_next(self.plan, progress, self.initial_evaluations, progress.seconds - before)

    def finish(self) -> None:
        self.logbook.weights, self.logbook.scale = self.state.weights.copy(), self.state.scale.copy()
        self.logbook.reference = self.state.reference * self.search.signs
        if self.options.checkpoint is not None:
            checkpoint.save(self, self.options.checkpoint)
        for warning in _diagnostics.final_warnings(self.plan, self.engine, self.logbook):
            warn(warning)

    def _evaluate_first_population(self) -> None:
        size = self.search.size
        if self.initial_evaluations < 0:
            self._repair_first_population()
        self.engine.evaluator.evaluate(0, size)
        self.search.observe(0, size)
        if np.isnan(self.search.values).any():
            warn("scalarize gave NaN, which no child can beat; does it divide by a weight of zero?")
        self.progress.evaluations = self.initial_evaluations
        self._offer(0, size)
        self._record("initial", self.initial_evaluations)

    def _repair_first_population(self) -> None:
        """Those that came with values keep them, unless the repair changes them."""
        search, limit = self.search, self.options.max_evaluations
        for row, given in enumerate(self.first):
            search.child = search.subproblem = row
            self.engine.parts.repair(row)
            if given.fitness.valid and (
                not self.slots["repair"] or same_genome(given, *self.genomes.individuals([row]))
            ):
                self.engine.take_values(row, given)
            else:
                search.await_values(row)
        self.initial_evaluations = count = int(search.pending.sum())
        if limit is not None and limit < count:
            raise InputError(f"max_evaluations is {limit}, but the first population alone needs {count}")

    def _checked(self, mode: Any) -> str:
        if not isinstance(mode, str) or mode not in (STEADY_STATE, GENERATIONAL):
            raise InputError(f"a schedule must return {STEADY_STATE!r} or {GENERATIONAL!r}, got {mode!r}")
        if self._pool_in_use and mode == STEADY_STATE:
            self._pool_in_use = False
            warn("steady-state mode evaluates one child at a time, so a pool in toolbox.map cannot help it")
        return mode

    def _offer(self, first: int, stop: int) -> None:
        if self.options.halloffame is not None:
            _halloffame.offer(self.options.halloffame, self.genomes, first, stop)

    def _within_budget(self, newcomers: list[Any]) -> list[Any]:
        for individual in newcomers:
            if not hasattr(individual, "fitness"):
                raise InputError(f"improve must return individuals, which have a fitness, got {individual!r}")
        unevaluated = [k for k, individual in enumerate(newcomers) if not individual.fitness.valid]
        beyond = set(unevaluated[self.progress.evaluations_left :])
        return [individual for k, individual in enumerate(newcomers) if k not in beyond]

    def _close_generation(self) -> None:
        while self._newcomers:
            self._admit(self._newcomers[: self.search.size])
            del self._newcomers[: self.search.size]
        self._record(str(self.progress.mode), self.progress.evaluations - self._evaluations_before)

    def _admit(self, batch: list[Any]) -> None:
        """Let up to N individuals compete for places as the children of a generational step do."""
        engine, search = self.engine, self.search
        first, stop = search.size, search.size + len(batch)
        if self._newcomer_evaluations is None:
            search.ready = 0
            for row, individual in enumerate(batch, first):
                if individual.fitness.valid:
                    self.genomes.put(row, individual)
                    engine.take_values(row, individual)
                else:
                    engine.place(row, individual)
            self._newcomer_evaluations = int(search.pending[first:stop].sum())
        engine.evaluator.evaluate(first, stop)
        self.progress.spend(self._newcomer_evaluations)
        self._newcomer_evaluations = None
        search.observe(first, stop)
        engine.parts.select_survivors(len(batch))
        search.keep(engine.parts.buffers.chosen)
        self._offer(first, stop)

    def _record(self, mode: str, evaluations: int) -> None:
        options, search, logbook = self.options, self.search, self.logbook
        record: dict[str, Any] = {"gen": self._generations[0], "nevals": evaluations, "mode": mode}
        if self.genomes.constrained:
            violations = search.true_violations[: search.size]
            record |= {"feasible": int((violations == 0).sum()), "violation": float(violations.min())}
        if options.on_invalid == "reject":
            record["rejected"], search.rejected = search.rejected, 0
        if not logbook:
            logbook.header = [*record, *(options.stats.fields if options.stats is not None else ())]
        if options.stats is None:
            logbook.append(record)
        else:
            logbook.record(**record | self._statistics())
        if options.verbose:
            print(logbook.stream)
        self._check_budgets()
        if options.callback is not None and (answer := options.callback(self.progress)) and not logbook.stopped:
            logbook.stopped = "callback"
            if not isinstance(answer, bool | np.bool_):
                advice = "return True to stop on purpose, and None to go on"
                warn(
                    f"the callback returned {answer!r:.40}, which ended the run at generation {record['gen']}; {advice}"
                )

    def _check_budgets(self) -> None:
        """Bring `progress` up to date, and stop if a budget is spent."""
        options, progress = self.options, self.progress
        progress.generation = self._generations[0]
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
        elif spent / limit > self._fraction[0]:
            self._fraction[0] = spent / limit
