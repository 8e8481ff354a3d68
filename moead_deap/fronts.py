"""Ranking and thinning sets of objective vectors, all minimized. Plain and compiled parts may call these."""

import heapq
from typing import Any

import numpy as np

from ._native import in_python, inlined, kernel
from .errors import InputError

__all__ = ["ranks", "scaled", "thin"]

# `thin` scales each objective to whole numbers up to this, since their minimum vectorizes and that of floats does not.
_UNIT = 2**28
_GONE = 4 * _UNIT
FAR = 1e4  # times the range of the values on one side of a gap, at which those on the other side are far


@kernel
def ranks(points: np.ndarray, violations: np.ndarray) -> np.ndarray:
    """A number for each row of `points`: smaller is better, and 0 marks the front.

    The violation counts first. Then a point ranks behind all distinct ones if an earlier row has its values. Last, the
    number of points that dominate it counts. So points of one rank are distinct, and none dominates another.
    It takes n²m steps for n points of m objectives.

    Args:
        points, violations: an (n, m) array, and a number for each row, 0 if it is feasible.

    Raises:
        InputError: if their lengths differ.
    """
    if len(violations) != len(points):
        raise InputError("ranks needs a violation for each point")
    return _ranks(points, violations)


def _ranks_at_once(points: np.ndarray, violations: np.ndarray) -> np.ndarray:
    count, result = len(points), np.empty(len(points), dtype=np.int64)
    for rows in np.array_split(np.arange(count), count // 500 + 1):  # so that the tables stay small
        better, worse = np.zeros((len(rows), count), dtype=bool), violations != violations[rows, None]
        for column in points.T:
            better |= column < column[rows, None]
            worse |= column > column[rows, None]
        repeats = (~(better | worse) & (np.arange(count) < rows[:, None])).sum(axis=1)
        closer = (violations < violations[rows, None]).sum(axis=1)
        result[rows] = (closer * count + repeats) * count + (better & ~worse).sum(axis=1)
    return result


@in_python(_ranks_at_once)
def _ranks(points: np.ndarray, violations: np.ndarray) -> np.ndarray:
    count = len(points)
    columns, result = np.ascontiguousarray(points.T), np.empty(count, dtype=np.int64)
    sides = np.empty(count, dtype=np.int64)  # bit 0: better in some objective; bit 1: worse in some
    for p in range(count):
        violation, closer, repeats, dominators = violations[p], 0, 0, 0
        for q in range(count):
            closer += violations[q] < violation
            sides[q] = 0 if violations[q] == violation else 2
        for j in range(len(columns)):
            value = columns[j, p]
            for q in range(count):
                sides[q] |= (columns[j, q] < value) + 2 * (columns[j, q] > value)
        for q in range(count):
            dominators += sides[q] == 1
            repeats += (sides[q] == 0) & (q < p)
        result[p] = (closer * count + repeats) * count + dominators
    return result


@kernel
def thin(points: np.ndarray, keep: int) -> np.ndarray:
    """Drop the point of least worth until `keep` are left. Return the worth of each, or -1 for a dropped one.

    A point's worth is the volume of a box that it alone dominates, with the objectives `scaled` to [0, 1] and the box
    ending at 2. Each other point bounds the box in the objective in which it is most behind. With two objectives that
    is the point's hypervolume contribution; with more it is a lower bound, and costs only nm steps.

    Args:
        points, keep: an (n, m) array, and how many rows stay.
    """
    return thin_scaled(scaled(points, FAR), keep)


@kernel
def thin_scaled(points: np.ndarray, keep: int) -> np.ndarray:
    count = len(points)
    grid, worth = _on_grid(points), np.zeros(count)
    behind = np.empty(grid.shape[1], dtype=np.int32)
    for p in range(count):
        worth[p] = _box(grid, p, behind)
    queue = [(worth[p], p, count) for p in range(count)]  # the last entry: how many were left when it was measured
    heapq.heapify(queue)
    while len(queue) > max(keep, 0):
        _, p, left = queue[0]
        now = worth[p] if left == len(queue) else _box(grid, p, behind)
        if now > worth[p]:  # a worth only grows as others go, so none but the least needs measuring again
            worth[p] = now
            heapq.heapreplace(queue, (now, p, len(queue)))
        else:
            heapq.heappop(queue)
            worth[p], grid[0, p] = -1.0, _GONE
    for _, p, left in queue:
        worth[p] = worth[p] if left == len(queue) else _box(grid, p, behind)
    return worth


@kernel
def scaled(points: np.ndarray, far: float) -> np.ndarray:
    """Map each objective to [0, 1], so that a far value, such as a penalty of 1e10, leaves the others their room.

    The map is linear, unless a gap parts some values from the bulk. Those beyond it then get as much room as the bulk.

    Args:
        points: an (n, m) array.
        far: how many times the bulk's range such a gap is; `FAR` in `thin`, and infinity for a linear map.

    Returns:
        An array of the same shape.
    """
    result = np.zeros(points.shape)
    for j in range(points.shape[1] if len(points) else 0):
        values = points[:, j] / 2  # halves, so that the difference of two huge values stays finite
        low, start, stop, high = _bulk(np.sort(values), far)
        if high > low:
            _stretch(values, low, start, stop, high, result[:, j])
    return result


@inlined
def _bulk(values: np.ndarray, far: float) -> tuple[float, float, float, float]:
    """Of sorted values: the least, the first and last of the bulk, and the greatest. The bulk has a quarter or more."""
    first, last, quarter = 0, len(values) - 1, max(len(values) // 4, 2)
    for i in range(1, min(quarter, last - 1)):
        span = values[min(i + quarter, last)] - values[i]
        if span > 0 and (values[i] - values[i - 1]) / far > span:
            first = i
    for i in range(first + quarter, last):
        if values[i] > values[first] and (values[i + 1] - values[i]) / far > values[i] - values[first]:
            return values[0], values[first], values[i], values[-1]
    return values[0], values[first], values[-1], values[-1]


def _stretch_at_once(values: np.ndarray, low: float, start: float, stop: float, high: float, out: np.ndarray) -> None:
    pieces = [(a, b) for a, b in ((low, start), (start, stop), (stop, high)) if b > a]
    out[:] = sum((np.clip(values, a, b) - a) / (b - a) for a, b in pieces) / len(pieces)


@in_python(_stretch_at_once)
def _stretch(values: np.ndarray, low: float, start: float, stop: float, high: float, out: np.ndarray) -> None:
    pieces = 0
    for a, b in ((low, start), (start, stop), (stop, high)):
        if b > a:
            pieces += 1
            for p in range(len(values)):
                out[p] += (min(max(values[p], a), b) - a) / (b - a)
    for p in range(len(values)):
        out[p] /= pieces


def _grid_at_once(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray((points.T * _UNIT).astype(np.int32))


@in_python(_grid_at_once)
def _on_grid(points: np.ndarray) -> np.ndarray:
    """A row per objective, padded to a whole number of vector registers."""
    count, objectives = points.shape
    grid = np.full((objectives, -(-count // 32) * 32), _GONE, dtype=np.int32)
    for j in range(objectives):
        for p in range(count):
            grid[j, p] = int(points[p, j] * _UNIT)
    return grid


def _box_at_once(grid: np.ndarray, p: int, behind: np.ndarray) -> float:
    gaps = grid - grid[:, p : p + 1]
    np.maximum.reduce(gaps, out=behind)
    behind[p], volume = _GONE, 1.0
    sides = np.minimum.reduce(np.where(gaps == behind, gaps, _GONE), axis=1)
    for side, own in zip(sides.tolist(), grid[:, p].tolist(), strict=True):
        volume *= max(min(side, 2 * _UNIT - own), 0) / _UNIT
    return volume


@in_python(_box_at_once)
def _box(grid: np.ndarray, p: int, behind: np.ndarray) -> float:
    for q in range(len(behind)):
        behind[q] = grid[0, q] - grid[0, p]
    for j in range(1, len(grid)):
        own = grid[j, p]
        for q in range(len(behind)):
            behind[q] = max(behind[q], np.int32(grid[j, q] - own))
    behind[p], volume = _GONE, 1.0
    for j in range(len(grid)):
        own = grid[j, p]
        side: Any = np.int32(2 * _UNIT - own)
        for q in range(len(behind)):
            gap = np.int32(grid[j, q] - own)
            side = min(side, gap if gap == behind[q] else np.int32(_GONE))
        volume *= max(side, 0) / _UNIT
    return volume
