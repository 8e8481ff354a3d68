"""The evidence that a row is no item: its label, and the other rows that its numbers sum up."""

import collections
import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ._arithmetic import Amounts, Runs
from ._body import Body
from ._labels import PARAMETER, SUM, Label, label_of, subject_of, words_of
from ._numbers import Cell, is_number

# The share of tables of mere items in which chance would bring about such a match.
CERTAIN, _CONVINCING, _NOTABLE, _POSSIBLE = 1e-4, 5e-4, 0.02, 0.15
FOOTER, _SECTION = 8, 200  # the most rows of statistics at a table's end, and of a section that is tried on a hint


class Clues(NamedTuple):
    """What is known of the table besides its rows."""

    headers: Sequence[str]
    name_column: int | None
    text_columns: Sequence[int]
    amounts: Amounts
    limits: Mapping[int, float]  # by column of the amounts
    summing: Collection[int]  # the numbers of the rows whose formulas sum up others
    kept: Collection[int]  # the numbers of the rows that the user calls items
    is_text: bool  # so that rows go by their lines, of which a cell may take several


class _Finding(NamedTuple):
    kind: str
    odds: float  # how often chance would bring it about in such a table
    convincing: bool = False


class Evidence:
    """The evidence on each row. Rows go by their index."""

    def __init__(self, body: Body, clues: Clues) -> None:
        self.body, self.clues, self.amounts, self.count = body, clues, clues.amounts, len(body.rows)
        self.numbers = [number for number, _ in body.rows]
        self.texts, self.labels = self._labels()
        self.findings: dict[int, _Finding] = {}
        self.near: set[int] = set()  # the rows that are nearly a sum
        self._hinted = sum(bool(label.kind) for label in self.labels)
        # Rows that are surely no items are set aside, and count in no sum.
        self.aside = {k for k in range(self.count) if self.labels[k].sure or self.numbers[k] in clues.summing}
        self.aside |= {k for k in self.outer() if self.labels[k].alone and self.labels[k].kind == PARAMETER}
        self.aside -= {k for k in self.aside if self.numbers[k] in clues.kept}
        self._match_groups()
        for turn in range(4):  # what one direction sets aside may let the sums of the other come out
            before = len(self.aside)
            self._sweep(range(self.count)[:: -1 if turn % 2 else 1])
            if turn and len(self.aside) == before:
                break

    def _labels(self) -> tuple[list[str], list[Label]]:
        """By a row's name, or its other texts where it has none. Beside a name, a text is a hint at most."""
        column, words = self.clues.name_column, {word for name in self.clues.headers for word in words_of(name)}
        named = column is not None and 2 * sum(cells[column] != "" for _, cells in self.body.rows) > self.count
        known: dict[Cell, Label] = {}
        texts, labels = [], []
        for number, cells in self.body.rows:
            name = "" if column is None else str(cells[column])
            others = (cells[k] for k in self.clues.text_columns if k != column and cells[k] != "")
            for text in (found := [name, *itertools.islice(others, 1 if name else None)]):
                if text not in known:
                    known[text] = label_of(str(text), words)
            text = max(filter(None, found), key=lambda text: (known[text].sure, bool(known[text].kind)), default="")
            label = known[text]
            if name and text != name and not is_number(name):
                hint = label.kind == SUM and (label.sure or not label.alone)  # "All" may be a category
                text, label = name, known[name] if known[name].kind else Label(SUM * hint)
            elif named and not name and not label.kind:
                label = Label(SUM)
            texts.append(str(text))
            labels.append(Label() if number in self.clues.kept else label)
        kinds = collections.Counter(label for label in labels if not label.sure)  # "Target 1", "Target 2" and so on
        return texts, [Label() if kinds[label] > max(self.count / 2, 2) else label for label in labels]

    def outer(self) -> set[int]:
        """The rows above the first plain item and below the last."""
        plain = [k for k in range(self.count) if not self.labels[k].alone and k not in self.aside]
        return {*range(plain[0]), *range(plain[-1] + 1, self.count)} if plain else set()

    def _match_groups(self) -> None:
        """Try each row that is named after a category or a heading against the rows of that."""
        groups: dict[str, list[int]] = collections.defaultdict(list)
        columns = [k for k in self.clues.text_columns if k != self.clues.name_column][:8]
        groupings: list[Sequence[object]] = [[cells[k] for _, cells in self.body.rows] for k in columns]
        for texts in (self.body.sections, *groupings):
            members = collections.defaultdict(list)
            for row, text in enumerate(texts):
                members[text].append(row)
            groups |= {subject_of(str(text)): rows for text, rows in members.items() if text and len(rows) > 1}
        claims = collections.defaultdict(list)
        for row, text in enumerate(self.texts if groups else ()):
            claims[subject_of(text)].append(row)
        for subject, rows in claims.items():
            if subject and subject in groups and len(rows) <= FOOTER:
                block = [k for k in groups[subject] if k not in rows and k not in self.aside]
                for row in rows if len(block) > 1 else ():
                    self._try(row, block, len(groups), bounded=True)

    def _sweep(self, order: range) -> None:
        """Try each row against those that come before it in this order."""
        runs, starts = Runs(self.amounts), [0]
        left = self.count - len(self.aside)
        gaps = {k for k in order[:-1] if abs(self.numbers[k + order.step] - self.numbers[k]) > 1}
        for row in order:
            hinted, size = bool(self.labels[row].kind), len(runs.rows)
            left -= row not in self.aside
            if size and not self._is_known(row):
                start = starts[-1] if starts[-1] < size else starts[-2]
                if left < FOOTER:
                    self._try_without_doubts(row, runs.rows)
                    self._try(row, runs.rows, 2 if left == 0 else 30, bounded=True, outermost=left == 0)
                if row in self.aside or (hinted and size - start <= _SECTION) or (row in gaps and size - start > 1):
                    self._try(row, runs.rows[start:], 2 * len(gaps) + 2, bounded=True)
                for start in runs.starts(row, 1, 1) if hinted else runs.starts(row, 2, _POSSIBLE / (4 * self.count)):
                    self._try(row, runs.rows[start:], 4 * self.count, only=SUM)
            if row not in self.aside:
                runs.add(row)
            if (row in self.aside or row in gaps) and starts[-1] < len(runs.rows):
                starts.append(len(runs.rows))

    def _try_without_doubts(self, row: int, block: list[int]) -> None:
        """A total that comes out only without the rows that may be subtotals shows that they are."""
        doubts = {k for k in block if k in self.findings and self.findings[k].kind == SUM}
        rest = [k for k in block if k not in doubts]
        if doubts and len(rest) > 2 and any(m.kind == SUM and m.columns > 1 for m in self.amounts.matches(row, rest)):
            self._try(row, rest, 2, bounded=True, outermost=True, only=SUM)
            if self._is_known(row):
                self.findings |= {k: self.findings[k]._replace(convincing=True) for k in doubts}
                self.aside |= doubts

    def _is_known(self, row: int) -> bool:
        return row in self.findings and self.findings[row].convincing

    def _try(
        self, row: int, block: list[int], trials: int, bounded: bool = False, outermost: bool = False, only: str = ""
    ) -> None:
        """Keep the best finding on a row. A `bounded` block was chosen by the layout, and not for its numbers."""
        label = self.labels[row]
        if self.numbers[row] in self.clues.kept or (len(block) == 1 and label.kind != SUM):
            return
        if bounded and (label.kind == SUM or (outermost and len(block) > 3)) and self.amounts.is_near_sum(row, block):
            self.near.add(row)
        for match in self.amounts.matches(row, block):
            if only not in ("", match.kind):
                continue
            odds = match.chance * trials * (1 if match.kind == SUM else 8)
            named = match.kind == label.kind and (len(block) > 1 or match.complete)
            convincing = odds < _CONVINCING and len(block) > 1
            convincing |= named and (label.sure or (bounded and match.complete) or match.chance * self._hinted < 0.002)
            notable = odds < (_POSSIBLE if match.kind == SUM and match.complete and match.columns > 1 else _NOTABLE)
            if outermost and len(block) > 2 and match.kind == SUM:  # where totals usually stand
                convincing |= (match.pure and row > block[0]) or (match.columns > 1 and odds < _NOTABLE)
            if outermost and len(block) > 2 and match.pure:
                notable |= match.kind == SUM or (match.columns > 2 and match.kind != "spread")
            old = self.findings.get(row)
            if (convincing or notable) and (old is None or (convincing, -odds) > (old.convincing, -old.odds)):
                self.findings[row] = _Finding(match.kind, odds, convincing)
            if convincing:
                self.aside.add(row)
