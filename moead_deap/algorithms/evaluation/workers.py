"""Evaluating elsewhere: in local processes, or on the user's executor."""

import functools
import math
import os
import queue
import time
import zlib
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from ..._arrays import on_plain_arrays
from ..._native.builds import cores
from ..._workers import outcome, pickling
from ..._workers.outcome import Outcome
from ..._workers.processes import Process
from ...errors import InputError, failure, warn
from ...history.recorder import Recorder
from ...individuals import clone
from ...rng import position_of
from ...state import State
from ..genomes import Genomes
from ..settings import Plan
from .jobs import Job, JobEvaluator

_LONGEST_WAIT = 0.05  # seconds, after which the deadline and Ctrl-C get their turn
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(eq=False)
class _Running:
    """`since` is when the evaluation began, as far as is known: not while its worker is still starting."""

    job: Job
    future: "Future[Outcome]"
    process: "_Local | None"
    since: float = math.inf


class _Local(Process):
    def __init__(self, measuring: bytes, workers: int) -> None:
        threads = {name: str(max(cores() // workers, 1)) for name in _THREAD_VARIABLES if name not in os.environ}
        super().__init__(threads, outcome.install, measuring)
        self.ready = self.submit(outcome.check_installed)


class WorkerEvaluator(JobEvaluator):
    """Each local process is a pool of its own, so that one that hangs or dies costs only its own evaluation."""

    def __init__(self, state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None) -> None:
        super().__init__(state, genomes, plan, recorder)
        options, self._rng = plan.options, state.rng
        self._workers, self._limit = options.workers or 1, options.evaluation_seconds or math.inf
        self._is_dask = hasattr(options.executor, "get_executor")
        self._executor: Executor | None = (
            options.executor.get_executor(pure=False) if self._is_dask else options.executor
        )
        function = self.function
        if plan.slots["evaluate"] is None:
            function = functools.partial(
                outcome.batch_of_one, functools.partial(on_plain_arrays, plan.slots["evaluate_batch"])
            )
        self._measure = functools.partial(outcome.measure, function, self.violation, self.count)
        self._in_threads = isinstance(self._executor, ThreadPoolExecutor)
        self._pickled = b"" if self._in_threads else _pickled(self._measure, "evaluate and violation")
        self._running: dict[Future[Outcome], _Running] = {}
        self._idle: list[_Local] = []
        self._overdue: list[Future[Outcome]] = []  # on an executor that cannot stop them
        self._ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        if self._executor and options.evaluation_seconds:
            kept = "keeps its worker until it ends; with workers alone, its process is ended"
            warn(f"this executor cannot stop an evaluation: one that passes evaluation_seconds fails, but {kept}")

    def start(self) -> None:
        self._overdue = [future for future in self._overdue if not future.done()]
        free = self._workers - len(self._overdue)
        if free < 1:
            raise InputError(f"all {self._workers} workers are held by evaluations that have passed evaluation_seconds")
        self._submit(free)
        while self.in_steady_state and len(self.ahead) + len(self.rows) < free and self.breed_ahead():
            self._submit(free)

    def _submit(self, free: int) -> None:
        for job in self.jobs():
            if len(self._running) >= free:
                return
            if job.verdict is None and not job.started:
                running = self._send(job)
                self._running[running.future], job.started = running, True
                running.future.add_done_callback(self._ended.put)

    def _send(self, job: Job) -> _Running:
        if self._executor and self._in_threads:  # a copy, since one that is overdue may still be written to
            return _Running(job, self._executor.submit(self._measure, clone(job.individual)), None)
        task = (
            _pickled(job.individual, "the individuals"),
            zlib.crc32(repr((position_of(self._rng), job.label)).encode()),
        )
        if self._executor:
            return _Running(job, self._executor.submit(outcome.in_worker, *task, self._pickled), None)
        while True:
            process = self._idle.pop() if self._idle else _Local(self._pickled, self._workers)
            try:
                return _Running(job, process.submit(outcome.in_worker, *task), process)
            except BrokenExecutor:  # it has died while idle
                self._check_start(process)
                process.kill()

    def wait(self) -> None:
        ended = []
        try:
            ended.append(self._ended.get(timeout=min(_LONGEST_WAIT, self._limit / 4)))
            while True:
                ended.append(self._ended.get_nowait())
        except queue.Empty:
            pass
        outcomes = [self._collect(self._running[future]) for future in ended if future in self._running]
        if self._limit < math.inf:
            outcomes += [self._time_out(running) for running in list(self._running.values()) if self._is_late(running)]
        lost = [job for job, found in outcomes if found is None]
        self.finish_all([(job, found) for job, found in outcomes if found])
        if lost:
            advice = "with workers alone, each has a process of its own, and only that evaluation fails"
            raise InputError(f"the executor has broken, perhaps because an evaluation killed its worker; {advice}")

    def _collect(self, running: _Running) -> tuple[Job, Outcome | None]:
        """None if the executor as a whole has failed, for which no evaluation is to blame."""
        process, found = running.process, None
        if process:
            self._check_start(process)
        del self._running[running.future]
        running.job.started = False
        try:
            found = running.future.result()
        except (BrokenExecutor, CancelledError):
            if process:
                process.kill()
                return running.job, Outcome(failure("the evaluation's process died"))
        except Exception as error:  # such as Dask's KilledWorker, or a result that cannot be pickled
            found = Outcome(error)
        if process:
            self._idle.append(process)
        return running.job, self._too_long() if found and (found.seconds or 0) > self._limit else found

    def _check_start(self, process: _Local) -> None:
        if error := process.ready.exception():
            raise InputError(f"a worker cannot load evaluate: {type(error).__name__}: {str(error).splitlines()[0]}")

    def _is_late(self, running: _Running) -> bool:
        has_begun = running.process.ready.done() if running.process else self._is_dask or running.future.running()
        if has_begun:
            running.since = min(running.since, time.monotonic())
        return time.monotonic() - running.since > self._limit and not running.future.done()

    def _time_out(self, running: _Running) -> tuple[Job, Outcome]:
        del self._running[running.future]
        if running.process:
            running.process.kill()
        else:
            self._overdue.append(running.future)
        return running.job, self._too_long()

    def _too_long(self) -> Outcome:
        return Outcome(failure(f"the evaluation took over evaluation_seconds={self._limit:g}"), seconds=self._limit)

    def close(self) -> None:
        running, self._running = self._running.values(), {}
        for each in running:
            each.job.started = False
            if each.process:
                self._idle.append(each.process)
            else:
                each.future.cancel()
        while self._idle:
            self._idle.pop().kill()


def _pickled(value: Any, name: str) -> bytes:
    try:
        return pickling.dumps(value)
    except Exception as error:
        advice = "open files and connections inside evaluate, or pass a ThreadPoolExecutor as executor"
        raise InputError(f"{name} cannot be sent to a worker ({error}); {advice}") from None
