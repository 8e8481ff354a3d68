"""An instance's capacities and rules as one sparse system of whole numbers: each row's sum is at most its limit."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import exact
from ._whole import inequality
from .rules import Rule

FREE = -1


class System(NamedTuple):
    """Entry k says that `items[k]` adds `amounts[k]` to row `rows[k]`. Entries go by row."""

    rows: np.ndarray
    items: np.ndarray
    amounts: np.ndarray
    limits: np.ndarray
    sources: np.ndarray  # by row: the number of its capacity, or of its rule, counted on from the capacities
    fixed: np.ndarray  # by item: 0, 1 or FREE. Only free items have entries
    rounded: bool  # whether some amounts were rounded, to the safe side

    def by_row(self, values: np.ndarray) -> np.ndarray:
        """Sum a value for each entry."""
        sums = np.zeros(len(self.limits), dtype=values.dtype)
        np.add.at(sums, self.rows, values)
        return sums

    def by_item(self, prices: np.ndarray) -> np.ndarray:
        """What each item costs at a price for each row."""
        return np.bincount(self.items, prices[self.rows] * self.amounts, len(self.fixed))

    def broken(self, genes: np.ndarray) -> np.ndarray:
        """For each row, whether this solution exceeds it."""
        return np.asarray(self.by_row(self.amounts * genes[self.items]) > self.limits)

    def starts(self) -> np.ndarray:
        """Where each row's entries start, and where the last one's end."""
        return np.searchsorted(self.rows, np.arange(len(self.limits) + 1))

    def columns(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The entries by item: where each item's start, their rows and their amounts."""
        order = np.argsort(self.items, kind="stable")
        return np.searchsorted(self.items[order], np.arange(len(self.fixed) + 1)), self.rows[order], self.amounts[order]

    def dense(self) -> np.ndarray:
        matrix = np.zeros((len(self.limits), len(self.fixed)), dtype=np.int64)
        matrix[self.rows, self.items] = self.amounts
        return matrix

    def only(self, wanted: np.ndarray) -> "System":
        """The rows for which `wanted` is true."""
        kept = wanted[self.rows]
        rows, limits, sources = (np.cumsum(wanted) - 1)[self.rows[kept]], self.limits[wanted], self.sources[wanted]
        return System(rows, self.items[kept], self.amounts[kept], limits, sources, self.fixed, self.rounded)

    def with_fixed(self, fixed: np.ndarray) -> "System":
        """With more items fixed."""
        limits, free = self.limits - self.by_row(self.amounts * (fixed[self.items] == 1)), fixed[self.items] == FREE
        return System(self.rows[free], self.items[free], self.amounts[free], limits, self.sources, fixed, self.rounded)

    def simplified(self) -> "System":
        """The same solutions, if there are any, with forced items fixed and without rows that cannot bind."""
        system = self
        while True:
            system = system.only(system.by_row(np.maximum(system.amounts, 0)) > system.limits)
            rows, items, amounts = system[:3]
            room = system.limits - system.by_row(np.minimum(amounts, 0))
            forced = np.abs(amounts) > room[rows]
            if not forced.any():
                return system
            fixed = system.fixed.copy()
            fixed[items[forced]] = amounts[forced] < 0
            system = system.with_fixed(fixed)


def system_of(weights: np.ndarray, capacities: np.ndarray, rules: Sequence[Rule], *, wide: bool = False) -> System:
    """In 64 bits, or if `wide` in Python's ints, which are never rounded."""
    kind = object if wide else np.int64
    items, amounts, limits, sources, rounded = [np.arange(0)], [np.zeros(0, dtype=kind)], [], [], False
    for source, where, row, bound, sign in _rows(weights, capacities, rules):
        whole, limit, is_rounded = inequality(row, bound, sign, wide=wide)
        if limit < whole[whole > 0].sum():
            step = max(abs(int(np.gcd.reduce(whole, initial=0))), 1)
            items.append(where[whole != 0])
            amounts.append(whole[whole != 0] // step)
            limits.append(limit // step)
            sources.append(source)
            rounded |= is_rounded
    rows = np.repeat(np.arange(len(limits)), list(map(len, items[1:])))
    by_row = np.array(limits, dtype=kind), np.array(sources, dtype=np.int64)
    return System(
        rows, np.concatenate(items), np.concatenate(amounts), *by_row, np.full(weights.shape[1], FREE), rounded
    )


def model_of(system: System, sizes: Any = 1) -> tuple[Any, np.ndarray]:
    """The rows in HiGHS, and their scales: each is divided by its largest amount, or by its size if that is more."""
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.addVars(len(system.fixed), (system.fixed == 1).astype(float), (system.fixed != 0).astype(float))
    largest = np.maximum(np.ones(len(system.limits)), sizes)
    np.maximum.at(largest, system.rows, np.abs(system.amounts))
    scales = 1.0 / largest
    amounts = system.amounts * scales[system.rows]
    # HiGHS drops tiny amounts. The limits make up for them, so that no solution is lost.
    limits = system.limits * scales - system.by_row(np.where(amounts > -1e-8, np.minimum(amounts, 0), 0))
    starts, items = system.starts()[:-1].astype(np.int32), system.items.astype(np.int32)
    solver.addRows(len(limits), np.full(len(limits), -np.inf), limits, len(amounts), starts, items, amounts)
    return solver, scales


def _rows(
    weights: np.ndarray, capacities: np.ndarray, rules: Sequence[Rule]
) -> Iterator[tuple[int, np.ndarray, np.ndarray, float, int]]:
    for source, (row, capacity) in enumerate(zip(weights, capacities.tolist(), strict=True)):
        yield source, np.arange(len(row)), row, capacity, 1
    for source, rule in enumerate(rules, len(weights)):
        where, row = np.fromiter(rule.amounts, dtype=np.int64), exact.array(list(rule.amounts.values()))
        for sign, bound in ((1, rule.at_most), (-1, rule.at_least)):
            if math.isfinite(bound):
                yield source, where, row, bound, sign
