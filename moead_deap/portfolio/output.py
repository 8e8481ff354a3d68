"""The files of an answer: `front.csv`, `front.html`, `front.png` and, for a table, `front.xlsx`."""

import importlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._io.files import atomic_write, write_bytes, write_output
from .._io.text import counted, csv_cell, csv_lines, for_csv
from .._native.builds import waiting
from ..archive import Archive
from ..archive.subset import thin
from ..archive.volume import pick
from ..errors import InputError
from ..knapsack import Instance, Relaxation, generate
from ..knapsack.formats import Source
from ..knapsack.solver.local_search import is_small
from . import page, summary, workbook
from ._rows import item_lists, totals


def check_spared(folder: Path, *inputs: Path | None) -> None:
    """Refuse to write the answer over a file that it is made from."""
    outputs = [(folder / f"front.{suffix}").resolve() for suffix in ("csv", "xlsx", "html", "png")]
    for path in filter(None, inputs):
        if path.resolve() in outputs:
            raise InputError(f"{path}: the answer would overwrite this file; choose another --out")


def prepare(instance: Instance, short: bool) -> None:
    """Load and compile what the answer needs, so that it comes at once after the budget or Ctrl-C."""
    importlib.import_module("..analysis.plots", __package__)
    with waiting([], long=not is_small(instance)):
        thin(np.eye(5)[:, :2] + np.arange(5.0)[:, None], 3)
        Archive().update([Relaxation(generate(2, 1)).solve([1.0]).individual])
        if short:
            m = instance.objectives
            pick(np.random.default_rng(0).dirichlet(np.ones(m), m + 2), m + 1, np.ones(m))


def write(
    folder: Path,
    source: Source,
    archive: Archive,
    title: str,
    exact: np.ndarray | None,
    notify: Callable[[str], Any],
    about: Sequence[tuple[str, str]] = (),
    current: np.ndarray | None = None,
) -> list[Path]:
    """Write the files, the most valuable first, and return their paths.

    `about` are facts on the answer, and `current` is today's plan.
    """
    genes, request = archive.genes, summary.of_request(source)
    try:
        source.instance.check(genes)
    except InputError as error:  # a solution that breaks a rule is a bug of ours, and no mistake of the user's
        raise RuntimeError(f"{error}, so nothing was written; please report this bug in moead_deap") from None
    sums = totals(source, genes)
    writers: dict[str, Callable[[Path], None]] = {
        "csv": lambda path: _write_csv(path, source, genes, sums),
        "xlsx": lambda path: workbook.write(path, source, genes, archive.objectives, sums, [*request, *about]),
        "html": lambda path: page.write(path, source, title, sums, genes, [*about, *request], current),
        "png": lambda path: _write_picture(path, source, archive, title, exact, notify),
    }
    if not source.is_table:
        del writers["xlsx"]
    return [write_output(folder / f"front.{suffix}", writer, notify) for suffix, writer in writers.items()]


def _write_csv(path: Path, source: Source, genes: np.ndarray, sums: list[tuple[str, list[str]]]) -> None:
    header, columns = zip(*sums, strict=True)
    lists = item_lists(source.instance.item_names, genes, "; " if source.is_table else " ")
    with atomic_write(path) as file:
        file.write(csv_lines([map(for_csv, [*header, "items"])]).encode(errors="replace"))
        for numbers, chosen in zip(map(",".join, zip(*columns, strict=True)), lists, strict=True):
            file.write(f"{numbers},{csv_cell(for_csv(chosen))}\n".encode(errors="replace"))


def _write_picture(
    path: Path, source: Source, archive: Archive, title: str, exact: np.ndarray | None, notify: Callable[[str], Any]
) -> None:
    from ..analysis import plots

    instance = source.instance
    shown = archive.thinned(3000 if instance.objectives <= 3 else 300).objectives
    names = [name + " (minimized)" * (j in instance.minimize) for j, name in enumerate(instance.objective_names)]
    count = f"{len(shown)} of " * (len(shown) < len(archive)) + counted(len(archive), "solution")
    with plots.style([title, *names], notify):
        figure = plots.front(shown, names, f"{title}: {count}", exact)
        write_bytes(path, plots.render(figure, "png"))
