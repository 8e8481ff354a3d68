"""`solve`: the command of that name, from Python."""

import contextlib
import inspect
import os
import random
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import knapsack, presets
from .._io.files import PathLike
from .._io.progress import progress_bar
from ..errors import InputError, check_count, check_flag, check_positive, unknown, warn
from ..knapsack.formats import Source
from ..results import Result
from . import loading, search, summary, tables
from .answer import Answer
from .current import read_plan

_FRAME = "the DataFrame"


def solve(
    table: Any,
    *,
    current: Sequence[str | int] = (),
    algorithm: str = "moead-pls",
    generations: int | None = None,
    time: float | None = None,
    exact: bool = False,
    jobs: int | None = None,
    seed: int | None = None,
    max_solutions: int | None = None,
    reference: PathLike | None = None,
    progress: bool = False,
    **keywords: Any,
) -> Result:
    """Find the best choices among the items of a table.

    >>> result = solve("projects.csv", maximize=["value"], minimize=["risk"], limits={"cost": 300_000})

    Args:
        table: a DataFrame, or the path of a table or a knapsack file. A DataFrame's first item is row 2, as in a sheet.
        current: today's plan, for the page that `save` writes: names of items, or "COLUMN:TEXT" for all such rows.
        algorithm: a preset. Only "moead-pls" gives proofs.
        generations, time: budgets; by default 10 seconds. With a seed, generations repeat exactly.
        exact: go on until the front is proved.
        jobs: how many cores to use; by default all.
        seed: by default a random one.
        max_solutions: keep a short list of at most so many.
        reference: a file with the exact front, to measure against.
        progress: show a progress bar.
        keywords: those of `read_table`.

    Returns:
        A row for each choice, with its sums and its `items`. `result.exact` says whether the front is proved, and
        `result.facts` holds what the command prints, as pairs. `save` writes the command's files.

    Raises:
        InputError: the table, a rule or an option is wrong, or no choice can keep the rules.
    """
    presets.describe(algorithm)
    for name, value, least in (("generations", generations, 0), ("jobs", jobs, 1), ("max_solutions", max_solutions, 1)):
        if value is not None:
            check_count(name, value, least)
    seconds = None if time is None else check_positive("time", time)
    budget = search.Budget(generations, seconds, check_flag("exact", exact), jobs)
    seed = random.randrange(10**6) if seed is None else seed
    source, title = _read(table, keywords)
    for note in source.notes:
        warn(f"{title}: {note}")
    front = source.front if reference is None else knapsack.read_front(reference, source.instance)
    plan = read_plan(source, current)
    search.check(source, algorithm, budget)
    with progress_bar("Searching", logged=True) if progress else contextlib.nullcontext() as update:
        found = search.solve(source, algorithm, budget, seed, max_solutions, lambda *x: bool(update and update(*x)))
    answer = Answer(source, found, max_solutions, front, title, plan)
    answer.facts = summary.of_file(source) + summary.of_run(source.instance, found, algorithm, seed) + answer.about
    answer.facts += summary.of_distance(source.instance, found, answer.archive.objectives, front)
    return answer


def _read(table: Any, keywords: dict[str, Any]) -> tuple[Source, str]:
    """The source, and its name."""
    usual = {name: x.default for name, x in inspect.signature(tables.read_table).parameters.items() if name != "path"}
    for name in keywords.keys() - usual.keys():
        raise unknown("keyword", name, [*usual, *list(inspect.signature(solve).parameters)[1:-1]])
    if isinstance(table, str | os.PathLike):
        return loading.load(table, tables.request_of(usual | keywords)), Path(table).name
    if not hasattr(table, "to_csv"):
        raise InputError(f"table must be a path or a DataFrame, got {table!r:.60}")
    request = tables.request_of(usual | {"decimal": ".", "encoding": "utf-8"} | keywords)
    with tempfile.TemporaryDirectory() as folder:
        path, labeled = os.path.join(folder, "table.csv"), any(table.index.names) or table.index.dtype.kind not in "iu"
        (table.reset_index() if labeled else table).to_csv(path, index=False)
        try:
            return loading.load(path, request)._replace(format="DataFrame"), _FRAME
        except InputError as error:
            raise InputError(str(error).replace(path, _FRAME)) from None
