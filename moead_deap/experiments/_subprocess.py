"""Calling a function in a process that does nothing else, from a worker of a cluster.

A seeded run owns its process's global generators, and Dask's own threads draw from them. A Dask worker is usually a
daemon, which `multiprocessing` and loky allow no children, so this uses a plain subprocess.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

from .._workers.processes import follow

# With a fixed hash seed, a set of strings has the same order in every process.
ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONHASHSEED"), "1")
ENVIRONMENT["MOEAD_DEAP_WAIT"] = "1"  # a run is timed, so none of it may be left to Python
_IDLE_SECONDS = 20
# The pipes move aside before any import, so that whatever a run prints or reads leaves them alone.
_START = f"""
import os, sys
calls, answers = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:] = sys.argv[2:]
from {__name__} import serve
serve(int(sys.argv[1]), calls, answers)
"""
_idle: dict[subprocess.Popen[bytes], threading.Timer] = {}


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)` in an idle child or a new one. A child that stays idle is ended."""
    try:
        child, timer = _idle.popitem()
        timer.cancel()
    except KeyError:
        command = [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | ENVIRONMENT)
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        pickle.dump((function, arguments), child.stdin)
        child.stdin.flush()
        result, failure = pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        _end(child)
        raise RuntimeError("the run's process died") from None
    timer = threading.Timer(_IDLE_SECONDS, _end_if_idle, [child])
    timer.daemon = True
    _idle[child] = timer
    timer.start()
    if failure:  # by name, since the user's own class of error may not exist here
        raise type(failure[0], (Exception,), {})(failure[1])
    return result


def _end_if_idle(child: subprocess.Popen[bytes]) -> None:
    if _idle.pop(child, None):
        _end(child)


def _end(child: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError), child:
        child.kill()


def serve(parent: int, calls: int, answers: int) -> None:
    """The child's side of `call`."""
    follow(parent)
    with open(calls, "rb") as source, open(answers, "wb") as sink:
        while source.peek(1):
            function, arguments = pickle.load(source)
            try:
                answer = pickle.dumps((function(*arguments), None))
            except (Exception, SystemExit) as error:
                answer = pickle.dumps((None, (type(error).__name__, str(error))))
            sys.stdout.flush()
            sink.write(answer)
            sink.flush()
