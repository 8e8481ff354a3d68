"""The compiler's building blocks in plain Python: for a function that has no machine code yet, or never will."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .simd import LANES

F = TypeVar("F", bound=Callable[..., Any])


def inlined(function: F) -> F:
    return function


def by_type(*anything: Any, **more: Any) -> Callable[[F], F]:
    return inlined


method_of = property_of = by_type


def callee(function: Callable[..., Any], checked: bool, original: Any = None) -> Any:
    return function


def is_jitable(function: Any) -> bool:
    return False


def block_at(block: Any, kind: Any) -> Any:
    return block


def stack_vector(length: int, kind: Any) -> np.ndarray:
    return np.empty(length, dtype=kind)


def copy_vector(target: np.ndarray, source: np.ndarray) -> None:
    target[:] = source


def compare_lanes(vector: np.ndarray, start: int, symbol: str, value: float) -> int:
    compare = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}[symbol]
    return int.from_bytes(np.packbits(compare(vector[start : start + LANES], value), bitorder="little"), "little")


def all_hold(first: np.ndarray, second: np.ndarray) -> bool:
    return bool((first + second >= 0).all())


def swap_lanes(first: np.ndarray, second: np.ndarray, start: int, least: int) -> None:
    span = slice(max(start, least), start + LANES)
    first[span], second[span] = second[span].copy(), first[span].copy()


def fold_where(operation: str, pieces: np.ndarray, rows: int, flags: np.ndarray) -> tuple[int, ...]:
    flagged = np.concatenate([flags != 0, np.zeros(max(0, LANES - len(flags)), dtype=bool)])
    starts = np.minimum(np.arange(len(pieces)) * LANES, len(flagged) - LANES)
    chosen = pieces * flagged[starts[:, None] + np.arange(LANES)][:, None]
    folded = chosen.sum(axis=(0, 2), dtype=np.int64) if operation == "sum" else chosen.max(axis=(0, 2), initial=0)
    return tuple(folded.tolist())


def trailing_zeros(bits: int) -> int:
    return (int(bits) & -int(bits)).bit_length() - 1


def get_numba_rng() -> list[tuple[Any, ...]]:
    return []


def set_numba_rng(states: list[tuple[Any, ...]]) -> None:
    pass
