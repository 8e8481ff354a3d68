"""A branch and bound that finds a solution of a system or proves that it has none. Only whole numbers decide."""

import time
from typing import Any

import numpy as np

from . import deadlines
from ._system import FREE, System, model_of

_MOST_PAIRS = 1_000_000


class Undecided(Exception):
    """The time ran out with neither a solution nor a proof."""


def search(root: System, seconds: float) -> np.ndarray | None:
    """A solution, or None if there is none. An LP only suggests what to try."""
    deadline, nodes = deadlines.after(seconds), [root.fixed.astype(np.int8)]
    while nodes:
        if time.monotonic() > deadline:
            raise Undecided
        system = _divided(root.with_fixed(nodes.pop()).simplified())
        genes = np.asarray(system.fixed == 1)
        if not system.broken(genes).any():
            return genes
        if (system.by_row(np.minimum(system.amounts, 0)) > system.limits).any():
            continue
        largest = np.ones_like(system.limits)
        np.maximum.at(largest, system.rows, np.abs(system.amounts))
        shares, prices = _relaxed(system, largest)
        if _refutes(system, prices):
            continue
        if not (broken := system.broken(genes := shares > 0.5)).any():
            return genes
        window = _window(system)
        if (solutions := _all_solutions(system, window)) is not None:
            if solutions:
                return solutions[0]
            continue
        # The LP says little about an exact amount, so there the largest item goes first.
        scores = (np.abs(system.amounts) / largest[system.rows]).astype(float) * (1 + broken[system.rows])
        scores += 4 * (system.rows == window[0] if window else np.abs(shares[system.items] - 0.5) < 0.499)
        item = system.items[scores.argmax()]
        for value in (not genes[item], genes[item]):
            nodes.append(system.fixed.copy())
            nodes[-1][item] = value
    return None


def _divided(system: System) -> System:
    """Each row over its greatest common divisor, which rounds its limit down."""
    steps = np.zeros_like(system.limits)
    np.gcd.at(steps, system.rows, system.amounts)
    steps = np.maximum(steps, 1)
    return system._replace(amounts=system.amounts // steps[system.rows], limits=system.limits // steps)


def _relaxed(system: System, largest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shares of the items that leave the most room in the tightest row, and a whole price for each row."""
    amounts, limits = (system.amounts / largest[system.rows]).astype(float), (system.limits / largest).astype(float)
    solver, count = model_of(system._replace(amounts=amounts, limits=limits))[0], len(limits)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("time_limit", 5.0)
    solver.addCol(1.0, -1.0, np.inf, count, np.arange(count, dtype=np.int32), -np.ones(count))
    solver.run()
    solution, top = solver.getSolution(), int(largest.max()) << 64
    duals = zip(np.abs(np.nan_to_num(solution.row_dual)).tolist(), largest.tolist(), strict=True)
    prices = np.array([int(min(dual, 1.0) * 2**64) * (top // size) for dual, size in duals], dtype=object)
    return np.where(system.fixed == FREE, solution.col_value[:-1], system.fixed), prices


def _refutes(system: System, prices: np.ndarray) -> bool:
    """Whether the rows, summed at these prices from zero up, give one that no choice keeps."""
    costs = np.zeros(len(system.fixed), dtype=object)
    np.add.at(costs, system.items, prices[system.rows] * system.amounts.astype(object))
    return bool(costs[costs < 0].sum() > prices @ system.limits.astype(object))


def _window(system: System) -> tuple[int, int] | None:
    """Of the rows that another bounds from below, the one with the narrowest range: its number and its least sum."""
    starts, limits = system.starts().tolist(), system.limits.tolist()
    seen: dict[Any, int] = {}
    windows = []
    for row, limit in enumerate(limits):
        items, amounts = (each[starts[row] : starts[row + 1]] for each in (system.items, system.amounts))
        if (other := seen.get((items.tobytes(), *(-amounts).tolist()))) is not None:
            windows.append(((limit + limits[other] + 1) / int(np.abs(amounts).sum()), row, -limits[other]))
        seen[(items.tobytes(), *amounts.tolist())] = row
    return min(windows)[1:] if windows else None


def _all_solutions(system: System, window: tuple[int, int] | None) -> list[np.ndarray] | None:
    """Join the choices among two halves of the items (Horowitz and Sahni). One solution or none; None if too many."""
    items = np.unique(system.items)
    if len(items) > (12 if window is None else 24 if system.amounts.dtype == object else 36):
        return None
    halves = np.array_split(items, 2)

    def sums(row: int) -> list[np.ndarray]:
        amounts = np.zeros(len(system.fixed), dtype=system.amounts.dtype)
        amounts[system.items[system.rows == row]] = system.amounts[system.rows == row]
        return [_subset_sums(amounts[half]) for half in halves]

    row, least = window or (0, system.by_row(np.minimum(system.amounts, 0))[0])
    first, second = sums(row)
    order = np.argsort(second, kind="stable")
    starts = np.searchsorted(second[order], least - first)
    counts = np.maximum(np.searchsorted(second[order], system.limits[row] - first, "right") - starts, 0)
    if counts.sum() > _MOST_PAIRS:
        return None
    left = np.repeat(np.arange(len(first)), counts)
    right = order[np.arange(len(left)) - (np.cumsum(counts) - counts - starts)[left]]
    for row, limit in enumerate(system.limits):
        first, second = sums(row)
        keeps = first[left] + second[right] <= limit
        left, right = left[keeps], right[keeps]
        if not len(left):
            return []
    genes = np.asarray(system.fixed == 1)
    for half, bits in zip(halves, (left[0], right[0]), strict=True):
        genes[half] = bits >> np.arange(len(half)) & 1
    return [genes]


def _subset_sums(amounts: np.ndarray) -> np.ndarray:
    """Bit i of a sum's index says whether it holds amount i."""
    sums = np.zeros(1, dtype=amounts.dtype)
    for amount in amounts:
        sums = np.concatenate([sums, sums + amount])
    return sums
