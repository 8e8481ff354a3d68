"""From today's plan to a printed pick: `--current`, and the page held against the user's table."""

import csv
import re
import shlex
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from browsing import bounds, downloaded
from playwright.sync_api import expect
from support import read_csv

from moead_deap import InputError, portfolio

AWKWARD = 'Kim\'s <b>lab</b>, "new"'
NAMES = ["=cmd|x", *(f"Project {letter}" for letter in "ABCDEFGHIJ"), AWKWARD]
LIMIT = Decimal("2500.5")
READ = ["t.csv", "--limit", f"Cost={LIMIT}", "--limit-per", "Team:Cost=1500", "--exact"]
TWO = ["--maximize", "Value", "--minimize", "Risk"]
FIVE = [*TWO, "--maximize", "Jobs", "--maximize", "Reach", "--minimize", "Delay"]


@pytest.fixture
def rows(command):
    """The last item is poor in every way. Today's plan is the first four."""
    numbers = np.random.default_rng(1).integers(10, 99, (len(NAMES), 6)).tolist()
    numbers[-1] = [1, 400, 1, 1, 400, 60]
    rows = [
        {"Name": name, "Team": ("North", "<i>South", "West")[n % 3], "Funded": "yes" if n < 4 else "no"}
        | dict(zip(("Value", "Risk", "Jobs", "Reach", "Delay"), map(str, x), strict=False))
        | {"Cost": f"{x[5] * 9}.{n % 9 + 1}5"}
        for n, (name, x) in enumerate(zip(NAMES, numbers, strict=True))
    ]
    with open("t.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    return rows


def total(rows, column):
    return sum(Decimal(row[column]) for row in rows)


def gains(rows):
    return np.array([total(rows, "Value"), -total(rows, "Risk")], dtype=float)


def choices(rows, folder="results"):
    front = read_csv(Path(folder, "front.csv"))
    return [[row for row in rows if row["Name"] in line["items"]] for line in front]


def names(rows):
    return [row["Name"] for row in rows]


def solved(command, visit, *arguments):
    status, _, err = command("solve", *READ, *arguments)
    assert status == 0, err
    return visit(Path("results").resolve())


def test_from_todays_plan_to_a_printed_pick(command, visit, rows):
    tab, today = solved(command, visit, *TWO, "--current", "Funded:yes", "--count", "..20"), rows[:4]
    expect(tab.locator("#proof")).to_contain_text("Proved.")
    expect(tab.locator("#chart .legend")).to_contain_text("Today's plan")
    front = choices(rows)
    better = [x for x in front if (gains(x) >= gains(today)).all() and (gains(x) > gains(today)).any()]
    changes = [len({*names(x)} ^ {*names(today)}) for x in better]
    assert len(set(changes)) > 1
    mine = better[np.argmin(changes)]

    entry = tab.locator("#short-list tr", has_text="Beats today's plan")
    expect(entry).to_contain_text(f"Choice {front.index(mine) + 1}: {min(changes)} changes")
    entry.get_by_text("Pick", exact=True).click()
    tab.get_by_label("Subtotals by").select_option(label="Team")
    tab.get_by_label("Value at least").fill("50")
    tab.reload()
    assert bounds(tab, "Value")[0] == 50
    expect(tab.locator("#goes-in li")).to_have_text(names(row for row in mine if row not in today))
    expect(tab.locator("#goes-out li")).to_have_text(names(row for row in today if row not in mine))
    cost = total(mine, "Cost")
    expect(tab.locator("#pick-limits tbody tr").first.locator("td")).to_have_text(
        [f"{cost:,}", "at most 2,500.50", f"{LIMIT - cost:,}"]
    )

    parts = downloaded(tab)[1].read_text("utf-8").split("\n\n")
    chosen, limits = (list(csv.DictReader(part.splitlines())) for part in parts[::2])
    assert chosen == [row | {"Name": row["Name"].replace("=", "'=")} for row in mine]
    teams = {f"Subtotal: {x['Team']}": [row for row in mine if row["Team"] == x["Team"]] for x in mine}
    sums = {line["Name"]: Decimal(line["Cost"]) for line in csv.DictReader(parts[1].splitlines(), list(rows[0]))}
    assert sums == {label: total(some, "Cost") for label, some in teams.items()} | {"Total": cost}
    spare = {line["Limit"]: Decimal(line["To spare"]) for line in limits}
    assert spare["Items"] == 20 - len(mine)
    assert spare["Team:Cost (North)"] == 1500 - total(teams["Subtotal: North"], "Cost")
    assert [Decimal(line["At most"]) for line in limits] == [LIMIT, 20, 1500, 1500, 1500]

    tab.emulate_media(media="print")
    expect(tab.locator("#chart")).to_be_hidden()
    assert sorted(tab.locator("#pick-rows .item td:first-child:visible").all_inner_texts()) == sorted(names(mine))
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", tab.pdf())) <= 2


def test_a_plan_that_breaks_a_limit_is_marked_and_saved(command, visit, rows):
    plan = ["--current", "Funded:no", "--current", "Project A"]
    tab = solved(command, visit, *TWO, *plan, "--save", "c.toml")
    expect(tab.locator("#short-list .today")).to_contain_text("It breaks: Cost at most 2,500.50")
    mark = tab.locator("#chart .scatterlayer .trace").last.locator(".point")
    expect(tab.locator("#chart .legend")).to_contain_text("breaks a rule")
    box, area = mark.bounding_box(), tab.locator("#chart .nsewdrag").bounding_box()
    assert area["y"] < box["y"] < area["y"] + area["height"]
    assert "Funded:no" in Path("c.toml").read_text("utf-8")
    status, _, err = command("solve", *READ, *TWO, "--current", "Projekt A")
    assert (status, "--current Projekt A: unknown item" in err) == (2, True)


def test_todays_plan_from_python(visit, rows, tmp_path):
    goals = {"maximize": ["Value"], "minimize": ["Risk"], "limits": {"Cost": 2500}, "exact": True}
    portfolio.solve("t.csv", **goals, current="Funded:yes").save(tmp_path)
    expect(visit(tmp_path).locator("#short-list .today td").first).to_have_text(str(total(rows[:4], "Value")))
    with pytest.raises(InputError, match='current="nobody": unknown item'):
        portfolio.solve("t.csv", **goals, current=["nobody"])


def test_the_cost_of_forcing_in_an_item_and_its_command(command, visit, rows):
    tab = solved(command, visit, *TWO)
    front = choices(rows)
    mine = front[int(re.search(r"\d+", tab.locator("#picked").inner_text())[0]) - 1]
    tab.get_by_label(f"Pin in: {AWKWARD}").click()
    expect(tab.locator("#left")).to_have_text(f"{len(front)} of {len(front)} choices left")
    added, dropped = (tab.locator(f"#forced-{side}").inner_text() for side in ("in", "out"))
    forced = [row for row in rows if row["Name"] in added or (row in mine and row["Name"] not in dropped)]
    assert rows[-1] in forced
    assert total(forced, "Cost") <= LIMIT
    expect(tab.locator("#forcing")).to_contain_text(f"Risk: {total(forced, 'Risk') - total(mine, 'Risk')} more (worse)")

    status, out, _ = command(*shlex.split(tab.locator("#forcing code").inner_text())[1:])
    assert (status, "this is the exact front" in out) == (0, True)
    proved = choices(rows, "results/forced")
    assert all(rows[-1] in choice for choice in proved)
    assert any((gains(choice) >= gains(forced)).all() for choice in proved)


def test_the_short_list_has_the_knee_and_no_empty_portfolio(command, visit, rows):
    tab, front = solved(command, visit, *TWO), choices(rows)
    points = np.array(list(map(gains, front)))
    knee = (points / np.ptp(points, axis=0)).sum(axis=1).argmax()
    expect(tab.locator("#short-list tbody th", has_text="knee")).to_contain_text(f"Choice {knee + 1}:")
    assert front[-1] == []
    expect(tab.locator("#short-list tbody th").last).to_contain_text(f"Choice {len(front) - 1}")


def test_a_sample_has_the_best_answer_to_the_plan_and_claims_no_more(command, visit, rows, monkeypatch):
    arguments = [*FIVE, "--current", "Funded:yes"]
    whole = solved(command, visit, *arguments).locator("#short-list tbody th").all_inner_texts()
    monkeypatch.setattr("moead_deap.results.page.MOST_ROWS", 9)
    tab = solved(command, visit, *arguments)
    part = tab.locator("#short-list tbody th").all_inner_texts()
    assert "no other choice" in whole[1]
    assert "no other choice" not in part[1]
    entries = [[text for text in texts if "today's" in text] for texts in (whole, part)]
    assert entries[0] == entries[1]
    expect(tab.locator("#proof")).to_contain_text("part of the exact front")


def test_parallel_coordinates_and_the_width_of_a_phone(command, visit, rows):
    for objectives in (TWO, FIVE):
        tab = solved(command, visit, *objectives, "--current", "Funded:yes")
        tab.set_viewport_size({"width": 390, "height": 800})
        tab.reload()
        expect(tab.locator("#chart")).to_have_attribute("aria-busy", "false")
        expect(tab.locator("#lines line")).to_have_count(5 * (objectives is FIVE))
        assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    tab.locator("#lines .left").first.dispatch_event("click")
    expect(tab.locator("#picked")).to_have_text("Your pick: choice 1")
