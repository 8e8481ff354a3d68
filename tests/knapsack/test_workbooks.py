"""The same table as xlsx, xls and ods, with what only a workbook has: hidden rows, merged cells and formulas."""

import contextlib
import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from moead_deap import InputError, knapsack

HEADER = ["Project", "Value", "Risk", "Cost"]
ITEMS = [["Roof", 30, 3, 100.5], ["Boiler", 25, 2, "70"], ["Lift", 12, 4, 55], ["Garden", 8, 1, 20]]
NAMES = ("Roof", "Boiler", "Lift", "Garden")
EXPECTED = knapsack.Instance([[30, 25, 12, 8], [3, 2, 4, 1]], [[100.5, 70, 55, 20]], [150], minimize=[1])


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(rows, hidden=(), merged=()):
    """`merged` has the first and last row of cells that are merged down the first column."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    for first, last in merged:
        book.active.merge_cells(f"A{first}:A{last}")
    return saved(book)


def xls(rows, hidden=(), merged=()):
    book = xlwt.Workbook()
    page = book.add_sheet("Plan", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        page.row(number).hidden = number + 1 in hidden
        for column, value in enumerate(row):
            if value == "#DIV/0!":
                page.row(number).set_cell_error(column, value)
            elif value is not None:
                page.write(number, column, xlwt.Formula(value[1:]) if str(value).startswith("=") else value)
    for first, last in merged:
        page.merge(first - 1, last - 1, 0, 0)
    return saved(book)


def ods(rows, hidden=(), merged=(), typed=True):
    def cell(value, span):
        kind = f'office:value-type="float" office:value="{value}"'
        if value is None or str(value).startswith("="):
            return "<table:table-cell " + f'table:formula="of:{value}"' * bool(value) + "/>"
        if value == "#DIV/0!":
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
        elif isinstance(value, str):
            kind = 'office:value-type="string"'
        kind = f'{kind * typed} table:number-rows-spanned="{span}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    spans, rest = (
        {(first, 0): last - first + 1 for first, last in merged},
        '<table:table-cell table:number-columns-repeated="16000"/>',
    )
    body = "".join(
        f'<table:table-row table:visibility="{"filter" if number in hidden else "visible"}">'
        + "".join(cell(value, spans.get((number, column), 1)) for column, value in enumerate(row))
        + f"{rest}</table:table-row>"
        for number, row in enumerate(rows, 1)
    )
    body += f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    spaces = [f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")]
    spaces.append('xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"')
    content = (
        f'<office:document-content {" ".join(spaces)}><office:body><office:spreadsheet><table:table table:name="Plan">'
        f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def with_results(content, *results):
    """An xlsx file whose formulas have these stored results."""
    archive, values = zipfile.ZipFile(io.BytesIO(content)), iter(results)
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    parts[name] = re.sub(r"</f><v ?(/>|></v>)", lambda _: f"</f><v>{next(values)}</v>", parts[name])
    return zipped(parts)


each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


@each_format
def test_a_table_off_the_corner_of_its_sheet(table, write):
    source = table(write([[], ["Plan"], [], *([None, *row] for row in [HEADER, *ITEMS, ["Total", 75, 10, 245.5]])]))
    assert (source.instance, source.instance.item_names) == (EXPECTED, NAMES)
    assert write.__name__ in source.format
    assert "row 9 ('Total')" in source.notes[0]


def test_ods_cells_without_a_type(table):
    assert table(ods([HEADER, *ITEMS], typed=False)).instance == EXPECTED


@each_format
def test_hidden_rows(table, write):
    content = write([[], HEADER, *ITEMS], hidden=[3])
    source = table(content)
    assert source.instance == EXPECTED
    assert re.match(r"row 3 \('Roof'\) is hidden.*--skip-hidden", source.notes[0])
    assert table(content, skip_hidden=True).instance.item_names == NAMES[1:]


@each_format
def test_a_group_that_is_merged_down_belongs_to_each_row(tmp_path, write):
    rows = [[unit, *row] for unit, row in zip(["Unit", "In", None, None, "Out"], [HEADER, *ITEMS], strict=True)]
    (tmp_path / "t").write_bytes(write(rows, merged=[(2, 4)]))
    instance = knapsack.read_table(tmp_path / "t", maximize="Value", per={"Unit:In": 1})
    assert (instance.item_names, list(instance.rules[0].amounts)) == (NAMES, [0, 1, 2])


@each_format
@pytest.mark.parametrize(("cell", "message"), [("=1+1", "never calculated"), ("#DIV/0!", "the error #DIV/0!")])
@pytest.mark.parametrize("empty", [None, "zero"])
def test_a_formula_without_a_number_is_never_zero(table, write, cell, message, empty):
    with pytest.raises(InputError, match=f"row 2, column 'Cost'.*{message}"):
        table(write([HEADER, *([*row[:3], cell] for row in ITEMS)]), empty=empty)


def test_zeros_that_stand_in_for_results(table):
    content = xlsx([HEADER, *([*row[:3], "=1+1"] for row in ITEMS)])
    with pytest.raises(InputError, match="never calculated"):
        table(with_results(content, 0, 0, 0, 0))
    assert table(with_results(content, 5, 0, 7, 9)).instance.weights.tolist() == [[5, 0, 7, 9]]


def test_a_formula_shows_a_subtotal_whatever_its_label(table):
    content = xlsx([HEADER, *ITEMS[:2], ["Majengo", 1, 1, "=SUBTOTAL(109,$D$2:D3)"], *ITEMS[2:]])
    assert table(with_results(content, 70)).instance == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"_rels/.rels": "", "xl/workbook.bin": ""}), "an xlsb workbook, a format that we do not read"),
        (zipped({"plan.csv": ""}), "a zip archive"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
        (xls([HEADER])[:600], "not a readable xls"),
        (xlsx([[*HEADER, *range(2000)]]), "2,004 columns"),
        (xlsx([HEADER, *[[]] * 20_000, {1900: 1}]), "at most 25,000,000 cells"),
    ],
    ids=["xlsb", "zip", "password", "cut off", "wide", "stray cell"],
)
def test_refusals(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content)


@settings(max_examples=60)
@given(st.sampled_from([xls([HEADER, *ITEMS]), ods([HEADER, *ITEMS])]), st.integers(0, 2500), st.binary(max_size=3))
def test_damaged_workbooks_give_an_instance_or_our_error(table, content, place, scrap):
    with contextlib.suppress(InputError):
        assert table(content[:place] + scrap + content[place + len(scrap) :]).instance.items >= 1


@pytest.mark.parametrize("spelled", [str.upper, str.title, lambda name: name.replace("/", "\\")])
def test_the_parts_of_an_xlsx_may_have_another_case_or_backslashes(table, spelled):
    book = openpyxl.Workbook()
    for row in (HEADER, *ITEMS):
        book.active.append(row)
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        parts = {spelled(name): archive.read(name) for name in archive.namelist()}
    assert table(zipped(parts)).instance == EXPECTED


@pytest.mark.parametrize("due", [20240131, -1e7, 1e300])
def test_a_number_that_is_no_date_in_a_date_cell_of_an_xls_does_no_harm(table, due):
    book = xlwt.Workbook()
    sheet = book.add_sheet("plan")
    for number, row in enumerate((HEADER, *ITEMS)):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
        sheet.write(number, 4, due if number else "Due", xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    assert table(saved(book)).instance == EXPECTED
