"""What the setters of `State` do. Each checks all of its input before it changes anything."""

import math
import numbers
from typing import Any

import numpy as np
from numba import types

from .._native import by_type, inlined, kernel
from ..errors import InputError
from .search import STRICT, TOLERANT, Search

_REAL = (types.Integer, types.Float, types.Boolean)


@inlined
def set_weights(search: Search, weights: np.ndarray) -> None:
    if weights.shape != search.weights.shape or not _are_weights(weights):
        raise InputError("set_weights needs N rows of m finite numbers, none negative and no row all zero")
    lay_out(weights, search.weights, search.columns, search.inverses, search.zero_weight)
    search.neighbors_stale = True
    search.refresh()


@kernel
def _are_weights(weights: np.ndarray) -> bool:
    valid = True
    for vector in weights:
        positive = False
        for entry in vector:
            valid &= 0 <= entry < math.inf
            positive |= entry > 0
        valid &= positive
    return valid


@kernel
def lay_out(new: np.ndarray, weights: np.ndarray, columns: np.ndarray, inverses: np.ndarray, zero: float) -> None:
    """Store weights by row, by column, and as inverses, in which `zero` stands for a weight of zero."""
    for i in range(new.shape[0]):
        for j in range(new.shape[1]):
            weights[i, j] = columns[j, i] = new[i, j] + 0.0  # turns -0.0 into 0.0
            inverses[j, i] = np.float64(1.0) / (weights[i, j] if weights[i, j] > 1e-300 else zero)


@inlined
def set_neighbors(search: Search, neighbors: np.ndarray) -> None:
    size, width = neighbors.shape
    if size != search.size or not 1 <= width <= size or not _are_subproblems(neighbors):
        raise InputError("set_neighbors needs N rows of 1 to N subproblems, each a whole number from 0 to N - 1")
    if width < search.arity:
        raise InputError("set_neighbors needs at least as many neighbors in a row as mate takes parents")
    if width != search.neighbors.shape[1]:
        search.resize_neighbors(width)
    _copy_neighbors(neighbors, search.neighbors)
    search.neighbors_stale = False


@kernel
def _are_subproblems(neighbors: np.ndarray) -> bool:
    valid = True
    for row in neighbors:
        for entry in row:
            valid &= 0 <= entry < len(neighbors) and entry == int(entry)
    return valid


@kernel
def _copy_neighbors(new: np.ndarray, neighbors: np.ndarray) -> None:
    for i in range(new.shape[0]):
        for k in range(new.shape[1]):
            neighbors[i, k] = int(new[i, k])


@inlined
def set_reference(search: Search, holds: tuple[bool, bool], reference: np.ndarray, nadir: np.ndarray) -> None:
    count = len(search.reference)
    if (holds[0] and not is_point(reference, count)) or (holds[1] and not is_point(nadir, count)):
        raise InputError("set_reference needs m finite numbers for each point, or None")
    search.holds_reference, search.holds_nadir = holds
    for j in range(count):
        search.reference[j] = (
            reference[j] if holds[0] else search.bests[TOLERANT if search.tolerance > 0 else STRICT, j]
        )
        search.nadir[j] = nadir[j] if holds[1] else search.nadir[j]
    search.track_nadir()
    search.refresh()


@inlined
def is_point(point: np.ndarray, count: int) -> bool:
    valid = len(point) == count
    for value in point:
        valid &= math.isfinite(value)
    return valid


@inlined
def set_tolerance(search: Search, epsilon: float) -> None:
    """A lower tolerance voids what the reference point learned from solutions above it."""
    if not epsilon >= 0:
        raise InputError("set_tolerance needs one number of at least 0")
    if epsilon == search.tolerance:
        return
    source = TOLERANT if 0 < search.tolerance < epsilon else STRICT
    search.tolerance = epsilon
    search.least_violations[TOLERANT] = search.tolerated(search.least_violations[source])
    for j in range(len(search.reference)):
        search.bests[TOLERANT, j] = search.bests[source, j]
    for row in range(len(search.violations)):
        if not search.valueless[row]:
            search.violations[row] = search.tolerated(search.true_violations[row])
        if search.holds(row) and not search.valueless[row]:
            search.track(TOLERANT, row, search.violations[row])
    search.settled = search.proposed = False
    search.follow_bests()
    search.track_nadir()


def as_number(value: Any) -> float:
    """NaN for what is no number, so that one check refuses both. The next two give an empty array instead."""
    return float(value) if isinstance(value, numbers.Real) else math.nan


def as_vector(values: Any) -> np.ndarray:
    return _as_floats(values, 1)


def as_table(values: Any) -> np.ndarray:
    return _as_floats(values, 2)


def _as_floats(values: Any, ndim: int) -> np.ndarray:
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        array = np.empty(())
    return array if array.ndim == ndim else np.empty((0,) * ndim)


def _depth(kind: Any) -> int:
    """How many dimensions an array of this would have; negative if it holds no numbers."""
    if isinstance(kind, types.Array):
        return int(kind.ndim)
    if isinstance(kind, types.List | types.UniTuple):
        return 1 + _depth(kind.dtype)
    if isinstance(kind, types.Tuple) and len(depths := set(map(_depth, kind))) == 1:
        return 1 + depths.pop()
    return 0 if isinstance(kind, _REAL) else -9


@by_type(as_number)
def _as_number(value: Any) -> Any:
    return (lambda value: np.float64(value)) if isinstance(value, _REAL) else lambda value: math.nan


def _converter(values: Any, ndim: int) -> Any:
    empty = (0,) * ndim
    if isinstance(values, types.Optional) and isinstance(values.type, types.Array) and values.type.ndim == ndim:
        return lambda values: np.empty(empty) if values is None else values.astype(np.float64)
    if _depth(values) != ndim:
        return lambda values: np.empty(empty)
    if isinstance(values, types.Array):
        return lambda values: values.astype(np.float64)
    return lambda values: np.array(values).astype(np.float64)


by_type(as_vector)(lambda values: _converter(values, 1))
by_type(as_table)(lambda values: _converter(values, 2))
