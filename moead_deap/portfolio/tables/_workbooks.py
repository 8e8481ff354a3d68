"""The sheets of a workbook: xlsx and ods through calamine, and xls through xlrd, which knows its hidden rows."""

import collections
import contextlib
import functools
import io
import math
import zipfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from ..._io.files import MAX_FILE_BYTES, PathLike
from ...errors import InputError
from ...knapsack.formats.unsupported import ZIP, unsupported
from ._cells import Row, Sheet, Uncalculated, filled
from ._markup import Markup, Xlsx, of_ods, part_name
from ._numbers import Cell, is_number

Page = Callable[[], tuple[Iterator[tuple[int, list[Any]]], Markup]]  # reads a sheet's numbered rows

_OTHER_ARCHIVES = {
    "xl/workbook.bin": "an xlsb workbook",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "Index/Document.iwa": "a document of Apple's Numbers",
}


def workbook(data: bytes, path: PathLike) -> list[Sheet]:
    if not data.startswith(ZIP):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{path}: the workbook has a password; save a copy without one")
        if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
            raise unsupported(path, "a Word document")
        with _reading(f"{path}: ", "not a readable xls workbook"):
            return _xls(data)
    with _reading(f"{path}: ", "not a readable xlsx or ods workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB")
        if damaged := archive.testzip():
            raise ValueError(f"{damaged} is damaged")
        names = set(map(part_name, archive.namelist()))
        other = next((what for name, what in _OTHER_ARCHIVES.items() if part_name(name) in names), None)
        if not other and "_rels/.rels" in names:
            return _xlsx(data, archive)
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return _ods(data, archive)
    raise unsupported(path, other or "a zip archive or a document that is no workbook")


@contextlib.contextmanager
def _reading(place: str, problem: str) -> Iterator[None]:
    """Make an `InputError` of whatever a library's parser raises, the panics of calamine's Rust included."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}{error}") from None
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        raise InputError(f"{place}{problem} ({str(error)[:200]})") from None


def _xlsx(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    book = Xlsx(archive)
    notes = ["the workbook calculates only on request, so the results of its formulas may be old"] * book.is_manual
    return [_sheet("xlsx", name, page)._replace(notes=notes) for name, page in _pages(data, book.markup)]


def _ods(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError("the workbook has a password; save a copy without one")
    return [_sheet("ods", name, page) for name, page in _pages(data, of_ods(archive).__getitem__)]


def _pages(data: bytes, markup_of: Callable[[str], Markup]) -> list[tuple[str, Page]]:
    import python_calamine

    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))

    def page(name: str) -> Any:
        markup = markup_of(name)  # first, since it refuses a sheet that calamine would run out of memory on
        sheet = book.get_sheet_by_name(name)
        markup.merged += [(top + 1, end + 1, left) for (top, left), (end, _) in sheet.merged_cell_ranges or ()]
        return enumerate(sheet.to_python(skip_empty_area=False), 1), markup

    names = (sheet.name for sheet in book.sheets_metadata if sheet.typ == python_calamine.SheetTypeEnum.WorkSheet)
    return [(name, functools.partial(page, name)) for name in names]


def _xls(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):  # a number that is no date stays a number
                return str(xlrd.xldate_as_datetime(cell.value, book.datemode)).removesuffix(" 00:00:00")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def page(sheet: Any) -> Any:
        markup = Markup(hidden={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden})
        markup.merged = [(top + 1, end, left) for top, end, left, _ in sheet.merged_cells]
        rows = list(sheet.get_rows())
        # Programs that write formulas store an empty text for each result, which leaves only the column's header.
        counts = collections.Counter(column for row in rows for column, cell in enumerate(row) if cell.value != "")
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and counts[column] <= 1:
                    markup.texts[number, column] = Uncalculated("=")
        return enumerate((list(map(value, row)) for row in rows), 1), markup

    return [_sheet("xls", sheet.name, functools.partial(page, sheet)) for sheet in book.sheets()]


def _sheet(kind: str, name: str, page: Page) -> Sheet:
    hidden: set[int] = set()
    summing: set[int] = set()

    def rows() -> Iterator[Row]:
        with _reading(f"sheet {name!r}: ", "the workbook is damaged"):
            values, markup = page()
            hidden.update(markup.hidden)
            summing.update(markup.summing)
            cells = {number: list(map(_stored, row)) for number, row in values if row.count("") < len(row)}
            _amend(cells, markup)
        yield from filled(sorted(cells.items()))

    return Sheet(f"{kind}, sheet {name!r}", rows(), name, hidden=hidden, summing=summing)


def _stored(value: Any) -> Cell:
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        whole = value == int(value) and abs(value) <= 2**53
        return Decimal(int(value) if whole else f"{value:.15g}")  # the digits that a spreadsheet shows
    return str(value)


def _amend(rows: dict[int, list[Cell]], markup: Markup) -> None:
    """Put in the texts that the library left out. A text that is merged down a column belongs to each of its rows."""

    def put(number: int, column: int, text: str) -> None:
        cells = rows.setdefault(number, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text

    for (number, column), text in markup.texts.items():
        put(number, column, text)
    for first, last, column in markup.merged:
        for cell in rows.get(first, [])[column : column + 1]:
            if isinstance(cell, str) and not is_number(cell):
                for number in filter(rows.__contains__, range(first + 1, min(last, 2**20) + 1)):
                    put(number, column, cell)
