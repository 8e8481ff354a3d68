import contextlib
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moead_deap import InputError, knapsack

pytestmark = pytest.mark.filterwarnings("ignore:.*table. :UserWarning")  # the reader's notes

CLEAN = "name,value,risk,cost\nCafé,1200.5,3,15000\nB,80,1,2500\nC,45.25,2,900\nD,7,0,10\n"
NAMES = ("Café", "B", "C", "D")
EXPECTED = knapsack.Instance([[1200.5, 80, 45.25, 7], [3, 1, 2, 0]], [[15000, 2500, 900, 10]], [3000], minimize=[1])
GERMAN = "name;value;risk;cost\nCafé;1.200,50 €;3;15.000\nB;80,00 €;1;2.500\nC;45,25 €;2;900\nD;7,- €;0;10\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        options = {"maximize": ["value"], "minimize": ["risk"], "limits": {"cost": 3000}} | options
        return knapsack.read_table(tmp_path / "table", **options)

    return read


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(saved)
    return saved.getvalue()


CELLS = [["name", "value", "risk", "cost"], ["Café", 1200.5, 3, 15000], ["B", 80, 1, "2500"], ["C", 45.25, 2, 900]]
CELLS.append(["D", 7.000000000000001, 0, 10])
AS_SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "dollars": CLEAN.replace("1200.5", '"$1,200.50"').replace("15000", '"$15,000"'),
    "spaces for thousands": CLEAN.replace("15000", "15\u202f000").replace("2500", "2'500"),
    "title and empty rows": "Plan, 2027\n,,,\n\n" + CLEAN.replace("\nC,", "\n\n,,,\nC,") + ",,,\n",
    "other letter case": CLEAN.replace("name,value,risk,cost", " Name , VALUE,Risk ,Cost,,"),
    "total": CLEAN + "TOTAL:,1332.75,6,18410\n",
    "stale total": CLEAN + "Summe,1000,,18000\n",
    "total without a label": CLEAN + ",1332.75,6,18410\n",
    "total with more words": CLEAN + "Total of all projects,1332.75,6,18410\n",
    "total on top": CLEAN.replace("cost\n", "cost\nTotal,1332.75,6,18410\n"),
    "subtotals": CLEAN.replace("\nC,", "\nSubtotal,1280.5,4,17500\nC,") + "Subtotal,52.25,2,910\nTotal,1332.75,6,18410",
    "groups": CLEAN.replace("\nD,", "\nIT total,1325.75,6,18400\nD,") + "Subtotal HR,7,0,10\n",
    "footnote": CLEAN + "\nPrepared by finance\n",
    "repeated header": CLEAN.replace("\nC,", "\nname,value,risk,cost\nC,"),
    "workbook": workbook(notes=[["read me"]], plan=[["Plan"], [], *CELLS, ["Total", "=SUM(B4:B7)"]]),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_table_as_people_save_it(read, form):
    instance = read(AS_SAVED[form])
    assert (instance, instance.item_names) == (EXPECTED, NAMES)


def test_names_tell_items_apart(read):
    assert read(CLEAN.replace("B,", "C,")).item_names == ("Café", "C (row 3)", "C (row 4)", "D")
    assert read(CLEAN, names="cost").item_names == ("15000", "2500", "900", "10")
    assert read("value,risk,cost\n1,2,3\n5,5,5\n").item_names == ("1", "2")


def test_negative_amounts_in_any_style(read):
    table = "name,value,risk,cost\nA,-$5,(2),1\nB,−1.5,3-,2\nC,$-1e2, $ - ,3\n"
    assert read(table).profits.tolist() == [[-5, -1.5, -100], [-2, -3, 0]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.replace("80,", ","), {}, "row 3, column 'value': the cell is empty"),
        (CLEAN + "E,,,7\n", {}, "row 6, column 'value': the cell is empty; empty=\"zero\""),
        (CLEAN.replace("15000", "1\n5000"), {}, "row 3, column 'value': the cell is empty"),
        (CLEAN.replace("80,", "n/a,"), {}, "row 3, column 'value': 'n/a' is not a number"),
        (CLEAN.replace("80,", "1 2,"), {}, "'1 2' is not a number"),
        (CLEAN.replace("80,", "5$5,"), {}, "is not a number"),
        (CLEAN.replace("80,", '"80,5",'), {}, "row 3, column 'value': '80,5' has another decimal mark"),
        (CLEAN.replace("2500", "2,500"), {}, "row 3 has 5 cells"),
        (CLEAN.replace("2500", "€2500").replace("900", "$900"), {}, "row 4, column 'cost'.*another unit"),
        (CLEAN.replace("B,", '"B,'), {}, "row 3: a quotation mark"),
        (CLEAN, {"limits": {"cost": "50%"}}, "must be an amount"),
        ("name;value;risk;cost\nA;1.234;1;1\n", {}, "row 2, column 'value': '1.234' may hold a decimal mark"),
        ("name,value,VALUE ,risk,cost\nA,1,2,3,4\n", {"maximize": ["Value"]}, "columns 2 and 3"),
        ("name,value,risk,cost\n", {}, "no items"),
        ("", {}, "is empty"),
        (CLEAN, {"maximize": ["valeu"]}, "unknown column 'valeu'; did you mean 'value'"),
        (CLEAN, {"maximize": ["risk"]}, "named twice"),
        (CLEAN, {"maximize": [], "minimize": []}, "at least one column"),
        (CLEAN, {"limits": {"cost": "lots"}}, "must be a number"),
        (GERMAN, {"limits": {"cost": "3.000"}}, "ambiguous"),
        *(
            (CLEAN.replace("900", "$900"), {"limits": {"cost": cut}}, "a shell drops")
            for cut in (",500", "0,000", "050")
        ),
        (workbook(old=CELLS, new=CELLS), {}, "'old', 'new' all have these columns"),
        (workbook(plan=[*CELLS, ["E", "=1+1", 1, 1]]), {}, "row 6, column 'value'.*formula"),
        (b"PK\x03\x04 cut off", {}, "not a readable xlsx"),
    ],
)
def test_what_is_unclear_gets_a_message_with_its_place(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_names_survive_other_scripts_and_a_stray_byte(read):
    assert read(CLEAN.replace("Café", "Новый склад и офис").encode("cp1251")).item_names[0] == "Новый склад и офис"
    assert read(CLEAN.replace("B,", "Zürich,").encode().replace(b"D,", b"D\xff,")).item_names[:2] == ("Café", "Zürich")


def test_options_settle_what_is_unclear(read):
    table = "name;value;risk;cost\nЖук;1.234;1;1\n"
    assert [read(table, decimal=mark).profits[0, 0] for mark in ".,"] == [1.234, 1234]
    assert read(table.encode("cp1251"), decimal=".", encoding="cp1251").item_names == ("Жук",)
    assert read(workbook(old=CELLS[:3], new=CELLS), sheet="NEW") == read(CLEAN, limits={"cost": "$3,000"}) == EXPECTED


SCRAPS = st.sampled_from(
    ["", "\n", ",", ";", '"', "-", ".", "e999", "%", "(", "€", "Total", "9" * 120, "²", "\0", "\r"]
)


@settings(max_examples=600)
@given(st.sampled_from([CLEAN, GERMAN]), st.lists(st.tuples(st.integers(0, 99), st.integers(0, 3), SCRAPS), max_size=5))
def test_fuzzed_tables_give_an_instance_or_our_error(read, text, edits):
    for place, length, scrap in edits:
        text = text[: place % len(text)] + scrap + text[place % len(text) + length :]
    with contextlib.suppress(InputError):
        assert read(text).items >= 1


@given(st.integers(0, 10**6), st.binary(min_size=1, max_size=4))
def test_fuzzed_workbooks_give_the_instance_or_our_error(read, place, scrap):
    content = AS_SAVED["workbook"]
    place %= len(content)
    with contextlib.suppress(InputError):
        assert read(content[:place] + scrap + content[place + len(scrap) :]) == EXPECTED
