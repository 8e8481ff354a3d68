"""Headers, headings, numbers and names as people write them, and the formats that are refused."""

import gzip

import pytest

from moead_deap import InputError

HEADER, ITEMS = "Project,Value,Risk,Cost\n", "Roof,30,3,100\nBoiler,25,2,70\nLift,12,4,55\nGarden,8,1,20\n"
NAMES, CLEAN = ("Roof", "Boiler", "Lift", "Garden"), HEADER + ITEMS
NOTED = HEADER.replace("\n", ",Notes\n") + ITEMS.replace("\n", ",\n")

LAYOUTS = {
    "two lines": "Project,Scores,,Cost\n,Value,Risk,\n" + ITEMS,
    "groups above": ",Scores,,Money\n" + CLEAN,
    "names only above": "Project,Scores,,Money\n,Value,Risk,Cost\n" + ITEMS,
    "units": HEADER + ",points,1-5,kEUR\n" + ITEMS,
    "named units": HEADER + "Unit,pts,(1 to 5),$000\n" + ITEMS,
    "a scale": HEADER + ",(pts),(1-5),(EUR 1000)\n" + ITEMS,
    "a year as a note": NOTED.replace("100,", "100,2027"),
    "codes": HEADER.replace("\n", ",Owner\n") + ITEMS.replace("\n", ",101\n"),
    "thousands": HEADER + ",,,€000\n" + ITEMS,
    "two lines and units": "Project,Scores,,Cost\n,Value,Risk,\n,pts,-,€\n" + ITEMS,
    "column numbers": HEADER + "(1),(2),(3),(4)\n" + ITEMS,
    "headings": HEADER + "Buildings,,,\n" + ITEMS.replace("Lift", "Grounds\nLift"),
    "years as headings": HEADER + "2027\n" + ITEMS.replace("Lift", "2028\nLift"),
    "parameters above": "Budget,150\nRate,3%\n\n" + CLEAN,
    "signatures": CLEAN + "\nPrepared by,Finance\nChecked by:,Audit\n",
    "Markdown": "".join(f"| {row.replace(',', ' | ')} |\n" for row in [HEADER[:-1], "---,--:,-,-", *ITEMS.split()]),
    "commas at the ends": HEADER + ITEMS.replace("\n", ",\n"),
    "a column for notes": NOTED.replace("70,", "70,urgent"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(table, layout):
    instance = table(LAYOUTS[layout]).instance
    assert (instance, instance.item_names) == (table(CLEAN).instance, NAMES)
    assert (*instance.objective_names, *instance.constraint_names) == ("Value", "Risk", "Cost")


@pytest.mark.parametrize(
    ("header", "full"),
    [
        ("Project,Value,Risk,Cost,\n,,,2027,2028\n", "Cost 2028"),
        (",,,2027,2028\nProject,Value,Risk,Cost,Cost\n", "2028 Cost"),
    ],
)
def test_a_heading_over_several_columns(table, header, full):
    text = header + ITEMS.replace("\n", ",7\n")
    instance = table(text, limits=[(full.lower(), "9")]).instance
    assert (instance.weights.tolist(), instance.constraint_names, instance.item_names) == ([[7] * 4], (full,), NAMES)
    with pytest.raises(InputError, match=f"columns 4 and 5 are both 'Cost'; write one of .*'{full}'"):
        table(text)


@pytest.mark.parametrize(
    ("cell", "value"),
    [("-", 0), (" —  ", 0), ("$ -", 0), ('"(1,200)"', -1200), ("−7", -7), ("▲7", -7), ("١٢٠", 120), ("1 200 €", 1200)],
)
def test_amounts(table, cell, value):
    assert table(f"{CLEAN}Wing,5,1,{cell}\n").instance.weights[0, -1] == value


@pytest.mark.parametrize(
    "text",
    [
        NOTED + "Wing,5,1,1,200,\n",
        NOTED + "Wing,5,1,1,200\n",
        NOTED + "Wing,5,1,$1,200.50,\n",
        NOTED + "Wing,1,200,1,50\n",
        NOTED + "Wing,5,1,12,5,\n",
        NOTED.replace("Notes", "Grant").replace("70,", "70,10") + "Wing,5,1,1,200,\n",
        NOTED.replace("Notes", "Uwagi").replace(",\n", "\n") + "Wing,5,1,1,200\n",
    ],
)
def test_a_comma_inside_a_number_is_never_passed_over(table, text):
    with pytest.raises(InputError, match=r"row 6 has .*needs quotation marks"):
        table(text)
    assert table(text, keep_rows=[6]).instance.items == 5


def test_a_column_of_numbers_with_gaps_is_no_slip(table):
    source = table(NOTED.replace("Notes", "Grant").replace("100,", "100,250").replace("70,", "70,100"))
    assert (source.instance.weights.sum(), source.notes) == (245, ())


def test_a_dash_among_words_is_no_slip(table):
    assert table(NOTED.replace("100,", "100,-").replace("70,", "70,urgent")).notes == ()


@pytest.mark.parametrize("cell", ["€1.200", "1.234 €", "$1.250", "1.200"])
def test_a_point_that_may_be_for_thousands_is_asked_about(table, cell):
    text = f"{CLEAN}Wing,5.5,1,{cell}\n"
    with pytest.raises(InputError, match=r"row 6, column 'Cost'.*--decimal"):
        table(text)
    assert table(text.replace("5.5", "5"), decimal=",").instance.weights[0, -1] >= 1200


def test_a_guessed_mark_is_noted(table):
    assert "'1.234' was read as 1.234" in table(f"{CLEAN}Wing,5,1,1.234\n").notes[0]
    assert "'1,234' was read as 1234" in table(f'{CLEAN}Wing,5,1,"1,234"\n').notes[0]


def test_empty_cells(table):
    text = CLEAN.replace("25,", ",").replace(",55", ",n/a")
    zero, skip = table(text, empty="zero"), table(text, empty="skip")
    assert (zero.instance.profits[0].tolist(), zero.instance.weights.tolist()) == ([30, 0, 12, 8], [[100, 70, 0, 20]])
    assert skip.instance.item_names == ("Roof", "Garden")
    assert all("rows 3 ('Boiler'), 4 ('Lift') have empty cells" in source.notes[0] for source in (zero, skip))
    for cell, message in (("#DIV/0!", "the error #DIV/0!"), ("=B2*2", "never calculated"), ("lots", "not a number")):
        with pytest.raises(InputError, match=message):
            table(CLEAN.replace("25,", f"{cell},"), empty="zero")


def test_a_limit_may_be_negative_where_amounts_are(table):
    assert table(f"{CLEAN}Sale,5,1,(10)\n", limits=[("Cost", "-5")]).instance.capacities.tolist() == [-5]
    with pytest.raises(InputError, match="from 0 up"):
        table(CLEAN, limits=[("Cost", "-5")])


@pytest.mark.parametrize(
    ("header", "others"),
    [
        ("Owner,Initiative", ["North", "South", "East", "North"]),
        ("Owner,Works", ["Ann", "Bob", "Cy", "Di"]),
        ("Vastuu,Hanke", ["Ann", "Bob", "Cy", "Ann"]),
        ("Name,Works", ["Ann", "Bob", "Ann", "Bob"]),
        ("Ref,Works", ["P-1", "P-2", "P-3", "P-4"]),
        ("Project manager,Project name", ["Ann", "Bob", "Cy", "Di"]),
    ],
)
def test_the_column_of_names(table, header, others):
    rows = [f"{other},{row}" for other, row in zip(others, ITEMS.split(), strict=True)]
    assert table("\n".join([f"{header},Value,Risk,Cost", *rows])).instance.item_names == NAMES


def test_a_close_guess_of_the_names_is_noted(table):
    rows = [f"{other},{row}" for other, row in zip(["Ann", "Bob", "Cy", "Di"], ITEMS.split(), strict=True)]
    assert "'Vastuu' names the items; --names" in table("\n".join(["Vastuu,Hanke,Value,Risk,Cost", *rows])).notes[0]


FOREIGN = {
    "JSON": '[{"Project": "Roof", "Value": 30, "Risk": 3, "Cost": 100}]',
    "HTML or XML": "<html><table><tr><td>Value</td></tr></table></html>",
    "PDF": b"%PDF-1.7\n\0",
    "compressed": gzip.compress(CLEAN.encode(), mtime=0),
    "ARFF": "% items\n@relation plan\n",
    "LP model": "Maximize\n 3 x + 2 y\nSubject To\n x + y <= 1\n",
}
NO_COLUMNS = {"maximize": [], "minimize": [], "limits": []}


@pytest.mark.parametrize("name", FOREIGN)
@pytest.mark.parametrize("options", [{}, NO_COLUMNS])
def test_another_format_is_refused_as_such(table, name, options):
    with pytest.raises(InputError, match=f"this is .*{name}.*do not read; we read tables .*MOrepo"):
        table(FOREIGN[name], **options)


@pytest.mark.parametrize(
    "text", ["2 50\n7 20\n9 40\n", "1\n2 1 0\n7 9\n20 40\n50\n", "2\n500\n7\n20\n9\n40\n", "n = 2\n"]
)
def test_bare_numbers_in_another_layout_are_refused_as_such(table, text):
    with pytest.raises(InputError, match=r"a format that we do not read.*vOptLib"):
        table(text, **NO_COLUMNS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("\n", ";x" * 2000 + "\n").replace(",", ";"), "2,004 columns, .* at most 2,000"),
        (CLEAN.replace(",", "   "), "no commas, semicolons, tabs or bars"),
        (ITEMS, "a table needs a header"),
        ("1 2\n4\n1 4 7\n", "a mobkp file, which has no columns"),
    ],
    ids=["too wide", "spaces", "no header", "benchmark"],
)
def test_a_refusal_names_the_true_cause(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)
