"""Running tasks of compiled code on several cores."""

import contextvars
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

Scratch = TypeVar("Scratch")


class Threads(Generic[Scratch]):
    """Threads, each with its own scratch space. A task must not depend on what that space held before."""

    def __init__(self, jobs: int, make_scratch: Callable[[], Scratch]) -> None:
        self._jobs, self._make_scratch = jobs, make_scratch
        self._idle: queue.SimpleQueue[Scratch] = queue.SimpleQueue()

    def map(self, function: Callable[[Scratch, Any], Any], tasks: Sequence[Any]) -> list[Any]:
        def call(task: Any) -> Any:
            try:
                scratch = self._idle.get_nowait()
            except queue.Empty:
                scratch = self._make_scratch()
            result = function(scratch, task)
            self._idle.put(scratch)
            return result

        if self._jobs == 1 or len(tasks) < 2:
            return list(map(call, tasks))
        first = [call(tasks[0])] if self._idle.empty() else []  # the very first task compiles, so it runs alone
        with ThreadPoolExecutor(min(self._jobs, len(tasks))) as pool:
            futures = [pool.submit(contextvars.copy_context().run, call, task) for task in tasks[len(first) :]]
            return first + [future.result() for future in futures]
