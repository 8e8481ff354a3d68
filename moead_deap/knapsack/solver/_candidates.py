"""What one thread has found beside an archive that stands still, and how it enters the archive afterwards.

A solution is new if no known one is as good in every objective. Of two equally good ones, that which spends less wins.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._native import inlined
from ..._native.blocks import Block, Variable
from ..._native.simd import LANES
from ...archive import Archive, store_of
from ...archive.table import find_cover, insert, new_table
from ...archive.tree import cover_of
from ...individuals import Individual
from ..instance import Instance

COVERED, UNTIED = -2, -1
_RECENT = 2 * LANES


class Found(NamedTuple):
    """A row for each solution."""

    points: np.ndarray
    genes: np.ndarray
    spent: np.ndarray
    tied: np.ndarray  # the label of the archived solution that it equals and undercuts, or UNTIED


class Candidates(Block):
    """The first `count` columns of `table` are new points, and their `labels` are rows of `genes`, `spent` and `tied`.

    `recent` has the points that covered the last candidates, as they will cover most of the next.
    """

    count, used, turn, work = Variable(), Variable(), Variable(), Variable()

    def __init__(self, instance: Instance) -> None:
        room, objectives = int(np.clip(2_000_000 // instance.items, 32, 1024)), instance.objectives
        table, labels = new_table(objectives, room)
        super().__init__(
            scales=instance.tables.profit_scales,
            point=np.zeros(objectives),
            stack=np.zeros(256, dtype=np.int64),
            recent=np.full((objectives, _RECENT), np.nan),
            recent_spent=np.zeros(_RECENT, dtype=np.int64),
            table=table,
            labels=labels,
            genes=np.zeros((room, instance.items), dtype=bool),
            spent=np.zeros(room, dtype=np.int64),
            tied=np.zeros(room, dtype=np.int64),
            **dict.fromkeys(("count", "used", "turn", "work"), 0),
        )

    def take(self) -> Found:
        """Hand over what was found, and forget everything, so that no task depends on the one before."""
        rows = self.labels[: self.count]
        found = Found(self.table[:, : self.count].T.copy(), self.genes[rows], self.spent[rows], self.tied[rows])
        self.table[:, : self.count] = self.recent[:] = np.nan
        self.count = self.used = self.turn = self.work = 0
        return found


@inlined
def judge(candidates: Any, known: Any, gains: np.ndarray, spent: int) -> int:
    """COVERED, UNTIED, or the label of the archived solution that this one undercuts. `known` is `Known.shared()`."""
    point, tree = candidates.point, known.tree
    for j in range(len(point)):
        point[j] = -(gains[j] / candidates.scales[j])
    candidates.work += 2
    column = find_cover(candidates.recent, _RECENT, point)
    if column >= 0 and _stands(candidates.recent, column, candidates.recent_spent[column], point, spent):
        return COVERED
    tied, (column, opened) = UNTIED, cover_of(tree, point, candidates.stack)
    candidates.work += opened
    if column >= 0:
        tied = tree.labels[column]
        if _stands(tree.table, column, known.spent[tied], point, spent):
            _remember(candidates, tree.table, column, known.spent[tied])
            return COVERED
    column = find_cover(candidates.table, candidates.count, point)
    candidates.work += candidates.count // LANES
    if column >= 0 and _stands(candidates.table, column, candidates.spent[candidates.labels[column]], point, spent):
        _remember(candidates, candidates.table, column, candidates.spent[candidates.labels[column]])
        return COVERED
    return int(tied)


@inlined
def keep(candidates: Any, spent: int, tied: int) -> np.ndarray:
    """Keep the point that was judged last, and return the row for its genes. There must be room."""
    row = candidates.used
    candidates.count = insert(candidates.table, candidates.labels, candidates.count, candidates.point, row)
    candidates.spent[row], candidates.tied[row], candidates.used = spent, tied, row + 1
    candidates.work += 100
    return candidates.genes[row]


@inlined
def is_full(candidates: Any) -> bool:
    return bool(candidates.used == len(candidates.spent))


@inlined
def _stands(table: np.ndarray, column: int, its_spent: int, point: np.ndarray, spent: int) -> bool:
    """Whether a covering point is better, or spends no more."""
    stands = its_spent <= spent
    for j in range(len(point)):
        stands |= table[j, column] < point[j]
    return stands


@inlined
def _remember(candidates: Any, table: np.ndarray, column: int, spent: int) -> None:
    place = candidates.turn = (candidates.turn + 1) % _RECENT
    candidates.recent_spent[place] = spent
    for j in range(len(table)):
        candidates.recent[j, place] = table[j, column]


class Known:
    """An archive of one instance's solutions, as the search reads and fills it."""

    def __init__(self, instance: Instance, archive: Archive) -> None:
        self.store, self._spending = store_of(archive), instance.tables.spending
        self._template = Individual(np.zeros(instance.items, dtype=bool), instance.directions)
        self._signs = -np.array(instance.directions)
        self._spent, self._priced = np.zeros(0, dtype=np.int64), 0  # by label, so far

    def genes(self, columns: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(self.store.genes(columns), dtype=bool).reshape(-1, len(self._spending))

    def shared(self) -> Block:
        """What `judge` needs. It holds until the archive changes."""
        labels = self.store.labels
        new = np.flatnonzero(labels >= self._priced)
        if len(new):
            self._priced = int(labels[new].max()) + 1
            if self._priced > len(self._spent):
                self._spent = np.resize(self._spent, 2 * self._priced)
            self._spent[labels[new]] = np.einsum("si,i->s", self.genes(new), self._spending)
        return Block(tree=self.store.searchable(), spent=self._spent)

    def admit(self, batches: Sequence[Found]) -> int:
        """Archive what the threads found since `shared`, and return how many points are new."""
        found = Found(*map(np.concatenate, zip(*batches, strict=True)))
        order, before = np.argsort(found.spent, kind="stable"), self.store.entered
        for row in order[found.tied[order] != UNTIED].tolist():
            if found.spent[row] < self._spent[label := int(found.tied[row])]:
                self._spent[label] = found.spent[row]
                self.store.genes_of(label)[:] = found.genes[row].tolist()
        if len(order := order[found.tied[order] == UNTIED]):
            self.store.offer_genes(found.points[order], self._signs, found.genes[order], self._template)
        return self.store.entered - before
