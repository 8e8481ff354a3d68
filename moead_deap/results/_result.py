"""`Result`: the trade-offs that a search found, and all that it evaluated."""

import math
import pickle
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._io.files import PathLike, make_folder, write_output
from ..errors import InputError, warn
from . import _files, _words
from ._solutions import table_of
from .table import Table


class Result:
    """The front of some evaluations, as a table, a plot and a page. `len` counts its trade-offs.

    The front has the feasible evaluations that no other dominates, best first objective first. Of several with the
    same objective values it has the earliest. `logbook` is the log of the run, or None.

    Args:
        solutions: an `Archive`, or evaluated individuals. Their genes become the columns `x0`, `x1`, ..., or `genes`
            if they are no vectors of one length, and their fitness values `f0`, `f1`, ....
        names: other names for the objectives, or for the genes and then the objectives.
        logbook: the log of the run.

    Raises:
        InputError: an individual is not evaluated, or the names are too few, too many or not distinct.
    """

    def __init__(self, solutions: Iterable[Any], *, names: Sequence[str] | None = None, logbook: Any = None) -> None:
        self._table, self.logbook = table_of(solutions, names), logbook

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[dict[str, Any]],
        *,
        variables: Iterable[str],
        minimize: Iterable[str] = (),
        maximize: Iterable[str] = (),
        limits: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
        logbook: Any = None,
    ) -> Self:
        """Make a result from evaluations by name.

        Args:
            rows: a dict of variables and outputs for each evaluation. One has failed if it has text under "error", or
                lacks a number for an objective or a bounded output.
            variables: the names of the variables.
            minimize, maximize: the names of the objectives.
            limits, at_least: upper and lower bounds by name. A row that breaks one is infeasible.
            logbook: the log of the run.

        Returns:
            The result, which holds the given dicts and no copies.

        Raises:
            InputError: there is no objective, one is named twice, or no row has one of the names.
        """
        goals = [(name, sign) for sign, names in ((-1, minimize), (1, maximize)) for name in _listed(names)]
        if len(dict(goals)) < len(goals):
            raise InputError(f"minimize and maximize name an output twice: {[name for name, _ in goals]}")
        result = cls.__new__(cls)
        result._table = Table(rows, _listed(variables), dict(goals), limits or {}, at_least or {})
        result.logbook = logbook
        return result

    def __len__(self) -> int:
        return len(self._table.front)

    def __repr__(self) -> str:
        return _words.as_text(self._table)

    def _repr_html_(self) -> str:
        return _words.as_html(self._table)

    def __getstate__(self) -> bytes:
        import cloudpickle

        try:
            return pickle.dumps(vars(self))
        except (pickle.PicklingError, AttributeError):  # a choice among lambdas or local classes
            return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    def to_frame(self) -> Any:
        """The front.

        Returns:
            A DataFrame with a row per trade-off: the variables, the objectives, and the other outputs.
        """
        return self._table.frame(self._table.front_rows())

    def evaluations(self) -> Any:
        """All that was evaluated.

        Returns:
            A DataFrame with a row per evaluation, in order. After the variables and outputs come `feasible`,
            `on_front`, and `error` with the cause of a failure. If an output has one of these names, the added
            column is named like `error (evaluation)`.
        """
        table = self._table
        errors = list(map(table.error_of, table.rows))
        pairs = zip(table.rows, errors, strict=True)
        frame = table.frame([{k: v for k, v in row.items() if k != "error"} if error else row for row, error in pairs])
        for number in np.flatnonzero(table.failed).tolist():
            errors[number] = errors[number] or "an objective or a bounded output is missing or no finite number"
        added = {"feasible": table.feasible, "on_front": np.isin(np.arange(len(errors)), table.front), "error": errors}
        for name, column in added.items():
            frame[f"{name} (evaluation)" if name in frame else name] = column
        return frame

    def balanced(self) -> dict[str, Any]:
        """The trade-off whose weakest objective is best.

        Each objective is scaled from 0 at its worst on the front to 1 at its best. The sum of these breaks ties.

        Returns:
            Its variables and outputs by name.

        Raises:
            InputError: the front is empty.
        """
        shares = self._shares()
        return self._row(np.lexsort((-shares.sum(axis=1), -shares.min(axis=1)))[0])

    def knee(self) -> dict[str, Any]:
        """The trade-off where the front bulges most: from there, any gain costs at least as much in the others.

        It has the largest sum of the objectives, scaled as for `balanced`. A front on which no sum is larger than
        at its ends, as a straight or hollow one, has no knee and gives the balanced trade-off.

        Returns:
            Its variables and outputs by name.

        Raises:
            InputError: the front is empty.
        """
        shares = self._shares()
        sums = shares.sum(axis=1)
        has_knee = not math.isclose(sums.max(), sums[shares.argmax(axis=0)].max())
        return self._row(sums.argmax()) if has_knee else self.balanced()

    def plot(self, title: str = "") -> Any:
        """Draw the front: as dots for two or three objectives, and else as parallel coordinates.

        Args:
            title: words to put above it.

        Returns:
            A pyplot figure. A notebook shows it once, and a script with `matplotlib.pyplot.show()`.
        """
        from ..analysis.figures import new_figure

        return _files.draw(self._table, title, new_figure())

    def save(self, folder: PathLike, title: str = "") -> list[Path]:
        """Write `front.csv`, `front.html` and `front.png`. A file that is in use is written beside it, with a warning.

        Args:
            folder: where to. It is made if it is missing.
            title: words to put above the page and the plot.

        Returns:
            The paths of the files.

        Raises:
            InputError: the folder cannot be written to.
        """
        folder = make_folder(folder)
        writers = _files.writers(self._table, title)
        return [write_output(folder / f"front.{suffix}", writer, warn) for suffix, writer in writers.items()]

    def _shares(self) -> np.ndarray:
        if not len(self):
            reasons = [_words.headline(self._table), *map(": ".join, _words.why_empty(self._table))]
            raise InputError("; ".join(reasons))
        return self._table.shares()

    def _row(self, place: Any) -> dict[str, Any]:
        return dict(self._table.rows[self._table.front[place]])


def _listed(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
