"""`front.html`: one file that holds a front, the scripts in `assets/` that explore it, and plotly.js."""

import base64
import hashlib
import importlib.util
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._io.files import write_bytes
from .._io.text import csv_lines, for_csv, for_file_name

MOST_ROWS = 20_000
_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = (
    "choices.js",
    "elements.js",
    "sums.js",
    "today.js",
    "ranges.js",
    "chart.js",
    "parallel.js",
    "tables.js",
    "rows.js",
    "items.js",
    "forcing.js",
    "memory.js",
    "page.js",
)


class Column(NamedTuple):
    """A column of `front.csv`, for the rows on the page."""

    name: str
    cells: Sequence[str]  # numbers as the file has them, or places in `categories`
    sign: int = 0  # 1 if it is maximized, -1 if minimized
    limit: float | None = None
    floor: float | None = None
    role: str = "total"  # an objective or a bounded output; else "variable", or "output" for a further one
    categories: Sequence[tuple[str, str]] | None = None  # each as it is shown, and as the file has it


class Items(NamedTuple):
    """What the choices of a portfolio consist of. `genes` has a row for each choice on the page."""

    names: Sequence[str]
    genes: np.ndarray
    is_table: bool
    plan: dict[str, Any]  # the items' amounts, the limits and rules, the user's table and today's plan


def write(
    path: Path,
    title: str,
    columns: Sequence[Column],
    rows: Sequence[int],
    found: int,
    facts: Sequence[tuple[str, str]],
    items: Items | None = None,
) -> None:
    """`rows` are those of the `found` in `front.csv` that the page holds. A fact is a label and a text."""
    data = {
        "title": title,
        "stem": for_file_name(Path(title).stem or "front"),
        "facts": list(facts),
        "found": found,
        "rows": rows,
        "columns": [column._asdict() | {"cells": " ".join(column.cells)} for column in columns],
        "items": items.names if items else [],
        "isTable": bool(items and items.is_table),
        "plan": items.plan if items else None,
        "header": csv_lines([[for_csv(column.name) for column in columns] + ["items"] * bool(items)]),
    }
    data["checksum"] = hashlib.sha256(
        repr((data["columns"], data["items"], items and items.plan["table"])).encode()
    ).hexdigest()
    parts = [
        (_ASSETS / "page.html").read_bytes().replace(b"/* page.css */", (_ASSETS / "page.css").read_bytes()),
        b'<script type="application/json" id="data">',
        # Users' text enters the page only here. Without "<", nothing in it can end its element.
        json.dumps(data, ensure_ascii=False).replace("<", "\\u003c").encode(errors="replace"),
        b'</script>\n<script type="text/plain" id="genes">',
        base64.b64encode(np.packbits(items.genes, axis=1).tobytes()) if items else b"",
        b'</script>\n<script>\n"use strict";\n',
        *((_ASSETS / name).read_bytes() for name in _SCRIPTS),
        b"</script>\n<script>",
        _plotly() if len(rows) > 1 else b"",  # last, so that the rest shows while the browser reads it
        b"</script>\n",
    ]
    write_bytes(path, b"".join(parts))


def sample(gains: np.ndarray, most: int, kept: Sequence[int] = ()) -> list[int]:
    """All rows, or `most` of them: the highest of each column, `kept`, the balanced one, the knee, and even steps."""
    if len(gains) <= most:
        return list(range(len(gains)))
    halves = gains / 2 - gains.min(axis=0) / 2  # so that no difference overflows
    spans = halves.max(axis=0)
    shares = halves[:, spans > 0] / spans[spans > 0]
    middle = [shares.min(axis=1, initial=1).argmax(), shares.sum(axis=1).argmax()]
    best = np.unique([*gains.argmax(axis=0), *kept, *middle][:most])
    others = np.delete(np.arange(len(gains)), best)
    steps = np.linspace(0, len(others) - 1, most - len(best), dtype=int)
    return sorted([*best.tolist(), *others[steps].tolist()])


def _plotly() -> bytes:
    """The script that the plotly package ships, found without the time that importing it takes."""
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("front.html needs the package plotly", name="plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
