"""The inner loop of `ParetoSearch`: trying very many sets of flips around one solution, cheapest first.

The flips are split in two, after Horowitz and Sahni. All affordable sets of the cheapest flips are listed once and
sorted by the priced weight that they add. The sets of the others come from a heap. A good solution uses the
capacities almost fully, so each of those needs to be paired with only a short stretch of the list, which vector
comparisons sift 32 at a time.

A `change` is a row of whole numbers: what is added to each gain (an objective to maximize), to each wide row's load
and to the spending.
"""

from typing import Any

import numpy as np

from ..._native import compare_lanes, copy_vector, inlined, trailing_zeros
from ..._native.blocks import Block, Variable
from ..._native.simd import LANES
from ._candidates import COVERED, Candidates, is_full, judge, keep
from ._moves import LONGEST, toggle

MOST_FLIPS, _MOST_LISTED, _MOST_NODES = 256, 4096, 1 << 14
_KEY, _VALUE, _LOADS = range(3)  # the rows of `Workspace.sorted`


class Workspace(Block):
    """One thread's room for visits.

    A visit fills in: `center`, its sums in `start` and the narrow rows' `slack`; `factors` for the gains; for the first
    `flips` flips the `items` whose moves they are, their `costs` (ascending), `changes` and `steps`, the priced weight
    that each adds; `room`, the center's priced slack; `reach`, the largest cost; and `least_value`, the least priced
    gain worth a look.
    """

    flips, room, reach, least_value = Variable(), Variable(), Variable(), Variable()

    def __init__(self, guide: Block, candidates: Candidates) -> None:
        (items, width), objectives, sets = (
            guide.changes.shape,
            len(candidates.point),
            _MOST_LISTED + 2 * _MOST_NODES + 2,
        )
        super().__init__(
            guide=guide,
            candidates=candidates,
            center=np.zeros(items, dtype=bool),
            start=np.zeros(width, dtype=np.int64),
            slack=np.zeros(len(guide.limits), dtype=np.int64),
            factors=np.zeros(objectives),
            moved=np.zeros(items, dtype=bool),
            **{name: np.zeros(items) for name in ("reduced", "tolls", "jitter", "item_costs")},
            # Each item's move: its members, how many, and a number that tells moves apart.
            members=np.zeros((items, LONGEST), dtype=np.int64),
            sizes=np.zeros(items, dtype=np.int64),
            marks=np.zeros(items, dtype=np.int64),
            flipped=np.zeros(items, dtype=np.int64),
            items=np.zeros(MOST_FLIPS, dtype=np.int64),
            costs=np.zeros(MOST_FLIPS),
            changes=np.zeros((MOST_FLIPS, width), dtype=np.int64),
            steps=np.zeros(MOST_FLIPS),
            union=np.zeros(width, dtype=np.int64),
            # A set of flips is its last flip and the set before it. The listed sets come first, then the nodes.
            parents=np.zeros(sets, dtype=np.int64),
            lasts=np.zeros(sets, dtype=np.int64),
            set_costs=np.zeros(sets),
            sums=np.zeros((sets, width), dtype=np.int64),
            keys=np.zeros(sets),
            orders=np.zeros((2, _MOST_LISTED), dtype=np.int64),
            sorted=np.zeros((_LOADS + width - objectives - 1, _MOST_LISTED + LANES)),
            heap=np.zeros(_MOST_NODES + 2, dtype=np.int64),
            flips=0,
            **dict.fromkeys(("room", "reach", "least_value"), 0.0),
        )


@inlined
def search(space: Any, known: Any, effort: int) -> None:
    """Search until about `effort` units of work are done."""
    candidates = space.candidates
    listed, first = _list_cheapest(space, min(effort // 16, _MOST_LISTED))
    least_loss = _lay_out(space, listed)
    root, heap, end = _MOST_LISTED, space.heap, candidates.work + effort
    space.parents[root], space.lasts[root], space.set_costs[root], heap[0] = -1, first - 1, 0.0, root
    copy_vector(space.sums[root], space.start)
    waiting, made = 1, root + 1
    candidates.work += listed
    while waiting and candidates.work < end and made < root + _MOST_NODES and not is_full(candidates):
        node = heap[0]
        waiting = _pop(space, waiting)
        _pair(space, known, node, listed, least_loss, listed)
        # Every set is reached once: by adding the next flip to a set, or by putting it in place of the last one.
        flip = space.lasts[node] + 1
        for parent in (node, space.parents[node]):
            if parent >= 0 and flip < space.flips and space.set_costs[parent] + space.costs[flip] <= space.reach:
                _extend(space, made, parent, flip)
                _push(space, waiting, made)
                waiting, made = waiting + 1, made + 1


@inlined
def search_pairs(space: Any, known: Any) -> None:
    """Try each flip alone, and with each of a lower key."""
    order, keys, root = space.orders[0], space.keys, _MOST_LISTED
    space.parents[0], keys[0], order[0] = -1, 0.0, 0
    for flip in range(space.flips):
        place = flip + 1
        _extend(space, place, 0, flip)
        while place and keys[order[place - 1]] > keys[flip + 1]:
            order[place], place = order[place - 1], place - 1
        order[place] = flip + 1
    least_loss = _lay_out(space, space.flips + 1)
    space.parents[root] = -1
    copy_vector(space.sums[root], space.start)
    for place in range(space.flips, -1, -1):
        if order[place]:
            _extend(space, root + 1, root, order[place] - 1)
            _pair(space, known, root + 1, space.flips + 1, least_loss, place)


@inlined
def _extend(space: Any, new: int, parent: int, flip: int) -> None:
    space.parents[new], space.lasts[new] = parent, flip
    space.set_costs[new] = space.set_costs[parent] + space.costs[flip]
    space.keys[new] = space.keys[parent] + space.steps[flip]
    for j in range(len(space.start)):
        space.sums[new, j] = space.sums[parent, j] + space.changes[flip, j]


@inlined
def priced(space: Any, sums: np.ndarray) -> float:
    total = 0.0
    for j in range(len(space.factors)):
        total += space.factors[j] * sums[j]
    return total


@inlined
def _list_cheapest(space: Any, most: int) -> tuple[int, int]:
    """List the affordable sets of the first flips, with `orders[0]` sorting them by key. Count sets and flips."""
    order, merged, keys = space.orders[0], space.orders[1], space.keys
    space.parents[0], keys[0], order[0] = -1, 0.0, 0
    listed, flip = 1, 0
    while flip < space.flips and 2 * listed <= most:
        old = listed
        for parent in order[:old]:  # in order, so the new sets are sorted too
            if space.set_costs[parent] + space.costs[flip] <= space.reach:
                _extend(space, listed, parent, flip)
                listed += 1
        left, right = 0, old
        for place in range(listed):
            take_old = right == listed or (left < old and keys[order[left]] <= keys[right])
            merged[place] = order[left] if take_old else right
            left, right = left + take_old, right + (not take_old)
        for place in range(listed):
            order[place] = merged[place]
        flip += 1
    return listed, flip


@inlined
def _lay_out(space: Any, listed: int) -> float:
    """Fill `sorted`, and return the least by which a listed set's priced gain falls short of its key."""
    objectives, least_loss = len(space.factors), 0.0
    for place in range(listed):
        entry = space.orders[0, place]
        key, value = space.keys[entry], priced(space, space.sums[entry])
        space.sorted[_KEY, place], space.sorted[_VALUE, place] = key, value
        least_loss = min(least_loss, key - value)
        for j in range(objectives, len(space.start) - 1):
            space.sorted[_LOADS + j - objectives, place] = space.sums[entry, j]
    for place in range(listed, listed + LANES):
        space.sorted[_VALUE, place] = np.nan
    return least_loss


@inlined
def _pair(space: Any, known: Any, node: int, listed: int, least_loss: float, stop: int) -> None:
    """Try a node with each listed set, empty or before place `stop`, that makes it feasible and good enough."""
    objectives, sums, keys = len(space.factors), space.sums[node], space.sorted[_KEY]
    needed = space.least_value - priced(space, sums)
    room = 1e-9 + space.room - space.keys[node]  # priced sums are about 1, so this covers rounding
    start, span = 0, listed
    while span > 1:
        start += span // 2 if keys[start + span // 2] < needed + least_loss else 0
        span -= span // 2
    space.candidates.work += 4
    while start < listed and keys[start] <= room:
        hits = compare_lanes(space.sorted[_VALUE], start, ">=", needed)
        for j in range(objectives, len(sums) - 1):
            hits &= compare_lanes(space.sorted[_LOADS + j - objectives], start, "<=", float(-sums[j]))
        while hits and not is_full(space.candidates):
            place = start + trailing_zeros(hits)
            if place < stop or space.orders[0, place] == 0:
                _offer(space, known, node, space.orders[0, place])
            hits &= hits - 1
        start += LANES
        space.candidates.work += 1


@inlined
def _offer(space: Any, known: Any, node: int, entry: int) -> None:
    """Keep the union of two sets if it keeps every row and is new."""
    union, feasible = space.union, True
    for j in range(len(union)):
        union[j] = space.sums[node, j] + space.sums[entry, j]
    for j in range(len(space.factors), len(union) - 1):  # again, in whole numbers
        feasible &= union[j] <= 0
    tied = judge(space.candidates, known, union, union[-1]) if feasible else COVERED
    if tied == COVERED:
        return
    count = broken = 0
    for link in (node, entry):
        while space.parents[link] >= 0:
            mover, link = space.items[space.lasts[link]], space.parents[link]
            for item in space.members[mover, : space.sizes[mover]]:
                feasible &= not space.moved[item]  # two moves must not share an item
                if not space.moved[item]:
                    space.flipped[count], count, broken = item, count + 1, broken + toggle(space, item)
    if feasible and not broken:
        copy_vector(keep(space.candidates, union[-1], tied), space.center)
    for item in space.flipped[:count]:
        toggle(space, item)
    space.candidates.work += 2 + count // 2


@inlined
def _push(space: Any, place: int, node: int) -> None:
    heap, costs = space.heap, space.set_costs
    while place and costs[heap[(place - 1) // 2]] > costs[node]:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = node


@inlined
def _pop(space: Any, size: int) -> int:
    """Remove the cheapest node by moving the hole down to a leaf, and return the new size."""
    heap, costs, place = space.heap, space.set_costs, 0
    while 2 * place + 2 < size:
        child = 2 * place + 1 + (costs[heap[2 * place + 2]] < costs[heap[2 * place + 1]])
        heap[place], place = heap[child], child
    _push(space, place, heap[size - 1])
    return size - 1
