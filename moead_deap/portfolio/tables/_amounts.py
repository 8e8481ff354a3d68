"""The columns whose sums are in use: their decimal marks, their numbers, and the bounds on them."""

import collections
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ..._io.text import counted
from ...errors import InputError
from ...knapsack import exact
from ...knapsack.instance import MAX_VALUE
from ._cells import Row, Uncalculated, folded
from ._numbers import Cell, Reading, Replaced, interpret, is_missing
from ._spelling import blanks, option

_LARGEST = Decimal(MAX_VALUE)
_MOST_LISTED = 40


class Column(NamedTuple):
    name: str
    entries: list[tuple[int, Cell, Reading]]  # each with the number of its row
    mark: str = "."

    @classmethod
    def of(cls, name: str, rows: Sequence[Row], column: int) -> "Column":
        return cls(name, [(number, cells[column], interpret(cells[column])) for number, cells in rows])

    def only(self, numbers: set[int]) -> "Column":
        return self._replace(entries=[entry for entry in self.entries if entry[0] in numbers])

    def at(self, number: int, text: str) -> str:
        return f"row {number}, column {self.name!r}: {text}"

    def evidence(self) -> dict[str, tuple[int, Cell]]:
        """For each decimal mark, the first cell that can only be read with it."""
        found: dict[str, tuple[int, Cell]] = {}
        for number, cell, reading in self.entries:
            if len(reading.values) == 1:
                found.setdefault(next(iter(reading.values)), (number, cell))
        return found

    def rough(self) -> list[float]:
        """The numbers, with NaN for each cell that has none."""
        mark = self.mark
        return [float(reading.values.get(mark, "nan")) for _, _, reading in self.entries]

    def obstacles(self, empty_is_zero: bool) -> Iterator[tuple[int, Cell, str]]:
        """Each cell that cannot be summed: its row, its text, and what is wrong with it."""
        usual = None
        for number, cell, (values, unit, _) in self.entries:
            if self.mark not in values or abs(values[self.mark]) > _LARGEST:
                if not (empty_is_zero and is_missing(cell)):
                    yield number, cell, _problem(cell)
            elif any(values.values()):
                usual = unit if usual is None or (not usual and unit != "%") else usual
                if unit != usual and (unit or usual == "%"):
                    yield number, cell, f"{str(cell)!r} has another unit than the cells above it"

    def values(self, notes: list[str]) -> list[int | float]:
        """The numbers of a column without obstacles."""
        values = [exact.number(reading.values.get(self.mark, Decimal(0))) for _, _, reading in self.entries]
        units = {reading.unit for _, _, reading in self.entries}
        if "%" in units:
            notes.append(f"the percentages in {self.name!r} were read as fractions: 10% is 0.1")
        if len(values) > 1 and not any(values):
            notes.append(f"the column {self.name!r} is 0 in every row")
        return values

    def bound(self, limit: Any, mark_is_given: bool) -> Any:
        """A limit or a lower bound on the sum, which may be written as the cells are."""
        values, unit, is_dash = interpret(str(limit).strip())
        units = {reading.unit for _, _, reading in self.entries} - {""}
        bare = min(values.values(), default=0) if "%" in units and not unit else 0
        if bare > 1 and any(0 < share <= bare / 100 for share in self.rough()):
            start = f"the cells of {self.name!r} are percentages, so the limit {limit} is unclear"
            raise InputError(f"{start}; write {bare:f}% or {bare * 100:f}%")
        if not isinstance(limit, str):
            return limit
        if unit == "%" and unit not in units:
            raise InputError(f"the limit on {self.name!r} must be an amount, as its cells are, not {limit}")
        if self.mark == "." and any("$" in each for each in units) and re.match(r"0*,\d{3}|0\d", limit):
            advice = "a shell drops a $ with the digit after it, so leave the $ out or use single quotes"
            raise InputError(f"the limit {limit!r} on {self.name!r} seems to have lost its start; {advice}")
        # The command line may not follow the table's style, so only the usual style settles a doubt.
        if len(set(values.values())) > 1 and (mark_is_given or (self.mark == "." and "," in limit)):
            values = {self.mark: values[self.mark]}
        elif len(set(values.values())) > 1 and self.mark == "." and not unit:
            values = {".": values["."]}
        start = f"the limit {limit!r} on {self.name!r}"
        if len(set(values.values())) > 1:
            raise InputError(
                f"{start} is ambiguous; write it without a thousands separator, or give {option('decimal')}"
            )
        if not values or is_dash or (min(values.values()) < 0 and not any(value < 0 for value in self.rough())):
            raise InputError(f"{start} must be a number from 0 up")
        return exact.number(next(iter(values.values())))


def replace_texts(rows: Sequence[Row], names: Mapping[int, str], read_as: Sequence[tuple[str, Any]]) -> list[str]:
    """Give the cells of these columns the numbers that `read_as` has for COL:TEXT or TEXT, in place. Returns notes."""
    readings: dict[str, Reading] = {}
    for text, number in read_as:
        values, unit, is_dash = interpret(str(number).strip())
        if not values or is_dash or ("," in str(number) and len(set(values.values())) > 1):
            raise InputError(f"{option('read_as', number, text)}: write a plain number, such as 0.5 or 1200")
        reading = Reading(dict.fromkeys(".,", next(iter(values.values()))), unit)
        if readings.setdefault(folded(text), reading) != reading:
            raise InputError(f"{option('read_as')} gives {text!r} two numbers")
    counts = collections.Counter[str]()
    for _, cells in rows if readings else ():
        for k in (k for k in names if k < len(cells)):
            if key := next(filter(readings.get, (folded(f"{names[k]}:{cells[k]}"), folded(cells[k]))), None):
                cells[k] = cell = Replaced(cells[k])
                cell.reading = readings[key]
                counts[key] += 1
    return [f"{text!r} was read as {number} ({counted(counts[folded(text)], 'cell')})" for text, number in read_as]


def _is_formula(cell: Cell) -> bool:
    return isinstance(cell, Uncalculated) or bool(re.match(r'=[^"]', str(cell)))


def _problem(cell: Cell) -> str:
    if _is_formula(cell):
        return "the formula was never calculated; open the file in a spreadsheet, recalculate it and save it"
    if is_missing(cell):
        return f"{cell!r} is not a number" if cell else "the cell is empty"
    if re.fullmatch(r"#[A-Z/0]+[!?]|Err:\d+", str(cell)):
        return f"the formula ends in the error {cell}"
    return f"{str(cell)[:40]!r} is not a number that can be used"


def obstacles(columns: Iterable[Column], empty_is_zero: bool) -> list[str]:
    """The first cell that cannot be summed, each such text with its count, and the options that settle them."""
    found = [(column, *obstacle) for column in columns for obstacle in column.obstacles(empty_is_zero)]
    parts = [column.at(number, problem) for column, number, _, problem in found[:1]]
    if any(is_missing(cell) for _, _, cell, _ in found):
        zero, skip = option("empty", "zero"), option("empty", "skip")
        parts.append(f"{zero} reads empty cells as 0, and {skip} leaves their rows out")
    places: dict[str, dict[str, list[int]]] = {}
    for column, number, cell, _ in found if len(found) > 1 else ():
        text = "no result" if _is_formula(cell) else repr(str(cell)[:40]) if cell != "" else "nothing"
        places.setdefault(column.name, {}).setdefault(text, []).append(number)
    for name, texts in places.items():
        counts = [
            f"{text} in {counted(len(rows), 'cell')} (row {rows[0]}{', ...' * (len(rows) > 1)})"
            for text, rows in texts.items()
        ]
        more = f" and {len(counts) - _MOST_LISTED:,} more texts" * (len(counts) > _MOST_LISTED)
        parts.append(f"in all, {name!r} has {', '.join(counts[:_MOST_LISTED])}{more}")
    if worded := {(n, str(cell)) for _, n, cell, _ in found if not is_missing(cell) and not _is_formula(cell)}:
        keys = list({folded(text): text for _, text in sorted(worded)}.values())
        parts.append(f"give each text a number with {blanks('read_as', keys[:_MOST_LISTED])}")
        if len(numbers := sorted({number for number, _ in worded})) <= _MOST_LISTED:
            parts[-1] += f", or leave the rows out with {option('skip_rows', ','.join(map(str, numbers)))}"
    return parts


def with_marks(columns: Sequence[Column], separator: str | None) -> tuple[list[Column], list[str]]:
    """Give each column the decimal mark that it shows, else the one that the others show, else the usual one."""
    shown = [column.evidence() for column in columns]
    elsewhere = {mark for marks in shown for mark in marks}
    marked, notes = [], list[str]()
    for column, marks in zip(columns, shown, strict=True):
        if len(marks) == 2:
            (first, cell), (number, other) = marks.values()
            raise InputError(column.at(number, f"{other!r} has another decimal mark than {cell!r} in row {first}"))
        marked.append(column._replace(mark=next(iter(marks)) if marks else _guess(column, elsewhere, separator, notes)))
    return marked, notes


def _guess(column: Column, elsewhere: set[str], separator: str | None, notes: list[str]) -> str:
    """The mark of a column in which each point or comma has three digits after it."""
    mark = min(elsewhere) if len(elsewhere) == 1 else "."
    unclear = [entry for entry in column.entries if entry[2].values.get(".") != entry[2].values.get(",")]
    if not unclear:
        return mark
    fractions = [entry for entry in unclear if mark in str(entry[1])]  # those that this mark gives three decimals
    number, cell, reading = (fractions or unclear)[0]
    known = len(elsewhere) == 1 or (not elsewhere and (separator == "," or reading.unit in ("$", "£")))
    # Money seldom has three decimals. Nor does a number keep zeros at its end among others that have no decimals.
    money = reading.unit not in ("", "%")
    wholes = any(entry[2].values.get(mark) and mark not in str(entry[1]) for entry in column.entries)
    padded = wholes and any(str(entry[1]).endswith("0") for entry in fractions)
    if not known or (money and fractions) or padded:
        problem = f"{cell!r} may hold a decimal mark or a thousands separator; say which is the decimal mark"
        raise InputError(column.at(number, f"{problem} ({option('decimal', '.')} or {option('decimal', ',')})"))
    if (fractions and wholes) or not (elsewhere or money):
        value = exact.number(reading.values[mark])
        notes.append(column.at(number, f"{cell!r} was read as {value}; {option('decimal')} changes that"))
    return mark
