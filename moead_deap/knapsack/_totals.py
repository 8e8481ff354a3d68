"""Telling a table's items from its totals and remarks."""

import re
from collections.abc import Callable
from decimal import Decimal

from ..errors import InputError
from ._cells import Cell, Row, interpret

_WORDS = (
    r"(grand |sub-? ?)?tota(ls?|le|al|ux|lt)|sums?|(gesamt|zwischen)?summen?|(ins)?gesamt|somme|somma|summa|suma|soma"
    r"|razem|celkem|yhteensä|итого|всего|合計|合计|总计|σ|∑"
)
_LABEL = re.compile(rf"\W*({_WORDS}|average|median)\W*", re.IGNORECASE)
_MENTION = re.compile(rf"\b({_WORDS}|all|overall)\b", re.IGNORECASE)

Amounts = list[Decimal | None]


def is_remark(cells: list[Cell], after_gap: bool) -> bool:
    """Whether a row without numbers is a note, as opposed to an item whose numbers are missing."""
    filled = [str(cell) for cell in cells if cell != ""]
    if filled[0].startswith(("#", "*", "//")):
        return not any(interpret(cell).values for cell in filled[1:])
    return len(filled) == 1 and (after_gap or ":" in filled[0] or not filled[0].strip("-=_ "))


def without_totals(rows: list[Row], marks: dict[int, str]) -> tuple[list[Row], list[str]]:
    """The rows that are items, and a note on each that is not. `marks` has the decimal mark of each column in use.

    A label such as "Total" must be borne out by the sums, or close the table. Without such a label only the sums
    can tell, and only if they all agree.
    """
    amounts = [[interpret(cells[column]).values.get(mark) for column, mark in marks.items()] for _, cells in rows]
    texts = [_texts(cells, marks) for _, cells in rows]
    labeled = [any(map(_LABEL.fullmatch, words)) for words in texts]
    last = max((k for k, flag in enumerate(labeled) if not flag), default=-1)
    named = 2 * sum(map(bool, texts)) > len(rows)
    nothing: list[Decimal] = [Decimal(0)] * len(marks)
    everything = above = section = nothing
    for row, flag in zip(amounts, labeled, strict=True):
        everything = everything if flag else _plus(everything, row)
    items: list[Row] = []
    notes, in_section = [], 0
    for k, (number, _) in enumerate(rows):
        sums = [sums for sums, count in ((above, len(items)), (section, in_section)) if count >= 2 - labeled[k]]
        others = _plus(everything, [value and -value for value in amounts[k]])
        if labeled[k]:
            total = k > last or _adds_up(amounts[k], [*sums, everything], any)
            if not total:
                raise InputError(f"row {number} is labeled like a total, but is no sum of rows; rename or delete it")
        elif any(map(_MENTION.search, texts[k])) or (named and not texts[k]):
            total = _adds_up(amounts[k], [*sums, others] if len(rows) > 2 else [], all)
        else:
            total = False
            if k == last and len(items) >= 3 and _adds_up(amounts[k], [above], all):
                raise InputError(
                    f"row {number} is the sum of the rows above it; label it Total, or move it up if it is an item"
                )
        if total:
            notes.append(f"row {number} was left out as a total")
            section, in_section = nothing, 0
        else:
            items.append(rows[k])
            above, section, in_section = _plus(above, amounts[k]), _plus(section, amounts[k]), in_section + 1
    return items, notes


def _texts(cells: list[Cell], used: dict[int, str]) -> list[str]:
    """The first cell of a row that holds words. Later ones are categories and comments, which may say anything."""
    words = (str(cell) for column, cell in enumerate(cells) if column not in used and cell != "")
    return next(([word] for word in words if not interpret(word).values), [])


def _plus(sums: list[Decimal], amounts: Amounts) -> list[Decimal]:
    return [total + (amount or 0) for total, amount in zip(sums, amounts, strict=True)]


def _adds_up(amounts: Amounts, candidates: list[list[Decimal]], every: Callable[[list[bool]], bool]) -> bool:
    """Whether all, or any, of the amounts equal one of the candidate sums, give or take rounding for display."""
    for sums in candidates:
        pairs = [(amount, total) for amount, total in zip(amounts, sums, strict=True) if amount is not None]
        if any(total for _, total in pairs) and every([abs(a - total) <= abs(total) / 10_000 for a, total in pairs]):
            return True
    return False
