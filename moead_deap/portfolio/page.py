"""`front.html`: one file that holds the answer, the scripts in `assets/` that explore it, and plotly.js."""

import base64
import importlib.util
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._io.files import write_bytes
from .._io.text import csv_lines, for_csv, for_file_name
from ..knapsack import Instance
from ..knapsack.formats import Source

MOST_ROWS = 20_000
_MOST_GENES = 160_000_000  # 27 MB of the page
_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("choices.js", "elements.js", "ranges.js", "chart.js", "tables.js", "items.js", "page.js")

Columns = Sequence[tuple[str, Sequence[str]]]


def write(
    path: Path, source: Source, title: str, columns: Columns, genes: np.ndarray, facts: Sequence[tuple[str, str]] = ()
) -> None:
    """`columns` are the names and cells of `front.csv` without its items, and `genes` its rows' solutions.

    Each of `facts` is a label and a text, which the page shows as they are.
    """
    instance, rows = source.instance, _sample(source.instance, columns)
    data = {
        "title": title,
        "stem": for_file_name(Path(title).stem),
        "facts": list(facts),
        "found": len(genes),
        "rows": rows,
        "columns": [
            _column(instance, j, name, [cells[row] for row in rows]) for j, (name, cells) in enumerate(columns)
        ],
        "items": instance.item_names,
        "isTable": source.is_table,
        "header": csv_lines([[*(for_csv(name) for name, _ in columns), "items"]]),
    }
    parts = [
        (_ASSETS / "page.html").read_bytes().replace(b"/* page.css */", (_ASSETS / "page.css").read_bytes()),
        b'<script type="application/json" id="data">',
        # Users' text enters the page only here. Without "<", nothing in it can end its element.
        json.dumps(data, ensure_ascii=False).replace("<", "\\u003c").encode(errors="replace"),
        b'</script>\n<script type="text/plain" id="genes">',
        base64.b64encode(np.packbits(genes if len(rows) == len(genes) else genes[rows], axis=1).tobytes()),
        b'</script>\n<script>\n"use strict";\n',
        *((_ASSETS / name).read_bytes() for name in _SCRIPTS),
        b"</script>\n<script>",
        _plotly() if len(rows) > 1 else b"",  # last, so that the rest shows while the browser reads it
        b"</script>\n",
    ]
    write_bytes(path, b"".join(parts))


def _sample(instance: Instance, columns: Columns) -> list[int]:
    """All rows, or as many as the page can hold: the best of each objective, and others at even steps."""
    count, most = len(columns[0][1]), min(MOST_ROWS, _MOST_GENES // instance.items)
    if count <= most:
        return list(range(count))
    objectives = zip(instance.directions, columns, strict=False)
    best = np.unique([(sign * np.array(cells, dtype=float)).argmax() for sign, (_, cells) in objectives])
    others = np.delete(np.arange(count), best)
    return sorted([*best.tolist(), *others[np.linspace(0, len(others) - 1, most - len(best), dtype=int)].tolist()])


def _column(instance: Instance, index: int, name: str, cells: list[str]) -> dict[str, Any]:
    limits = zip(instance.constraint_names, instance.capacities.tolist(), strict=True)
    return {
        "name": name,
        "sign": instance.directions[index] if index < instance.objectives else 0,
        "limit": min((limit for other, limit in limits if other == name and limit < math.inf), default=None),
        "cells": " ".join(cells),
    }


def _plotly() -> bytes:
    """The script that the plotly package ships, found without the time that importing it takes."""
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("front.html needs the package plotly", name="plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
