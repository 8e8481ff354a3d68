"""A local process that does one thing at a time, so that its death or its end takes no other work with it."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any


class Process:
    """
    Args:
        environment: variables to set in it.
        prepare, arguments: called in it before any work, and again if loky replaces a process that has grown.
    """

    def __init__(self, environment: Mapping[str, str], prepare: Callable[..., Any] = int, *arguments: Any) -> None:
        import loky

        options = {"initializer": _start, "initargs": (os.getpid(), prepare, arguments), "env": dict(environment)}
        self._pool = loky.ProcessPoolExecutor(1, **options)
        self._id = self._pool.submit(os.getpid)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
        """If the process dies, this or the future raises a `BrokenExecutor`."""
        future: Future[Any] = self._pool.submit(function, *arguments)
        return future

    def kill(self) -> None:
        """End it, and the programs that it has started, also if it has died before them."""
        if sys.platform != "win32" and self._id.done() and not self._id.exception():
            with contextlib.suppress(OSError):
                os.killpg(self._id.result(), signal.SIGKILL)
            self._pool.shutdown()
        else:
            self._pool.shutdown(kill_workers=True)


def _start(parent: int, prepare: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    if sys.platform != "win32":
        os.setsid()  # so that it and its programs are one group, which Ctrl-C in the terminal does not reach
    follow(parent)
    prepare(*arguments)


def follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""

    def watch() -> None:
        if sys.platform == "win32":  # an orphan keeps its parent's id there, and a launcher may stand between the two
            import psutil

            with contextlib.suppress(psutil.Error):
                psutil.Process(parent).wait()
            for program in psutil.Process().children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    program.kill()
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
            if os.getpgrp() == os.getpid():
                os.killpg(0, signal.SIGKILL)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
