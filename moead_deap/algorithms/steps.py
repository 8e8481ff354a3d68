"""The two kinds of generation. This text runs both as machine code and in the interpreter.

`parts` holds each slot as a function of row numbers. A selection leaves its answer in `parts.buffers`, and returns how
long it is. `parts.evaluate` is where children go for their values: see `evaluation/__init__.py`.

A step keeps its place in `search`. So if `parts.evaluate` raises, as it does under ask/tell, the step goes on from
there when it is called again.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

from .._native import inlined
from ..state.search import EVALUATIONS, GAIN, GENERATIONS, NO_MODE, RECENT_GAIN, Search

# The weight of the latest generation in a mode's recent gain.
_RECENCY = 0.05


@inlined
def steady_state(search: Search, parts: Any) -> None:
    """Algorithm 1, lines 8 to 18: each child replaces solutions of its pool before the next one is bred."""
    for turn in range(search.placed, search.wanted):
        child = search.size + turn
        if search.born == turn:  # else this child is bred already
            if search.budget <= 0:
                break
            search.subproblem = parts.buffers.order[turn]
            search.pool_size = parts.select_parents(search.subproblem, search.arity)
            _breed(search, parts, child, 1)
        parts.evaluate(child, child + 1)
        search.observe(child, child + 1)
        for k in range(parts.select_replaced(child, search.pool_size)):
            search.replace(parts.buffers.chosen[k], child)
        search.placed = turn + 1
        parts.learn(child)


@inlined
def generational(search: Search, parts: Any) -> None:
    """Algorithm 2, lines 7 to 15: N children, then one selection among them and their parents."""
    size = search.size
    while search.born < search.wanted and search.budget > 0:
        search.subproblem = parts.buffers.order[search.born]
        parts.select_parents(search.subproblem, search.arity)
        _breed(search, parts, size + search.born, min(search.wanted - search.born, search.budget))
    parts.evaluate(size, size + search.born)
    search.observe(size, size + search.born)
    parts.select_survivors(search.born)
    search.keep(parts.buffers.chosen)
    for child in range(size, size + search.born):
        search.child, search.subproblem = child, search.bred_for[child]
        parts.learn(child)


@inlined
def _breed(search: Search, parts: Any, row: int, most: int) -> None:
    """Cross clones of the selected parents, then mutate and repair up to `most` children, from `row` on."""
    parents, search.child, evaluations = parts.buffers.parents, search.label or row, 0
    for k in range(search.arity):
        parts.clone(row + k, parents[k])
    crossed = parts.cxpb >= 1.0 or search.rng.random() < parts.cxpb
    children = min(parts.mate(row) if crossed else 2, search.arity, most)
    for child in range(row, row + children):
        search.child = search.label or child
        search.bred_for[child], search.bred_from[child] = search.subproblem, parents[child - row]
        mutated = parts.mutpb >= 1.0 or search.rng.random() < parts.mutpb
        if mutated:
            parts.mutate(child)
        if crossed or mutated or parts.reevaluate:
            parts.repair(child)
            search.await_values(child)
            evaluations += 1
        else:  # as in DEAP, a mere copy keeps its parent's values
            search.fresh[child] = search.pending[child] = False
            search.move(child, parents[child - row])
    search.born += children
    search.budget -= evaluations
    search.spent += evaluations


@contextlib.contextmanager
def aside(search: Search, parts: Any, subproblem: int, label: int) -> Iterator[int]:
    """Breed one child in a working row, which is valid inside `with`. The step under way is left as it was."""
    names, row = ("born", "budget", "spent", "subproblem", "child", "pool_size", "label"), 2 * search.size
    before, pool = {name: getattr(search, name) for name in names}, parts.buffers.pool.copy()
    try:
        search.subproblem, search.label = subproblem, label
        search.pool_size = parts.select_parents(subproblem, search.arity)
        _breed(search, parts, row, 1)
        yield row
    finally:
        search.pending[row], parts.buffers.pool[:] = False, pool
        for name, value in before.items():
            setattr(search, name, value)


@inlined
def begin(search: Search, parts: Any, is_generational: int, budget: int) -> None:
    """Open a generation that may make `budget` evaluations, and at most N, unless one is open."""
    if search.account != NO_MODE:
        return
    search.generational = is_generational
    search.track_nadir()
    parts.adapt()
    search.born = search.ready = search.placed = search.spent = 0
    if is_generational:
        search.label = 0
    search.budget, search.account = min(budget, search.size), is_generational
    search.earlier_gain = search.tally[is_generational, GAIN]
    search.wanted = parts.select_batch() if is_generational else parts.select_subproblems()
    if search.wanted == 0:  # without a `select_batch`, every subproblem gets a child
        search.wanted = search.size
        for i in range(search.size):
            parts.buffers.order[i] = i


@inlined
def finish(search: Search) -> int:
    """Close a generation, note how its mode fared, and return how many evaluations it made."""
    tally = search.tally[search.generational]
    tally[GENERATIONS] += 1
    tally[EVALUATIONS] += search.born
    latest = (tally[GAIN] - search.earlier_gain) / max(search.born, 1)
    tally[RECENT_GAIN] += max(_RECENCY, 1.0 / tally[GENERATIONS]) * (latest - tally[RECENT_GAIN])
    search.generation += 1
    search.account = NO_MODE
    return search.spent
