"""The answer to a table or a knapsack, as a `Result`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._io.files import PathLike, make_folder
from ..archive import short_list
from ..errors import warn
from ..knapsack.formats import Source
from ..results import Result
from ..results.table import Table
from . import output, search, summary
from ._rows import totals


class Answer(Result):
    """Each row has the sums of one choice, and under `items` the names of its items.

    Attributes:
        exact: whether it is proved that the search has found the whole front.
        about: the facts on the answer that its files hold. `facts` has those on the table and the search too.
    """

    def __init__(
        self,
        source: Source,
        found: search.Result,
        most: int | None,
        reference: np.ndarray | None,
        title: str,
        current: np.ndarray | None = None,
    ) -> None:
        instance, self.logbook = source.instance, found.logbook
        self.archive = found.archive if most is None else short_list(found.archive, most, instance.worst_point)
        self.exact = found.local_search is not None and found.local_search.finished
        self.about = summary.of_answer(instance, found, len(self.archive))
        self.facts = self.about
        if source.cells is not None:  # without the reader's functions, which cannot be pickled
            source = source._replace(cells=source.cells._replace(column=None, group_and_column=None, bound=None))
        self._source, self._reference, self._title, self._current = source, reference, title, current

    @functools.cached_property
    def _table(self) -> Table:  # type: ignore[override]
        """Made on demand, since the command needs only the files."""
        instance, genes = self._source.instance, self.archive.genes
        names, sums = np.array(instance.item_names, dtype=object), totals(self._source, genes)
        columns: dict[str, list[Any]] = {name: list(map(_number, texts)) for name, texts in sums}
        columns["items"] = [tuple(names[row].tolist()) for row in genes]
        rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
        signs = [-1 if j in instance.minimize else 1 for j in range(instance.objectives)]
        return Table(rows, ["items"], dict(zip(columns, signs, strict=False)), {}, {})

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{dict(self.about)['quality']}"

    def save(self, folder: PathLike, title: str = "") -> list[Path]:
        """Write the files of `moead-deap solve`, and return their paths."""
        return self.write(make_folder(folder), warn, title)

    def write(self, folder: Path, notify: Callable[[str], Any], title: str = "") -> list[Path]:
        title = title or self._title
        return output.write(
            folder, self._source, self.archive, title, self._reference, notify, self.about, self._current
        )


def _number(text: str) -> int | float:
    return int(text) if text.lstrip("-").isdigit() else float(text)
