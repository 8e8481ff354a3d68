"""Finding the items that a user means: by name, by the text in a column, or by a list in a cell."""

import collections
import functools
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

from ..._io.text import counted
from ...errors import InputError, unknown
from ._cells import Row, folded, listed, rows_that
from ._spelling import option

_BLANK = re.compile(r"[-–—−\s]*|#?n/a", re.IGNORECASE)
_JOINING = re.compile(r"[&+,]| \w{1,3} ")  # a sign or a short word, such as "and" in any language
_NOBODY = ("none", "no", "na", "nan", "null", "nil", "0")
_WHOLE = re.compile(r"([0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.0+)?")
_ID_HEADER = re.compile(r"(.*[\W_])?(id|no|nr|number|code|key|ref)\.?|#|(item|project|task|player)id")


class LeftOut(InputError):
    """The rows that a rule names are in the table, but are no items."""


class Cells(NamedTuple):
    """What rules need of a table. Columns go by index."""

    headers: Sequence[str]
    rows: Sequence[Row]  # one for each item
    below: Sequence[Row]  # all that follow the header, also those that were left out
    name_column: int | None
    column: Callable[[str], int]  # by header
    group_and_column: Callable[[str], tuple[str, int]]
    amounts: dict[int, list[int | float]]  # of each column whose sum is in use
    bound: Callable[[int, Any], Any]  # reads a bound on such a sum


def _key(text: str) -> str:
    """The same in any letter case and spacing, and for a whole number in any style: 3, 03 and 3.0."""
    text = folded(text)
    return whole[1].replace(",", "").lstrip("0") or "0" if (whole := _WHOLE.fullmatch(text)) else text


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if len(text) > 1 and text[0] == text[-1] == '"' else text


def _parts(text: str) -> list[str]:
    """The entries of a cell such as RB/FLEX. A number has none."""
    if _BLANK.fullmatch(text) or re.fullmatch(r"[0-9.,]+", text):
        return []
    parts = [part.strip() for part in re.split(r"[/;,|\n]", text) if part.strip()]
    return parts if len(parts) > 1 else []


class _Index:
    """Items by a text of theirs. An exact match goes before one in another case, spacing or style."""

    def __init__(self, texts: Iterable[tuple[int, str]]) -> None:
        self.exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for item, text in texts:
            if text:
                self.exact.setdefault(text, []).append(item)
                self._loose.setdefault(_key(text), []).append(item)

    def find(self, text: str) -> list[int]:
        text = text.strip()
        found = self.exact.get(text) or self._loose.get(_key(text), [])
        return found or (self.find(_unquoted(text)) if _unquoted(text) != text else [])


class Lookup:
    """The items of one file. What it had to decide is added to `notes`."""

    def __init__(self, names: Sequence[str], cells: Cells | None) -> None:
        self.names, self._cells = names, cells
        self.notes: list[str] = []

    @property
    def cells(self) -> Cells:
        if self._cells is None:
            raise InputError("this needs a table's columns, and here the items have only numbers")
        return self._cells

    def items(self, text: str) -> list[int]:
        """The item of this name, or else the rows of `COL:TEXT`."""
        if len(found := self._by_name.find(text)) > 1:
            raise self._ambiguous(text, found)
        if found:
            return found
        if self._cells is None:
            raise InputError(f"unknown item {text!r}; here the items go by number, from 1 to {len(self.names)}")
        if split := self._split(text):
            return self.group(*split)
        for column, header in enumerate(self.cells.headers):
            if header and column not in self.cells.amounts and _key(text) in map(_key, self._texts(column)):
                raise InputError(f"unknown item {text!r}; did you mean {f'{header}:{text}'!r}?")
        header, colon, rest = text.partition(":")
        if colon and any(_key(rest) in map(_key, self._texts(column)) for column in range(len(self.cells.headers))):
            return self.group(self.cells.column(header), rest.strip())
        raise self._missing(text, self.cells.name_column)

    def column_and_text(self, subject: str) -> tuple[int, str | None]:
        """Read `COL` or `COL:TEXT`. Either part may hold colons."""
        if self._is_header(subject):
            return self.cells.column(subject), None
        if split := self._split(subject):
            return split
        header, colon, text = subject.partition(":")
        return self.cells.column(header), text.strip() if colon else None

    def group(self, column: int, text: str) -> list[int]:
        """The rows whose cell is `text` or, unless that is in quotation marks, lists it."""
        texts, header, wanted = self._texts(column), self.cells.headers[column], _key(_unquoted(text))
        if not wanted:
            whole = {cell for cell in set(texts) if _BLANK.fullmatch(cell)}
        else:
            whole = {cell for cell in set(texts) if _key(cell) in (wanted, _key(text))}
        lists = {cell for cell in set(texts) if _key(text) in map(_key, _parts(cell))}
        self._note_joined(column, {wanted})
        if not whole and not lists:
            choices = dict.fromkeys(entry for cell in texts if cell for entry in (cell, *_parts(cell)))
            raise self._left_out(text, column) or InputError(f"column {header!r}: {unknown('group', text, choices)}")
        if listing := [cell for cell in texts if cell in lists]:
            rows = counted(len(listing), "row")
            self.notes.append(f"{header}:{text} takes the cells that list it, such as {listing[0]!r} ({rows})")
        return [item for item, cell in enumerate(texts) if cell in whole or cell in lists]

    def groups(self, column: int) -> dict[str, list[int]]:
        """The rows of each text in a column. A cell that lists other groups, as PG/SG does, counts in each."""
        texts, header = self._texts(column), self.cells.headers[column]
        spellings = {_key(text): text for text in reversed(texts) if not _BLANK.fullmatch(text)}
        if not spellings:
            raise InputError(f"the column {header!r} is empty, so it has no groups")
        groups, blank, lists = collections.defaultdict(list), 0, []
        for item, text in enumerate(texts):
            keys = list(dict.fromkeys(map(_key, _parts(text))))
            if keys and all(key in spellings for key in keys):
                lists.append(text)
            else:
                keys = [] if _BLANK.fullmatch(text) else [_key(text)]
            blank += not keys
            for key in keys:
                groups[spellings[key]].append(item)
        self._note_joined(column, spellings)
        alike = collections.defaultdict(list)
        for name in groups:
            alike[folded(name).strip(" .,;:*'\"")].append(name)
        self.notes += [f"{listed(names)} in {header!r} are different groups" for names in alike.values() if names[1:]]
        if blank:
            self.notes.append(f"an empty cell in {header!r} is in no group ({counted(blank, 'row')})")
        if lists:
            self.notes.append(f"a cell in {header!r} such as {lists[0]!r} counts in each group that it lists")
        return groups

    def references(self, column: int) -> dict[int, list[int]]:
        """For each item whose cell in this column names others, those."""
        texts, header = self._texts(column), self.cells.headers[column]
        target, index = self._referred(column)
        if target != self.cells.name_column or target is None:
            by = "their place in the table, from 1" if target is None else repr(self.cells.headers[target])
            self.notes.append(f"the column {header!r} was read as naming items by {by}")
        found, own, faults = {}, [], []
        for item, text in enumerate(texts):
            named = []
            for entry in _entries(text, index):
                if len(matches := index.find(entry)) == 1:
                    named += matches
                else:
                    faults.append((self.cells.rows[item][0], entry, matches))
            own += [self.cells.rows[item][0]] * (item in named)
            if others := [other for other in dict.fromkeys(named) if other != item]:
                found[item] = others
        if faults:
            (number, entry, matches), *rest = faults
            error = self._ambiguous(entry, matches) if matches else self._missing(entry, target)
            more = rows_that([fault[:2] for fault in rest], "names", "name") if rest else ""
            raise InputError(f"row {number}: {error}" + f"; also {more} no single item" * bool(rest))
        if own:
            more = f", as do {counted(len(own) - 1, 'more row')}" * (len(own) > 1)
            self.notes.append(f"row {own[0]} names itself in {header!r}{more}; that was ignored")
        return found

    def _note_joined(self, column: int, groups: Collection[str]) -> None:
        """Of the cells that name one of these groups and another, as "1 and 2" does, but count in neither."""
        texts = collections.Counter(self._texts(column))
        known = set(map(_key, texts))
        for text in texts:
            parts = [_key(part) for part in _JOINING.split(text)]
            if not _parts(text) and len(parts) > 1 and known.issuperset(parts) and any(p in groups for p in parts):
                start = (
                    f"{text!r} in {self.cells.headers[column]!r} is a group of its own ({counted(texts[text], 'row')})"
                )
                self.notes.append(f"{start}; written as {'/'.join(parts)!r}, it counts in each")

    def _left_out(self, text: str, column: int) -> LeftOut | None:
        for number, cells in self.cells.below:
            if text.strip() and column < len(cells) and _key(str(cells[column])) == _key(text):
                return LeftOut(f"{text!r} is in row {number}, which was left out and is no item")
        return None

    def _texts(self, column: int) -> list[str]:
        return [str(cells[column]) for _, cells in self.cells.rows]

    @functools.cached_property
    def _by_name(self) -> _Index:
        """By the names that we show, and by the cells behind those that got a row number."""
        column = None if self._cells is None else self._cells.name_column
        written = [] if column is None else enumerate(self._texts(column))
        return _Index(dict.fromkeys([*enumerate(self.names), *written]))

    def _is_header(self, text: str) -> bool:
        return bool(text.strip()) and folded(text) in map(folded, self.cells.headers)

    def _split(self, text: str) -> tuple[int, str] | None:
        for colon in reversed([match.start() for match in re.finditer(":", text)]):
            if self._is_header(text[:colon]):
                return self.cells.column(text[:colon]), text[colon + 1 :].strip()
        return None

    def _referred(self, column: int) -> tuple[int | None, _Index]:
        """The names or a column of ids, whichever holds more of what this column names."""
        cells, texts = self.cells, set(self._texts(column))
        options: list[tuple[int | None, _Index]] = [
            (other, _Index(enumerate(self._texts(other))))
            for other, header in enumerate(cells.headers)
            if _ID_HEADER.fullmatch(folded(header)) and other not in (column, cells.name_column, *cells.amounts)
        ]
        # Of equals the first wins. Names go before ids, and places in the table are the last resort.
        if cells.name_column is not None or not options:
            options.insert(0, (cells.name_column, self._by_name))
        hits = [sum(len(index.find(e)) == 1 for text in texts for e in _entries(text, index)) for _, index in options]
        best = [option for option, count in zip(options, hits, strict=True) if count == max(hits)]
        if max(hits) and len(best) > 1 and best[0][0] != cells.name_column:
            first, second = (cells.headers[other or 0] for other, _ in best[:2])
            raise InputError(f"the items may be named by {first!r} or by {second!r}; say which ({option('names')})")
        return best[0]

    def _ambiguous(self, text: str, found: list[int]) -> InputError:
        choices = " or ".join(repr(self.names[item]) for item in found[:4]) + " or ..." * (len(found) > 4)
        return InputError(f"{text!r} names {len(found)} items; write {choices}")

    def _missing(self, text: str, column: int | None) -> InputError:
        if column is None:
            return InputError(
                f"unknown item {text!r}; no column names the items, so say which does ({option('names')})"
            )
        if left_out := self._left_out(text, column):
            return left_out
        choices = self.names if column == self.cells.name_column else filter(None, self._texts(column))
        return unknown("item", text, choices)


def _entries(text: str, index: _Index) -> list[str]:
    """The names in a cell. A name may hold a semicolon, and commas separate too where that alone makes sense."""
    pieces, entries = re.split(r"[;\n]", text), []
    while pieces:
        runs = range(min(len(pieces), 8), 1, -1)
        length = next((k for k in runs if index.find(";".join(pieces[:k]))), 1)
        entry, pieces = ";".join(pieces[:length]).strip(), pieces[length:]
        parts = [part.strip() for part in entry.split(",") if part.strip()]
        if index.find(entry):
            entries.append(entry)
        elif not _BLANK.fullmatch(entry) and _key(entry) not in _NOBODY:
            entries += parts if parts and all(map(index.find, parts)) else [entry]
    return entries
