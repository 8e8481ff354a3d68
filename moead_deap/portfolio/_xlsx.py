"""Streaming rows of text and numbers into an `.xlsx` file (ECMA-376).

openpyxl and XlsxWriter spend 80 to 200 µs on a short row and a millisecond on a long list of names. For a large front
that is longer than the search.
"""

import io
import itertools
import re
import string
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from .._io.files import atomic_write

Cell = str | int | Decimal | None

_CELL_LENGTH = 32_767  # in UTF-16, the most that a cell holds
_COLUMNS = ["".join(word) for n in (1, 2, 3) for word in itertools.product(string.ascii_uppercase, repeat=n)][:16_384]
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_TEXT = '<t xml:space="preserve">'
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_STYLES = (  # 0 is plain, 1 wraps its text, and 2 is flush right
    f'<styleSheet xmlns="{_MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" applyAlignment="1">'
    '<alignment horizontal="left" vertical="top" wrapText="1"/></xf>'
    '<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" applyAlignment="1">'
    '<alignment horizontal="right"/></xf></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


class Sheet(NamedTuple):
    """Text is never a formula. It must have passed `for_document`, and fit a cell: see `in_cells`."""

    name: str
    rows: Iterable[Sequence[Cell]]
    widths: Sequence[int]
    frozen: tuple[int, int] = (0, 0)  # the rows and columns that do not scroll
    wrapped: bool = False
    grid: bool = False  # whether text beyond the first column is flush right, above its numbers
    huge: bool = False  # whether it may pass 2 GB. That takes a kind of zip file that some programs cannot read


def in_cells(text: str) -> list[str]:
    """A text that is too long for one cell goes on in the next."""
    if 2 * len(text) <= _CELL_LENGTH:
        return [text]
    narrow = text.isascii() or len(text.encode("utf-16-le")) == 2 * len(text)
    length = _CELL_LENGTH // (1 if narrow else 2)  # an emoji counts twice
    return [text[start : start + length] for start in range(0, len(text), length)]


def write(path: Path, sheets: Sequence[Sheet]) -> None:
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, content in _frame([sheet.name for sheet in sheets]).items():
            book.writestr(name, _XML + content)
        for number, sheet in enumerate(sheets, 1):
            part = book.open(f"xl/worksheets/sheet{number}.xml", "w", force_zip64=sheet.huge)
            with io.TextIOWrapper(part, encoding="utf-8", newline="") as text:
                text.writelines(_sheet(sheet))


def _frame(names: list[str]) -> dict[str, str]:
    """The parts that say what the file holds."""
    parts = [*(("worksheet", f"worksheets/sheet{n}.xml") for n in range(1, len(names) + 1)), ("styles", "styles.xml")]
    family = "application/vnd.openxmlformats"
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{family}-officedocument.spreadsheetml.{kind}+xml"/>'
        for kind, part in [("sheet.main", "workbook.xml"), *parts]
    )
    tabs = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, 1))
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{family}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{tabs}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/styles.xml": _STYLES,
    }


def _relations(parts: list[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{part}"/>'
        for n, (kind, part) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(sheet: Sheet) -> Iterator[str]:
    widths = "".join(f'<col min="{n}" max="{n}" width="{w}" customWidth="1"/>' for n, w in enumerate(sheet.widths, 1))
    view = f'<sheetViews><sheetView workbookViewId="0">{_pane(*sheet.frozen)}</sheetView></sheetViews>'
    yield f'{_XML}<worksheet xmlns="{_MAIN}">{view}<cols>{widths}</cols><sheetData>'
    first = ' s="1"' * sheet.wrapped
    styles = [first, *[' s="2"' if sheet.grid else first] * (len(_COLUMNS) - 1)]
    for number, row in enumerate(sheet.rows, 1):
        place = str(number)
        cells = [
            f'<c r="{column}{place}"{style} t="inlineStr"><is>{_text(cell)}</is></c>'
            if isinstance(cell, str)
            else f'<c r="{column}{place}"><v>{cell!s}</v></c>'
            for cell, column, style in zip(row, _COLUMNS, styles, strict=False)
            if cell is not None
        ]
        yield f'<row r="{place}"{_height(row, sheet.widths) if sheet.wrapped else ""}>{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _height(row: Sequence[Cell], widths: Sequence[int]) -> str:
    """Not every program fits a row to its wrapped text."""
    lines = 1 + max(int(1.2 * len(str(cell)) / width) for cell, width in zip(row, widths, strict=False))
    return f' ht="{min(15 * lines, 409)}" customHeight="1"'


def _pane(rows: int, columns: int) -> str:
    if not rows:
        return ""
    split = f'xSplit="{columns}" activePane="bottomRight"' if columns else 'activePane="bottomLeft"'
    return f'<pane ySplit="{rows}" {split} topLeftCell="{_COLUMNS[columns]}{rows + 1}" state="frozen"/>'


def _text(text: str) -> str:
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\r", "&#13;")):
        if character in text:
            text = text.replace(character, entity)
    if "_" in text and len(runs := _LIKE_AN_ESCAPE.split(text)) > 1:
        # A spreadsheet reads _x0041_ as "A", unless it is split over two runs of text.
        return f"<r>{_TEXT}" + f"_</t></r><r>{_TEXT}".join(runs) + "</t></r>"
    return f"{_TEXT}{text}</t>"
