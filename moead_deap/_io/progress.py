"""Showing how far some work is."""

import contextlib
import html
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Update = Callable[..., None]  # takes the share done, or None if that is unknown, and a remark


@contextlib.contextmanager
def progress_bar(label: str, logged: bool = False) -> Iterator[Update]:
    """A bar in a notebook or on a terminal. Elsewhere, if `logged`, a line on standard error now and then."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if hasattr(shell, "kernel"):
        yield from _throttled(_in_notebook(label))
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("Preparing", total=None)

            def draw(share: float | None, remark: str = "") -> None:
                text = f"{label} {remark and f'({remark})'}"
                bar.update(task, description=text, total=None if share is None else 1.0, completed=share or 0)

            yield from _throttled(draw)
    else:
        yield _as_lines(label) if logged else lambda *progress: None


def _throttled(draw: Update) -> Iterator[Update]:
    latest: tuple[Any, ...] = ()
    drawn = 0.0

    def update(*progress: Any) -> None:
        nonlocal latest, drawn
        latest = progress
        if time.monotonic() - drawn > 0.1:
            draw(*progress)
            drawn = time.monotonic()

    try:
        yield update
    finally:
        if latest:
            draw(*latest)


def _in_notebook(label: str) -> Update:
    """Plain HTML, since rich's bar needs ipywidgets there."""
    shown = sys.modules["IPython.display"].display({"text/plain": label}, raw=True, display_id=True)

    def draw(share: float | None, remark: str = "") -> None:
        text, value = (
            f"{label}: {remark}" + (f", {share:.0%}" if share else ""),
            f'value="{share}"' * (share is not None),
        )
        shown.update({"text/plain": text, "text/html": f"<progress {value}></progress> {html.escape(text)}"}, raw=True)

    return draw


def _as_lines(label: str) -> Update:
    started, due = time.monotonic(), 0.0

    def log(share: float | None, remark: str = "") -> None:
        nonlocal due
        if (seconds := time.monotonic() - started) >= due:
            done = "" if share is None else f" about {share:.0%} done"
            print(f"{label}: {remark},{done} after {seconds:.0f} s", file=sys.stderr, flush=True)
            due = max(seconds + 5, 1.1 * seconds)

    return log
