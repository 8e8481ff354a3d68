"""A table's front as `front.csv`, as the columns of `front.html`, and as a figure."""

import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._io.files import write_bytes, write_text
from .._io.text import counted, csv_cell, csv_lines, for_csv
from ..errors import warn
from . import page
from ._words import facts, headline, is_number, text_of, why_empty
from .table import Table

_MOST_CELLS = 1_000_000  # 20 MB of the page


def writers(table: Table, title: str) -> dict[str, Callable[[Path], None]]:
    """For each file's suffix, the function that writes it to a path."""
    rows = table.front_rows()
    cells = {name: [row.get(name, "") for row in rows] for name in table.names(rows)}
    cells |= {name: [x if is_number(x) else float(x) for x in cells[name]] for name in table.outputs}
    return {
        "csv": lambda path: _write_csv(path, cells),
        "html": lambda path: _write_page(path, table, cells, title),
        "png": lambda path: _write_picture(path, table, title),
    }


def _for_csv(value: Any) -> str:
    return text_of(value) if is_number(value) else for_csv(text_of(value))


def _write_csv(path: Path, cells: dict[str, list[Any]]) -> None:
    columns = ([for_csv(str(name)), *map(_for_csv, column)] for name, column in cells.items())
    write_text(path, csv_lines(zip(*columns, strict=True)))


def _write_page(path: Path, table: Table, cells: dict[str, list[Any]], title: str) -> None:
    found, columns, rows = len(table.front), [], []
    if found:
        rows = page.sample(table.shares(), min(page.MOST_ROWS, _MOST_CELLS // len(cells)))
        columns = [_column(table, name, [column[row] for row in rows]) for name, column in cells.items()]
    page.write(path, title, columns, rows, found, facts(table))


def _column(table: Table, name: str, values: list[Any]) -> page.Column:
    role = "total" if name in table.outputs else "variable" if name in table.variables else "output"
    if all(is_number(value) and abs(value) < math.inf for value in values):
        bounds = (table.limits.get(name, math.inf), table.at_least.get(name, math.inf))
        limit, floor = (float(bound) if math.isfinite(bound) else None for bound in bounds)
        return page.Column(str(name), list(map(text_of, values)), table.directions.get(name, 0), limit, floor, role)
    texts = list(map(text_of, values))
    distinct = dict(zip(texts, values, strict=True))
    labels = sorted(distinct, key=lambda text: (distinct[text] if is_number(distinct[text]) else math.inf, text))
    codes = {label: str(code) for code, label in enumerate(labels)}
    categories = [(label, csv_cell(_for_csv(distinct[label]))) for label in labels]
    return page.Column(str(name), [codes[text] for text in texts], role=role, categories=categories)


def _write_picture(path: Path, table: Table, title: str) -> None:
    from ..analysis import plots

    with plots.style([], warn):
        write_bytes(path, plots.render(draw(table, title, plots.Figure()), "png"))


def draw(table: Table, title: str, figure: Any) -> Any:
    from ..analysis import plots

    figure.set_layout_engine("constrained")
    if not len(table.front):
        lines = [title, headline(table), *map(": ".join, why_empty(table))]
        with plots.style(lines, warn):
            text = "\n\n".join(textwrap.fill(plots.label(line, 250), 70) for line in lines if line)
            figure.text(0.5, 0.5, text, ha="center", va="center", fontsize=11)
        return figure
    shown = table.points[page.sample(table.shares(), 3000 if len(table.directions) <= 3 else 300)]
    names = [f"{name} ({'maximized' if sign > 0 else 'minimized'})" for name, sign in table.directions.items()]
    count = f"{len(shown)} of " * (len(shown) < len(table.front)) + counted(len(table.front), "trade-off")
    with plots.style([title, *names], warn):
        return plots.front(shown, names, f"{title}: {count}" if title else count, figure=figure)
