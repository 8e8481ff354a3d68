"""The inner loop of the proof: trying every set of flips that a region's bounds leave possible.

A region has a center, and flips by rising cost. Each *lane* is one inequality that every wanted solution keeps, in
whole numbers that were rounded in the solution's favor. A set of flips holds lane k if `start[k]` and its flips'
`deltas[:, k]` sum to at least zero. In lane 0 no flip gains. Sets grow from dear flips to cheap ones.
"""

from typing import Any

import numpy as np

from ..._native import all_hold, block_at, copy_vector, inlined
from ..._native.blocks import Block
from ..._native.functions import kernel_of_any_size
from ._candidates import COVERED, is_full, judge, keep

CONTEXT: Any = None  # the types of a Finds and of a branching, filled in by `bind`
PARAMETERS: Any = None
MASKED = 62  # so many of the cheapest flips have a bit in `needs` and `bars`
_SAMPLE, _GRADES = 256, 256


def branching(arrays: dict[str, np.ndarray], exact: Block, known: Block) -> Block:
    """A region's arrays, and room to work in.

    Beside `start` and `deltas` they are: `center`; the flips' `items`; for each flip the cheaper ones that it `needs`
    and `bars`; and `path`, which says where the search stands: its depth, then the next flip to try at each level.
    """
    deltas = arrays["deltas"]
    levels, lanes = len(deltas) + 2, deltas.shape[1]
    hopes = np.maximum(deltas, 0)
    return Block(
        **arrays,
        probes=(deltas + np.cumsum(hopes, axis=0) - hopes).astype(np.int32),  # a flip, and the best of those below it
        costs=np.append(-deltas[:, 0], np.iinfo(np.int32).max).astype(np.int32),
        held=np.zeros((levels, lanes), dtype=np.int32),
        masks=np.zeros((levels, 2), dtype=np.int64),
        sums=np.zeros((levels, exact.changes.shape[1]), dtype=np.int64),
        zeros=np.zeros(lanes, dtype=np.int32),
        exact=exact,
        known=known,
    )


def branch(context: int, parameters: int, effort: int) -> int:
    """Make about `effort` tries, fewer if `candidates` fills up, and return how many. `path[0]` ends at -1."""
    candidates, region = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    held, masks, nexts, costs = region.held, region.masks, region.path[1:], region.costs
    depth, tries = region.path[0], 0
    copy_vector(held[0], region.start)
    copy_vector(region.sums[0], region.exact.empty)
    for item, packed in enumerate(region.center):
        for j in range(region.sums.shape[1] if packed else 0):
            region.sums[0, j] += region.exact.changes[item, j]
    for level in range(depth):
        _descend(region, level, nexts[level] - 1)
    summed = 0  # the level up to which `sums` is current
    if depth == 0 and nexts[0] == 0 and all_hold(held[0], region.zeros):
        _offer(candidates, region, 0, 0)
    while depth >= 0 and tries + 4 * candidates.work < effort and not is_full(candidates):
        here, flip, barred = held[depth], nexts[depth], masks[depth, 1]
        stop, slack = nexts[depth - 1] - 1 if depth else len(region.items), here[0]
        while flip < stop and costs[flip] <= slack:
            tries += 1
            if not barred >> min(flip, MASKED) & 1 and all_hold(here, region.probes[flip]):
                break
            flip += 1
        else:
            depth -= 1
            continue
        nexts[depth], summed = flip + 1, min(summed, depth)
        _descend(region, depth, flip)
        depth, tries = depth + 1, tries + 2
        needed = masks[depth, 0]
        nexts[depth] = 0
        while needed >> nexts[depth] > 1:  # the dearest flip that is needed cannot be passed over
            nexts[depth] += 1
        if not needed and all_hold(held[depth], region.zeros):
            _offer(candidates, region, summed, depth)
            summed = depth
    region.path[0] = depth
    return int(tries + 4 * candidates.work + 1)


@inlined
def _descend(region: Any, level: int, flip: int) -> None:
    above, below, deltas, masks = region.held[level], region.held[level + 1], region.deltas[flip], region.masks
    for k in range(len(above)):
        below[k] = above[k] + deltas[k]
    masks[level + 1, 0] = masks[level, 0] & ~(1 << min(flip, MASKED)) | region.needs[flip]
    masks[level + 1, 1] = masks[level, 1] | region.bars[flip]


@inlined
def _offer(candidates: Any, region: Any, summed: int, depth: int) -> None:
    """Add the set up in whole numbers, and keep it if it is feasible and new."""
    nexts, changes = region.path[1:], region.exact.changes
    for level in range(summed, depth):
        item = region.items[nexts[level] - 1]
        sign = -1 if region.center[item] else 1
        for j in range(changes.shape[1]):
            region.sums[level + 1, j] = region.sums[level, j] + sign * changes[item, j]
    sums, objectives = region.sums[depth], len(candidates.point)
    candidates.work += 1
    for j in range(objectives + 1, len(sums)):
        if sums[j] < 0:
            return
    tied = judge(candidates, region.known, sums, -sums[objectives])
    if tied != COVERED:
        genes = keep(candidates, -sums[objectives], tied)
        copy_vector(genes, region.center)
        for level in range(depth):
            genes[region.items[nexts[level] - 1]] ^= True


def estimate(start: np.ndarray, deltas: np.ndarray, needs: np.ndarray, bars: np.ndarray) -> float:
    """About how many tries `branch` will make.

    A sample of the open sets is carried from flip to flip. A few sets with much slack cause most of the work, so each
    is kept with a chance that grows with the number of cheaper sets that it can afford.
    """
    slacks, masks = np.zeros((2, 4 * _SAMPLE, len(start)), np.int32), np.zeros((2, 4 * _SAMPLE, 2), np.int64)
    losses = np.stack([np.minimum(-deltas, 0), np.minimum(deltas, 0)], axis=1).astype(np.int32)
    slacks[0, 0] = start + np.maximum(deltas, 0).sum(axis=0)
    return _estimate(losses, needs, bars, slacks, masks, np.ones((2, 4 * _SAMPLE)), np.ones((len(deltas) + 1, _GRADES)))


@kernel_of_any_size
def _estimate(
    losses: np.ndarray,
    needs: np.ndarray,
    bars: np.ndarray,
    slacks: np.ndarray,
    masks: np.ndarray,
    weights: np.ndarray,
    sets: np.ndarray,
) -> float:
    grade = (_GRADES - 1) / max(slacks[0, 0, 0], 1)
    for flip in range(len(losses)):
        cost = int(0.5 - losses[flip, 1, 0] * grade)
        for slack in range(_GRADES):
            sets[flip + 1, slack] = min(sets[flip, slack] + (sets[flip, slack - cost] if slack >= cost else 0), 1e100)
    count, tries = 1, 0.0
    for flip in range(len(losses) - 1, -1, -1):
        side = (len(losses) - 1 - flip) % 2
        old, new, made, bit = slacks[side], slacks[1 - side], 0, 1 << min(flip, MASKED)
        total, due = 0.0, flip * 0.618 % 1
        for k in range(count):
            total += weights[side, k] * sets[flip + 1, int(old[k, 0] * grade)]
        for k in range(count):
            share = weights[side, k] * sets[flip + 1, int(old[k, 0] * grade)] / total
            chance = min(_SAMPLE * (0.7 * share + 0.3 / count), 1.0) if count > _SAMPLE // 2 else 1.0
            due += chance
            if due < 1:
                continue
            due, weight = due - 1, min(weights[side, k] / chance, 1e100)
            needed, barred = masks[side, k, 0], masks[side, k, 1]
            tries += weight * (old[k, 0] + losses[flip, 1, 0] >= 0)
            for taken in range(2):
                if not (barred if taken else needed) & bit and all_hold(old[k], losses[flip, taken]):
                    for lane in range(old.shape[1]):
                        new[made, lane] = old[k, lane] + losses[flip, taken, lane]
                    masks[1 - side, made, 0] = needed | needs[flip] * taken
                    masks[1 - side, made, 1] = barred | bars[flip] * taken
                    weights[1 - side, made], made = weight, made + 1
                    tries += weight * taken * 2 + 20 * weight * (flip == 0)
        count = made
    return tries
