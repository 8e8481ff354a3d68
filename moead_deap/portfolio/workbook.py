"""The sheets of `front.xlsx`: the choices, the items against the choices, and what was asked."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import numpy as np

from .._io.text import for_document, shortened
from ..archive.subset import thin
from ..knapsack.formats import Source
from . import _xlsx
from ._rows import item_lists
from ._xlsx import Cell, Sheet, in_cells

_MOST_CHOICES, _MOST_MARKS = 200, 500_000  # on the sheet of items


def write(
    path: Path,
    source: Source,
    genes: np.ndarray,
    points: np.ndarray,
    sums: list[tuple[str, list[str]]],
    facts: list[tuple[str, str]],
) -> None:
    """`genes` and the objectives' `points` have a row per choice. `sums` are the columns that come before the items."""
    names = list(map(for_document, source.instance.item_names))
    sums = [(_label(name), column) for name, column in sums]
    points = -points * source.instance.directions
    _xlsx.write(path, [_front(names, genes, sums), _items(names, genes, points, sums), _command(facts)])


def _label(name: str) -> str:
    return shortened(for_document(name), 16_000)  # so that it fits a cell, whatever its letters


def _front(names: list[str], genes: np.ndarray, sums: list[tuple[str, list[str]]]) -> Sheet:
    def rows() -> Iterator[list[Cell]]:
        yield [*(name for name, _ in sums), "items"]
        numbers = zip(*(map(Decimal, column) for _, column in sums), strict=True)
        for totals, chosen in zip(numbers, item_lists(names, genes), strict=True):
            yield [*totals, *in_cells(chosen)]

    letters = genes.sum(axis=0) @ [len(name) + 4 for name in names] + 20 * len(genes) * len(sums)
    return Sheet("front", rows(), [16] * len(sums) + [100], frozen=(1, 0), huge=5 * letters > 2e9)


def _items(names: list[str], genes: np.ndarray, points: np.ndarray, sums: list[tuple[str, list[str]]]) -> Sheet:
    shown = thin(points, min(_MOST_CHOICES, _MOST_MARKS // len(names))).tolist()
    note = "A column is a row of the sheet 'front', and 1 marks its items."
    if len(shown) < len(genes):
        note += f" Only {len(shown)} of the {len(genes):,} choices are here, evenly spread."

    def rows() -> Iterator[list[Cell]]:
        yield [note]
        yield ["item", f"times chosen, of {len(genes):,}", *(f"row {row + 2}" for row in shown)]
        for name, column in sums:
            yield [_label(f"total {name}"), None, *(Decimal(column[row]) for row in shown)]
        yield []
        for name, count, marks in zip(names, genes.sum(axis=0).tolist(), genes[shown].T.tolist(), strict=True):
            yield [_label(name), count, *(1 if mark else None for mark in marks)]

    digits = max(len(column[row]) for _, column in sums for row in shown)
    widths = [min(max(24, *map(len, names)) + 2, 60), 24, *[min(max(digits, 9) + 2, 22)] * len(shown)]
    return Sheet("items", rows(), widths, frozen=(2, 2), grid=True)


def _command(facts: list[tuple[str, str]]) -> Sheet:
    return Sheet("command", ([label, *in_cells(for_document(text))] for label, text in facts), [12, 120], wrapped=True)
