"""A separator inside a cell, as in 1,200 without quotation marks, pushes the rest of its row to the right."""

import re
from collections.abc import Sequence

from ...errors import InputError
from ._cells import Row, Sheet, folded, rows_that
from ._header import Header
from ._numbers import Cell, interpret, is_number
from ._spelling import option

_LEFT, _RIGHT = re.compile(r"\W{0,3}([1-9]\d{0,2})"), re.compile(r"\d{3}(\.\d+)?\W{0,3}")
_FOR_WORDS = re.compile(r"\b(notes?|comments?|remarks?|description|bemerkung|kommentar)\b")


def check_shifted_cells(rows: list[Row], sheet: Sheet, header: Header, used: Sequence[int]) -> list[str]:
    """Refuse a row whose cells are shifted, and give a note on those whose cells may be."""
    advice = f"a cell that holds {sheet.separator!r} needs quotation marks"
    if long := [(number, len(cells)) for number, cells in rows if len(cells) > header.width]:
        start = f"row {long[0][0]} has {long[0][1]} cells, but the header has {header.width}; {advice}"
        raise InputError(start + ("; " + rows_that([(k, "") for k, _ in long], "", "have too many")) * (len(long) > 1))
    if not rows or header.width - 1 in used:
        return []
    # What remains is a row whose last cell was empty, and so had room to shift.
    usual = max(sheet.lengths[header.row], min(sheet.lengths[number] for number, _ in rows))
    roomy = [cells for _, cells in rows if cells[-1] == ""]
    sizes = {k: sorted(filter(None, (_size(cells[k]) for cells in roomy[:200]))) or [0] for k in used}
    wordy = [k for k in range(used[-1] + 1, header.width) if _is_for_words(header.names[k], rows, k)]
    doubts, shifted, alone = [], [], len(rows) - len(roomy) == 1
    for number, cells in rows:
        strays = [k for k in wordy if is_number(cells[k]) and re.search(r"\d", str(cells[k]))]  # a dash is none
        longer = sheet.lengths[number] > usual
        if not strays and not (roomy and (longer or is_number(cells[-1]))):
            continue
        splits = _splits(cells, used) if sheet.separator == "," else {}
        # A score of 3 before a cost of 120 is not 3,120.
        splits = {
            k: left
            for k, left in splits.items()
            if longer or k == used[-1] or not 0 < sizes[k][0] <= left or 10 * left < sizes[k][-1]
        }
        dwarfed = any(4 * left < sizes[k][0] for k, left in splits.items())
        misplaced = strays and (roomy or _FOR_WORDS.search(folded(header.names[-1])))
        if (splits and (longer or misplaced or (dwarfed and alone))) or (longer and strays):
            k = [*strays, -1][0]
            sign = "more cells than the header" if longer else f"{cells[k]} under {header.names[k]!r}"
            shifted.append((number, sign))
        elif misplaced or dwarfed:
            doubts.append((number, ""))
    if shifted:
        keep = option(
            "keep_rows", ",".join(str(number) for number, _ in shifted[:100]) if shifted[1:] else shifted[0][0]
        )
        raise InputError(f"row {shifted[0][0]} has {shifted[0][1]}; {advice}, as 1,200 does; if it is right, {keep}")
    return [f"the cells of {rows_that(doubts, 'may', 'may')} have slipped to the right; {advice}"] if doubts else []


def _splits(cells: list[Cell], used: Sequence[int]) -> dict[int, int]:
    """The cells in use that would make a number with the next, as 1 does with 200."""
    lefts = {k: _LEFT.fullmatch(str(cells[k])) for k in used}
    return {k: int(left[1]) for k, left in lefts.items() if left and _RIGHT.fullmatch(str(cells[k + 1]))}


def _size(cell: Cell) -> float:
    return abs(float(interpret(cell).values.get(".", 0)))


def _is_for_words(name: str, rows: list[Row], column: int) -> bool:
    """Whether a number is out of place in this column: by its header, or by the first of its cells."""
    cells = [cells[column] for _, cells in rows if cells[column] != ""][:200]
    return bool(_FOR_WORDS.search(folded(name))) or 2 * sum(map(is_number, cells)) <= len(cells)
