"""A small set of mutually non-dominated points, searched from end to end. Everything is minimized.

A table holds a point per column, so that one comparison covers LANES points. Its width is a multiple of LANES, and
the columns from `count` on are NaN. `labels` has a number per column, which moves with its point.
"""

import numpy as np

from .._native import compare_lanes, inlined, trailing_zeros
from .._native.simd import LANES


def new_table(objectives: int, room: int) -> tuple[np.ndarray, np.ndarray]:
    """An empty table for at least `room` points, and its labels."""
    width = (room // LANES + 1) * LANES
    return np.full((objectives, width), np.nan), np.zeros(width, dtype=np.int64)


@inlined
def find_cover(table: np.ndarray, count: int, point: np.ndarray) -> int:
    """The first column that is at least as good as `point` in every objective, or -1."""
    for start in range(0, count, LANES):
        rivals = -1
        for j in range(len(point)):
            rivals &= compare_lanes(table[j], start, "<=", point[j])
        if rivals:
            return int(start + trailing_zeros(rivals))
    return -1


@inlined
def insert(table: np.ndarray, labels: np.ndarray, count: int, point: np.ndarray, label: int) -> int:
    """Add a point that is not covered, drop those that it dominates, and return the new count."""
    for start in range(count // LANES * LANES, -1, -LANES):
        beaten = -1
        for j in range(len(point)):
            beaten &= compare_lanes(table[j], start, ">=", point[j])
        for lane in range(LANES - 1 if beaten else -1, -1, -1):
            if beaten >> lane & 1:
                count -= 1
                labels[start + lane] = labels[count]
                for j in range(len(point)):
                    table[j, start + lane] = table[j, count]
                    table[j, count] = np.nan
    labels[count] = label
    for j in range(len(point)):
        table[j, count] = point[j]
    return count + 1
