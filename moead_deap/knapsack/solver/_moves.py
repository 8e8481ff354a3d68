"""A *move* flips one item, and with it those that narrow rows tie to it: what it needs, what it excludes.

Alone, such a flip would seldom be feasible, and the sets of flips that a visit tries would nearly all be in vain.
"""

from typing import Any

import numpy as np

from ..._native import inlined

LONGEST = 12


@inlined
def make_move(space: Any, item: int, members: np.ndarray) -> int:
    """Fill `members`, and return how many there are, or 0 if no move was found. The center stays as it is."""
    guide, members[0] = space.guide, item
    if guide.starts[item] == guide.starts[item + 1]:
        return 1
    count, broken = 1, toggle(space, item)
    while count < LONGEST:
        partner = _partner(space, members, count, broken > 0)
        if partner < 0:
            break
        members[count], count = partner, count + 1
        broken += toggle(space, partner)
    for member in members[:count]:
        toggle(space, member)
    return 0 if broken else count


@inlined
def _partner(space: Any, members: np.ndarray, count: int, mending: bool) -> int:
    """The item that mends a broken row at least cost; or else one that the move has set free to gain. Or -1."""
    guide, best, least = space.guide, -1, np.inf if mending else 0.0
    for member in members[:count]:
        for k in range(guide.starts[member], guide.starts[member + 1]):
            row, eased = guide.rows[k], (guide.amounts[k] > 0) != space.center[member]
            if not (space.slack[row] < 0 if mending else eased):
                continue
            for entry in range(guide.row_starts[row], guide.row_starts[row + 1]):
                other = guide.row_items[entry]
                change = -guide.row_amounts[entry] if space.center[other] else guide.row_amounts[entry]
                cost = cost_of(space, other) * space.jitter[other]
                helps = change < 0 if mending else change > space.slack[row] - abs(guide.amounts[k])
                if helps and cost < least and not space.moved[other]:
                    fits = mending or toggle(space, other) == 0
                    if not mending:
                        toggle(space, other)
                    best, least = (other, cost) if fits else (best, least)
            space.candidates.work += 1 + (guide.row_starts[row + 1] - guide.row_starts[row]) // 8
            if mending:
                return best
    return best


@inlined
def cost_of(space: Any, item: int) -> float:
    """What flipping the item loses, with the wide rows paid for at their prices."""
    return float(space.reduced[item] if space.center[item] else -space.reduced[item])


@inlined
def toggle(space: Any, item: int) -> int:
    """Flip the item in the center and in `moved`, and return by how many the broken narrow rows grow."""
    guide, more, sign = space.guide, 0, -1 if space.center[item] else 1
    space.center[item], space.moved[item] = sign > 0, not space.moved[item]
    for k in range(guide.starts[item], guide.starts[item + 1]):
        row = guide.rows[k]
        more -= int(space.slack[row] < 0)
        space.slack[row] -= sign * guide.amounts[k]
        more += int(space.slack[row] < 0)
    return more
