"""The adapter of each slot.

The steps know solutions only by row number. An adapter turns row numbers into a part's arguments, calls the part
and checks and stores what it returns. Each is compiled once per part, with the upper-case names below filled in; for a
plain part on the state, the same text runs as Python. All take two blocks and integers and return an integer, so one
compiled loop can call any of them.
"""

from typing import Any

import numpy as np

from .._native import block_at, inlined, stack_vector
from ..errors import InputError
from .results import count_children, handed_over, pair, store_amounts, store_genes, store_indices, store_objectives

CALL: Any = None  # the part, wrapped to take its slot's arguments, what the slot injects, and a block of parameters
CONTEXT: Any = None  # the type of the first block: `Rows`, `Search` or `SelectionBuffers`
PARAMETERS: Any = None  # the type of the second block
OBJECTIVES: Any = None  # how many there are
FORGIVING: Any = None  # whether an evaluation that raises leaves NaN instead

# What a scalarize adapter is asked for, where the row number or the count would stand.
INCUMBENTS = -1
EVERYONE = -1


def mate(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    return count_children(CALL(rows.genes, row, rows.rng, block_at(parameters, PARAMETERS)), rows.genes, row)


def change(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    store_genes(CALL(rows.genes[row], rows.rng, block_at(parameters, PARAMETERS)), rows.genes[row])
    return 0


def evaluate(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    out = rows.objectives[row]
    for j in range(len(out)):
        out[j] = np.nan  # so that a value that the part forgets is noticed
    if FORGIVING:
        try:
            store_objectives(CALL(rows.genes[row], rows.rng, out, block_at(parameters, PARAMETERS)), out)
        except Exception:
            out[0] = np.nan
    else:
        store_objectives(CALL(rows.genes[row], rows.rng, out, block_at(parameters, PARAMETERS)), out)
    return 0


def violation(context: int, parameters: int, row: int) -> int:
    rows = block_at(context, CONTEXT)
    amounts = CALL(rows.genes[row], rows.rng, block_at(parameters, PARAMETERS))
    rows.violations[row] = store_amounts(amounts, rows.amounts[row], rows.constraints)
    return 0


def scalarize(context: int, parameters: int, row: int, count: int) -> int:
    """Score `row` for `count` subproblems or for everyone, or each incumbent for its own subproblem.

    The number of objectives is a constant here, so the part's loop over them unrolls and the loop over all
    subproblems, whose weights lie side by side, runs in vector registers.
    """
    search, bound = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    weights, inverses, scores, asked = search.columns, search.inverses, search.scores, search.asked
    point, weight = stack_vector(OBJECTIVES, np.float64), stack_vector(OBJECTIVES, np.float64)
    reference, nadir = stack_vector(OBJECTIVES, np.float64), stack_vector(OBJECTIVES, np.float64)
    inverse = stack_vector(OBJECTIVES, np.float64)
    _rescale(search, search.reference, reference)
    _rescale(search, search.nadir, nadir)
    search.scoring = True
    if row == INCUMBENTS:
        for i in range(search.size):
            _rescale(search, search.objectives[i], point)
            _take_columns(weights, inverses, i, weight, inverse)
            search.values[i] = CALL(point, weight, reference, nadir, inverse, i, bound)
    else:
        _rescale(search, search.objectives[row], point)
        if count == EVERYONE:
            for i in range(search.size):
                _take_columns(weights, inverses, i, weight, inverse)
                scores[i] = CALL(point, weight, reference, nadir, inverse, i, bound)
        for k in range(count):
            _take_columns(weights, inverses, np.uint64(asked[k]), weight, inverse)
            scores[k] = CALL(point, weight, reference, nadir, inverse, asked[k], bound)
    search.scoring = False
    return 0


def scalarize_at_once(context: int, parameters: int, row: int, count: int) -> int:
    """The same in Python, for a part that takes a column per subproblem in place of each vector."""
    search, bound = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    origin, scale = search.origin, search.scale
    asked = search.asked[0] if count == 1 else search.asked[:count] if count > 1 else slice(None)
    point = ((search.objectives[slice(search.size) if row == INCUMBENTS else row] - origin) * scale).T
    reference, nadir = (search.reference - origin) * scale, (search.nadir - origin) * scale
    scores = CALL(point, search.columns[:, asked], reference, nadir, search.inverses[:, asked], asked, bound)
    if row == INCUMBENTS:
        search.values[:] = scores
    elif count:
        search.scores[: search.size if count == EVERYONE else count] = scores
    return 0


def select_subproblems(context: int, parameters: int) -> int:
    buffers = block_at(context, CONTEXT)
    count = store_indices(CALL(_open(buffers), block_at(parameters, PARAMETERS)), buffers.order, len(buffers.order))
    if count < 1:
        raise InputError(
            "select_subproblems must return 1 to N subproblems, each from 0 to N - 1, as select_batch must"
        )
    return count


def select_parents(context: int, parameters: int, subproblem: int, k: int) -> int:
    buffers = block_at(context, CONTEXT)
    parents, pool = pair(CALL(_open(buffers), subproblem, k, block_at(parameters, PARAMETERS)))
    size = len(buffers.pool)
    valid = store_indices(parents, buffers.parents, 5 * size) == k
    for parent in buffers.parents[:k]:
        valid &= parent < size or (parent >= 3 * size and buffers.search.holds(parent))
    if not valid:
        raise InputError(
            "select_parents must return k parents, each a subproblem from 0 to N - 1 or a stored spare row"
        )
    count = store_indices(pool, buffers.pool, len(buffers.pool))
    if count < 0:
        raise InputError("select_parents must return a pool of at most N subproblems, each from 0 to N - 1")
    return count


def select_replaced(context: int, parameters: int, child: int, pool_size: int) -> int:
    buffers = block_at(context, CONTEXT)
    replaced = CALL(_open(buffers), child, handed_over(buffers.pool[:pool_size]), block_at(parameters, PARAMETERS))
    count = store_indices(replaced, buffers.chosen, len(buffers.chosen))
    if count < 0:
        raise InputError("select_replaced must return at most N subproblems, each from 0 to N - 1")
    return count


def select_survivors(context: int, parameters: int, count: int) -> int:
    buffers = block_at(context, CONTEXT)
    children = buffers.search.list_children(buffers.pool[:count])
    survivors = CALL(_open(buffers), handed_over(children), block_at(parameters, PARAMETERS))
    if not buffers.search.store_survivors(survivors, buffers.chosen):
        raise InputError("select_survivors must return one row for each subproblem, that of a parent or of a child")
    return len(buffers.chosen)


def adapt(context: int, parameters: int) -> int:
    CALL(_open(block_at(context, CONTEXT)), block_at(parameters, PARAMETERS))
    return 0


def learn(context: int, parameters: int, child: int) -> int:
    buffers = block_at(context, CONTEXT)
    CALL(_open(buffers), child, buffers.search.gains[child], block_at(parameters, PARAMETERS))
    return 0


@inlined
def _open(buffers: Any) -> Any:
    """The state for a part, with all the room for answers free again."""
    buffers.search.room_used = 0
    return buffers.state


@inlined
def _rescale(search: Any, point: np.ndarray, out: np.ndarray) -> None:
    for j in range(len(out)):
        out[j] = (point[j] - search.origin[j]) * search.scale[j]


@inlined
def _take_columns(weights: np.ndarray, inverses: np.ndarray, i: Any, weight: np.ndarray, inverse: np.ndarray) -> None:
    for j in range(len(weight)):
        weight[j] = weights[j, i]
        inverse[j] = inverses[j, i]
