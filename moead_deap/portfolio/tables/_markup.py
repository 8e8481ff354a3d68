"""What the XML of an xlsx or ods workbook says and calamine does not: hidden rows, formulas and error values."""

import collections
import dataclasses
import functools
import io
import itertools
import posixpath
import re
import zipfile
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ._cells import MAX_COLUMNS, MAX_ROWS, TooLarge, Uncalculated, check_width

_MOST_CELLS = 25_000_000  # calamine keeps the whole rectangle in memory, at 32 bytes a cell
_SUMMING = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|MAX|MIN|COUNTA?|STDEV[.SP]*)\((?:\d+[,;])*([A-Z]+)\d+:\1\d+\)"
)
_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_SHEET, _ROW, _FORMULA, _TYPE = f"{_TABLE}table", f"{_TABLE}table-row", f"{_TABLE}formula", f"{_OFFICE}value-type"
_REPEATS, _SPAN = f"{_TABLE}number-columns-repeated", f"{_TABLE}number-rows-spanned"
_RESULT_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


@dataclasses.dataclass
class Markup:
    """Of one sheet. Rows count from 1, and columns from 0."""

    hidden: set[int] = dataclasses.field(default_factory=set)
    summing: set[int] = dataclasses.field(default_factory=set)
    texts: dict[tuple[int, int], str] = dataclasses.field(default_factory=dict)  # in place of calamine's value
    merged: list[tuple[int, int, int]] = dataclasses.field(default_factory=list)  # first row, last row, column
    width: int = 0

    def reach(self, row: int, width: int) -> None:
        """Take note of a row with so many columns."""
        check_width(row, width)
        self.width = max(self.width, width)
        if row * self.width > _MOST_CELLS:
            raise TooLarge(f"row {row}: a sheet may span at most {_MOST_CELLS:,} cells, the empty ones included")

    def add_formula(self, row: int, column: int, formula: str) -> None:
        match = _SUMMING.fullmatch(re.sub(r"^(of:)?=|[\[\]$ ]|(?<=[\[:])\.", "", formula))
        if match and _column(match[1]) == column:
            self.summing.add(row)


def part_name(path: str) -> str:
    """What two spellings of the same part of an xlsx workbook have in common."""
    return path.replace("\\", "/").lstrip("/").lower()


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._entries = archive, {part_name(name): name for name in archive.namelist()}
        main = next(path for kind, path in self._links("").values() if kind.endswith("/officeDocument"))
        book, links = ElementTree.fromstring(self._read(main)), self._links(main)
        self._paths = {
            sheet.attrib["name"]: links[value][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        settings = next((element.attrib for element in book.iterfind("{*}calcPr")), {})
        self.is_manual = settings.get("calcMode") == "manual"
        # Programs that write formulas store 0 for each result, and leave the work to whoever opens the file.
        self._postponed = settings.get("fullCalcOnLoad") in ("1", "true")

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._entries.get(part_name(part), part))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        links = ElementTree.fromstring(self._read(posixpath.join(folder, "_rels", f"{name}.rels")))
        paths = (posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))) for link in links)
        return {link.attrib["Id"]: (link.attrib["Type"], path) for link, path in zip(links, paths, strict=True)}

    def markup(self, name: str) -> Markup:
        markup, number, content = Markup(), 0, self._read(self._paths[name])
        formulas: dict[int, list[tuple[int, str, str | None]]] = collections.defaultdict(list)
        has_errors = b'"e"' in content or b"'e'" in content
        for _, row in ElementTree.iterparse(io.BytesIO(content)):
            if not row.tag.endswith("}row"):
                continue
            space, number = row.tag[:-3], int(row.get("r") or number + 1)
            if row.get("hidden") in ("1", "true") or row.get("ht") == "0":
                markup.hidden.add(number)
            places = [(place, cell) for place, cell in enumerate(row) if len(cell)]
            if places:
                markup.reach(number, _column_of(*places[-1]) + 1)
            for place, cell in places if has_errors or any(True for _ in row.iter(f"{space}f")) else ():
                result = cell.findtext(f"{space}v")
                if cell.get("t") == "e":
                    markup.texts[number, _column_of(place, cell)] = result or "#VALUE!"
                elif (formula := cell.findtext(f"{space}f")) is not None:
                    result = result if cell.get("t") == "str" else result or None
                    formulas[_column_of(place, cell)].append((number, formula, result))
            row.clear()
        for column, entries in formulas.items():
            idle = self._postponed and all(result in (None, "0") for _, _, result in entries)
            for number, formula, result in entries:
                markup.add_formula(number, column, formula)
                if idle or result is None:
                    markup.texts[number, column] = Uncalculated(f"={formula}")
        return markup


def _column_of(place: int, cell: Element) -> int:
    return _column(name.rstrip("0123456789")) if (name := cell.get("r")) else place


@functools.lru_cache(MAX_COLUMNS)
def _column(letters: str) -> int:
    return functools.reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters.upper(), 0) - 1


def of_ods(archive: zipfile.ZipFile) -> dict[str, Markup]:
    """By the name of each sheet."""
    found, markup, number = {}, Markup(), 1
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == _ROW:
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            _add_ods_rows(markup, range(number, number + repeats), element)
            number += repeats
            element.clear()
        elif element.tag == _SHEET:
            found[element.get(f"{_TABLE}name", "")], markup, number = markup, Markup(), 1
    return found


def _add_ods_rows(markup: Markup, numbers: range, row: Element) -> None:
    column, width, special = 0, 0, []
    for cell in row:
        start, column = column, column + int(cell.get(_REPEATS, 1))
        kind, formula = cell.get(_TYPE), cell.get(_FORMULA)
        if kind or formula or len(cell):
            width = column
            if formula or not kind or cell.get(_SPAN, "1") != "1" or cell.get(_RESULT_TYPE) == "error":
                special.append((range(start, column), cell))
    if not width:
        return
    markup.reach(numbers[-1], width)
    if row.get(f"{_TABLE}visibility", "visible") != "visible":
        markup.hidden.update(numbers[:MAX_ROWS])
    for number, (columns, cell) in itertools.product(numbers[:MAX_ROWS], special):
        if formula := cell.get(_FORMULA):
            markup.add_formula(number, columns[0], formula)
        if (span := int(cell.get(_SPAN, 1))) > 1:
            markup.merged.append((number, number + span - 1, columns[0]))
        if cell.get(_TYPE) is None or cell.get(_RESULT_TYPE) == "error":
            lines = ["".join(line.itertext()) for line in cell.iterfind(f"{_TEXT}p")]
            text = Uncalculated(formula.removeprefix("of:")) if formula and not lines else "\n".join(lines)
            markup.texts.update({(number, column): text for column in columns})
