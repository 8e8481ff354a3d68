"""The compiled doorway of each slot.

The steps know solutions only by row number. An entry turns row numbers into the arguments of a part, calls the part
and checks and stores what it returns. Each is compiled once per part, with the upper-case names below filled in.
All take two block addresses and integers and return an integer, so one compiled loop can call any of them.
"""

from typing import Any

import numpy as np
from numba import float64, types
from numba.extending import overload

from ._native.jit import CALLEE, inlined
from ._native.lowering import block_at, copy_vector, stack_vector
from .errors import EvaluationError, InputError

CALL: Any = None  # the part, wrapped to take its slot's arguments and a block of parameters
CONTEXT: Any = None  # the type of the first block
PARAMETERS: Any = None  # the type of the second block
OBJECTIVES: Any = None  # how many there are
FORGIVING: Any = None  # whether an evaluation that raises leaves NaN instead

# What a scalarize entry is asked for, where the row number or the count would stand.
INCUMBENTS = -1
EVERYONE = -1


def copy(context: int, parameters: int, target: int, source: int) -> int:
    genes = block_at(context, CONTEXT).genes
    copy_vector(genes[target], genes[source])
    return 0


def observe(context: int, parameters: int, first: int, stop: int) -> int:
    block_at(context, CONTEXT)._observe(first, stop)
    return 0


def replace(context: int, parameters: int, subproblem: int, row: int) -> int:
    block_at(context, CONTEXT)._replace(subproblem, row)
    return 0


def mate(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    return _count_children(CALL(rows.genes, row, rows.rng, block_at(parameters, PARAMETERS)), rows.genes, row)


def change(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    _store_genes(CALL(rows.genes, row, rows.rng, block_at(parameters, PARAMETERS)), rows.genes[row])
    return 0


def evaluate(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    out = rows.objectives[row]
    for j in range(len(out)):
        out[j] = np.nan  # so that a value that the part forgets is noticed
    if FORGIVING:
        try:
            _store_objectives(CALL(rows.genes, row, rows.rng, out, block_at(parameters, PARAMETERS)), out)
        except Exception:
            out[0] = np.nan
    else:
        _store_objectives(CALL(rows.genes, row, rows.rng, out, block_at(parameters, PARAMETERS)), out)
    return 0


def violation(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    rows.violations[row] = _total_violation(CALL(rows.genes, row, rows.rng, block_at(parameters, PARAMETERS)))
    return 0


def scalarize(context: int, parameters: int, row: int, count: int) -> int:
    """Score `row` for `count` subproblems or for everyone, or each incumbent for its own subproblem.

    The number of objectives is a constant here, so the part's loop over them unrolls and the loop over all
    subproblems, whose weights lie side by side, runs in vector registers.
    """
    state, bound = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    weights, inverses = state._columns, state._inverses
    point, reference, nadir = (
        stack_vector(OBJECTIVES, float64),
        stack_vector(OBJECTIVES, float64),
        stack_vector(OBJECTIVES, float64),
    )
    weight, inverse = stack_vector(OBJECTIVES, float64), stack_vector(OBJECTIVES, float64)
    rescale(state, state.reference, reference)
    rescale(state, state.nadir, nadir)
    scores, asked = state._scores, state._asked
    if row == INCUMBENTS:
        for i in range(state.size):
            rescale(state, state.objectives[i], point)
            _take_columns(weights, inverses, i, weight, inverse)
            state.values[i] = CALL(point, weight, reference, nadir, inverse, bound)
        return 0
    rescale(state, state.objectives[row], point)
    if count == EVERYONE:
        for i in range(state.size):
            _take_columns(weights, inverses, i, weight, inverse)
            scores[i] = CALL(point, weight, reference, nadir, inverse, bound)
    else:
        for k in range(count):
            _take_columns(weights, inverses, np.uint64(asked[k]), weight, inverse)
            scores[k] = CALL(point, weight, reference, nadir, inverse, bound)
    return 0


def select_subproblems(context: int, parameters: int) -> int:
    state = block_at(context, CONTEXT)
    return store_subproblems(state, CALL(state, block_at(parameters, PARAMETERS)))


def select_parents(context: int, parameters: int, subproblem: int, k: int) -> int:
    state = block_at(context, CONTEXT)
    parents, pool = CALL(state, subproblem, k, block_at(parameters, PARAMETERS))
    return store_parents(state, parents, pool, k)


def select_replaced(context: int, parameters: int, child: int, pool_size: int) -> int:
    state = block_at(context, CONTEXT)
    return store_replaced(state, CALL(state, child, state._pool[:pool_size], block_at(parameters, PARAMETERS)))


def select_survivors(context: int, parameters: int, count: int) -> int:
    state = block_at(context, CONTEXT)
    return store_survivors(state, CALL(state, state._children[:count], block_at(parameters, PARAMETERS)), count)


@inlined
def rescale(state: Any, point: np.ndarray, out: np.ndarray) -> None:
    for j in range(len(out)):
        out[j] = (point[j] - state._origin[j]) * state._scale[j]


@inlined
def _take_columns(weights: np.ndarray, inverses: np.ndarray, i: Any, weight: np.ndarray, inverse: np.ndarray) -> None:
    for j in range(len(weight)):
        weight[j] = weights[j, i]
        inverse[j] = inverses[j, i]


@inlined
def store_subproblems(state: Any, order: Any) -> int:
    if len(order) == 0 or not store_indices(order, state._order, state.size):
        raise InputError("select_subproblems must return 1 to N subproblems, each from 0 to N - 1")
    return len(order)


@inlined
def store_parents(state: Any, parents: Any, pool: Any, k: int) -> int:
    if len(parents) != k or not store_indices(parents, state._parents, state.size):
        raise InputError("select_parents must return k parents, each a subproblem from 0 to N - 1")
    if not store_indices(pool, state._pool, state.size):
        raise InputError("select_parents must return a pool of at most N subproblems, each from 0 to N - 1")
    return len(pool)


@inlined
def store_replaced(state: Any, replaced: Any) -> int:
    if not store_indices(replaced, state._chosen, state.size):
        raise InputError("select_replaced must return at most N subproblems, each from 0 to N - 1")
    return len(replaced)


@inlined
def store_survivors(state: Any, survivors: Any, children: int) -> int:
    if len(survivors) != state.size or not store_indices(survivors, state._chosen, state.size + children):
        raise InputError("select_survivors must return one row for each subproblem, that of a parent or of a child")
    return len(survivors)


def store_indices(indices: Any, buffer: np.ndarray, stop: int) -> bool:
    """Copy `indices` to the front of `buffer`. False if they do not fit or one lies outside [0, stop)."""
    values = np.asarray(indices)
    if values.ndim != 1 or len(values) > len(buffer):
        return False
    if len(values) and (values.dtype.kind not in "iu" or values.min() < 0 or values.max() >= stop):
        return False
    buffer[: len(values)] = values
    return True


def total_violation(amounts: Any) -> float:
    """The sum of the positive amounts; NaN if one is NaN or no number."""
    try:
        return float(sum(0.0 if amount < 0 else amount for amount in np.asarray(amounts, dtype=float).ravel().tolist()))
    except (TypeError, ValueError):
        return np.nan


def _for_types(function: Any) -> Any:
    """Register a chooser that gives compiled code the version of `function` for the types at hand."""
    return overload(function, jit_options=CALLEE, strict=False)


def _typed(chooser: Any) -> Any:
    """The same, for a function that exists in compiled code only."""
    _for_types(chooser)(chooser)
    return chooser


@_for_types(store_indices)
def _store_indices(indices: Any, buffer: Any, stop: Any) -> Any:
    def store(indices: Any, buffer: np.ndarray, stop: int) -> bool:
        if len(indices) > len(buffer):
            return False
        valid = True
        for k in range(len(indices)):
            buffer[k] = indices[k]
            valid &= bool(np.uint64(indices[k]) < np.uint64(stop))  # unsigned, so a negative index fails too
        return valid

    return store if isinstance(getattr(indices, "dtype", None), types.Integer) else None


@_typed
def _total_violation(amounts: Any) -> Any:
    def of_many(amounts: Any) -> float:
        total = 0.0
        for amount in amounts:
            total += _total_violation(amount)
        return total

    if isinstance(amounts, types.Tuple):  # of mixed types, which no loop can walk
        return lambda amounts: _total_violation(amounts[0]) + _total_violation(amounts[1:])

    if isinstance(amounts, types.Number | types.Boolean):
        return lambda amounts: 0.0 if amounts < 0 else np.float64(amounts)
    return of_many


@_typed
def _count_children(result: Any, genes: Any, row: Any) -> Any:
    def count(result: Any, genes: np.ndarray, row: int) -> int:
        for k in range(len(result)):
            if result[k].ctypes.data != genes[row + k].ctypes.data:
                raise InputError("a compiled mate must change the parents in place and return the children in order")
        return len(result)

    if isinstance(result, types.NoneType):
        return lambda result, genes, row: 2
    return count if isinstance(result, types.BaseTuple) and len(result) else None


@_typed
def _store_genes(result: Any, genes: Any) -> Any:
    def store(result: Any, genes: np.ndarray) -> None:
        if len(result) != len(genes):
            raise InputError("a compiled mutate or repair must keep the number of genes")
        if result.ctypes.data != genes.ctypes.data:
            for i, gene in enumerate(result.copy()):
                genes[i] = gene

    if isinstance(result, types.NoneType):
        return lambda result, genes: None
    return (lambda result, genes: _store_genes(result[0], genes)) if isinstance(result, types.BaseTuple) else store


@_typed
def _store_objectives(result: Any, out: Any) -> Any:
    def store(result: Any, out: np.ndarray) -> None:
        if len(result) != len(out):
            raise EvaluationError("evaluate must return one value for each fitness weight")
        for j in range(len(out)):
            out[j] = result[j]

    def store_mixed(result: Any, out: np.ndarray) -> None:
        """A tuple such as (int, float) has no common type to index by, so it is taken apart from the front."""
        if len(result) != len(out):
            raise EvaluationError("evaluate must return one value for each fitness weight")
        out[0] = result[0]
        _store_objectives(result[1:], out[1:])

    if isinstance(result, types.NoneType):
        return lambda result, out: None
    return store_mixed if isinstance(result, types.Tuple) else store
