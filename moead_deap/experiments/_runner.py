"""Running the runs that a study's folder still lacks."""

import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import as_completed
from pathlib import Path
from typing import Any, NamedTuple

from .._io.files import PathLike
from .._io.stored import DamagedFile
from ..errors import check_count
from . import _executors, _functions, _rules, _store, _worker
from ._report import page
from ._study import Cell, Study, plan

QUICK = Path(__file__).with_name("quick.toml")


class Outcome(NamedTuple):
    """What one call of `run` did.

    Attributes:
        computed, reused: how many runs were made, and how many were found stored.
        failures: a line per run that raised or died; the next call tries those again.
        report: the path of the report's page, or None if no run has finished.
    """

    computed: int
    reused: int
    failures: list[str]
    report: Path | None


def run(
    config: PathLike | Mapping[str, Any] | None,
    out: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], Any] | None = None,
    notify: Callable[[str], Any] = warnings.warn,
) -> Outcome:
    """Run or resume a study in the folder `out`, then write its report.

    Args:
        config: a TOML file, the same as a dictionary, or None for a quick built-in study. A dictionary may hold a
            function or a class wherever a name of one may stand.
        out: the folder. Runs that it holds already are reused.
        jobs: how many processes to use; by default one per core.
        scheduler: the address of a Dask scheduler to use instead. Its workers need this package and no shared disk.
        progress: called with the numbers of runs done and to do.
        notify: called with a line about each damaged file, failed run, run that ended badly, output in use, changed
            rule, or guess.

    Returns:
        What was done. A run that fails is listed there, and raises nothing.

    Raises:
        InputError: if the config or an argument is wrong, or the folder cannot be written to.
    """
    return run_study(config, out, jobs, scheduler, progress, notify)


def run_study(
    config: PathLike | Mapping[str, Any] | None,
    out: PathLike,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], Any] | None,
    notify: _store.Notify,
    before_report: Callable[[], Any] = lambda: None,
) -> Outcome:
    """`run`, with a call between the last run and the report."""
    if jobs is not None:
        check_count("jobs", jobs, 1, 1024)
    with _functions.by_name(QUICK if config is None else config) as named:
        study = plan(named, notify)
    with _store.locked(out, notify) as folder:
        wanted = {(cell.key, number): cell for number in range(1, study.runs + 1) for cell in study.cells}
        missing = [(cell, number) for (key, number), cell in wanted.items() if not _has(folder, key, number, notify)]
        _note_changed_rules(folder, [cell for cell, _ in missing], notify)
        _store.write_study(folder, study)
        with _executors.opened(jobs, scheduler if missing else None) as executor:
            show = progress or (lambda done, total: None)
            failures = _compute(study, missing, executor, folder, show, notify) if missing else []
            before_report()
            written = page.write(folder, notify, executor) if len(failures) < len(wanted) else None
    return Outcome(len(missing) - len(failures), len(wanted) - len(missing), failures, written)


def _note_changed_rules(folder: Path, cells: list[Cell], notify: _store.Notify) -> None:
    outdated = {c.algorithm: c for c in cells if c.earlier_key and _store.has_runs(folder, c.earlier_key)}
    for algorithm, cell in outdated.items():
        change = _rules.changed_since({name: value for name, value in cell.settings.items() if name != "rules"})
        notify(
            f"note: the stored runs of {algorithm} followed an earlier rule, so they are made again and the old ones "
            f"stay on disk: {change or 'a built-in part that it calls has changed'}"
        )


def _has(folder: Path, key: str, number: int, notify: _store.Notify) -> bool:
    try:
        return _store.read_run(folder, key, number) is not None
    except DamagedFile as error:
        notify(f"{error}; running it again")
        return False


def _compute(
    study: Study,
    missing: list[tuple[Cell, int]],
    executor: Any,
    folder: Path,
    progress: Callable[[int, int], Any],
    notify: _store.Notify,
) -> list[str]:
    """Store each result as it arrives, and return the failures."""
    pending = {
        executor.submit(_worker.execute, cell.recipe, study.seed_of(cell, number)): (cell, number)
        for cell, number in missing
    }
    failures, noted = [], set()
    progress(0, len(missing))
    for future in as_completed(pending):
        cell, number = pending.pop(future)
        name = f"{cell.algorithm} on {cell.problem.label}, run {number}"
        try:
            result = future.result()
        except (Exception, SystemExit) as error:
            failures.append(f"{name}: {type(error).__name__}: {error}")
            notify(f"failed: {failures[-1]}")
        else:
            notes = result.pop("notes")
            _store.write_run(folder, cell, number, result)
            if notes and cell.key not in noted:  # the other runs of the pair would say the same
                noted.add(cell.key)
                for note in dict.fromkeys(notes):
                    notify(f"note: {name}: {note}")
        progress(len(missing) - len(pending), len(missing))
    return failures
