"""A table's rows of cells, and how messages refer to them."""

import itertools
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...knapsack.instance import MAX_ITEMS
from ._numbers import Cell

MAX_ROWS, MAX_COLUMNS = 2 * MAX_ITEMS, 2_000
Row = tuple[int, list[Cell]]


class Sheet(NamedTuple):
    """One way to read the file: a sheet of a workbook, or the text cut at one separator.

    What it says of its rows is complete once `rows` has been read to its end.
    """

    label: str
    rows: Iterator[Row]  # those that are not empty, each with the number that its author sees
    name: str | None = None
    separator: str | None = None
    notes: Sequence[str] = ()
    lengths: Mapping[int, int] = {}  # of a text's rows, with the empty cells at their ends
    hidden: Collection[int] = ()
    summing: Collection[int] = ()  # the rows with a formula that sums up its own column


class Uncalculated(str):
    """A workbook's formula that has no result."""


class TooLarge(InputError):
    """A table is past one of our limits."""


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that are not empty, without the spaces around cells and the empty cells at their ends."""
    count = itertools.count(1)
    for number, cells in rows:
        cells = [cell.strip().strip("\u200b\ufeff") if type(cell) is str else cell for cell in cells]
        while cells and cells[-1] == "":
            cells.pop()
        check_width(number, len(cells))
        if cells and next(count) > MAX_ROWS:
            raise TooLarge(f"row {number}: a table may have at most {MAX_ITEMS:,} items")
        if cells:
            yield number, cells


def check_width(number: int, width: int) -> None:
    if width > MAX_COLUMNS:
        raise TooLarge(f"row {number} has {width:,} columns, and a table may have at most {MAX_COLUMNS:,}")


def folded(cell: Cell) -> str:
    """The same in any letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())


def listed(words: Sequence[str]) -> str:
    return ", ".join(repr(word[:40]) for word in words[:20])


def rows_that(rows: Sequence[tuple[int, Cell]], singular: str, plural: str) -> str:
    """Rows by number and name, and what is said of them: "row 6 ('Total') was", or "rows 4, 7 were"."""
    shown = [f"{number} ({str(name)[:40]!r})" if name != "" else str(number) for number, name in rows[:6]]
    more = f" and {len(rows) - 6:,} more" * (len(rows) > 6)
    return f"rows {', '.join(shown)}{more} {plural}" if len(rows) > 1 else f"row {shown[0]} {singular}"
