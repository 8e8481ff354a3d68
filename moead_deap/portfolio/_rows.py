"""An answer as a table, a row per choice of items: what `front.csv` and the first sheet of `front.xlsx` hold."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._io.text import quoted
from ..knapsack.formats import Source


def totals(source: Source, genes: np.ndarray) -> list[tuple[str, list[str]]]:
    """The name and the exact sums of each objective, and for a table of each other column that has a bound."""
    instance = source.instance
    columns = list(zip(instance.objective_names, instance.tables.profit_totals(genes), strict=True))
    if source.is_table:
        limited = zip(instance.constraint_names, instance.tables.weight_totals(genes), strict=True)
        for name, sums in (*limited, *source.sums(genes).items()):
            if name not in dict(columns):
                columns.append((name, sums))
    return [(f"{name} (sum)" if name == "items" else name, sums) for name, sums in columns]


def item_lists(names: Iterable[str], genes: np.ndarray, separator: str = "; ") -> Iterator[str]:
    """The chosen names of each row. They come one by one, since together they may fill the memory."""
    entries = np.array([quoted(name) if ";" in name or name.startswith('"') else name for name in names], dtype=object)
    return (separator.join(entries[row].tolist()) for row in genes)


def seconds_to_write(source: Source, rows: int) -> float:
    """Roughly what so many rows add to the time for all files, if half of the items are chosen."""
    instance = source.instance
    if not source.is_table:
        return 1e-6 * rows * (5 + 0.06 * instance.items)
    sums, letters = instance.objectives + instance.constraints + len(source.totals), sum(map(len, instance.item_names))
    return 1e-6 * rows * (5 + 1.2 * sums + 0.07 * instance.items + 0.005 * letters)
