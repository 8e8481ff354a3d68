"""Opening a table's file by its content, and cutting a text into cells."""

import csv
import re
from collections.abc import Iterator

from ..._io.files import PathLike, decode, read_bytes
from ...errors import InputError
from ...knapsack.formats.unsupported import is_workbook, refuse_unsupported
from ._cells import Row, Sheet, filled
from ._spelling import option
from ._workbooks import workbook


def sheets(path: PathLike, encoding: str | None) -> list[Sheet]:
    data = read_bytes(path)
    refuse_unsupported(data, path)
    if is_workbook(data):
        return workbook(data, path)
    text, notes = decode(data, path, encoding)
    notes = tuple(f"{note}; {option('encoding')} sets another" for note in notes)
    separators = ",;\t|"
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() - 1 :]
    if re.match(r"META\s*key;value", text, re.IGNORECASE):
        separators, text = ";", _pabulib_projects(text)
    found = []
    for mark in separators:
        lengths: dict[int, int] = {}
        rows = filled(_split(text, mark, lengths))
        found.append(Sheet(f"CSV, separated by {mark!r}", rows, None, mark, notes, lengths))
    return found


def _pabulib_projects(text: str) -> str:
    """The section PROJECTS, with its rows under the same numbers."""
    above, *rest = re.split(r"(?im)^PROJECTS;*$", text, maxsplit=1)
    return "\n" * above.count("\n") + re.split(r"(?im)^VOTES;*$", "".join(rest), maxsplit=1)[0]


def _split(text: str, separator: str, lengths: dict[int, int]) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r".*\n?", text))
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except (TypeError, ValueError):
        raise InputError(f"{separator!r} cannot separate cells") from None
    start = 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows after it, which then look like rows inside one cell.
            if reader.line_num > start and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                raise InputError(f"row {start}: a quotation mark is never closed")
            lengths[start] = len(cells)
            yield start, list(cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start}: {error}") from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether its first two lines hold cells with numbers, or its second line is a whole row."""
    lines = [line for line in cell.split("\n") if line.strip()]
    mark = re.escape(separator)
    numbered = [bool(re.search(rf"{mark}\s*[0-9.]+\s*({mark}|$)", line)) for line in lines[:2]]
    return len(lines) > 1 and numbered[1] and (numbered[0] or lines[1].count(separator) + 1 == width > 2)
