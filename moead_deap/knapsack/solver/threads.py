"""Running tasks of compiled code on several cores."""

import os
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

Room = TypeVar("Room")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Crew(Generic[Room]):
    """Threads, each with a room to work in. A task must not depend on what its room held before."""

    def __init__(self, jobs: int, make_room: Callable[[], Room]) -> None:
        self._jobs, self._make_room = jobs, make_room
        self._idle: queue.SimpleQueue[Room] = queue.SimpleQueue()

    def map(self, function: Callable[[Room, Any], Any], tasks: Sequence[Any]) -> list[Any]:
        def call(task: Any) -> Any:
            try:
                room = self._idle.get_nowait()
            except queue.Empty:
                room = self._make_room()
            result = function(room, task)
            self._idle.put(room)
            return result

        if self._jobs == 1 or len(tasks) < 2:
            return list(map(call, tasks))
        first = [call(tasks[0])] if self._idle.empty() else []  # the very first task compiles, so it runs alone
        with ThreadPoolExecutor(min(self._jobs, len(tasks))) as threads:
            return first + list(threads.map(call, tasks[len(first) :]))
