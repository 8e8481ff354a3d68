"""The run's random generator, and the global generators that stock operators draw from."""

import contextlib
import contextvars
import math
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import types

from ._native import by_type, get_numba_rng, inlined, method_of, set_numba_rng
from ._native.blocks import Block

__all__ = ["Generator"]


@inlined
def _uniform(word: np.ndarray) -> float:
    """SplitMix64 (Steele, Lea and Flood, 2014): advance the one word of state and return 53 mixed bits."""
    word[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = word[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


class Generator(Block):
    """Random numbers that are the same in Python and in compiled code.

    Args:
        seed: any whole number.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(_word=np.array([seed % 2**64], dtype=np.uint64))
        self._as_int = self._word.data

    def random(self) -> float:
        """A float in [0, 1)."""
        word = self._as_int  # `_uniform` again, since Python's own integers are several times faster than NumPy's
        bits = word[0] = (word[0] + 0x9E3779B97F4A7C15) & 0xFFFFFFFFFFFFFFFF
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9 & 0xFFFFFFFFFFFFFFFF
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB & 0xFFFFFFFFFFFFFFFF
        return float((bits ^ (bits >> 31)) >> 11) * 2.0**-53

    @method_of("Generator")
    def integers(self, stop: int) -> int:
        """A whole number in [0, stop).

        Args:
            stop: at least 1.

        Returns:
            The number.

        Raises:
            ValueError: `stop` is less.
        """
        if not stop >= 1:
            raise ValueError("rng.integers needs a stop of at least 1")
        return int(self.random() * stop)

    @method_of("Generator")
    def normal(self) -> float:
        """A draw from the standard normal distribution."""
        return math.sqrt(-2.0 * math.log(1.0 - self.random())) * math.cos(2.0 * math.pi * self.random())

    @method_of("Generator")
    def shuffle(self, values: Any) -> None:
        """Put an array in random order, in place. Of a matrix, the rows move.

        Args:
            values: the array, or a list.
        """
        for last in range(len(values) - 1, 0, -1):
            _swap(values, last, self.integers(last + 1))

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Generator, (int(self._word[0]),)


def _swap(values: Any, i: int, j: int) -> None:
    (_swap_rows if isinstance(values, np.ndarray) and values.ndim > 1 else _swap_items)(values, i, j)


def _swap_items(values: Any, i: int, j: int) -> None:
    values[i], values[j] = values[j], values[i]


def _swap_rows(values: Any, i: int, j: int) -> None:
    values[i], values[j] = values[j].copy(), values[i].copy()


by_type(_swap)(lambda values, i, j: _swap_rows if isinstance(values, types.Array) and values.ndim > 1 else _swap_items)


@method_of("Generator", name="random")
def _random_in_compiled_code(self: Generator) -> float:
    return _uniform(self._word)


_running: contextvars.ContextVar["Streams | None"] = contextvars.ContextVar("streams", default=None)


def position_of(generator: Generator) -> int:
    return int(generator._word[0])


def running_state() -> Any:
    """The state of the run in progress, or None."""
    return getattr(_running.get(), "state", None)


def current() -> Generator:
    """The generator of the run in progress; outside a run, one that `random.seed` fixes."""
    running = _running.get()
    return running.search if running else Generator(random.getrandbits(64))


@contextlib.contextmanager
def lent_to(generator: Generator, lender: Generator | None = None) -> Iterator[None]:
    """Let `generator` draw what `lender` would, by default `current()`."""
    lender = lender or current()
    generator._word[0] = lender._word[0]
    yield
    lender._word[0] = generator._word[0]


class Streams:
    """All the randomness of one run. Inside `with`, the global generators are the run's; outside, the caller's.

    The globals are those of `random`, of `numpy.random`, and the two that numba keeps for them in compiled code.
    The schedule has a stream of its own, so that drawing a mode does not shift the search.
    """

    def __init__(self, seed: int) -> None:
        self.state: Any = None  # of the run, for parts that Python calls during it
        words = [int(word) for word in np.random.SeedSequence(seed).generate_state(6, np.uint64)]
        self.search, self.schedule = Generator(words[0]), Generator(words[1])
        twisters = [random.Random(word).getstate()[1] for word in words[2:]]
        self._parked: list[Any] = [
            (3, twisters[0], None),
            ("MT19937", np.array(twisters[1][:-1], dtype=np.uint32), twisters[1][-1], 0, 0.0),
            *[(twister[-1], list(twister[:-1])) for twister in twisters[2:]],
        ]

    def __enter__(self) -> None:
        self._swap()
        self._token = _running.set(self)

    def __exit__(self, *error: object) -> None:
        _running.reset(self._token)
        self._swap()

    def capture(self) -> list[Any]:
        """The position of every stream. Call it, and `restore`, inside `with`."""
        return [self.search._word.copy(), self.schedule._word.copy(), *_get_globals()]

    def restore(self, captured: list[Any]) -> None:
        self.search._word[:], self.schedule._word[:] = captured[:2]
        _set_globals(captured[2:])

    def _swap(self) -> None:
        active = _get_globals()
        _set_globals(self._parked)
        self._parked = active


def _get_globals() -> list[Any]:
    return [random.getstate(), np.random.get_state(), *get_numba_rng()]


def _set_globals(states: list[Any]) -> None:
    random.setstate(states[0])
    np.random.set_state(states[1])
    set_numba_rng(states[2:])
