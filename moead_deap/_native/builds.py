"""When a function runs as Python and when as machine code.

Both give the same result, so a function starts in Python if its machine code is not on disk. Once it has taken a
noticeable time, another process compiles it, and it switches over between two calls. A run that is sure to be long
waits for its machine code instead, and compiles on all cores.
"""

import atexit
import contextlib
import contextvars
import functools
import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from . import COMPILES, cache
from .background import Worker
from .blocks import Built, Call, Shared

if COMPILES:
    from . import jit

ALWAYS_WAIT = os.environ.get("MOEAD_DEAP_WAIT", "0") not in ("", "0")
_NOTICEABLE_SECONDS, _POLL_SECONDS, _SILENT_SECONDS = 0.25, 0.05, 2.0
# A short script ends before its machine code is ready, every time. Once such runs have together lost about what
# compiling takes, the next one waits for it.
_MOST_SECONDS_LOST = 8.0
_MOST_WORKERS = 3  # each takes two seconds to start, and a run has only about a dozen builds

_lock = threading.RLock()
_missing: dict[str, "Build"] = {}  # those that run in Python for now
_workers: list[Worker] = []
_collected: contextvars.ContextVar[list["Build"] | None] = contextvars.ContextVar("collected", default=None)
_patient = contextvars.ContextVar("patient", default=ALWAYS_WAIT)
_waited = 0.0


def clock() -> float:
    """Seconds from a clock that stands still while this package compiles or loads machine code."""
    return time.perf_counter() - _waited


class Build:
    """One function, for one set of types.

    Args:
        label, key: together they tell it from any other. A key of None keeps it off the disk.
        source: returns its `jit.Source`. With `python`, it must pickle.
        python: whether it may run as Python meanwhile.
    """

    def __init__(self, label: str, key: Any, source: Callable[[], Any], python: bool) -> None:
        self.name, self.source, self.lasting = cache.name_of(label, key or id(self)), source, key is not None
        self.code: Built | None = None
        self._calls: weakref.WeakSet[Call] = weakref.WeakSet()
        self._spent = self._next_poll = 0.0
        self._attempts = 0
        if COMPILES and not self.load():
            if python:
                _missing[self.name] = self
            else:
                wait_for([self])

    def bind(self, context: Shared, parameters: Shared, python: Callable[[], Callable[..., int]]) -> Call:
        """The function bound to its two blocks. `python` makes what runs until there is machine code."""
        if self.code:
            return Call.of(self.code, context, parameters)
        if not COMPILES:
            return Call.of(Built(python()), context, parameters)
        call = Call.of(Built(functools.partial(self._run, python())), context, parameters)
        self._calls.add(call)
        if (collected := _collected.get()) is not None:
            collected.append(self)
        return call

    def _run(self, function: Callable[..., int], context: Shared, parameters: Shared, *numbers: int) -> Any:
        if self.is_ready():
            return Call.of(self.code, context, parameters)(*numbers)  # type: ignore[arg-type]
        return self.in_python(function, context, parameters, *numbers)

    def is_ready(self) -> bool:
        """Whether there is machine code. If it is time to, this asks for it, looks for it or waits for it."""
        if self.code or not COMPILES:
            return bool(self.code)
        if _patient.get():
            wait_for([self])
        elif self._spent > _NOTICEABLE_SECONDS and time.monotonic() >= self._next_poll:
            self._ask()
            self._next_poll = time.monotonic() + _POLL_SECONDS
        return self.code is not None

    def in_python(self, function: Callable[..., Any], *arguments: Any) -> Any:
        started = time.perf_counter()
        result = function(*arguments)
        self._spent += time.perf_counter() - started
        return result

    def _ask(self) -> None:
        with _lock:
            if self.load():
                return
            if self.is_overdue():
                wait_for([self])
            elif not _running_workers():
                self._attempts += 1  # a worker that has ended without it has failed
                if self._attempts > 2 or not _start_workers(sorted(_missing.values(), key=Build.is_idle), 1):
                    wait_for([self])
            elif self._spent > _SILENT_SECONDS:
                _Notice.say("running in Python while machine code compiles in the background")

    def is_idle(self) -> bool:
        return not self._spent

    def note_loss(self) -> None:
        if self._spent > _NOTICEABLE_SECONDS and cache.read(self.name) is None and (place := cache.folder()):
            cache.note_loss(place, self.name, self._spent)

    def is_overdue(self) -> bool:
        return cache.seconds_lost(self.name) >= _MOST_SECONDS_LOST

    def load(self) -> bool:
        if self.code is None and self.lasting and (stored := cache.read(self.name)):
            with _off_the_clock():
                self._take(jit.load(stored))
        return self.code is not None

    def compile(self, patient: bool) -> None:
        """Compile it here, unless another process has. If one is at it, wait for that only if `patient`."""
        place = cache.folder() if self.lasting else None
        with cache.claimed(place, self.name, patient) as ours:
            if ours and not self.load():
                code, stored = jit.compile_source(self.name, self.source())
                if place and stored:
                    cache.write(place, self.name, stored)
                self._take(code)

    def _take(self, code: Built) -> None:
        self.code = code
        _missing.pop(self.name, None)
        for call in list(self._calls):
            call.switch_to(code)


def wait_for(builds: Sequence[Build]) -> None:
    """Get the machine code of all these. The last are the largest and go first, so that all cores end together.

    A run's last two are its loops. They share much code, which a process compiles once, so workers leave them out.
    """
    with _lock:
        builds = [build for build in dict.fromkeys(builds[::-1]) if COMPILES and not build.load()]
        if not builds:
            return
        with _off_the_clock(), _Notice():
            if len(builds) > 2:
                _start_workers(builds[2:], min(cores() - 1, _MOST_WORKERS) - len(_running_workers()))
            for patient in (False, True):
                for build in builds:
                    build.compile(patient)
        if not _missing.keys() & {name for worker in _workers for name in worker.names}:
            _stop_workers()


@contextlib.contextmanager
def collecting() -> Iterator[list[Build]]:
    """The builds that are bound inside `with`, and lack their machine code."""
    builds: list[Build] = []
    token = _collected.set(builds)
    try:
        yield builds
    finally:
        _collected.reset(token)


@contextlib.contextmanager
def waiting(builds: Sequence[Build], long: bool) -> Iterator[None]:
    """Around work that needs these builds. If it is `long`, it waits for them, and for any other that it calls."""
    long = long or _patient.get()
    if long or any(build.code is None and build.is_overdue() for build in builds):
        wait_for(builds)
    token = _patient.set(long)
    try:
        yield
    finally:
        _patient.reset(token)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _running_workers() -> list[Worker]:
    for worker in [worker for worker in _workers if not worker.is_running()]:
        worker.stop()
        _workers.remove(worker)
    return _workers


def _start_workers(builds: Sequence[Build], count: int) -> bool:
    if (place := cache.folder()) is None or getattr(sys, "frozen", False) or not sys.executable:
        return False
    atexit.unregister(_at_exit)
    atexit.register(_at_exit)  # anew, so that it runs before a temporary cache is removed
    try:
        for _ in range(count):
            _workers.append(Worker(place, [(build.name, build.source) for build in builds]))
    except OSError:
        return False
    return True


def _stop_workers() -> None:
    while _workers:
        _workers.pop().stop()


def _at_exit() -> None:
    _stop_workers()
    for build in _missing.values():
        build.note_loss()


def _after_fork() -> None:
    global _lock
    _lock = threading.RLock()
    while _workers:
        _workers.pop().let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@contextlib.contextmanager
def _off_the_clock() -> Iterator[None]:
    global _waited
    before, started = _waited, time.perf_counter()
    try:
        yield
    finally:
        _waited = before + time.perf_counter() - started


class _Notice:
    """Says on standard error what a wait is, once the waits in a row have lasted two seconds."""

    began = ended = -float("inf")  # of the waits in a row
    _said: set[str] = set()  # noqa: RUF012

    def __enter__(self) -> None:
        now = time.monotonic()
        if now - _Notice.ended > _SILENT_SECONDS:
            _Notice.began = now
            self._said.discard(self._TEXT)
        self._timer = threading.Timer(_Notice.began + _SILENT_SECONDS - now, self.say, [self._TEXT])
        self._timer.start()

    def __exit__(self, *error: object) -> None:
        self._timer.cancel()
        self._timer.join()
        _Notice.ended = time.monotonic()

    _TEXT = "compiling machine code"

    @classmethod
    def say(cls, text: str) -> None:
        if text not in cls._said and not ALWAYS_WAIT and sys.stderr:
            cls._said.add(text)
            kept = "later runs load it from disk" if cache.is_lasting() else "set NUMBA_CACHE_DIR to keep it"
            print(f"moead_deap: {text}; {kept}", file=sys.stderr, flush=True)
