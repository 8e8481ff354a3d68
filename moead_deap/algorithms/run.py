"""What stands around Algorithm 4: the set-up, the log, the hall of fame and checkpoints."""

import contextlib
import math
import operator
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from deap import tools

from .. import rng
from .._io.progress import Update, progress_bar
from .._native import builds, clock
from .._slots.plain import supplied
from ..errors import InputError, warn
from ..history.recorder import Recorder
from ..schedules import GENERATIONAL, STEADY_STATE, Progress
from ..state import RunState
from . import _diagnostics, _halloffame, _no_effect, _start, _statistics, _toolbox, ahead, checkpoint
from ._interrupt import DeferredInterrupt
from .budget import Budget
from .checkpoint import recheck
from .engine import Engine
from .evaluation.jobs import JobEvaluator
from .newcomers import Newcomers, prepare_first_population
from .options import Options
from .settings import describe, resolve

_LEAST_SECONDS = 1.0  # between checkpoints within a generation, and for the first population whatever the deadline


class Run:
    """One run, for `moead.hybrid` to carry out inside `with run.active()`.

    An exception may cut any method short. Calling `hybrid` again, also on a checkpoint, goes on from that point. So
    each method first looks at what is already done.

    Attributes:
        mode: that of the generation under way, or None.
        unlogged: the evaluations before the generation that the log still lacks, or None.
    """

    def __init__(self, population: Any, toolbox: Any, options: Options, evaluates: bool = True) -> None:
        options.check_budget()
        slots, origin = _toolbox.read(toolbox, evaluates), clock()
        self.stored = checkpoint.read(options.checkpoint)
        self.recorder, seed = None, options.seed
        if options.history is not None:
            self.recorder = Recorder(options.history, seed, options.on_invalid == "reject", options.reevaluate)
            seed = self.recorder.seed
        self.streams = rng.Streams(random.getrandbits(64) if seed is None else seed)
        try:
            with self.streams, builds.collecting() as self.builds:
                self._assemble(population, toolbox, slots, options, evaluates)
            self._attach(origin)
        except BaseException:
            self._close_history()
            raise

    def _assemble(
        self, population: Any, toolbox: Any, slots: _toolbox.Slots, options: Options, evaluates: bool
    ) -> None:
        self.first, self._beyond_first = list(_toolbox.draw(population, toolbox)), []
        self.plan = plan = resolve(self.first, toolbox, slots, options, evaluates, checkpoint.rules_of(self.stored))
        self.slots, self.options = slots, options = plan.slots, plan.options
        if options.start is not None and not self.stored:
            given = _start.individuals_of(options.start, self.first[0])
            self.first[: len(given)], self._beyond_first = given[: plan.size], given[plan.size :]
        self.state = self.streams.state = RunState(
            self.first,
            slots["scalarize"],
            weights=options.weights,
            neighborhood_size=options.neighborhood_size,
            normalize=bool(options.normalize),
        )
        self.engine = Engine(self.state, self.first, plan, self.recorder)
        self.search, self.genomes = self.engine.search, self.engine.genomes
        self._improve = slots["improve"] and supplied("improve", slots["improve"], self.state)
        self._schedule = supplied("schedule", options.schedule, self.state)

    def _attach(self, origin: float) -> None:
        plan, options, engine = self.plan, self.options, self.engine
        for message in _no_effect.choices(plan):
            warn(message)
        self.logbook = tools.Logbook()
        self.logbook.stopped, self.logbook.seconds = None, 0.0
        self.logbook.execution, self.logbook.settings = engine.execution, describe(plan)
        stock_equality = getattr(options.halloffame, "similar", None) is operator.eq
        if stock_equality and type(self.first[0]).__eq__ is np.ndarray.__eq__:  # which would raise
            options.halloffame.similar = np.array_equal
        self.progress = Progress(engine, self.streams.schedule, options.max_evaluations)
        self.budget = Budget(plan, engine, self.progress, self.recorder, origin)
        self.newcomers = Newcomers(engine, self.progress, self._offer)
        self.identity = {} if options.checkpoint is None else checkpoint.prepare(self, options.checkpoint)
        self.mode: str | None = None
        self.unlogged: int | None = None
        self._statistics = _statistics.compiler(options.stats, self.genomes, self.first[0].fitness)
        self._pool_in_use = plan.evaluates and plan.slots["map"] is not map and not options.has_workers
        self._ahead = engine.parts.ahead if engine.execution.compiled and ahead.is_possible(plan) else None
        self._interrupt = DeferredInterrupt(lambda: engine.evaluator.busy)
        self._saved_at, self._may_save, self._ended_at_log = -math.inf, False, 0
        self._show: Update | None = None
        engine.evaluator.between = self._between_evaluations
        if isinstance(engine.evaluator, JobEvaluator):
            engine.evaluator.room = self.budget.room

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """Inside `with`, the global random generators are the run's, and a long run has its machine code."""
        with self.streams, builds.waiting(self.builds, self.budget.is_long()):
            yield

    @contextlib.contextmanager
    def supervised(self) -> Iterator[None]:
        """Around a whole run: an error or Ctrl-C writes the checkpoint, and no worker outlives it."""
        with contextlib.ExitStack() as stack:
            stack.callback(self._close_history)
            stack.callback(self.engine.evaluator.close)
            if self.options.checkpoint is not None:
                stack.enter_context(self._interrupt)
            if self.options.progress:
                self._show = stack.enter_context(progress_bar("Optimizing", logged=True))
            try:
                yield
            except BaseException as error:
                self.engine.evaluator.close()
                try:
                    self._save()
                except InputError as second:
                    if str(second) != str(error):
                        error.add_note(f"The checkpoint could not be written: {second}")
                raise

    def _close_history(self) -> None:
        if self.recorder:
            self.recorder.database.close()

    def start(self) -> None:
        """Bring the run to where a generation can begin or go on."""
        options, evaluator = self.options, self.engine.evaluator
        if not self._may_save:
            if self.recorder:
                recheck.check_history(self.plan, self.engine, self.recorder, self.first, self.streams)
            if self.stored:
                checkpoint.resume(self, self.stored)
                self.budget.origin, self.stored = clock() - self.progress.seconds, None
                if self.logbook and self.mode is None and self.unlogged is None:
                    self.budget.check(self.logbook)
            self._may_save = True
        deadline = self.budget.origin + (options.max_seconds or math.inf)
        if not self.logbook and self.unlogged is None:
            evaluator.deadline = max(deadline, self.budget.origin + _LEAST_SECONDS) if self.plan.evaluates else math.inf
            self._evaluate_first_population()
        evaluator.deadline = deadline
        if self.unlogged is not None:
            self._close_generation()

    def next_mode(self) -> str:
        """Ask the schedule, unless a generation is under way."""
        if self.mode is None:
            if self.options.checkpoint is not None:
                self._save_if_due(self.options.checkpoint_seconds)
            self.mode = self._checked(self._schedule(self.progress))
        return self.mode

    def end_generation(self, evaluations: int) -> None:
        """Count the children, offer them to the hall of fame, let `improve` add its own, and write the log."""
        progress = self.progress
        self.unlogged, progress.mode, self.mode = progress.evaluations, self.mode, None
        progress.evaluations += self.engine.paid(evaluations)
        if self._ahead and not self.genomes.constrained:
            return self._log_many(self._ahead)
        self._offer(self.search.size, self.search.size + self.search.born)
        if self._improve is not None:
            self.newcomers.expect(list(self._improve(progress) or ()))
        self._close_generation()

    def finish(self) -> None:
        self.engine.evaluator.close()
        self.logbook.weights, self.logbook.scale = self.state.weights.copy(), self.state.scale.copy()
        self.logbook.reference = self.state.reference * self.search.signs
        self._save()
        self._close_history()
        for warning in _diagnostics.final_warnings(self.plan, self.engine, self.logbook):
            warn(warning)

    def save_after_call(self) -> None:
        """Under ask/tell every call is saved, unless the user has chosen an interval."""
        seconds = self.options.checkpoint_seconds
        self._save_if_due(0 if seconds == Options.checkpoint_seconds else seconds)

    def _save(self) -> None:
        """A run that has nothing yet leaves no file, which would only bind the next to its settings."""
        has_something = bool(self.logbook) or self.search.pending.sum() < self.budget.initial or self._has_jobs()
        if self.options.checkpoint is not None and self._may_save and has_something:
            self.progress.seconds = self.logbook.seconds if self.logbook.stopped else clock() - self.budget.origin
            checkpoint.save(self, self.options.checkpoint)
            self._saved_at = clock()

    def _has_jobs(self) -> bool:
        evaluator = self.engine.evaluator
        return isinstance(evaluator, JobEvaluator) and any(job.verdict or job.started for job in evaluator.jobs())

    def _save_if_due(self, seconds: float) -> None:
        self._interrupt.check()
        if clock() - self._saved_at >= seconds:
            self._save()

    def _between_evaluations(self) -> None:
        if self.options.checkpoint is not None:
            self._save_if_due(max(self.options.checkpoint_seconds, _LEAST_SECONDS))
        if self._show:
            logged = self.progress.evaluations if self.unlogged is None else self.unlogged
            evaluations = logged + self.engine.evaluator.ended - self._ended_at_log
            self._show(self.budget.share(evaluations), f"{evaluations:,} evaluations")

    def _evaluate_first_population(self) -> None:
        size, budget = self.search.size, self.budget
        if budget.initial < 0:
            limit = self.options.max_evaluations
            budget.initial = prepare_first_population(self.engine, self.first, bool(self.slots["repair"]), limit)
            self.newcomers.waiting, self._saved_at = self._beyond_first, clock()
        self.engine.parts.evaluate(0, size)
        self.search.observe(0, size)
        if np.isnan(self.search.values).any():
            warn("scalarize gave NaN, which no child can beat; does it divide by a weight of zero?")
        self.progress.evaluations = budget.initial = self.engine.paid(budget.initial)
        self.unlogged, self._saved_at = 0, -math.inf
        self._offer(0, size)
        self.newcomers.expect(self.newcomers.waiting)

    def _checked(self, mode: Any) -> str:
        if not isinstance(mode, str) or mode not in (STEADY_STATE, GENERATIONAL):
            raise InputError(f"a schedule must return {STEADY_STATE!r} or {GENERATIONAL!r}, got {mode!r}")
        if self._pool_in_use and mode == STEADY_STATE:
            self._pool_in_use = False
            warn("steady state has one child at a time, so a pool in toolbox.map cannot help it; pass workers instead")
        return mode

    def _offer(self, first: int, stop: int) -> None:
        if self.options.halloffame is not None:
            _halloffame.offer(self.options.halloffame, self.genomes, first, stop)

    def _log_many(self, done: ahead.Ahead) -> None:
        """Fill in the log for the generations of one call, and say how far the next call may go."""
        progress, before = self.progress, self.progress.seconds
        earlier = done.evaluations[: max(done.done - 1, 0)].tolist()
        for generation, count in enumerate(earlier, progress.generation + 1):
            self.logbook.append({"gen": generation, "nevals": count, "mode": progress.mode})
        self.unlogged = (self.unlogged or 0) + sum(earlier)
        self._close_generation()
        done.plan_next(self.plan, progress, self.budget.initial, progress.seconds - before)

    def _close_generation(self) -> None:
        options, progress, logbook = self.options, self.progress, self.logbook
        if self.newcomers.waiting:
            self.newcomers.admit()
        self._record(progress.mode or "initial", progress.evaluations - (self.unlogged or 0))
        self.unlogged = None
        self.budget.check(logbook)
        if self._show:
            self._ended_at_log = self.engine.evaluator.ended
            self._show(self.budget.share(progress.evaluations), f"{progress.evaluations:,} evaluations")
        if options.callback is not None and (answer := options.callback(progress)) and not logbook.stopped:
            logbook.stopped = "callback"
            if not isinstance(answer, bool | np.bool_):
                fact = f"the callback returned {answer!r:.40}, which ended the run at generation {progress.generation}"
                warn(f"{fact}; return True to stop on purpose, and None to go on")

    def _record(self, mode: str, evaluations: int) -> None:
        options, search, logbook = self.options, self.search, self.logbook
        record: dict[str, Any] = {"gen": search.generation, "nevals": evaluations, "mode": mode}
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
