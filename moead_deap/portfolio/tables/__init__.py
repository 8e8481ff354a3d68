"""Instances from tables with an item a row, as people save them."""

import contextlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._io.files import PathLike
from ..._io.text import counted
from ...errors import InputError, check_flag
from ...knapsack import exact
from ...knapsack.formats import Source
from ...knapsack.instance import Instance
from ._amounts import Column, obstacles, replace_texts, with_marks
from ._arithmetic import Amounts
from ._body import Body, body, chosen_rows, without_nameless
from ._cells import Row, Sheet, Uncalculated, folded, listed, rows_that
from ._header import Header, NoHeader, find_header
from ._lookup import Cells, Lookup
from ._names import distinct_names, likeliest_names
from ._numbers import is_missing, is_number
from ._rules import Stated, from_keywords, named_columns, pairs_of, with_rules
from ._sheets import sheets
from ._spelling import as_flags, option
from ._total_evidence import Clues
from ._totals import without_summaries

__all__ = [
    "Lookup",
    "NoHeader",
    "Request",
    "Stated",
    "as_flags",
    "load_table",
    "option",
    "read_table",
    "with_cautions",
    "with_rules",
]

_EXTRA_COLUMNS = 6  # columns of numbers that are not in use, but help to tell a summary from an item


def read_table(
    path: PathLike,
    *,
    maximize: Sequence[str] = (),
    minimize: Sequence[str] = (),
    limits: Mapping[str, Any] | None = None,
    at_least: Mapping[str, Any] | None = None,
    count: Any = None,
    per: Mapping[str, Any] | None = None,
    limit_per: Mapping[str, Any] | None = None,
    at_least_per: Mapping[str, Any] | None = None,
    include: Sequence[str | int] = (),
    exclude: Sequence[str | int] = (),
    requires: Sequence[str] = (),
    conflicts: Sequence[str] = (),
    names: str | Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    empty: str | None = None,
    read_as: Mapping[str, Any] | None = None,
    skip_hidden: bool = False,
    skip_rows: Sequence[int | str] = (),
    keep_rows: Sequence[int | str] = (),
) -> Instance:
    """Read a CSV, xlsx, xls or ods table with an item a row. Columns go by header, in any letter case.

    Args:
        path: the file, whose kind is told by its content.
        maximize, minimize: the columns whose sums are the objectives, in this order.
        limits: for some columns, the most that their sum may be.
        at_least: for some columns, the least that their sum must be.
        count: how many items in all, as a range: 9, "2..5", "2..", "..5" or a pair such as (2, None).
        per: a range for each group of a column, or for the one group "COLUMN:TEXT".
        limit_per, at_least_per: for "GROUP:COLUMN", the most or the least that the column sums to in each group.
        include, exclude: items that must be in or out, each a name, or "COLUMN:TEXT" for all rows with that text.
        requires, conflicts: columns that name, with ";" between, the items that each needs or cannot go with.
        names: the column that names the items, or several whose texts are joined; by default the likeliest.
        sheet, decimal, encoding: the sheet, the decimal mark ("." or ",") and the encoding, where the file is unclear.
        empty: "zero" reads an empty cell in a column in use as 0, and "skip" leaves its row out.
        read_as: the number that a text in a column in use stands for, as in {"High": 3} or {"Risk:High": 3}.
        skip_hidden: leave out the rows that a workbook hides or filters out.
        skip_rows, keep_rows: rows that are no items, or that are, by the file's numbers: 6, "9..12" or "20..".

    Returns:
        The instance, with the rules and the names of the items and columns.

    Raises:
        InputError: if the file, a column, a cell or a rule cannot be read, or a row may or may not be an item.

    Warns:
        UserWarning: for each thing that the reader left out or had to decide.
    """
    source = load_table(path, request_of(locals()))
    for note in source.notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return source.instance


class Request(NamedTuple):
    """The arguments of `read_table`, with the limits as pairs."""

    maximize: Sequence[str]
    minimize: Sequence[str]
    limits: Sequence[tuple[str, Any]]
    names: str | Sequence[str] | None
    sheet: str | None
    decimal: str | None
    encoding: str | None
    rules: Sequence[Stated] = ()
    empty: str | None = None
    skip_hidden: bool = False
    skip_rows: Sequence[int | str] = ()
    keep_rows: Sequence[int | str] = ()
    read_as: Sequence[tuple[str, Any]] = ()


def request_of(given: Mapping[str, Any]) -> Request:
    """`given` has all the keywords of `read_table`."""
    fields = {name: given[name] for name in Request._fields if name in given}
    fields |= {name: [given[name]] for name in ("maximize", "minimize") if isinstance(given[name], str)}
    lists = {name: given[name] for name in ("include", "exclude", "requires", "conflicts")}
    bounds = (given[name] for name in ("at_least", "count", "per", "limit_per", "at_least_per"))
    fields |= {"rules": from_keywords(*bounds, **lists), "read_as": pairs_of("read_as", given["read_as"])}
    fields["limits"] = list((given["limits"] or {}).items())
    check_flag("skip_hidden", given["skip_hidden"])
    return Request(**fields)


def load_table(path: PathLike, request: Request) -> Source:
    if request.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', got {request.decimal!r}")
    if request.empty not in (None, "zero", "skip"):
        raise InputError(f"{option('empty')} must be zero or skip, got {request.empty!r}")
    candidates, wanted = sheets(path, request.encoding), [*request.maximize, *request.minimize]
    if wanted:
        wanted += [*(column for column, _ in request.limits), *_naming(request)]
        wanted += named_columns(request.rules)
    values = {folded(part) for text, _ in request.read_as for part in (text, text.partition(":")[2])}
    try:
        return _Table(*find_header(candidates, request.sheet, wanted, values), request).source()
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def with_cautions(source: Source) -> Source:
    """With a note on each limit that holds less than it seems to."""
    instance, notes = source.instance, list(source.notes)
    _, weights, limits = instance.given
    for name, amounts, limit in zip(instance.constraint_names, weights, limits.tolist(), strict=True):
        if negative := int((amounts < 0).sum()):
            notes.append(f"{name!r} has {counted(negative, 'negative amount')}, which can make room under its limit")
        whole, scale = exact.integers(amounts[amounts > 0])
        if limit == np.inf or whole.sum() <= exact.fraction(limit) * scale:
            notes.append(f"the limit on {name!r} cannot bind, since all items together keep it")
    return source._replace(notes=tuple(notes))


class _Table:
    """The steps from the rows below a header to an instance. Columns go by index, and rows by the file's numbers."""

    def __init__(self, sheet: Sheet, header: Header, below: list[Row], request: Request) -> None:
        self.sheet, self.header, self.below, self.request = sheet, header, below, request
        self.notes = list(sheet.notes)
        self.objectives = [header.column(name) for name in (*request.maximize, *request.minimize)]
        self.limited = [header.column(name) for name, _ in request.limits]
        for role, columns in (("an objective", self.objectives), ("a limit", self.limited)):
            for column in (column for column in columns if columns.count(column) > 1):
                raise InputError(f"the column {header.names[column]!r} is named twice as {role}")
        floored = map(header.column, named_columns(request.rules, "at-least"))
        grouped = (header.group_and_column(rule.subject)[1] for rule in request.rules if rule.kind.endswith("-per"))
        self.used = sorted({*self.objectives, *self.limited, *floored, *grouped})
        self.notes += replace_texts(below, {k: header.names[k] for k in self.used}, request.read_as)
        for number, cells in header.lines:
            if number > header.row:
                texts = [str(cell) for cell in cells if cell != ""]
                self.notes.append(f"row {number} was read as part of the header: {listed(texts)}")

    def source(self) -> Source:
        rows, columns = self._items()
        self._note_zeros(columns.values())
        values = {k: column.values(self.notes) for k, column in columns.items()}
        name_column, notes = self._name_column(rows)
        naming = [self.header.column(name) for name in _naming(self.request)]
        for column in map(self.header.column, named_columns(self.request.rules)):
            for number in (number for number, cells in rows if isinstance(cells[column], Uncalculated)):
                raise InputError(
                    f"row {number}, column {self.header.names[column]!r}: the formula was never calculated"
                )

        def bound(column: int, limit: Any) -> Any:
            return columns[column].bound(limit, bool(self.request.decimal))

        instance = Instance(
            [values[column] for column in self.objectives],
            [values[column] for column in self.limited],
            [bound(column, limit) for column, (_, limit) in zip(self.limited, self.request.limits, strict=True)],
            minimize=range(len(self.request.maximize), len(self.objectives)),
            item_names=None if name_column is None else distinct_names(rows, naming or [name_column]),
            objective_names=[columns[column].name for column in self.objectives],
            constraint_names=[columns[column].name for column in self.limited],
        )
        notes += [f"the column {x} is {self.header.names[k]!r}" for x, k in self.header.lettered.items()]
        source = Source(instance, f"table ({self.sheet.label})", notes=(*self.notes, *notes), is_table=True)
        cells = Cells(
            self.header.names,
            rows,
            self.below,
            name_column,
            self.header.column,
            self.header.group_and_column,
            values,
            bound,
        )
        return with_rules(source._replace(cells=cells), self.request.rules, cells)

    def _items(self) -> tuple[list[Row], dict[int, Column]]:
        """The rows that are items, and their cells in the columns in use."""
        skipped = chosen_rows("skip_rows", self.request.skip_rows, self.below)
        kept = chosen_rows("keep_rows", self.request.keep_rows, self.below)
        for number in sorted(skipped & kept):
            raise InputError(f"row {number} is in both {option('skip_rows')} and {option('keep_rows')}")
        found = body([row for row in self.below if row[0] not in skipped], self.sheet, self.header, self.used, kept)
        self._check_left(found.rows, found.notes)
        found = without_nameless(found, self._name_column(found.rows)[0], kept)
        self.notes += found.notes
        columns = [Column.of(self.header.names[k], found.rows, k) for k in self.used]
        try:
            columns, marks = self._marked(columns)
        except InputError:  # the unclear cell may be in a row that is no item, so decide once those are gone
            columns, marks = list(map(_leniently_marked, columns)), None
        numbers, notes, questions = without_summaries(found, self._clues(found, columns, kept))
        self.notes += notes
        rows = self._without_gaps(self._without_hidden([row for row in found.rows if row[0] in numbers], kept))
        self._check_left(rows, self.notes)
        numbers = {number for number, _ in rows}
        columns = [column.only(numbers) for column in columns]
        questions += obstacles(columns, self.request.empty == "zero")
        if marks is None:
            try:
                columns, marks = self._marked(columns)
            except InputError as error:
                raise InputError("; ".join([*questions, str(error)])) from None
        if questions:
            raise InputError("; ".join(questions))
        self.notes += marks
        return rows, dict(zip(self.used, columns, strict=True))

    def _check_left(self, rows: list[Row], notes: list[str]) -> None:
        if not rows:
            raise InputError("; ".join([f"no items follow the header in row {self.header.row}", *notes[-1:]]))

    def _marked(self, columns: list[Column]) -> tuple[list[Column], list[str]]:
        if self.request.decimal:
            return [column._replace(mark=self.request.decimal) for column in columns], []
        return with_marks(columns, self.sheet.separator)

    def _clues(self, found: Body, columns: list[Column], kept: set[int]) -> Clues:
        sample, others = found.rows[:: len(found.rows) // 20 + 1], set(range(self.header.width)).difference(self.used)
        numeric = [k for k in sorted(others) if 2 * sum(is_number(cells[k]) for _, cells in sample) > len(sample)]
        extra = [_leniently_marked(Column.of("", found.rows, k), columns[0].mark) for k in numeric[:_EXTRA_COLUMNS]]
        amounts = Amounts(np.array([column.rough() for column in (*columns, *extra)]).T, len(columns))
        limits = {}
        for column, (_, limit) in zip(self.limited, self.request.limits, strict=True):
            with contextlib.suppress(TypeError, ValueError, OverflowError):  # a wrong limit is refused later
                place = self.used.index(column)
                limits[place] = float(columns[place].bound(limit, bool(self.request.decimal)))
        texts = [k for k in sorted(others) if k not in numeric[1:] and (k not in numeric or k < self.used[0])]
        return Clues(
            self.header.names,
            self._name_column(found.rows)[0],
            texts,
            amounts,
            limits,
            self.sheet.summing,
            kept,
            bool(self.sheet.separator),
        )

    def _name_column(self, rows: list[Row]) -> tuple[int | None, list[str]]:
        if self.request.names:
            return self.header.column(_naming(self.request)[0]), []
        taken = {*self.used, *map(self.header.column, named_columns(self.request.rules, "requires", "conflicts"))}
        return likeliest_names(self.header.names, rows, (k for k in range(self.header.width) if k not in taken))

    def _named(self, some: list[Row], rows: list[Row]) -> list[tuple[int, Any]]:
        column = self._name_column(rows)[0]
        return [(number, "" if column is None else cells[column]) for number, cells in some]

    def _without_hidden(self, rows: list[Row], kept: set[int]) -> list[Row]:
        hidden = [row for row in rows if row[0] in self.sheet.hidden and row[0] not in kept]
        if not hidden:
            return rows
        start = rows_that(self._named(hidden, rows), "is", "are") + " hidden or filtered out"
        if not self.request.skip_hidden:
            self.notes.append(f"{start}, but in use here; {option('skip_hidden', True)} leaves such rows out")
            return rows
        self.notes.append(f"{start}, and so left out")
        return _without(rows, hidden)

    def _without_gaps(self, rows: list[Row]) -> list[Row]:
        gapped = [row for row in rows if any(is_missing(row[1][k]) for k in self.used)] if self.request.empty else []
        if not gapped:
            return rows
        start = rows_that(self._named(gapped, rows), "has an empty cell", "have empty cells")
        self.notes.append(f"{start}, read as 0" if self.request.empty == "zero" else f"{start}, and so stayed out")
        return rows if self.request.empty == "zero" else _without(rows, gapped)

    def _note_zeros(self, columns: Iterable[Column]) -> None:
        if dashes := sum(reading.is_dash for column in columns for _, _, reading in column.entries):
            self.notes.append(f"a dash was read as 0 ({counted(dashes, 'cell')})")


def _naming(request: Request) -> Sequence[str]:
    return [request.names] if request.names and isinstance(request.names, str) else request.names or []


def _without(rows: list[Row], some: list[Row]) -> list[Row]:
    numbers = {number for number, _ in some}
    return [row for row in rows if row[0] not in numbers]


def _leniently_marked(column: Column, usual: str = ".") -> Column:
    return column._replace(mark=next(iter(column.evidence()), usual))
