"""A process that compiles into the cache beside this one. It ends when its list is done, or when this one ends."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, BinaryIO, cast

from . import cache

# A plain subprocess runs nothing of the user's script, as spawning would. The end of its input is the parent's death.
# Windows cannot load a library while another thread waits for input, so there it looks without waiting.
_START = f"""
import gc, os, pickle, sys, threading, time
gc.disable()
sys.path[:], arguments = pickle.load(sys.stdin.buffer)
def follow():
    try:
        while os.name == "nt":
            import _winapi, msvcrt
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
            time.sleep(0.1)
        os.read(0, 1)
    finally:
        os._exit(0)
threading.Thread(target=follow, daemon=True).start()
from {__name__} import serve
serve(*pickle.loads(arguments))
os._exit(0)
"""


class Worker:
    """Compiles each named source that nobody else has compiled or is compiling, in order."""

    def __init__(self, place: Path, sources: Sequence[tuple[str, Callable[[], Any]]]) -> None:
        self.place, self.names = place, {name for name, _ in sources}
        arguments = pickle.dumps((cache.ENVIRONMENT, place, sources))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # so that Ctrl-C in a notebook leaves it at work
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._input = cast(BinaryIO, self._process.stdin)
        with contextlib.suppress(OSError):  # it has died, which `is_running` will show
            self._input.write(pickle.dumps((sys.path, arguments)))

    def is_running(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self.let_go()
        cache.tidy_after(self.place, self._process.pid)

    def let_go(self) -> None:
        """For a forked copy of the parent, whose end of the pipe would keep the worker alive."""
        self._input.close()
        self._process.poll()


def serve(environment: str, place: Path, sources: Sequence[tuple[str, Callable[[], Any]]]) -> None:
    from . import jit

    if environment != cache.ENVIRONMENT:  # the package has changed on disk since the parent imported it
        return
    for patient in (False, True):  # the second round takes over from a process that has ended meanwhile
        for name, source in sources:
            with cache.claimed(place, name, patient) as ours:
                if ours and not (place / f"{name}.code").exists():
                    cache.write(place, name, jit.compile_source(name, source())[1] or b"")
