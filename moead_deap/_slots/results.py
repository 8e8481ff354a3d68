"""Checking and storing what a part returns. Each function is followed by its versions for compiled code."""

from typing import Any

import numpy as np
from numba import types

from .._native import by_type, inlined
from ..errors import EvaluationError, InputError


def handed_over(indices: np.ndarray) -> np.ndarray:
    """A buffer as a part's argument. Python may keep it for later, so there it is a copy."""
    return indices.copy()


by_type(handed_over)(lambda indices: lambda indices: indices)


def pair(answer: Any) -> Any:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputError(f"select_parents must return a pair (parents, pool), got {answer!r}")
    return answer


by_type(pair)(lambda answer: lambda answer: answer)


def store_indices(indices: Any, buffer: np.ndarray, stop: int) -> int:
    """Copy `indices` to the front of `buffer` and count them; -1 if they do not fit or one is outside [0, stop)."""
    try:
        values = np.asarray(indices)
    except ValueError:
        return -1
    if values.ndim != 1 or len(values) > len(buffer):
        return -1
    listed = values.tolist()
    if listed and (values.dtype.kind not in "iu" or min(listed) < 0 or max(listed) >= stop):
        return -1
    buffer[: len(listed)] = values
    return len(listed)


@by_type(store_indices)
def _store_indices(indices: Any, buffer: Any, stop: Any) -> Any:
    def store(indices: Any, buffer: np.ndarray, stop: int) -> int:
        if len(indices) > len(buffer):
            return -1
        valid = True
        for k in range(len(indices)):
            fits = np.uint64(indices[k]) < np.uint64(stop)  # unsigned, so a negative index fails too
            buffer[k] = indices[k] if fits else 0
            valid &= bool(fits)
        return len(indices) if valid else -1

    return store if isinstance(getattr(indices, "dtype", None), types.Integer) else None


def total_violation(amounts: Any) -> float:
    """The sum of the positive amounts; NaN if one is NaN or no number."""
    if type(amounts) is float:
        return 0.0 if amounts < 0 else amounts
    try:
        return float(sum(0.0 if amount < 0 else amount for amount in np.asarray(amounts, dtype=float).ravel().tolist()))
    except (TypeError, ValueError):
        return np.nan


@by_type(total_violation)
def _total_violation(amounts: Any) -> Any:
    def of_many(amounts: Any) -> float:
        total = 0.0
        for amount in amounts:
            total += total_violation(amount)
        return total

    if isinstance(amounts, types.Tuple):  # of mixed types, which no loop can walk
        return lambda amounts: total_violation(amounts[0]) + total_violation(amounts[1:])
    if isinstance(amounts, types.Number | types.Boolean):
        return lambda amounts: 0.0 if amounts < 0 else np.float64(amounts)
    return of_many


MOST_CONSTRAINTS = 64  # that get a unit of their own. Further ones share them by turns.


@inlined
def store_amounts(amounts: Any, out: np.ndarray, constraints: np.ndarray) -> float:
    """`total_violation`, which also writes each positive amount to `out`. `constraints[0]` counts its columns."""
    total = total_violation(amounts)
    if constraints[0]:
        out[: constraints[0]] = 0.0
    if total > 0:
        constraints[0] = max(constraints[0], min(_add_amounts(amounts, out, 0), len(out)))
    return total


def _add_amounts(amounts: Any, out: np.ndarray, k: int) -> int:
    """Add them from column `k` on, and return the next column."""
    listed = np.asarray(amounts, dtype=float).ravel().tolist()
    for column, amount in enumerate(listed, k):
        if amount > 0:
            out[column % len(out)] += amount
    return k + len(listed)


@by_type(_add_amounts)
def _add_amounts_by_type(amounts: Any, out: Any, k: Any) -> Any:
    def of_one(amounts: Any, out: np.ndarray, k: int) -> int:
        out[k % len(out)] += max(np.float64(amounts), 0.0)
        return k + 1

    def of_many(amounts: Any, out: np.ndarray, k: int) -> int:
        for amount in amounts:
            k = _add_amounts(amount, out, k)
        return k

    if isinstance(amounts, types.Tuple):
        return lambda amounts, out, k: _add_amounts(amounts[1:], out, _add_amounts(amounts[0], out, k))
    return of_one if isinstance(amounts, types.Number | types.Boolean) else of_many


def count_children(result: Any, genes: np.ndarray, row: int) -> int:
    return 2 if result is None else _count_in_place(result, genes, row)


@by_type(count_children)
def _count_children(result: Any, genes: Any, row: Any) -> Any:
    if isinstance(result, types.NoneType):
        return lambda result, genes, row: 2
    return _count_in_place if isinstance(result, types.BaseTuple) and len(result) else None


def _count_in_place(result: Any, genes: np.ndarray, row: int) -> int:
    for k in range(len(result)):
        if row + k >= len(genes) or result[k].ctypes.data != genes[row + k].ctypes.data:
            raise InputError("a compiled mate must change the parents in place and return the children in order")
    return len(result)


def store_genes(result: Any, genes: np.ndarray) -> None:
    if result is not None:
        _copy_genes(result[0] if isinstance(result, tuple) else result, genes)


@by_type(store_genes)
def _store_genes(result: Any, genes: Any) -> Any:
    if isinstance(result, types.NoneType):
        return lambda result, genes: None
    return (lambda result, genes: store_genes(result[0], genes)) if isinstance(result, types.BaseTuple) else _copy_genes


def _copy_genes(result: Any, genes: np.ndarray) -> None:
    if len(result) != len(genes):
        raise InputError("a compiled mutate or repair must keep the number of genes")
    if result.ctypes.data != genes.ctypes.data or result.strides != genes.strides:
        for i, gene in enumerate(result.copy()):
            genes[i] = gene
            if abs(np.float64(genes[i]) - gene) > 1e-6 * abs(np.float64(gene)):
                raise InputError(
                    "a compiled mutate or repair returned genes that the type of the individual cannot hold"
                )


def store_objectives(result: Any, out: np.ndarray) -> None:
    if result is not None:
        _copy_objectives((result,) if np.ndim(result) == 0 else result, out)


@by_type(store_objectives)
def _store_objectives(result: Any, out: Any) -> Any:
    def store_mixed(result: Any, out: np.ndarray) -> None:
        """A tuple such as (int, float) has no common type to index by, so it is taken apart from the front."""
        if len(result) != len(out):
            raise EvaluationError("evaluate must return one value for each fitness weight")
        out[0] = result[0]
        store_objectives(result[1:], out[1:])

    if isinstance(result, types.NoneType):
        return lambda result, out: None
    if isinstance(result, types.Number):
        return lambda result, out: _copy_objectives((result,), out)
    return store_mixed if isinstance(result, types.Tuple) else lambda result, out: _copy_objectives(result, out)


@inlined
def _copy_objectives(result: Any, out: np.ndarray) -> None:
    if len(result) != len(out):
        raise EvaluationError("evaluate must return one value for each fitness weight")
    for j in range(len(out)):
        out[j] = result[j]
