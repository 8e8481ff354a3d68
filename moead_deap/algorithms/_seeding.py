"""Noticing an evaluation that seeds the global generators, from which plain operators draw."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import warn

_FIRST_LOOKS, _LOOK_EVERY = 12, 200  # calls of the evaluator


def _positions() -> list[tuple[int, int]]:
    """For each Mersenne Twister, its block of words and its place in that."""
    words = random.getstate()[1]
    numpys: Any = np.random.get_state()
    return [(hash(words[:8]), words[-1]), (hash(numpys[1][:8].tobytes()), numpys[2])]


def watched(evaluate: Callable[[int, int], Any]) -> Callable[[int, int], Any]:
    """A generator only moves forward. One that the operators use, and that an evaluation takes back, was seeded."""
    reached: list[dict[int, int]] = [{}, {}]
    last, calls = _positions(), 0

    def call(first: int, stop: int) -> Any:
        nonlocal last, calls
        calls += 1
        if calls < 0 or (calls > _FIRST_LOOKS and calls % _LOOK_EVERY > 2):
            return evaluate(first, stop)
        before = _positions()
        evaluate(first, stop)
        earlier, last = last, _positions()
        for name, old, start, end, seen in zip(("random", "numpy.random"), earlier, before, last, reached, strict=True):
            seen[start[0]] = max(seen.get(start[0], 0), start[1])
            if old != start != end and end[1] <= seen.get(end[0], -1):
                calls, advice = -(2**62), "give it a generator of its own, such as numpy.random.default_rng(42)"
                return warn(f"evaluate seeds {name}, so the operators draw the same numbers again and again; {advice}")
            seen[end[0]] = end[1]

    return call
