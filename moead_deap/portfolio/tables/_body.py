"""The rows below a header that have no numbers: lines, headings, remarks and repeats of the header."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ._cells import Row, Sheet, Uncalculated, folded, rows_that
from ._header import Header, is_amount
from ._numbers import Cell, is_number
from ._shifted_cells import check_shifted_cells
from ._spelling import option

_LINE = re.compile(r"[-=_:+*—─═ ]+")


class Body(NamedTuple):
    rows: list[Row]  # padded to the header's width
    sections: list[str]  # the heading that each stands under
    notes: list[str]


def body(below: list[Row], sheet: Sheet, header: Header, used: Sequence[int], kept: Collection[int]) -> Body:
    """The rows that may be items: all but lines, headings, remarks and repeats of the header."""
    for _, cells in below:
        cells += [""] * (header.width - len(cells))
    numbered = [any(is_number(cells[k]) or isinstance(cells[k], Uncalculated) for k in used) for _, cells in below]
    last = max((place for place, has_numbers in enumerate(numbered) if has_numbers), default=len(below))
    lines = [_texts(cells) for _, cells in header.lines]
    firsts = {str(cell) for _, cells in header.lines for cell in cells[used[0] : used[0] + 1]}
    found, remarks, repeats = Body([], [], []), [], []
    section, previous, closed = "", header.lines[-1][0], False
    for place, (number, cells) in enumerate(below):
        texts = [cell for cell in cells if cell != ""]
        closed, previous = closed or (place > last and number > previous + 1), number
        # Where a heading has a number or a code beside it, the table starts with one.
        most = 1 if numbered[0] or any(cells[k] != "" for k in used) or len(cells) < 4 else 2
        suspect = not numbered[place] or str(cells[used[0]]) in firsts
        if number in kept:
            pass
        elif all(isinstance(cell, str) and _LINE.fullmatch(cell) for cell in texts):
            continue
        elif suspect and _repeats(cells, lines, used):
            repeats.append((number, ""))
            continue
        elif not numbered[place] and (closed or _is_remark(texts, most, place > last)):
            remarks.append((number, section := str(texts[-1] if len(texts) <= most else texts[0])))
            continue
        found.rows.append((number, cells))
        found.sections.append(section)
    if remarks:
        found.notes.append(rows_that(remarks, "has no numbers and was", "have no numbers and were") + " left out")
    if repeats:
        found.notes.append(rows_that(repeats, "repeats", "repeat") + " the header; what follows is read as one table")
    if sheet.separator:
        found.notes.extend(check_shifted_cells([row for row in found.rows if row[0] not in kept], sheet, header, used))
    return found


def without_nameless(found: Body, name_column: int | None, kept: Collection[int]) -> Body:
    """A row with no name and no number is never an item."""
    bare = {
        number: ""
        for number, cells in found.rows
        if name_column is not None and cells[name_column] == "" and number not in kept
        if not any(is_number(cell) or isinstance(cell, Uncalculated) for cell in cells)
    }
    if bare:
        found.notes.append(rows_that([*bare.items()], "has", "have") + " no name and no number, and so stayed out")
    left = [place for place, (number, _) in enumerate(found.rows) if number not in bare]
    return Body([found.rows[k] for k in left], [found.sections[k] for k in left], found.notes)


def chosen_rows(keyword: str, ranges: Any, below: list[Row]) -> set[int]:
    """The numbers of the rows that texts such as "6", "4,7", "9..12" and "20.." stand for."""
    several = isinstance(ranges, Iterable) and not isinstance(ranges, str)
    numbers, chosen = np.array([number for number, _ in below]), set()
    for text in (part for entry in (ranges if several else [ranges]) for part in str(entry).split(",")):
        if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(\.\.|-)\s*([0-9]{1,9})?\s*)?", text)):
            raise InputError(
                f"{option(keyword)} needs the numbers of rows, as in 6 or 4,7 or 9..12 or 20.., got {text!r}"
            )
        first, last = int(match[1]), int(match[3] or (10**9 if match[2] else match[1]))
        if not (found := numbers[(first <= numbers) & (numbers <= last)].tolist()):
            raise InputError(f"{option(keyword, text.strip())}: the table has no such row below its header")
        chosen.update(found)
    return chosen


def _texts(cells: list[Cell]) -> dict[int, str]:
    return {column: folded(cell) for column, cell in enumerate(cells) if cell != ""}


def _repeats(cells: list[Cell], lines: list[dict[int, str]], used: Sequence[int]) -> bool:
    """Whether a row is a line of the header again. Where that has years, the rest of the row must show it too."""
    texts = _texts(cells)
    if any(is_number(cells[k]) for k in used):
        return texts in lines
    return any(k in texts for k in used) and any(all(texts.get(k) == line.get(k) for k in used) for line in lines)


def _is_remark(texts: list[Cell], most: int, is_below: bool) -> bool:
    """Whether a row without numbers is a heading or a note, as opposed to an item whose numbers are missing."""
    first = str(texts[0])
    if len(texts) <= most:  # a number alone may be the end of a row that was broken in two
        return not is_amount(texts[-1])
    if first.startswith(("#", "*", "//")):
        return not any(map(is_number, texts[1:]))
    return first.endswith(":") or (is_below and ": " in first)
