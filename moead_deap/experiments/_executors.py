"""Where runs happen: in processes on this machine, or on a Dask cluster. Both are `concurrent.futures` executors."""

import contextlib
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from .._workers.processes import Died, Process
from ..errors import InputError
from . import _subprocess


@contextlib.contextmanager
def opened(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        with _Processes(jobs) as processes:
            yield processes
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install this package with the extra [dask]") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield _Cluster(client)


class _Cluster(Executor):
    """Each job runs in a child of a Dask worker, where no other thread draws random numbers."""

    def __init__(self, client: Any) -> None:
        self._executor: Executor = client.get_executor(pure=False)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._executor.submit(_subprocess.call, function, *arguments)


class _Processes(Executor):
    """A process for each job, so that a run that kills its process takes no other run with it."""

    def __init__(self, jobs: int | None) -> None:
        import loky

        count = jobs or loky.cpu_count()
        self._threads = ThreadPoolExecutor(count)
        self._processes: list[Any] = [None] * count
        self._idle: queue.SimpleQueue[int] = queue.SimpleQueue()
        for place in range(count):
            self._idle.put(place)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._threads.submit(self._call, function, *arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in filter(None, self._processes):
            process.kill()

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        place = self._idle.get()
        try:
            if self._processes[place] is None:
                self._processes[place] = Process(_subprocess.ENVIRONMENT)
            self._processes[place].send(function, *arguments)
            return self._processes[place].receive()
        except Died:
            self._processes[place].kill()
            self._processes[place] = None
            raise RuntimeError("the run's process died") from None
        finally:
            self._idle.put(place)
