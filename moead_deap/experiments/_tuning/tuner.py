"""`tune`: search, write the best setting as a config, and run that config as the test."""

import importlib.util
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..._io.files import PathLike, write_output
from ..._io.text import csv_lines, for_csv
from ...errors import InputError, check_count
from .. import _config, _executors, _functions, _runner, _store
from .._report import tuning
from . import findings, space
from .search import Runs, Trial, search
from .task import Task, read

_MOST_NOTES = 5


class Tuned(NamedTuple):
    """What one call of `tune` found and did."""

    setting: dict[str, Any]  # the best trial's table of an algorithm
    config: Path  # best.toml
    findings: list[str]
    computed: int  # runs of the search and of the test, as is `reused`
    reused: int
    failures: list[str]  # a line per run of the test that raised or died
    report: Path | None


def tune(
    config: PathLike | Mapping[str, Any],
    out: PathLike,
    *,
    jobs: int | None = None,
    progress: Callable[[str, int, int], Any] | None = None,
    notify: Callable[[str], Any] = warnings.warn,
) -> Tuned:
    """Search the choices and ranges of a config in the folder `out`, or resume there, and test the best setting.

    Args:
        config: a TOML file, or the same as a dictionary, which may hold functions as that of `run` may.
        out: the folder. Runs that it holds already are reused.
        jobs: how many processes to use; by default one per core.
        progress: called with a few words on the stage, and the numbers of its steps done and to do.
        notify: gets a line on each damaged file, failed run, output in use or guess, and the first failed trials.

    Returns:
        The `setting`, the path `config` of `best.toml`, the `findings` as lines of text, and the fields of an
        `Outcome`. They depend neither on `jobs` nor on interruptions.

    Raises:
        InputError: if the config or an argument is wrong, Optuna is not installed, or every trial fails.
    """
    if jobs is not None:
        check_count("jobs", jobs, 1, 1024)
    if importlib.util.find_spec("optuna") is None:
        raise InputError("tuning needs Optuna: install this package with the extra [tune]")
    with _functions.by_name(config) as named:
        return _tune(named, out, jobs, progress or (lambda stage, done, total: None), notify)


def _tune(
    config: PathLike | Mapping[str, Any],
    out: PathLike,
    jobs: int | None,
    show: Callable[[str, int, int], Any],
    notify: _store.Notify,
) -> Tuned:
    task = _task(config, notify)
    path = Path(out, "best.toml")
    if not isinstance(config, Mapping) and Path(config).resolve() == path.resolve():
        raise InputError(f"{config}: the result would overwrite this config; rename it, or choose another folder")
    with _store.locked(Path(out, "trials"), notify) as folder:
        with _executors.opened(jobs, None) as executor:
            runs = Runs(task, folder, executor, notify)
            trials = _follow(task, runs, show, notify)
        write_output(Path(out, "trials.csv"), _trials_csv(trials), notify)
        if all(trial.failure for trial in trials[1:]):
            raise InputError(f"every trial failed; the first: {trials[1].failure}")
        best = max(trials, key=lambda trial: trial.score)
        path = write_output(path, _config_text(task.comparison(best.setting)), notify)
        lines = findings.of_search(task, trials, best)

        def conclude() -> None:
            lines.extend(findings.of_test(task, _store.load(out)))
            write_output(Path(out, "tuning.txt"), "\n".join(lines) + "\n", notify)
            tuning.save(Path(out), lines, _shown(task, trials), best.number)

        test = _runner.run_study(path, out, jobs, None, lambda k, n: show("Testing", k, n), notify, conclude)
    computed, reused = runs.computed + test.computed, runs.reused + test.reused
    return Tuned(best.setting, path, lines, computed, reused, test.failures, test.report)


def _task(config: PathLike | Mapping[str, Any], notify: _store.Notify) -> Task:
    if isinstance(config, Mapping):
        return read(dict(config), Path())
    table = _config.read(config, notify)
    try:
        return read(table, Path(config).parent)
    except InputError as error:
        raise InputError(f"{config}: {error}") from None


def _follow(task: Task, runs: Runs, show: Callable[[str, int, int], Any], notify: _store.Notify) -> list[Trial]:
    trials: list[Trial] = []
    reasons: set[str] = set()
    for trial in search(task, runs):
        trials.append(trial)
        if trial.failure and trial.failure not in reasons and len(reasons) < _MOST_NOTES:
            reasons.add(trial.failure)
            notify(f"note: trial {trial.number} failed: {trial.failure}")
        show(f"Tuning, best score so far {max(done.score for done in trials):+.3f}", trial.number, task.trials)
    return trials


def _shown(task: Task, trials: list[Trial]) -> list[tuning.Row]:
    """The trials with their open values."""
    opened = [key for key, node in task.space.items() if space.is_open(node)]
    settings = [_flat({key: trial.setting[key] for key in opened if key in trial.setting}) for trial in trials]
    return [tuning.Row(t.number, t.score, values, t.failure) for t, values in zip(trials, settings, strict=True)]


def _trials_csv(trials: list[Trial]) -> str:
    settings = [_flat(trial.setting) for trial in trials]
    keys = sorted({key for setting in settings for key in setting})
    problems = list(trials[0].volumes)
    rows: list[list[Any]] = [["trial", "score", *keys, *(f"hv on {problem}" for problem in problems), "failure"]]
    for trial, setting in zip(trials, settings, strict=True):
        values = [*(setting.get(key, "") for key in keys), *(trial.volumes.get(problem, "") for problem in problems)]
        rows.append([trial.number, "" if trial.failure else trial.score, *values, trial.failure])
    return csv_lines([for_csv(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def _flat(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """By dotted key; a part's name goes under the part's own key."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}".removesuffix(".name")] = findings.inline(value) if isinstance(value, list) else value
    return flat


def _config_text(config: dict[str, Any]) -> str:
    import tomli_w

    heading = (
        "# The best setting that `moead-deap tune` found, beside the untuned one. `moead-deap experiment` runs it.\n"
    )
    return heading + tomli_w.dumps(config)
