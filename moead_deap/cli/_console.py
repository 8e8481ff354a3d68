"""Printing, the progress bar and Ctrl-C."""

import contextlib
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TextIO

from .._io.text import for_terminal


def say(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(for_terminal(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def warn(text: str) -> None:
    say(text, sys.stderr)


def complain(text: str) -> int:
    """Report a user's mistake, and return the exit status for it."""
    warn(f"error: {text}")
    return 2


def show(facts: Iterable[tuple[str, str]]) -> None:
    for label, text in facts:
        say(f"{label + ':':<17}{text}")


@contextlib.contextmanager
def stages() -> Iterator[Callable[[str, int, int], None]]:
    """A function that takes a stage and its steps done and to do: a bar on a terminal, else a line for each tenth."""
    if not sys.stderr.isatty():

        def log(stage: str, done: int, total: int) -> None:
            if done and 10 * done // total > 10 * (done - 1) // total:
                warn(f"{stage} ({done} of {total})")

        yield log
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Preparing (the first run compiles)", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total)


class Interruption:
    """Inside `with`, Ctrl-C sets `asked` once `searching` is true. Before that, or twice, it ends the process."""

    asked = searching = False

    def __enter__(self) -> "Interruption":
        self._usual = signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *error: object) -> None:
        signal.signal(signal.SIGINT, self._usual)

    def _handle(self, *details: Any) -> None:
        restore_cursor = b"\x1b[?25h\n" * os.isatty(2)
        if self.asked or not self.searching:
            # An exception could land in one of LLVM's callbacks, which would swallow it.
            os.write(2, restore_cursor + b"interrupted" + b" before the search began" * (not self.searching) + b"\n")
            os._exit(130)
        self.asked = True
        os.write(2, b"interrupted: writing the front so far\n")
