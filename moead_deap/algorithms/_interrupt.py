"""Letting Ctrl-C stop a run only where a checkpoint can hold it."""

import signal
import threading
from collections.abc import Callable
from typing import Any


class DeferredInterrupt:
    """Inside `with`, Ctrl-C takes effect at once if `is_safe` or if pressed again, and else at the next `check`."""

    def __init__(self, is_safe: Callable[[], bool]) -> None:
        self._is_safe, self._asked, self._installed = is_safe, False, False

    def __enter__(self) -> None:
        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        self._installed = usual and threading.current_thread() is threading.main_thread()
        if self._installed:
            signal.signal(signal.SIGINT, self._handle)

    def __exit__(self, error: object, *details: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if error is None:
            self.check()

    def _handle(self, *details: Any) -> None:
        again, self._asked = self._asked, True
        if again or self._is_safe():
            self.check()

    def check(self) -> None:
        if self._asked:
            self._asked = False
            raise KeyboardInterrupt
