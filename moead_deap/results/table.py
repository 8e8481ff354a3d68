"""Evaluations as rows by name, and which of them are failed, feasible and on the front."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..errors import InputError, unknown

Row = dict[str, Any]


class Table:
    """`directions` has 1 for each maximized output and -1 for each minimized one. `front` has row numbers."""

    def __init__(
        self,
        rows: Iterable[Row],
        variables: Iterable[str],
        directions: dict[str, int],
        limits: Mapping[str, float],
        at_least: Mapping[str, float],
    ) -> None:
        self.rows, self.variables, self.directions = list(rows), list(variables), directions
        self.limits, self.at_least = dict(limits), dict(at_least)
        self.outputs = list(dict.fromkeys([*directions, *limits, *at_least]))
        numbers = {name: _numbers([row.get(name) for row in self.rows]) for name in self.outputs}
        points = np.array([numbers[name] for name in directions]).reshape(len(directions), len(self.rows)).T
        self.failed = np.array([self.error_of(row) is not None for row in self.rows], dtype=bool)
        self._check_names()
        self.failed |= ~np.isfinite(points).all(axis=1) | np.isnan(list(numbers.values())).any(axis=0)
        self.feasible, misses = ~self.failed, np.zeros(len(self.rows))
        for sign, bounds in ((1, self.limits), (-1, self.at_least)):
            for name, bound in bounds.items():
                broken = sign * numbers[name] > sign * bound
                misses[broken] += np.abs(numbers[name][broken] - bound) / (abs(bound) if 0 < abs(bound) < np.inf else 1)
                self.feasible &= ~broken
        feasible, missed = np.flatnonzero(self.feasible), np.flatnonzero(~self.feasible & ~self.failed)
        self.front = feasible[_undominated(-points[feasible] * list(directions.values()))]
        self.points = points[self.front]
        self.nearest_miss = self.rows[missed[misses[missed].argmin()]] if len(missed) else None

    def _check_names(self) -> None:
        ended = [row for row, failed in zip(self.rows, self.failed.tolist(), strict=True) if not failed]
        for name in (*self.variables, *self.outputs):
            if ended and not any(name in row for row in ended):
                raise unknown("variable" if name in self.variables else "output", name, map(str, ended[0]))
        if self.rows and not self.directions:
            raise InputError("name at least one output to minimize or maximize")

    def error_of(self, row: Row) -> str | None:
        """Only text marks a failure, since an output may be called "error" too."""
        error = row.get("error")
        return error if isinstance(error, str) and error and "error" not in self.variables else None

    def front_rows(self) -> list[Row]:
        return [self.rows[number] for number in self.front.tolist()]

    def names(self, rows: Iterable[Row]) -> list[str]:
        """The variables, the objectives, the bounded outputs, and what else these rows have."""
        return list(dict.fromkeys(chain(self.variables, self.outputs, chain.from_iterable(rows))))

    def shares(self) -> np.ndarray:
        """The front with each objective scaled from 0 at its worst to 1 at its best."""
        gains = self.points / 2 * list(self.directions.values())  # halves, so that no difference overflows
        span = np.ptp(gains, axis=0)
        return np.where(span > 0, (gains - gains.min(axis=0)) / np.where(span > 0, span, 1), 1.0)

    def frame(self, rows: Sequence[Row]) -> Any:
        import pandas as pd

        columns = {}
        for name in self.names(rows):
            cells = np.fromiter((row.get(name, math.nan) for row in rows), dtype=object, count=len(rows))
            column = pd.Series(cells, dtype=object)
            # Among the values of a choice, None must not become NaN, nor 1 become 1.0.
            is_mixed = name in self.variables and len(set(map(type, cells))) > 1
            columns[name] = column if is_mixed else column.infer_objects()
        return pd.DataFrame(columns)


def _numbers(cells: list[Any]) -> np.ndarray:
    """NaN for what is missing or no number."""
    return np.array([cell if type(cell) is float else _number(cell) for cell in cells], dtype=float)


def _number(cell: Any) -> float:
    try:
        return math.nan if isinstance(cell, str) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _undominated(points: np.ndarray) -> np.ndarray:
    """The first row of each minimized point that no other dominates, in lexicographic order."""
    import moocore

    if not len(points):
        return np.arange(0)
    order = np.lexsort(points.T[::-1])
    order = order[np.r_[True, (points[order[1:]] != points[order[:-1]]).any(axis=1)]]
    return order[:1] if points.shape[1] == 1 else order[moocore.is_nondominated(points[order])]
