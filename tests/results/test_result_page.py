"""A result's `front.html` in a real browser, held against its DataFrame and `front.csv`."""

import numpy as np
import pytest
from browsing import bounds, downloaded, drag, short_list
from playwright.sync_api import expect
from support import read_csv

from moead_deap import Result

MARKUP = '=</script><b>"a", b'
ALLOYS = ["steel", MARKUP, None, -1]


def designs(limit=250):
    rows = [
        {"rate": rate, "ribs": n % 7, "alloy": ALLOYS[n % 4], "mass": n / 3, "life": n**0.5, "stress": 100 + n % 9}
        | ({"curve": np.arange(n)} if n % 2 else {})
        for n, rate in enumerate(np.geomspace(1e-5, 1e-1, 41).tolist())
    ]
    problem = {"minimize": ["mass"], "maximize": ["life"], "limits": {"stress": limit}}
    return Result.from_rows(rows, variables=["rate", "ribs", "alloy"], **problem)


def test_narrow_by_variables_and_download(visit, tmp_path):
    result = designs()
    result.save(tmp_path, "<i>Beam")
    tab, frame = visit(tmp_path), result.to_frame()
    expect(tab.locator("h1")).to_have_text("<i>Beam: 41 choices")
    expect(tab.locator("#items")).to_be_hidden()
    assert frame.mass[short_list(tab)[0] - 1] == result.balanced()["mass"]

    drag(tab, tab.get_by_role("group", name="rate log scale").locator(".strip"), (0, 0.5), (0.5, 0.5))
    low = bounds(tab, "rate")[0]
    assert low == pytest.approx(1e-3, rel=0.1)
    tab.get_by_label("ribs at most").fill("4")
    tab.get_by_label("alloy: steel").uncheck()
    tab.get_by_label("alloy: None").uncheck()
    left = frame[(frame.rate >= low) & (frame.ribs <= 4) & frame.alloy.isin([MARKUP, -1])]
    expect(tab.locator("#left")).to_have_text(f"{len(left)} of 41 choices left")
    expect(tab.locator("#choices tbody th")).to_have_text([f"Choice {n + 1}" for n in left.index])

    for alloy in (MARKUP, -1):
        place = left.index[left.alloy == alloy][0]
        tab.locator("#choices").get_by_label(f"Pick choice {place + 1}", exact=True).click()
        expect(tab.locator("#pick-values").get_by_text(str(alloy), exact=True)).to_be_visible()
        assert read_csv(downloaded(tab)[1]) == [read_csv(tmp_path / "front.csv")[place]]

    tab.get_by_role("button", name="Start over").click()
    expect(tab.get_by_label("alloy: steel")).to_be_checked()
    expect(tab.locator("#left")).to_have_text("41 of 41 choices left")


def test_a_box_in_the_chart_narrows_a_log_scale_and_categories(visit, tmp_path):
    designs().save(tmp_path)
    tab = visit(tmp_path)
    tab.locator("#across").select_option(label="rate")
    tab.locator("#up").select_option(label="alloy")
    expect(tab.locator("#chart .ytick")).to_have_text(["-1", MARKUP, "None", "steel"])
    drag(tab, tab.locator("#chart .nsewdrag"), (0.5, 0.5), (0.95, 0.02))
    expect(tab.locator(".category:has(:checked) span")).to_have_text(["None", "steel"])
    assert bounds(tab, "rate")[0] == pytest.approx(1e-3, rel=0.1)


def test_a_page_without_a_front_names_the_nearest_miss(visit, tmp_path):
    designs(limit=99).save(tmp_path)
    tab = visit(tmp_path)
    expect(tab.locator("#facts")).to_contain_text("stress is 100, above its limit of 99, at rate=1e-05")
    expect(tab.get_by_role("button", name="Download")).to_be_hidden()
