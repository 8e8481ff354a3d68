"""Evaluations as jobs, which a history may answer, and which may end in any order.

The steps put a child in a row and wait for that row. With several evaluations under way, the row gets whichever child
comes back first, and the one that was bred there joins those that are *ahead*. So the steps need not know of workers.
"""

import abc
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._native import clock
from ..._native.blocks import Block
from ..._workers.outcome import Outcome
from ...history.keys import key_of
from ...history.recorder import Recorder, outcome_in
from ...state import State
from ...state.search import NO_MODE
from .. import steps
from ..genomes import Genomes
from ..settings import Plan
from .batch import outcomes_of
from .results import PythonEvaluator, Verdict

_TRIES_FOR_A_NEW_CHILD = 200


@dataclass(eq=False)
class Job:
    """
    Attributes:
        subproblem, pool: for whom the child was bred, and where it will compete in steady state.
        label: the `state.child` that the parts saw when they bred it.
        started: whether a worker, or the caller of `ask`, has it.
    """

    individual: Any
    key: bytes = b""
    subproblem: int = 0
    label: int = 0
    pool: np.ndarray = field(default_factory=lambda: np.arange(0))
    started: bool = False
    verdict: Verdict | None = None


class JobEvaluator(PythonEvaluator):
    """
    Attributes:
        rows: the job of each pending row.
        ahead: the jobs of children that have no row yet.
        parts: the engine's, for breeding ahead.
        room: says how many children the budget allows, beyond those that the steps have bred.
    """

    def __init__(self, state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None) -> None:
        super().__init__(state, genomes, plan)
        self.plan, self.recorder = plan, recorder
        self.rows: dict[int, Job] = {}
        self.ahead: list[Job] = []
        self.parts = Block()
        self.room: Callable[[], float] = lambda: 0
        self._label, self._checking = 0, False

    def start(self) -> None:
        """Set jobs going, as far as that is possible without waiting."""

    @abc.abstractmethod
    def wait(self) -> None:
        """Return once `finish` has been called for some job, or a moment has passed."""

    @property
    def in_steady_state(self) -> bool:
        return bool(self.search.account != NO_MODE and not self.search.generational and not self._checking)

    def jobs(self) -> list[Job]:
        return [*self.ahead, *self.rows.values()]

    def evaluate(self, first: int, stop: int) -> None:
        while waiting := self.pending_rows(first, stop):
            self._assign([row for row in waiting if row not in self.rows])
            self.start()
            if self._deliver():
                continue
            if clock() >= self.deadline:
                self.ahead, self.rows = self.jobs(), {}
                self.close()
                return self.give_up(first, stop)
            self.wait()
            self.between()

    def evaluate_again(self, row: int) -> None:
        held = self.rows, self.ahead, self.recorder
        self.rows, self.ahead, self.recorder, self._checking = {}, [], None, True
        try:
            self.evaluate(row, row + 1)
        finally:
            (self.rows, self.ahead, self.recorder), self._checking = held, False

    def finish(self, job: Job, outcome: Outcome) -> None:
        """Take an evaluation that has ended. A job whose error is raised stays open, and can be tried again."""
        self.apply(job.individual, outcome)
        verdict = self.judge(job.individual, outcome.result, outcome.amounts)
        job.started, job.verdict = False, verdict if verdict.error is None or self.rejects(verdict.error) else None
        if self.recorder:
            self.recorder.add(job.key, job.individual, self.outputs, verdict, outcome.seconds)
        self.note(verdict)

    def finish_all(self, ended: list[tuple[Job, Outcome]]) -> None:
        """An error waits until the others, which are paid for, have been taken."""
        errors = []
        for job, outcome in ended:
            try:
                self.finish(job, outcome)
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]

    def _assign(self, rows: list[int]) -> None:
        """Give each row a job: one from `ahead`, one that the history answers, or a new one."""
        search, recorder, new = self.search, self.recorder, []
        under_way = {job.key for job in self.jobs() if job.verdict is None} if recorder and not recorder.noisy else ()
        breeding = search.account != NO_MODE and not self._checking
        for row in rows:
            job = self._job_in(row)
            is_twin = job.key in under_way
            if breeding and self.ahead and (search.generational or is_twin or len(self.ahead) > self.room()):
                self._move_in(row, self.ahead.pop(max(range(len(self.ahead)), key=self._has_ended)))
            elif recorder and recorder.knows(job.key):
                stored, free = recorder.recall(job.key)
                self._take_stored(job, stored)
                self.rows[row], self.free = job, self.free + free
            elif not is_twin:  # a twin waits, and is then found in the history
                self.rows[row] = job
                new.append(job)
                if isinstance(under_way, set):
                    under_way.add(job.key)
            elif not any(other.key == job.key for other in self.rows.values()):
                self._move_in(row, self.ahead.pop([other.key for other in self.ahead].index(job.key)))
        # The run is repeating itself, but no longer breeds what it bred then. What it paid for comes first.
        for job in new:
            if recorder and recorder.has_unused():
                self._take_stored(job, recorder.next_unused())

    def recall_open_jobs(self) -> None:
        """After a checkpoint was read: the history may hold jobs that have ended since."""
        for job in self.jobs():
            if self.recorder and job.verdict is None and self.recorder.knows(job.key):
                self._take_stored(job, self.recorder.recall(job.key)[0])

    def _has_ended(self, index: int) -> bool:
        return self.ahead[index].verdict is not None

    def _job_in(self, row: int) -> Job:
        search, individual = self.search, self.genomes.blank(row)
        key = key_of(individual, self.outputs) if self.recorder else b""
        is_steady = self.in_steady_state or row == 2 * search.size
        pool = self.parts.buffers.pool[: search.pool_size].copy() if is_steady else search.everyone
        return Job(individual, key, int(search.bred_for[row]), search.label or row, pool)

    def _take_stored(self, job: Job, stored: Any) -> None:
        self.apply(job.individual, outcome := outcome_in(stored))
        self.marked = self.marked or stored.violation is not None
        failed = isinstance(outcome.result, Exception)
        job.verdict = (
            Verdict(None, None, outcome.result)
            if failed
            else Verdict(outcome.result, stored.violation, None, stored.each_amount())
        )

    def _move_in(self, row: int, job: Job) -> None:
        self.rows[row] = job
        self.genomes.hold(row, job.individual)
        self.genomes.evaluated(row, job.individual)

    def _deliver(self) -> bool:
        """Write the jobs that have ended to their rows, and say whether there was one."""
        search, steady = self.search, self.in_steady_state
        if steady and self.rows and (ended := [job for job in self.ahead if job.verdict]):
            ((row, waiting),) = self.rows.items()
            if waiting.verdict is None:
                self.ahead = [*(job for job in self.ahead if job is not ended[0]), waiting]
                self.rows[row] = ended[0]
        delivered = [(row, job, job.verdict) for row, job in self.rows.items() if job.verdict]
        for row, job, verdict in delivered:
            self.genomes.hold(row, job.individual)
            self.store(row, job.individual, verdict)
            del self.rows[row]
            search.bred_for[row] = job.subproblem
            if steady:
                search.child, search.subproblem, search.pool_size = row, job.subproblem, len(job.pool)
                self.parts.buffers.pool[: len(job.pool)] = job.pool
                self._label, search.label = job.label, self._free_label() if self.ahead else 0
        return bool(delivered)

    def _free_label(self) -> int:
        """A child's row that no job has as its label, unless there are more jobs than rows."""
        size, taken = self.search.size, {job.label for job in self.jobs()}
        return next((label for label in range(size, 2 * size) if label not in taken), size + len(taken) % size)

    def breed_ahead(self) -> bool:
        """Add a job for a new child, and say whether the budget allowed that and one was found."""
        search, recorder = self.search, self.recorder
        if len(self.ahead) >= self.room() or self._checking or (recorder and recorder.has_unused()):
            return False
        for attempt in range(_TRIES_FOR_A_NEW_CHILD):
            turn = search.born + len(self.ahead) + attempt
            subproblem = self.parts.buffers.order[turn % search.wanted] if search.wanted else turn % search.size
            with steps.aside(search, self.parts, subproblem, self._free_label()) as row:
                job = self._job_in(row) if search.pending[row] else None
            if job and not (recorder and not recorder.noisy and self._is_repeat(job.key)):
                self.ahead.append(job)
                return True
        return False

    def _is_repeat(self, key: bytes) -> bool:
        return bool(self.recorder and self.recorder.knows(key)) or any(job.key == key for job in self.jobs())

    def by_label(self, learn: Callable[[int], int]) -> Callable[[int], int]:
        """`learn`, which finds a child in the row that the parts took it for when they bred it."""
        return functools.partial(self._learn, learn)

    def _learn(self, learn: Callable[[int], int], child: int) -> int:
        search, label, self._label = self.search, self._label, 0
        if label in (0, child) or search.generational:
            return learn(child)
        ready, gain, spare = search.ready, search.gains[label], 2 * search.size
        search.move(spare, label)
        search.move(label, child)
        search.child, search.ready, search.gains[label] = (
            label,
            max(ready, label + 1 - search.size),
            search.gains[child],
        )
        try:
            return learn(label)
        finally:
            search.move(label, spare)
            search.ready, search.gains[label] = ready, gain


class RecordedEvaluator(JobEvaluator):
    """With a history, but no workers."""

    def wait(self) -> None:
        jobs = [job for job in self.rows.values() if job.verdict is None]
        outcomes = iter(outcomes_of(self, self.plan, [job.individual for job in jobs]))
        one_by_one = self.plan.slots["map"] is map and self.plan.slots["evaluate_batch"] is None
        for job in jobs:
            try:
                self.finish(job, next(outcomes))
            except Exception:
                if not one_by_one:
                    self.finish_all(list(zip(jobs[jobs.index(job) + 1 :], outcomes, strict=False)))
                raise
            if one_by_one and clock() >= self.deadline:
                return
            self.between()
