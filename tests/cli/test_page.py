"""`front.html` in a real browser with the network off, held against `front.csv`."""

import itertools
import re

import numpy as np
import pytest
from browsing import bounds, downloaded, drag, short_list
from playwright.sync_api import expect
from support import read_csv

from moead_deap import knapsack
from moead_deap.archive import Archive
from moead_deap.errors import InputError
from moead_deap.individuals import Individual
from moead_deap.knapsack.formats import Source
from moead_deap.portfolio import output, page

MARKUP = "</script><b>=1+1"
NAMES = ["=cmd|x", MARKUP, 'a; "b", c', "<!--<script>", "Größe 😀", "line\nbreak", *"ghij", "free", "huge"]
VALUE, RISK = "<b>value</b> &amp; $x$", "risk"


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    """A folder with the whole front of a small table, the rows of its front.csv, and each row's items."""
    folder, rng = tmp_path_factory.mktemp("answer"), np.random.default_rng(3)
    value, risk, cost, jobs = rng.integers(10, 99, (4, len(NAMES)))
    risk = value + risk // 3  # so that the front is long
    risk[-2], cost[-2], cost[-1] = 0, 0, 999
    instance = knapsack.Instance(
        [value / 10, risk],
        [cost],
        [400],
        minimize=[1],
        item_names=NAMES,
        objective_names=[VALUE, RISK],
        constraint_names=["=cost"],
    )
    individuals = []
    for genes in map(np.array, itertools.product([False, True], repeat=len(NAMES))):
        if cost @ genes <= 400:
            individuals.append(Individual(genes, instance.directions))
            individuals[-1].fitness.values = value @ genes / 10, risk @ genes
    archive = Archive()
    archive.update(individuals)
    source = Source(instance, "table", is_table=True, totals={"jobs": jobs})
    paths = output.write(folder, source, archive, "<i>My\udcff plan.csv", None, print)
    assert folder / "front.html" in paths
    rows = read_csv(folder / "front.csv")
    for number, (row, genes) in enumerate(zip(rows, archive.genes, strict=True), 1):
        row |= {"number": number, "names": set(itertools.compress(NAMES, genes))}
    return folder, rows


def write_random(folder, rows, objectives, items, facts=()):
    """A page of random solutions of a benchmark instance. Returns their genes and objective values."""
    instance = knapsack.generate(items, objectives)
    genes = np.random.default_rng(0).integers(0, 2, (rows, items), dtype=bool)
    columns = list(zip(instance.objective_names, instance.tables.profit_totals(genes), strict=True))
    page.write(folder / "front.html", Source(instance, "generated"), "sack", columns, genes, facts)
    return genes, np.array([cells for _, cells in columns], dtype=int).T


def within(tab, rows, name):
    low, high = bounds(tab, name.lstrip("'"))
    return [row for row in rows if low <= float(row[name]) <= high]


def listed(tab, name):
    return set(tab.locator(f"#{name} li > span, #pick-lists #{name} li").all_text_contents())


def check_shows(tab, rows):
    """The count, the short list and the three lists of items are those of these rows."""
    expect(tab.locator("#left")).to_contain_text(re.compile(f"^{len(rows)} of"))
    gains = np.array([[float(row[VALUE]), -float(row[RISK])] for row in rows])
    shares = (gains - gains.min(axis=0)) / np.ptp(gains, axis=0)
    assert short_list(tab) == [rows[scores.argmax()]["number"] for scores in (shares.min(axis=1), *shares.T)]
    expect(tab.locator("#short-list")).to_contain_text(f"at least {int(100 * shares.min(axis=1).max())}%")
    sets = [row["names"] for row in rows]
    always, ever = set.intersection(*sets), set.union(*sets)
    assert [listed(tab, f"in-{name}") for name in ("all", "some", "none")] == [always, ever - always, {*NAMES} - ever]


def test_narrow_pin_pick_compare_and_download(visit, answer):
    folder, everything = answer
    tab = visit(folder)
    check_shows(tab, everything)

    drag(tab, tab.locator(".strip").nth(2), (1, 0.5), (0.9, 0.5))  # the upper handle of a limited column
    drag(tab, tab.locator(".strip").nth(0), (0.95, 0.5), (0.2, 0.5))  # a new range of an objective
    by_cost = within(tab, everything, "'=cost")
    rows = within(tab, by_cost, VALUE)
    assert len(rows) < len(by_cost) < len(everything)
    check_shows(tab, rows)

    tab.get_by_label("jobs at least").press_sequentially(least := sorted((row["jobs"] for row in rows), key=int)[1])
    rows = [row for row in rows if int(row["jobs"]) >= int(least)]
    check_shows(tab, rows)
    tab.keyboard.press("ArrowUp")
    assert bounds(tab, "jobs")[0] == int(least) + 1
    check_shows(tab, rows := within(tab, rows, "jobs"))

    for side, wanted in (("in", True), ("out", False)):
        name = min(listed(tab, "in-some"), key=lambda name: -sum((name in row["names"]) == wanted for row in rows))
        pin = tab.get_by_role("button", name=f"Pin {side}: {name}", exact=True)
        pin.press("Space")
        expect(pin).to_be_focused()
        check_shows(tab, rows := [row for row in rows if (name in row["names"]) == wanted])

    mine, other = rows[0], rows[3]
    tab.locator("#choices").get_by_label(f"Pick choice {mine['number']}", exact=True).press("Enter")
    tab.locator("#choices").get_by_label(f"Compare choice {other['number']}", exact=True).click()
    ours, theirs = mine["names"], other["names"]
    assert listed(tab, "only-pick") == ours - theirs
    assert (listed(tab, "only-other"), listed(tab, "in-both")) == (theirs - ours, ours & theirs)
    expect(tab.locator("#pick-values")).to_contain_text(f"{float(mine[VALUE]) - float(other[VALUE]):g} more (better)")
    expect(tab.locator("#pick-values")).to_contain_text(f"{int(mine[RISK]) - int(other[RISK])} more (worse)")
    name, path = downloaded(tab)
    assert name == f"i-my-plan-choice-{mine['number']}.csv"
    assert read_csv(path) == [read_csv(folder / "front.csv")[mine["number"] - 1]]

    tab.get_by_label("Pin in: huge").click()
    expect(tab.locator("#forcing")).to_contain_text("No way was found")
    tab.get_by_label("Pin out: free").click()
    expect(tab.get_by_text("No choice on this page fits")).to_be_visible()
    expect(tab.locator("footer")).to_contain_text("rule it out")
    tab.get_by_role("button", name="Start over").click()
    check_shows(tab, everything)

    tab.locator("#choices").get_by_role("button", name="jobs").press("Enter")
    jobs = tab.locator("#choices tbody td:nth-of-type(4)").all_inner_texts()
    assert jobs == sorted((row["jobs"] for row in everything), key=int)[:10]
    tab.get_by_label("Find an item").fill("GRÖ")
    expect(tab.locator("#item-lists li > span")).to_have_text(["Größe 😀"])


def test_the_chart_picks_and_narrows_and_text_stays_text(visit, answer):
    folder, rows = answer
    tab = visit(folder)
    expect(tab.locator("h1")).to_have_text(f"<i>My? plan.csv: {len(rows)} choices")
    expect(tab.locator("#chart .xtitle")).to_have_text(f"{VALUE} (more is better)")
    expect(tab.locator("#items").get_by_text(MARKUP, exact=True)).to_be_visible()

    dots = tab.locator("#chart .scatterlayer .trace").first.locator(".point")
    expect(dots).to_have_count(len(rows))
    dots.first.hover(force=True)
    expect(tab.locator("#tip")).to_contain_text(f"{VALUE}: {rows[0][VALUE]}")
    dots.first.click(force=True)
    expect(tab.locator("#picked")).to_have_text("Your pick: choice 1")
    expect(tab.locator("#chart")).to_have_attribute("aria-busy", "false")
    drag(tab, tab.locator("#chart .nsewdrag"), (0.3, 0.3), (0.8, 0.9))
    expect(tab.get_by_label("risk at most")).not_to_have_value("")
    check_shows(tab, left := within(tab, within(tab, rows, VALUE), RISK))
    expect(tab.locator("#chart .scatterlayer .point")).to_have_count(len(rows) + 1)  # with gray ones and the pick
    tab.get_by_label("Zoom in").check()
    expect(dots).to_have_count(len(left))

    # Every download is its line of front.csv, also one that starts like a formula.
    assert any(row["items"].startswith("'=") for row in rows)
    files = tab.evaluate("""async () => {
        const files = [];
        URL.createObjectURL = (blob) => (files.push(blob.text()), "#");
        HTMLAnchorElement.prototype.click = () => {};
        const press = (selector) => document.querySelector(selector).click();
        press("#reset");
        for (let row = 0; row < parseInt(document.querySelector("#left").textContent); row++) {
            if (row && row % 10 === 0) press("#next");
            press(`#choices tbody tr:nth-child(${row % 10 + 1}) .pick`);
            press("#download");
        }
        return Promise.all(files);
    }""")
    header, lines = (folder / "front.csv").read_bytes().decode().split("\n", 1)
    assert "".join(file.removeprefix(f"{header}\n") for file in files) == lines
    assert all(file.startswith(header) for file in files)


@pytest.mark.parametrize(("rows", "objectives", "items"), [(1, 1, 5), (64, 12, 3000), (20_000, 8, 41)])
def test_a_page_of_any_size_holds_every_row(visit, tmp_path, rows, objectives, items):
    genes, points = write_random(tmp_path, rows, objectives, items, [("<u>rule", MARKUP)])
    tab = visit(tmp_path)
    expect(tab.locator("#facts > *")).to_have_text(["<u>rule", MARKUP])
    expect(tab.locator("#sample")).to_be_hidden()
    if rows > 1:
        assert (points[np.array(short_list(tab)[1:]) - 1].diagonal() == points.max(axis=0)).all()
        drag(tab, tab.locator(".strip").first, (0, 0.5), (0.5, 0.5))
        left = (points[:, 0] >= bounds(tab, "f1")[0]).sum()
        expect(tab.locator("#left")).to_have_text(f"{left:,} of {rows:,} choices left")
        assert tab.locator("body *").count() < 5000
    name, path = downloaded(tab)
    (row,) = read_csv(path)
    index = int(re.fullmatch(r"sack-choice-(\d+)\.csv", name)[1]) - 1
    assert list(row.values()) == [*map(str, points[index]), " ".join(map(str, np.flatnonzero(genes[index]) + 1))]


@pytest.mark.parametrize(("limit", "size"), [("results.page.MOST_ROWS", 20), ("portfolio.page._MOST_GENES", 20 * 30)])
def test_a_sample_says_so_and_keeps_the_best_of_each_objective(visit, tmp_path, monkeypatch, limit, size):
    monkeypatch.setattr(f"moead_deap.{limit}", size)
    genes, points = write_random(tmp_path, 1000, 3, 30)
    tab = visit(tmp_path)
    expect(tab.locator("#sample")).to_contain_text("a sample of 20 of the 1,000 choices")
    assert short_list(tab)[1:] == (points.argmax(axis=0) + 1).tolist()
    assert listed(tab, "in-pick") == {f"Item {item + 1}" for item in np.flatnonzero(genes[short_list(tab)[0] - 1])}


def test_the_page_is_not_written_over_its_input(tmp_path):
    with pytest.raises(InputError, match="would overwrite"):
        output.check_spared(tmp_path, tmp_path / "front.html")
