"""What a reader does on `front.html`, and what they see. The fixture `visit` opens it."""

import re
from pathlib import Path


def downloaded(tab):
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download").press("Enter")
    return download.value.suggested_filename, Path(download.value.path())


def drag(tab, target, start, stop):
    """Between two points, given as shares of the target's width and height."""
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    start, stop = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, stop))
    tab.mouse.move(*start)
    tab.mouse.down()
    tab.mouse.move(*stop, steps=3)
    tab.mouse.up()


def bounds(tab, name):
    fields = (tab.get_by_label(f"{name} at {side}", exact=True).input_value() for side in ("least", "most"))
    return [float(text or default) for text, default in zip(fields, ("-inf", "inf"), strict=True)]


def short_list(tab):
    """The balanced choice and the best of each objective."""
    texts = tab.locator("#short-list tbody tr:not([data-kind]) th").all_inner_texts()
    return [int(re.search(r"Choice (\d+)", text)[1]) for text in texts]
