"""Where the parts that take the state leave their answers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._native.blocks import Block, data_of, nothing
from .._slots import plain
from .._slots.definition import Definition, as_compiled, frozen
from .._slots.results import store_indices
from ..errors import InputError
from ._state import State
from .scoring import idle


class SelectionBuffers(Block):
    """The state and a buffer for each kind of answer. The loop has one set, and calls from Python another."""

    def __init__(self, state: State) -> None:
        buffers = {name: np.zeros(state.size, dtype=np.int64) for name in ("order", "parents", "pool", "chosen")}
        super().__init__(state=state, search=data_of(state), **buffers)
        self.bound: dict[Definition, tuple[Any, ...]] = {}

    def bind(self, slot: str, registered: Any) -> Callable[..., int]:
        """Any part as the steps call it: it takes numbers, fills the buffers and returns a count."""
        if registered is None:
            return nothing
        compiled = as_compiled(slot, registered)
        return compiled[0].bind(self, compiled[1], self.state) if compiled else plain.on_state(slot, registered, self)


def call_on_state(part: Definition, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """Call a compiled part for Python code, which gets arrays of its own back."""
    state, *others = arguments
    if not isinstance(state, State):
        raise InputError(f"{part.name} needs a State first, got {state!r}")
    search = idle(data_of(state))
    if "buffers" not in vars(search):
        search.buffers = SelectionBuffers(state)
    buffers, numbers = search.buffers, _numbers(part, search.buffers, *others)
    key = frozen(keywords), getattr(part.fingerprint(), "digest", None)
    if buffers.bound.get(part, (None,))[0] != key:
        buffers.bound[part] = key, keywords, part.bind(buffers, keywords, state)
    count = buffers.bound[part][2](*numbers)
    if part.slot == "select_parents":
        return buffers.parents[: numbers[1]].copy(), buffers.pool[:count].copy()
    if part.slot.startswith("select"):
        return (buffers.chosen if numbers else buffers.order)[:count].copy()
    return None


def _numbers(part: Definition, buffers: SelectionBuffers, first: Any = None, second: Any = None) -> list[int]:
    """The arguments of the part's adapter, which trusts them."""
    search = buffers.search
    if part.slot == "select_survivors":
        if not np.array_equal(first, buffers.state.children[: len(first)]):
            raise InputError(f"{part.name} needs the rows of the children in order, as `add` returns them")
        return [len(first)]
    if part.slot == "select_parents":
        if not (0 <= first < search.size and 0 < second <= search.size):
            raise InputError(f"{part.name} needs a subproblem and k within N = {search.size}, got {(first, second)}")
        return [int(first), int(second)]
    if first is None:
        return []
    if not search.holds(first):
        raise InputError(f"{part.name} needs the row of a solution, got {first}")
    if part.slot == "learn":
        search.gains[first] = second
        return [int(first)]
    count = store_indices(second, buffers.pool, search.size)
    if count < 0:
        raise InputError(f"{part.name} needs a pool of at most N subproblems, each from 0 to N - 1")
    return [int(first), count]
