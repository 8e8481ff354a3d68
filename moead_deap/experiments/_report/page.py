"""Writing `runs.csv`, the tables, the figures and the page that holds them all."""

import json
import statistics
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ..._io.files import PathLike, write_output, write_text
from ..._io.text import for_document
from ...errors import unknown
from .. import _executors, _store
from . import tuning
from .findings import find
from .markup import as_csv, as_latex, as_markdown
from .results import Results
from .significance import Significance
from .tables import all_tables, budgets, runs_csv, tally
from .wording import listed

_WRITERS = {"csv": as_csv, "md": as_markdown, "tex": as_latex}


def report(folder: PathLike, *, against: str | None = None, notify: Callable[[str], Any] = warnings.warn) -> Path:
    """Build a study's report again from its stored runs.

    Args:
        folder: where `run` stored the study.
        against: the algorithm that wins, ties and losses are counted against; by default the config's, or its first.
        notify: called with a line about each damaged file, which is left out, and each output that is in use.

    Returns:
        The path of `report.html`, or of the file that was written beside it because it was in use.

    Raises:
        InputError: if the folder holds no study or no finished run, has no such algorithm, or cannot be written to.
    """
    study = _store.read_study(folder)  # before the lock makes a folder where there is none
    if against not in (None, *(labels := [algorithm["label"] for algorithm in study["algorithms"]])):
        raise unknown("algorithm", against, labels)
    with _store.locked(folder, notify) as path, _executors.opened(None, None) as executor:
        return write(path, notify, executor, against)


def write(folder: Path, notify: _store.Notify, executor: Executor, against: str | None = None) -> Path:
    import jinja2

    from .figure_cache import write_figures

    results = Results(folder, notify, executor)
    write_output(folder / "runs.csv", runs_csv(results), notify)
    significance = Significance(results)
    tables, written = list(all_tables(results, significance)), []
    search = tuning.read(folder, results.study, notify)
    against = against or results.study.get("against") or results.algorithms[1 if search else 0]  # 1 is the untuned one
    top = {
        "budgets": budgets(results),
        "tally": tally(results, significance, against),
        "trials": search and search.table(),
    }
    for table in filter(None, [*tables, *top.values()]):
        for suffix, as_text in _WRITERS.items():
            written.append(f"tables/{table.name}.{suffix}")
            write_output(folder / written[-1], as_text(table), notify)
    drawn = write_figures(folder, results, significance, search, executor, notify)
    _remove_outdated(folder, written + drawn.files)
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(template)
    runs = [run.stored for run in results]
    facts = {
        "score": results.score,
        "archivers": list(dict.fromkeys(run.algorithm for run in runs if run.settings.get("halloffame"))),
        "untimed": sum(run.curve.shape[-1] == 3 for run in runs),
        "versions": sorted({", ".join(map(" ".join, run.versions.items())) for run in runs}),
        "mixed_versions": _with_other_versions(runs),
        "settings": _settings(results),
        "findings": find(results, significance),
    }
    html = page.render(study=results.study, tables=tables, drawn=drawn, listed=listed, search=search, **top, **facts)
    return write_output(folder / "report.html", for_document(html), notify)


def _with_other_versions(runs: list[_store.StoredRun]) -> list[str]:
    """The algorithms with a run whose library versions are not the most common ones."""
    usual = {
        name: statistics.mode(run.versions[name] for run in runs if name in run.versions)
        for name in {name for run in runs for name in run.versions}
    }
    return list(dict.fromkeys(run.algorithm for run in runs if not run.versions.items() <= usual.items()))


def _settings(results: Results) -> dict[str, dict[str, dict[str, list[str]]]]:
    """For each algorithm and setting, the problems on which it has each value; none are named if that is all."""
    found: dict[str, dict[str, dict[str, list[str]]]] = {}
    for algorithm in results.algorithms:
        cells = {problem: runs[algorithm][0] for problem, runs in results.runs.items() if algorithm in runs}
        for problem, run in cells.items():
            for name, value in run.stored.settings.items():
                problems = found.setdefault(algorithm, {}).setdefault(name, {}).setdefault(str(value), [])
                problems.append(problem)
                if len(problems) == len(cells):
                    problems.clear()
    return found


def _remove_outdated(folder: Path, written: list[str]) -> None:
    """Delete what the last report wrote and this one did not, and nothing that the user put there."""
    index = folder / ".report-files.json"
    try:
        outdated = set(json.loads(index.read_text())) - set(written)
    except (OSError, ValueError, TypeError):
        outdated = set()
    for path in (*folder.glob("tables/*"), *folder.glob("figures/*")):
        if path.relative_to(folder).as_posix() in outdated:
            try:
                path.unlink()
            except PermissionError:  # it is open in another program, so the next report tries again
                written = [*written, path.relative_to(folder).as_posix()]
    write_text(index, json.dumps(written))
