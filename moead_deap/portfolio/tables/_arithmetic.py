"""Whether a row's numbers are a statistic of other rows, and how likely that is by chance."""

import collections
import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ._labels import AVERAGE, SUM

_DIGITS = 12  # of a column's largest number that are kept, so that all its sums fit in 64 bits
_ANCHORS = 6


class Match(NamedTuple):
    kind: str  # the statistic
    chance: float  # that the numbers of an item would fit as well
    complete: bool  # each number in the columns in use is accounted for
    pure: bool  # and all by this statistic
    columns: int  # those that hold this statistic, without any that is a multiple of another


class Amounts:
    """A table's numbers, with NaN where there is none. The first `used` columns are in use."""

    def __init__(self, numbers: np.ndarray, used: int) -> None:
        self.used, self.filled = used, np.isfinite(numbers)
        self.numbers = np.where(self.filled, numbers, 0)
        largest = np.maximum(np.abs(self.numbers).max(axis=0), 1e-200)
        self._one = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(largest)))
        self.whole = np.rint(self.numbers * self._one).astype(np.int64)
        self._sorted = np.sort(self.whole, axis=0).T.copy()
        pairs = list(zip(self._sorted, self.whole.T, strict=True))
        self._first, self._last = (
            np.array([np.searchsorted(column, values, side) for column, values in pairs]).T
            for side in ("left", "right")
        )
        self.ties = (self._last - self._first - 1) / max(len(numbers) - 1, 1)  # the share of others with each number

    def matches(self, row: int, block: Sequence[int]) -> list[Match]:
        """The statistics of the rows `block` that `row` holds in at least half of the columns in use."""
        values, others = self.whole[row], self.whole[block]
        telling, shown = values != 0, self._last_digits(row)
        fits = {kind: fit & self.filled[row] for kind, fit in self._fits(row, block, shown).items()}
        in_use = np.arange(len(values)) < self.used
        needed = max((telling & in_use).sum() / 2, 1)
        found = []
        for kind, fit in fits.items():
            # A row of totals often has the average of a column of scores.
            explained = np.logical_or.reduce(list(fits.values())) if kind == SUM else fit
            if not (fit & telling & in_use).any() or (explained & telling & in_use).sum() < needed:
                continue
            steps = np.gcd.reduce(np.vstack([others, values]), axis=0).astype(float)
            chances = self._chances(row, np.maximum(steps, shown) if kind in (AVERAGE, "spread") else steps)
            chances = np.where(fit, chances, np.minimum(4 * chances, 1))
            shapes = {(others[:, k] / values[k]).round(3).tobytes(): k for k in np.flatnonzero(explained & telling)}
            missed = ~explained & self.filled[row] & (telling | in_use)
            ways = math.comb(len(shapes) + int(missed.sum()), len(shapes)) * 5.0 ** (missed & in_use).sum()
            if kind in ("maximum", "minimum") and (others == values).all(axis=1).any():
                shapes = {}  # the twin of the largest item proves nothing
            chance = min(1.0, float(chances[list(shapes.values())].prod()) * ways)
            pure = not (~fit & self.filled[row] & in_use).any()
            found.append(Match(kind, chance, not (missed & in_use).any(), pure, int(fit[list(shapes.values())].sum())))
        return found

    def is_near_sum(self, row: int, block: Sequence[int]) -> bool:
        """Whether the columns in use are within a fifth of their sums, as in a total that is out of date."""
        sums, values = self.whole[block, : self.used].sum(axis=0), self.whole[row, : self.used]
        near = (np.abs(values - sums) <= np.abs(sums) / 5) | ~self.filled[row, : self.used]
        return len(block) > 1 and bool(values.any() and near.all())

    def _fits(self, row: int, block: Sequence[int], shown: np.ndarray) -> dict[str, np.ndarray]:
        values, others, count = self.whole[row], self.whole[block], len(block)
        sums = others.sum(axis=0)
        fits = {SUM: np.abs(values - sums) <= count + np.minimum(np.abs(sums) * 1e-4, shown * count / 2)}
        if count == 1:
            return fits

        def rounded(*statistics: np.ndarray) -> np.ndarray:
            return np.asarray((np.abs(values - np.array(statistics)) <= shown / 2 + 1).any(axis=0))

        counted = np.maximum(self.filled[block].sum(axis=0), 1)
        fits[AVERAGE] = rounded(sums / count, sums / counted) | (np.abs(values - np.median(others, axis=0)) <= 1)
        fits |= {"maximum": values == others.max(axis=0), "minimum": values == others.min(axis=0)}
        fits["count"] = self.numbers[row] == counted
        fits["spread"] = rounded(others.std(axis=0), others.std(axis=0, ddof=1))
        return fits

    def _last_digits(self, row: int) -> np.ndarray:
        """The worth of the last digit of each number, to which it may have been rounded."""
        places = [len(f"{value:.12f}".rstrip("0").partition(".")[2]) for value in self.numbers[row].tolist()]
        return np.asarray(self._one / 10.0 ** np.array(places))

    def _chances(self, row: int, steps: np.ndarray) -> np.ndarray:
        """By column, the chance of hitting this number to within a step, from how densely the others lie around it."""
        count, columns = len(self.whole), np.arange(len(steps))
        reach = max(3, count // 20)
        first, last = np.maximum(self._first[row] - reach, 0), np.minimum(self._last[row] + reach, count)
        span = self._sorted[columns, last - 1] - self._sorted[columns, first]
        share = (last - first - 1) / max(count - 1, 1)
        return np.asarray(np.maximum(share * steps / np.maximum(span + steps, 1), self.ties[row]))


class Runs:
    """The rows so far, and their running sums, by which a row finds the run of last rows that it is the sum of."""

    def __init__(self, amounts: Amounts) -> None:
        self.rows: list[int] = []
        self._values: list[list[int]] = amounts.whole.tolist()
        self._ties: list[list[float]] = np.where(amounts.whole != 0, amounts.ties, 1).tolist()
        self._sums = [[0] * len(self._values[0])]
        self._places = [{0: 0} for _ in self._sums[0][:_ANCHORS]]

    def add(self, row: int) -> None:
        self.rows.append(row)
        self._sums.append(sums := list(map(operator.add, self._sums[-1], self._values[row])))
        for places, total in zip(self._places, sums, strict=False):
            places[total] = len(self.rows)

    def starts(self, row: int, least: int, chance: float) -> Iterator[int]:
        """Where runs of two or more rows start that add up to `row` in `least` columns, and in a third of all.

        Common numbers prove little, so the shares of the rows that have them must multiply to no more than `chance`.
        """
        values, ties = self._values[row], self._ties[row]
        before = list(map(operator.sub, self._sums[-1], values))
        for start in set(map(dict.get, self._places, before)):
            if start is not None and start < len(self.rows) - 1:
                equal = list(map(operator.eq, before, self._sums[start]))
                if math.prod(itertools.compress(ties, equal)) <= chance:
                    count = sum(map(bool, itertools.compress(values, equal)))
                    if count >= max(min(least, len(values)), (len(values) - values.count(0)) // 3):
                        yield start


def group_heads(rows: np.ndarray) -> list[int]:
    """If all rows fall into two or more groups that each start with their own sum in most columns, those starts."""
    columns = collections.defaultdict(list)
    for column, values in enumerate(rows.T.tolist()):
        columns[_heads(values)].append(column)
    for heads, some in columns.items():
        # Mere pairs of equal rows, or multiples of one row, can do so by chance.
        telling = len(rows) > 2 * len(heads) > 2 and 2 * len(some) > rows.shape[1]
        if telling and np.linalg.matrix_rank(rows[:, some].astype(float)) > 1:
            return list(heads)
    return []


def _heads(values: list[int]) -> tuple[int, ...]:
    heads, total = [0], 0
    for place, value in enumerate(values):
        if place > heads[-1] and (total := total + value) == values[heads[-1]]:
            heads.append(place + 1)
            total = 0
    return tuple(heads[:-1]) if heads[-1] == len(values) else ()
