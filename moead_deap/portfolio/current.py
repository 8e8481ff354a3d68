"""Today's plan: the items that it has, and how far each choice is from it."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..knapsack.formats import Source
from .tables import Lookup, option


def read_plan(source: Source, texts: Sequence[str | int] | str | int | None) -> np.ndarray | None:
    """The genes of the plan, if one is given. A text is an item's name, or `COL:TEXT` for all rows with that text."""
    entries = [texts] if isinstance(texts, str | int) else [] if texts is None else list(texts)
    lookup, genes = Lookup(source.instance.item_names, source.cells), np.zeros(source.instance.items, dtype=bool)
    for text in map(str, entries):
        try:
            genes[lookup.items(text)] = True
        except InputError as error:
            raise InputError(f"{option('current', text)}: {error}") from None
    return genes if entries else None


def changes(genes: np.ndarray, current: np.ndarray) -> np.ndarray:
    """For each choice, how many items go in or out."""
    return np.asarray(np.count_nonzero(genes != current, axis=1))


def nearest(genes: np.ndarray, gains: np.ndarray, current: np.ndarray, current_gains: np.ndarray) -> int:
    """The row with the fewest changes among those that beat the plan, or among all if none does."""
    beats = (gains >= current_gains).all(axis=1) & (gains > current_gains).any(axis=1)
    return int(np.lexsort((changes(genes, current), ~beats))[0])
