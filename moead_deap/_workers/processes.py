"""A local process that does one thing at a time, so that its death or its end takes no other work with it."""

import contextlib
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any


class Died(Exception):
    """The process has ended without an answer."""


class Process:
    """loky starts it, so it runs nothing of the user's script.

    It is called through a pipe of its own, since a pool's threads would leave it idle for milliseconds between calls.

    Args:
        environment: variables to set in it.
    """

    def __init__(self, environment: Mapping[str, str]) -> None:
        from loky.backend import get_context

        context = get_context("loky")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, os.getpid()), env=dict(environment))
        self._process.start()
        theirs.close()

    def send(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Start a call. If the process has died, `receive` says so."""
        with contextlib.suppress(OSError):
            self.connection.send_bytes(pickle.dumps((function, arguments)))

    def receive(self) -> Any:
        """Wait for the call's result. An error comes by name, since the user's own class may not exist here."""
        try:
            result, error = pickle.loads(self.connection.recv_bytes())
        except (OSError, EOFError):
            raise Died from None
        if error:
            raise type(error[0], (Exception,), {})(error[1])
        return result

    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def kill(self) -> None:
        """End it, and the programs that it has started, also if it has died before them."""
        if sys.platform == "win32":
            _kill_programs_of(self._process.pid)
            self._process.terminate()
        else:
            for kill in (os.killpg, os.kill) if self.is_alive() else (os.killpg,):  # it may have no group yet
                with contextlib.suppress(OSError):
                    kill(self._process.pid, signal.SIGKILL)
        self._process.join()


def _serve(connection: Any, parent: int) -> None:
    if sys.platform != "win32":
        os.setsid()  # so that it and its programs are one group, which Ctrl-C in the terminal does not reach
        os.set_inheritable(connection.fileno(), False)
    follow(parent)
    while True:
        try:
            call = connection.recv_bytes()
        except (OSError, EOFError):
            return
        try:
            function, arguments = pickle.loads(call)
            answer = pickle.dumps((function(*arguments), None))
        except (Exception, SystemExit) as error:
            answer = pickle.dumps((None, (type(error).__name__, str(error))))
        for stream in filter(None, (sys.stdout, sys.stderr)):  # it ends by being killed
            with contextlib.suppress(OSError, ValueError):
                stream.flush()
        connection.send_bytes(answer)


def _kill_programs_of(process: int) -> None:
    import psutil

    with contextlib.suppress(psutil.Error):
        for program in psutil.Process(process).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                program.kill()


def follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""

    def watch() -> None:
        if sys.platform == "win32":  # an orphan keeps its parent's id there, and a launcher may stand between the two
            import psutil

            with contextlib.suppress(psutil.Error):
                psutil.Process(parent).wait()
            _kill_programs_of(os.getpid())
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
            if os.getpgrp() == os.getpid():
                os.killpg(0, signal.SIGKILL)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
