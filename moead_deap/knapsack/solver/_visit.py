"""One visit of `ParetoSearch`: from an archived solution to the flips that are worth trying around it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._native import block_at, copy_vector, inlined
from ..._native.blocks import Block
from .._system import FREE
from ..instance import Instance
from ._candidates import is_full
from ._flips import MOST_FLIPS, priced, search, search_pairs
from ._moves import cost_of, make_move, toggle
from .relaxation import Relaxed

CONTEXT: Any = None  # the types of a Workspace and of a task, filled in by `bind`
PARAMETERS: Any = None
_WIDE_ROWS = 16


class Guide(Block):
    """An instance and its relaxations, as a visit reads them.

    The rows with the most items are *wide*, and are checked with vector instructions. Moves keep the *narrow* rest.

    Fields:
        changes: what each item adds to each gain (an objective to maximize), to each wide row and to the spending.
        empty: those sums for no item, with the limits taken off.
        limits, starts, rows, amounts, row_*: the narrow rows, by item and by row.
        factors, bounds: by relaxation, as are the following.
        reduced, rents: each item's value less its wide rows' prices; the wide limits' price and the fixed items' value.
        tolls, toll_rents: what each item pays in the narrow rows, and their limits' price.
    """

    def __init__(self, instance: Instance, relaxations: Sequence[Relaxed]) -> None:
        system, objectives = instance.system, instance.objectives
        sizes = np.diff(system.starts())
        wide = (8 * sizes > instance.items) & (sizes > 2) | (system.sources < instance.constraints)
        wide[np.argsort(-sizes, kind="stable")[max(_WIDE_ROWS, instance.constraints) :]] = False
        dense, narrow = system.only(wide), system.only(~wide)
        gains = instance.tables.profits * np.array(instance.directions, dtype=np.int64)[:, None]
        factors, prices = np.hsplit(np.array([relaxed.prices for relaxed in relaxations]), [objectives])
        tolls = np.array([narrow.by_item(row) for row in prices[:, ~wide]], dtype=float)
        super().__init__(
            changes=np.vstack([gains, dense.dense(), instance.tables.spending]).T.copy(),
            empty=np.concatenate([np.zeros(objectives, dtype=np.int64), -dense.limits, [0]]),
            free=np.flatnonzero(system.fixed == FREE),
            limits=narrow.limits,
            **dict(zip(("starts", "rows", "amounts"), narrow.columns(), strict=True)),
            row_starts=narrow.starts(),
            row_items=narrow.items,
            row_amounts=narrow.amounts,
            factors=factors.copy(),
            bounds=np.array([relaxed.bound for relaxed in relaxations]),
            reduced=np.array([relaxed.reduced_costs for relaxed in relaxations]) + tolls,
            rents=prices[:, wide] @ dense.limits + factors @ gains[:, system.fixed == 1].sum(axis=1),
            tolls=tolls,
            toll_rents=prices[:, ~wide] @ narrow.limits,
        )


def visit_all(context: int, parameters: int) -> int:
    """Visit the task's `genes`, with their `efforts`, until `candidates` is full. Return how many were."""
    space, task = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    done = 0
    while done < len(task.visits) and not is_full(space.candidates):
        _visit(space, task, done)
        done += 1
    return done


@inlined
def _visit(space: Any, task: Any, number: int) -> None:
    guide, rng = space.guide, task.rng
    space.center[:] = False
    copy_vector(space.start, guide.empty)
    copy_vector(space.slack, guide.limits)
    for item, packed in enumerate(task.genes[number]):
        space.jitter[item] = 0.7 + 0.3 * rng.random()
        if packed:
            _shift_center(space, item)
    rent, bound = _choose_prices(space, rng)
    # A solution lies below the bound by the reduced costs that it goes against, plus its priced slack.
    gap = task.gaps[number] = bound - priced(space, space.start)
    is_first = task.visits[number] == 0  # most of a large front is one or two flips away from the rest
    _price_moves(space, rng, 1.0 if is_first else rng.random())
    for tight in range(2):  # first, what the few cheapest moves cost
        _list_flips(space, MOST_FLIPS if tight else 5 + min(task.visits[number], 50), space.reach if tight else 1e300)
        if not tight:
            few = space.costs[max(space.flips - 1, 0)]
            space.reach = max(gap, task.usual_gap, few) * (1 - np.log(1 - rng.random()) / 4)
            if is_first:
                space.reach = 0.8 * (gap + task.usual_gap)
    for flip in range(space.flips):
        space.changes[flip, :], space.steps[flip] = 0, 0.0
        for item in space.members[space.items[flip], : space.sizes[space.items[flip]]]:
            space.steps[flip] += cost_of(space, item)
            for j in range(len(space.start)):
                space.changes[flip, j] += -guide.changes[item, j] if space.center[item] else guide.changes[item, j]
        space.steps[flip] += priced(space, space.changes[flip])
    for item, packed in enumerate(space.center):
        rent += space.reduced[item] * packed
    space.room, space.least_value = rent - priced(space, space.start), bound - space.reach - 1e-12
    space.candidates.work += 100 + guide.changes.size // 8
    if is_first:
        search_pairs(space, task.known)
    else:
        search(space, task.known, task.efforts[number])


@inlined
def _price_moves(space: Any, rng: Any, keeping: float) -> None:
    """Make the moves that gain at these prices, but for a share `keeping`. Then find and price each item's move."""
    for pricing in range(2):
        for item in space.guide.free:
            members, cost, mark = space.members[item], 0.0, 0
            wanted = pricing or (cost_of(space, item) < 0 and rng.random() >= keeping)
            size = space.sizes[item] = make_move(space, item, members) if wanted else 0
            for member in members[:size]:
                cost, mark = cost + cost_of(space, member), mark + (member + 1) ** 3
            for member in members[1:size]:  # an earlier item may have the same move
                size *= not (pricing and member < item and space.marks[member] == mark)
            for member in members[: size if cost < 0 and not pricing else 0]:
                _shift_center(space, member)
            blurred = (abs(cost) + 1e-15) * space.jitter[item] * (rng.random() if cost < 0 and pricing else 1.0)
            space.marks[item], space.item_costs[item] = mark, blurred if size else np.inf


@inlined
def _shift_center(space: Any, item: int) -> None:
    toggle(space, item)
    space.moved[item], sign = False, 1 if space.center[item] else -1
    for j in range(len(space.start)):
        space.start[j] += sign * space.guide.changes[item, j]


@inlined
def _choose_prices(space: Any, rng: Any) -> tuple[float, float]:
    """Blend at random the relaxations whose bounds the center is nearest. Return the blend's rent and bound."""
    guide, count = space.guide, 0
    for k in range(len(guide.bounds)):
        gap = guide.bounds[k]
        for j in range(len(space.factors)):
            gap -= guide.factors[k, j] * space.start[j]
        count = _rank(space, count, 2 * len(space.factors), gap, k)
    total = rent = bound = 0.0
    for place in range(count):
        space.costs[place] = (1e-9 - np.log(1 - rng.random())) / (place + 1)
        total += space.costs[place]
    space.factors[:] = space.reduced[:] = space.tolls[:] = 0.0
    for place in range(count):
        k, share = space.items[place], space.costs[place] / total
        rent, bound = rent + share * guide.rents[k], bound + share * guide.toll_rents[k]
        for j in range(len(space.factors)):
            space.factors[j] += share * guide.factors[k, j]
        for j in range(len(space.reduced)):
            space.reduced[j] += share * guide.reduced[k, j]
            space.tolls[j] += share * guide.tolls[k, j]
    for j in range(len(space.reduced)):
        bound += max(space.reduced[j] - space.tolls[j], 0.0)
    return rent, rent + bound


@inlined
def _list_flips(space: Any, most: int, reach: float) -> None:
    count = 0
    for item in space.guide.free:
        if space.item_costs[item] <= reach:
            count = _rank(space, count, most, space.item_costs[item], item)
    space.flips = count


@inlined
def _rank(space: Any, count: int, most: int, cost: float, item: int) -> int:
    """Keep the `most` cheapest in `costs` and `items`, in order. Return how many there are."""
    if count == most and cost >= space.costs[count - 1]:
        return count
    place = min(count, most - 1)
    while place and space.costs[place - 1] > cost:
        space.costs[place], space.items[place] = space.costs[place - 1], space.items[place - 1]
        place -= 1
    space.costs[place], space.items[place] = cost, item
    return min(count + 1, most)
