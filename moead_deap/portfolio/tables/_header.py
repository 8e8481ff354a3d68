"""Finding a table's header, which may take several lines."""

import itertools
import re
import string
from collections.abc import Collection, Iterator, Sequence

from ...errors import InputError, unknown
from ...knapsack.formats.unsupported import READ
from ._cells import MAX_COLUMNS, Row, Sheet, TooLarge, Uncalculated, folded, listed
from ._numbers import Cell, interpret, is_missing, is_number
from ._spelling import option

_HEADER_WITHIN, _MOST_LINES = 100, 3  # rows that are not empty
_LETTERS = [first + last for first in ("", *string.ascii_uppercase) for last in string.ascii_uppercase]
_YEAR = re.compile(r"(19|20)\d\d")
_THOUSANDS = re.compile(r"\D*000\D*")
_SCALE = re.compile(r"\D*\d+ ?([-–/]|\.\.|to) ?\d+\D*|\D+\d+\D*")  # 1-5, Q3, m2


class NoHeader(InputError):
    """No row has any of the columns that were asked for."""


class Header:
    """The lines of a header. A column goes by its text in any line, or by those of several lines in a row."""

    def __init__(self, lines: Sequence[Row], main: int = -1) -> None:
        self.lines, self.row = lines, lines[main][0]
        self.width = max(len(cells) for _, cells in lines)
        own = [
            [re.sub(r"\s*\n\s*", " ", str(cell)) for cell in cells] + [""] * (self.width - len(cells))
            for _, cells in lines
        ]
        self._stacks = [[text for text in stack if text] for stack in _stacks(own)]
        texts = [text if own[main].count(text) == 1 else "" for text in own[main]]
        self.names = [text or " ".join(stack) for text, stack in zip(texts, self._stacks, strict=True)]
        self._main = own[main]
        self.lettered: dict[str, int] = {}  # the columns that were asked for by letter

    def spellings(self, column: int) -> list[str]:
        stack = self._stacks[column]
        return [" ".join(stack[start:stop]) for start, stop in itertools.combinations(range(len(stack) + 1), 2)]

    def keys(self) -> set[str]:
        return {folded(text) for column in range(self.width) for text in self.spellings(column)}

    def group_and_column(self, subject: str) -> tuple[str, int]:
        """Read `GROUP:COL`. Either part may hold colons."""
        keys = self.keys()
        cuts = [match.start() for match in re.finditer(":", subject)]
        if not cuts:
            raise InputError(f"{subject!r} needs a column of groups and a column to sum, as in team:cost")
        cut = next((cut for cut in cuts if folded(subject[cut + 1 :]) in keys), cuts[-1])
        return subject[:cut].strip(), self.column(subject[cut + 1 :].strip())

    def column(self, name: str) -> int:
        """The one column of this name, which then goes by it. The lowest line goes first, and the exact spelling."""
        spelled = ((k, text) for k in range(self.width) for text in self.spellings(k))
        found = {k: text for k, text in spelled if folded(text) == folded(name)}
        found = {k: text for k, text in found.items() if text == self._stacks[k][-1] == self._main[k]} or found
        found = {k: text for k, text in found.items() if text == name} or found
        if not found and (k := _by_letter(name)) < self.width:
            twinned = not self.names[k] or list(map(folded, self._main)).count(folded(self.names[k])) > 1
            found = {k: f"{self.names[k]} ({name})".lstrip() if twinned else self.names[k]}
            self.lettered[name] = k
        if not found:
            raise InputError(f"row {self.row}: {unknown('column', name, filter(None, self.names))}")
        if len(found) > 1:
            first, second, *_ = found
            full = [" ".join(self._stacks[k]) for k in found]
            if len(set(map(folded, full))) < len(full):
                full = [_LETTERS[k] for k in found if k < len(_LETTERS)]
            advice = f"; write one of {listed(full)}"
            raise InputError(f"row {self.row}: columns {first + 1} and {second + 1} are both {name!r}{advice}")
        ((column, self.names[column]),) = found.items()
        return column


def _by_letter(name: str) -> int:
    """The column of this letter in a spreadsheet; for another text, one that no table has."""
    return _LETTERS.index(name) if name in _LETTERS else MAX_COLUMNS


def _stacks(lines: list[list[str]]) -> Iterator[list[str]]:
    """Each column's texts from the top. A heading reaches to the right over the columns that have a text below."""
    above = [""] * len(lines)
    for texts in zip(*lines, strict=True):
        first = next((line for line, text in enumerate(texts) if text), 0)
        above = [*above[:first], *texts[first:]]
        yield list(dict.fromkeys(above))


def find_header(
    sheets: list[Sheet], name: str | None, wanted: Sequence[str], values: Collection[str]
) -> tuple[Sheet, Header, list[Row]]:
    """The sheet or separator and the first lines under which the wanted columns appear, and the rows below them.

    `values` are the folded texts that stand for numbers.
    """
    if name is not None:
        titles = [sheet.name for sheet in sheets if sheet.name is not None]
        sheets = [sheet for sheet in sheets if sheet.name and folded(sheet.name) == folded(name)]
        if not sheets:
            raise unknown("sheet", name, titles)
    keys, seen, failures = set(map(folded, wanted)), [], []
    for sheet in sheets:
        top: list[Row] = []
        try:
            for lines in _candidates(sheet, top):
                found = set(map(folded, lines[0][1])) if len(lines) == 1 else Header(lines).keys()
                if len(top) > 1 and any(map(is_amount, lines[-1][1])):  # an item may be called as a column's letter is
                    found -= {folded(name) for name in wanted if _by_letter(name) < len(lines[-1][1])}
                merit = len(keys & found), -len(lines), sum(cell != "" for cell in lines[0][1])
                seen.append((merit, sheet, top, lines))
                if keys and keys <= found:
                    break
        except InputError as error:
            failures.append(error)
    best = max(seen, key=lambda entry: entry[0], default=None)
    if failures and (best is None or (best[0][0] == 0 and (keys or best[0][2] == 1))):
        raise max(failures, key=lambda error: isinstance(error, TooLarge))
    if best is None:
        raise InputError("the file is empty")
    (matches, *_), sheet, top, lines = best
    number, (first, *others) = lines[0]
    is_headed = any(k < number and len(cells) > len(others) for k, cells in top)
    if folded(first) in keys and is_headed and 2 * sum(map(is_amount, others)) > len(others):
        advice = "a table needs an item in each row, so transpose it (in a spreadsheet: Paste Special, Transpose)"
        raise InputError(f"{first!r} starts row {number}, so the items seem to stand in columns; {advice}")
    _check(Header(lines), wanted, matches)
    holders = [entry[1].name for entry in seen if entry[0][0] == matches and entry[1].name is not None]
    if len(holders) > 1:
        raise InputError(f"the sheets {listed(holders)} all have these columns; name one ({option('sheet')})")
    return sheet, *_extended(lines, [*top, *sheet.rows], keys, values)


def _candidates(sheet: Sheet, top: list[Row]) -> Iterator[list[Row]]:
    """Each of the first rows, alone and with those directly above it. `top` collects the rows that were read."""
    for row in itertools.islice(sheet.rows, _HEADER_WITHIN):
        top.append(row)
        yield [row]
        for count in range(2, min(len(top), _MOST_LINES) + 1):
            if top[-count][0] != row[0] - count + 1 or any(map(is_amount, top[1 - count][1])):
                break
            yield top[-count:]


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number that no heading would hold, as it may a year or "$000"."""
    reading = interpret(cell)
    return bool(reading.values) and not (
        reading.is_dash or _YEAR.fullmatch(str(cell)) or _THOUSANDS.fullmatch(str(cell))
    )


def _check(header: Header, wanted: Sequence[str], matches: int) -> None:
    names, keys = list(filter(None, header.names)), header.keys()
    if not wanted:
        raise NoHeader(f"name at least one column to maximize or minimize; row {header.row} has {listed(names)}")
    if not matches and len(names) == 1 and all(folded(name) in folded(names[0]) for name in wanted):
        raise NoHeader(f"row {header.row}: no commas, semicolons, tabs or bars separate the cells; save it as CSV")
    if not matches and all(is_number(word) for name in names[1:] or names for word in name.split()):
        raise NoHeader(f"no row has the column {wanted[0]!r}; a table needs a header, and {READ}")
    for name in wanted:
        if folded(name) not in keys and _by_letter(name) >= header.width:
            kind = InputError if matches else NoHeader
            raise kind(f"row {header.row}: {unknown('column', name, names)}")


def _extended(lines: list[Row], rows: list[Row], keys: set[str], values: Collection[str]) -> tuple[Header, list[Row]]:
    """With the line above, if this one leaves columns unclear, and with the lines of units or subheadings below."""
    first, header = rows.index(lines[0]), Header(lines)
    end = main = first + len(lines)
    used = [k for k in range(header.width) if not keys.isdisjoint(map(folded, header.spellings(k)))]
    used = used or list(range(1, header.width))  # all go by letter
    while end < min(len(rows) - 1, main + _MOST_LINES) and _is_subheading(rows[end][1], rows[end + 1][1], used):
        line = rows[end][1]
        words = {k: line[k] for k in used if k < len(line) and line[k] != "" and not is_number(line[k])}
        # Units stand once. A word that other rows have in the same column, as with High and Low, is an item's value.
        others = (cells for _, cells in rows[end + 1 :] if cells[0] not in ("", line[0]))
        if any(folded(word) in values for word in words.values()) or (
            line[0] != "" and any(cells[k : k + 1] == [word] for cells in others for k, word in words.items())
        ):
            break
        end += 1
    if first and rows[first - 1][0] == lines[0][0] - 1:
        texts, above = lines[0][1], rows[first - 1][1]
        unclear = "" in texts or len(set(texts)) < len(texts) or len(above) > len(texts)
        first -= unclear and len(above) > 1 and not any(map(is_amount, above))
    return Header(rows[first:end], main - first - 1), rows[end:]


def _is_subheading(cells: list[Cell], following: list[Cell], used: list[int]) -> bool:
    """Whether a row under the header has units, years or column numbers, as opposed to an item's numbers or gaps."""
    worded = [k for k, cell in enumerate(following) if cell != "" and not is_number(cell) and k not in used]
    numbering = [str(cell).strip("()[]") for cell in cells if cell != ""]
    if worded and len(numbering) > 2 and numbering == [str(k + 1) for k in range(len(numbering))]:
        return True
    texts = [cells[k] for k in used if k < len(cells) and not is_missing(cells[k])]
    if any(isinstance(t, Uncalculated) or str(t)[0] == "=" for t in texts):
        return False
    words = [text for text in map(str, texts) if not is_number(text) and not re.match(r"#\w|[-:=_]+$", text)]
    if worded and all(k >= len(cells) or cells[k] == "" for k in worded):  # it has no name
        years = [text for text in map(str, cells) if _YEAR.fullmatch(text)]
        if amounts := sum(map(is_amount, texts)):  # such as "EUR 1000"
            return len(words) > amounts
        return bool(words) or len(years) > 1 or any(_THOUSANDS.fullmatch(str(text)) for text in texts)
    units = [word for word in words if not re.search(r"\d", word) or _SCALE.fullmatch(word) or "000" in word]
    numbered = any(is_amount(text) or _YEAR.fullmatch(str(text)) for text in texts)
    return bool(words) and units == words and not numbered and len(cells) > 1
