"""One time limit over all the searches that decide whether an instance's rules can hold."""

import contextlib
import contextvars
import math
import time
from collections.abc import Iterator

_latest = contextvars.ContextVar("latest", default=math.inf)


@contextlib.contextmanager
def within(seconds: float) -> Iterator[None]:
    """No deadline that is set inside `with` lies more than `seconds` from now."""
    token = _latest.set(after(seconds))
    try:
        yield
    finally:
        _latest.reset(token)


def after(seconds: float) -> float:
    """When a search that may take `seconds` must end, by `time.monotonic`."""
    return min(time.monotonic() + seconds, _latest.get())
