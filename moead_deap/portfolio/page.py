"""An answer's totals and items, as `front.html` takes them."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..knapsack import Instance
from ..knapsack.formats import Source
from ..results import page

_MOST_GENES = 160_000_000  # 27 MB of the page

Columns = Sequence[tuple[str, Sequence[str]]]


def write(
    path: Path, source: Source, title: str, columns: Columns, genes: np.ndarray, facts: Sequence[tuple[str, str]] = ()
) -> None:
    """`columns` are the names and cells of `front.csv` without its items, and `genes` its rows' solutions."""
    instance = source.instance
    gains = np.array([cells for _, cells in columns[: instance.objectives]], dtype=float).T * instance.directions
    rows = page.sample(gains, min(page.MOST_ROWS, _MOST_GENES // instance.items))
    shown = [_column(instance, j, name, [cells[row] for row in rows]) for j, (name, cells) in enumerate(columns)]
    items = page.Items(instance.item_names, genes if len(rows) == len(genes) else genes[rows], source.is_table)
    page.write(path, title, shown, rows, len(genes), facts, items)


def _column(instance: Instance, index: int, name: str, cells: list[str]) -> page.Column:
    limits = zip(instance.constraint_names, instance.capacities.tolist(), strict=True)
    limit = min((limit for other, limit in limits if other == name and limit < math.inf), default=None)
    return page.Column(name, cells, int(instance.directions[index]) if index < instance.objectives else 0, limit)
