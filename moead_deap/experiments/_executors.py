"""Where runs happen: in processes on this machine, or on a Dask cluster. Both are `concurrent.futures` executors."""

import contextlib
import os
import queue
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from ..errors import InputError

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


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
        yield client.get_executor(pure=False)


class _Processes(Executor):
    """A pool of one process for each job, so that a run that kills its process takes no other run with it."""

    def __init__(self, jobs: int | None) -> None:
        import loky

        count = jobs or loky.cpu_count()
        self._threads = ThreadPoolExecutor(count)
        self._pools: list[Any] = [None] * count
        self._idle: queue.SimpleQueue[int] = queue.SimpleQueue()
        for place in range(count):
            self._idle.put(place)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._threads.submit(self._call, function, *arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for pool in filter(None, self._pools):
            pool.shutdown(kill_workers=True)

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        import loky

        place = self._idle.get()
        try:
            if self._pools[place] is None:
                options = {"initializer": _follow, "initargs": (os.getpid(),), "env": _ONE_THREAD}
                self._pools[place] = loky.ProcessPoolExecutor(1, **options)
            return self._pools[place].submit(function, *arguments).result()
        except loky.BrokenProcessPool:
            self._pools[place] = None
            raise RuntimeError("the run's process died") from None
        finally:
            self._idle.put(place)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=watch, daemon=True).start()
