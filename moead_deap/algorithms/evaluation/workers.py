"""Evaluating elsewhere: in local processes, or on the user's executor."""

import abc
import contextlib
import functools
import math
import multiprocessing.connection
import os
import queue
import time
import zlib
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor
from typing import Any

from ..._arrays import on_plain_arrays
from ..._native.builds import cores
from ..._workers import outcome, pickling
from ..._workers.outcome import Outcome
from ..._workers.processes import Died, Process
from ...errors import InputError, failure, warn
from ...history.recorder import Recorder
from ...individuals import clone
from ...rng import position_of
from ...state import State
from ..genomes import Genomes
from ..settings import Plan
from .jobs import Job, JobEvaluator

_LONGEST_WAIT = 0.05  # seconds, after which the time limits and Ctrl-C get their turn
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class _OnWorkers(JobEvaluator):
    def __init__(self, state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None) -> None:
        super().__init__(state, genomes, plan, recorder)
        self._workers, self._limit = plan.options.workers or 1, plan.options.evaluation_seconds or math.inf
        self._rng, function = state.rng, self.function
        if plan.slots["evaluate"] is None:
            batch = functools.partial(on_plain_arrays, plan.slots["evaluate_batch"])
            function = functools.partial(outcome.batch_of_one, batch)
        self._measure = functools.partial(outcome.measure, function, self.violation, self.count)

    @abc.abstractmethod
    def _send(self, jobs: list[Job]) -> None:
        """Start as many of these as there are free workers."""

    def start(self) -> None:
        self._send([job for job in self.jobs() if job.verdict is None and not job.started])
        while self.in_steady_state and len(self.ahead) + len(self.rows) < self._workers and self.breed_ahead():
            self._send([job for job in self.jobs() if job.verdict is None and not job.started])

    def _task(self, job: Job) -> tuple[bytes, int]:
        seed = zlib.crc32(repr((position_of(self._rng), job.label)).encode())
        return _pickled(job.individual, "the individuals"), seed

    def _in_time(self, found: Outcome | None) -> Outcome:
        """None stands for an evaluation that is still running."""
        if found and (found.seconds or 0) <= self._limit:
            return found
        return Outcome(failure(f"the evaluation took over evaluation_seconds={self._limit:g}"), seconds=self._limit)


class InProcesses(_OnWorkers):
    """Each worker is a process of its own, so that one that hangs or dies costs only its own evaluation."""

    def __init__(self, state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None) -> None:
        super().__init__(state, genomes, plan, recorder)
        self._measuring = _pickled(self._measure, "evaluate and violation")
        threads = str(max(cores() // self._workers, 1))
        self._environment = {name: threads for name in _THREAD_VARIABLES if name not in os.environ}
        self._starting: list[Process] = []
        self._idle: list[Process] = []
        self._running: dict[Process, tuple[Job, float]] = {}  # each with its job, and when that began

    def _send(self, jobs: list[Job]) -> None:
        while jobs and self._idle:
            if not (process := self._idle[-1]).is_alive():
                self._idle.pop().kill()
                continue
            process.send(outcome.in_worker, *self._task(jobs[0]))
            jobs[0].started = True
            self._running[self._idle.pop()] = jobs.pop(0), time.monotonic()
        first = len(self._starting)
        while len(self._starting) < min(len(jobs), self._workers - len(self._running)):
            self._starting.append(Process(self._environment))
        for process in self._starting[first:]:  # only now, since a large function is not sent until it is read
            process.send(outcome.install, self._measuring)

    def wait(self) -> None:
        connections = [process.connection for process in (*self._starting, *self._running)]
        ready, ended = multiprocessing.connection.wait(connections, _LONGEST_WAIT), []
        for process in [process for process in self._starting if process.connection in ready]:
            try:
                process.receive()
            except Exception as error:
                raise InputError(f"a worker cannot load evaluate: {type(error).__name__}: {error}") from None
            self._starting.remove(process)
            self._idle.append(process)
        for process, (job, since) in list(self._running.items()):
            if process.connection in ready:
                ended.append((job, self._answer_of(process)))
            elif time.monotonic() - since > self._limit and not process.connection.poll():
                process.kill()
                ended.append((job, self._in_time(None)))
            else:
                continue
            del self._running[process]
        self.finish_all(ended)

    def _answer_of(self, process: Process) -> Outcome:
        try:
            found = self._in_time(process.receive())
        except Died:
            process.kill()
            return Outcome(failure("the evaluation's process died"))
        except Exception as error:  # such as a result that cannot be pickled
            found = Outcome(error)
        self._idle.append(process)
        return found

    def close(self) -> None:
        for job, _ in self._running.values():
            job.started = False
        for process in (*self._running, *self._starting, *self._idle):
            process.kill()
        self._running, self._starting, self._idle = {}, [], []


class OnExecutor(_OnWorkers):
    def __init__(self, state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None) -> None:
        super().__init__(state, genomes, plan, recorder)
        executor = plan.options.executor
        self._is_dask, self._in_threads = hasattr(executor, "get_executor"), isinstance(executor, ThreadPoolExecutor)
        self._executor = executor.get_executor(pure=False) if self._is_dask else executor
        self._measuring = b"" if self._in_threads else _pickled(self._measure, "evaluate and violation")
        self._running: dict[Future[Outcome], Job] = {}
        self._since: dict[Future[Outcome], float] = {}  # when each was first seen to run
        self._overdue: list[Future[Outcome]] = []
        self._ended: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        if self._limit < math.inf:
            kept = "keeps its worker until it ends; with workers alone, its process is ended"
            warn(f"this executor cannot stop an evaluation: one that passes evaluation_seconds fails, but {kept}")

    def _send(self, jobs: list[Job]) -> None:
        self._overdue = [future for future in self._overdue if not future.done()]
        if jobs and len(self._overdue) == self._workers:
            raise InputError(f"all {self._workers} workers are held by evaluations that have passed evaluation_seconds")
        for job in jobs[: self._workers - len(self._overdue) - len(self._running)]:
            if self._in_threads:  # a copy, since one that is overdue may still be written to
                future = self._executor.submit(self._measure, clone(job.individual))
            else:
                future = self._executor.submit(outcome.in_worker, *self._task(job), self._measuring)
            self._running[future], job.started = job, True
            future.add_done_callback(self._ended.put)

    def wait(self) -> None:
        with contextlib.suppress(queue.Empty):
            self._ended.get(timeout=_LONGEST_WAIT)
            while True:
                self._ended.get_nowait()
        ended, broken = [], False
        for future in [future for future in self._running if future.done() or self._is_late(future)]:
            job, found = self._running.pop(future), None
            job.started = False
            self._since.pop(future, None)
            try:
                found = future.result() if future.done() else None
            except (BrokenExecutor, CancelledError):  # for which no evaluation is to blame
                broken = True
                continue
            except Exception as error:  # such as Dask's KilledWorker
                found = Outcome(error)
            self._overdue += [future] * (found is None)
            ended.append((job, self._in_time(found)))
        self.finish_all(ended)
        if broken:
            advice = "with workers alone, each has a process of its own, and only that evaluation fails"
            raise InputError(f"the executor has broken, perhaps because an evaluation killed its worker; {advice}")

    def _is_late(self, future: "Future[Outcome]") -> bool:
        """Dask does not say when a task begins, so there the time counts from sending it."""
        if self._limit == math.inf or not (self._is_dask or future.running()):
            return False
        return time.monotonic() - self._since.setdefault(future, time.monotonic()) > self._limit

    def close(self) -> None:
        for future, job in self._running.items():
            job.started = False
            future.cancel()
        self._running = {}


def _pickled(value: Any, name: str) -> bytes:
    try:
        return pickling.dumps(value)
    except Exception as error:
        advice = "open files and connections inside evaluate, or pass a ThreadPoolExecutor as executor"
        raise InputError(f"{name} cannot be sent to a worker ({error}); {advice}") from None
