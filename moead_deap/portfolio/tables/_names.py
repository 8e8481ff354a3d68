"""The column that names a table's items."""

import collections
import re
from collections.abc import Iterable, Sequence

from ._cells import Row, Uncalculated, folded
from ._numbers import is_number
from ._spelling import option

_NAME = (
    "name|item|project|title|initiative|task|feature|product|player|proposal|option|candidate|activity|investment|part"
    "|projekt|projet|proyecto|projeto|progetto|nom|nombre|nome|naam|namn|navn|nazwa|bezeichnung|maßnahme|titel"
    "|проект|название|наименование|项目|名称|名前"
)
_ABOUT = (
    "owner|manager|lead|sponsor|contact|author|assignee|responsible|by|team|department|dept|division|vendor|supplier"
    "|category|type|group|status|priority|phase|region|location|address|e-?mail|url|link|date|start|end|deadline"
    "|notes?|comments?|remarks?|verantwortlich(er)?|responsable|abteilung|bemerkung|kommentar"
)
_CODE = re.compile(r"[^\s\d]{0,6}[- ]?\d[\w./:-]*")


def likeliest_names(headers: Sequence[str], rows: Sequence[Row], free: Iterable[int]) -> tuple[int | None, list[str]]:
    """The best of the `free` columns, and a note if another is nearly as good."""
    sample = [cells for _, cells in rows[:: len(rows) // 300 + 1]]
    merits = {k: merit for k in free if (merit := _merit(folded(headers[k]), [c[k] for c in sample])) is not None}
    if not merits:
        return None, []
    best, *others = sorted(merits, key=lambda column: -merits[column])
    if others and merits[others[0]] > merits[best] - 0.2:
        return best, [f"the column {headers[best]!r} names the items; {option('names')} picks another"]
    return best, []


def _merit(header: str, cells: Sequence[object]) -> float | None:
    """The share of distinct texts, give or take what the header and the texts look like. None for other numbers."""
    texts = [str(cell) for cell in cells if cell != "" and not isinstance(cell, Uncalculated)]
    words = [text for text in texts if re.search(r"[^\W\d]", text) and not is_number(text)]
    is_name = re.fullmatch(rf"(({_NAME})s?[ _]?){{1,2}}", header)
    if 2 * len(words) <= len(cells):
        return 0.6 * len(set(texts)) / len(cells) if texts and (is_name or header == "id") else None
    merit = len(set(texts)) / len(cells)
    if re.search(rf"(\b|_)({_ABOUT})(\b|_)", header):
        merit -= 0.45
    elif re.search(_NAME if is_name else rf"(\b|_)({_NAME})s?(\b|_)", header):
        merit += 0.3 if is_name else 0.1
    if not is_name and all(map(_CODE.fullmatch, words)):
        merit -= 0.22
    return merit - 0.3 * (sum(map(len, words)) > 60 * len(words))


def distinct_names(rows: Sequence[Row], columns: Sequence[int]) -> list[str]:
    """Names that tell the items apart: an empty or repeated one gets its row number."""
    names = [", ".join(str(cells[k]) for k in columns if cells[k] != "") for _, cells in rows]
    counts = collections.Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name} (row {number})".lstrip()
        for name, (number, _) in zip(names, rows, strict=True)
    ]
