"""The inner loops behind the scoring methods of `State`."""

from typing import Any

import numpy as np
from numba import types

from .._native import by_type, inlined, kernel
from .._native.blocks import Call
from .._slots.adapters import EVERYONE
from .._slots.results import store_indices
from ..errors import InputError
from .search import Search


def idle(search: Search) -> Search:
    """The search, unless the caller is `scalarize`."""
    if search.scoring and isinstance(search.scalarize, Call) and search.scalarize.address:
        search.scoring = False  # machine code is not what called us: it left the flag behind by raising
    return _idle(search)


def _idle(search: Search) -> Search:
    if search.scoring:
        raise InputError("scalarize may read the state, but cannot score solutions or change it")
    return search


by_type(idle)(lambda search: _idle)


@kernel
def copy_column(scores: np.ndarray, table: np.ndarray, row: int) -> None:
    for i in range(len(scores)):
        table[i, row] = scores[i]


@inlined
def find_beaten(search: Search, row: int, scores: np.ndarray, pool: np.ndarray, beaten: np.ndarray) -> np.ndarray:
    count, violation = 0, search.violations[row]
    for k in range(len(scores)):
        i = np.uint64(pool[k])
        rival = search.violations[i]
        if (violation < rival) | ((violation == rival) & (scores[k] < search.values[i])):
            beaten[count] = i
            count += 1
    return beaten[:count]


def as_vector(pool: Any) -> np.ndarray:
    """Stored machine code that holds numba's `asarray` imports SciPy as it loads, so arrays go without."""
    return np.asarray(pool)


by_type(as_vector)(lambda pool: (lambda pool: pool) if isinstance(pool, types.Array) else as_vector)


def ask(subproblems: Any, asked: np.ndarray, everyone: np.ndarray) -> int:
    """Fill `asked` and return the count: `EVERYONE` if these are all in order, and less than that if they are wrong."""
    count = store_indices(subproblems, asked, len(asked))
    return EVERYONE - 1 if count < 0 else count


@by_type(ask)
def _ask_by_type(subproblems: Any, asked: Any, everyone: Any) -> Any:
    def copy(subproblems: Any, asked: np.ndarray, everyone: np.ndarray) -> int:
        count = store_indices(subproblems, asked, len(asked))
        in_order = count == len(asked)
        for k in range(count if in_order else 0):
            in_order &= asked[k] == k
        return EVERYONE if in_order else EVERYONE - 1 if count < 0 else count

    def look_first(subproblems: Any, asked: np.ndarray, everyone: np.ndarray) -> int:
        same = subproblems.ctypes.data == everyone.ctypes.data and len(subproblems) == len(everyone)
        return EVERYONE if same else copied(subproblems, asked, everyone)

    copied = inlined(copy)
    return look_first if isinstance(subproblems, types.Array) and subproblems.layout == "C" else copy


def room(search: Search, count: int) -> np.ndarray:
    """A vector for an answer. In compiled code it is cut from room that each adapter frees, which beats allocating."""
    return np.zeros(count, dtype=np.int64)


@by_type(room)
def _room_by_type(search: Any, count: Any) -> Any:
    def take(search: Search, count: int) -> np.ndarray:
        start = search.room_used
        if not 0 <= count <= len(search.room) - start:
            return np.empty(count, dtype=np.int64)
        search.room_used = start + count
        return search.room[start : start + count]

    return take
