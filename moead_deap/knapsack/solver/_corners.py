"""The corners of what a set of points leaves uncovered. Everything is maximized, in whole numbers.

A vector that no point covers is at least as good as some corner. Each point splits the corners that it reaches, once
for each objective. Points come by falling first objective, so a corner that is raised in that one is final.
"""

import numpy as np

from ..._native import inlined
from ..._native.functions import kernel_of_any_size
from ..._native.simd import LANES
from ...archive.table import find_cover, insert, new_table

_GUARDS = 0x0080808080808080  # the top bit of each of seven bytes


def corners_of(
    points: np.ndarray, lowest: np.ndarray, steps: np.ndarray, most: int, effort: float
) -> tuple[np.ndarray | None, int]:
    """A row for each corner, and the work done. None if there are over `most` or the `effort` does not suffice.

    Values lie `steps` apart, from `lowest` up.
    """
    values, places = zip(*(np.unique(column, return_inverse=True) for column in points.T), strict=True)
    ranks = np.column_stack(places).astype(float)  # a corner's rank r means: better than the value of rank r - 1
    ranks, objectives = ranks[np.lexsort(-ranks.T[::-1])], len(values)
    room = min(most, 1024 + len(ranks) * 4 ** min(objectives, 10))
    active, final = np.zeros((2, room, objectives), dtype=np.int32)
    grades, keys = 127 / (ranks.max(axis=0) + 1), np.zeros(room, dtype=np.int64)
    count, work = _sweep(ranks, grades, active, keys, *new_table(objectives, 1 << 14), final, float(effort))
    if count < 0:
        return None, work
    levels = [np.concatenate([[low], known + step]) for low, known, step in zip(lowest, values, steps, strict=True)]
    return np.column_stack([level[final[:count, j]] for j, level in enumerate(levels)]), work


@kernel_of_any_size
def _sweep(
    ranks: np.ndarray,
    grades: np.ndarray,
    active: np.ndarray,
    keys: np.ndarray,
    near: np.ndarray,
    is_new: np.ndarray,
    final: np.ndarray,
    effort: float,
) -> tuple[int, int]:
    """Fill `final`, and return its length, or -1, and the work. `near` is a table of the corners around a point."""
    objectives, count, done, work = ranks.shape[1], 1, 0, 0
    corner, reached = np.zeros(objectives), np.zeros((len(is_new), objectives))
    for point in ranks:
        split = nearby = 0
        reach = _key(point, 1, grades) | _GUARDS
        for start in range(count // LANES * LANES, -1, -LANES):
            block, hit = keys[start : min(start + LANES, count)], False
            for lane in range(len(block)):
                hit |= (reach - block[lane]) & _GUARDS == _GUARDS
            for row in range(start + len(block) - 1 if hit else start - 1, start - 1, -1):
                if (reach - keys[row]) & _GUARDS != _GUARDS:
                    continue
                beyond = -1.0
                for j in range(objectives):
                    beyond = max(beyond, active[row, j] - point[j])
                    reached[split, j] = active[row, j]
                if beyond <= 0:
                    split, count = split + 1, count - 1
                    keys[row] = keys[count]
                    for j in range(objectives):
                        active[row, j] = active[count, j]
                elif beyond == 1:  # it touches the point, so it may make a new corner needless
                    for j in range(objectives):
                        near[j, nearby] = active[row, j]
                    is_new[nearby], nearby = 0, nearby + 1
                if (split + 1) * objectives + nearby + LANES >= len(is_new):
                    return -1, work
        for raised in range(objectives):
            for k in range(split):
                for j in range(objectives):
                    corner[j] = point[j] + 1 if j == raised else reached[k, j]
                if find_cover(near, nearby, corner) < 0:
                    nearby = insert(near, is_new, nearby, corner, 1)
        work += count // 32 + split * objectives * (1 + nearby // LANES)
        if done + count + nearby > len(final) or work > effort:
            return -1, work
        for k in range(nearby):
            for j in range(objectives):
                corner[j], near[j, k] = near[j, k], np.nan
                final[done, j] = active[count, j] = corner[j]
            keys[count] = _key(corner, 0, grades)
            done, count = done + is_new[k] * (corner[0] > 0), count + is_new[k] * (corner[0] == 0)
    for row in range(count):
        for j in range(objectives):
            final[done + row, j] = active[row, j]
    return done + count, work


@inlined
def _key(ranks: np.ndarray, more: int, grades: np.ndarray) -> int:
    """Up to seven ranks in seven bits each, so that one subtraction compares them all, roughly."""
    key = 0
    for j in range(1, min(len(ranks), 8)):
        key = key << 8 | int((ranks[j] + more) * grades[j])
    return key
