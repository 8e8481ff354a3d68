"""A study's folder: `study.npz` says which runs belong to it, and `runs/<key>/<number>.npz` holds each.

The key is a digest of all that decides a result, so runs of other settings can lie beside them and never mix.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._io import stored
from .._io.files import PathLike, make_folder
from ..errors import InputError
from ._study import Cell, Study

_STUDY, _RUN, VERSION = "moead_deap study", "moead_deap run", 2  # 2 added `score`, and seconds to the curve
Notify = Callable[[str], Any]


@dataclasses.dataclass(frozen=True)
class StoredRun:
    """One finished run. Its solutions are the final population, or the archive if the study or the preset keeps one.

    Attributes:
        problem, algorithm: their labels in the study.
        run, seed: its number, from 1, and its seed.
        objectives, violations, genes: a row per solution. Genomes that are no vectors of numbers are given as text.
        evaluations, seconds: what it spent.
        execution: how it ran, in machine code or in Python.
        hypervolume, estimated: the volume from the problem's fixed reference point, and whether it is an estimate.
        curve: rows of evaluations, hypervolume, generational share and, unless release 1.0 stored it, seconds.
        settings: the algorithm's resolved settings.
        checksum: a digest of the problem.
        versions: those of the libraries that made it.
    """

    problem: str
    algorithm: str
    run: int
    seed: int
    objectives: np.ndarray
    violations: np.ndarray
    genes: np.ndarray
    evaluations: int
    seconds: float
    execution: str
    hypervolume: float
    estimated: bool
    curve: np.ndarray
    settings: dict[str, Any]
    checksum: str
    versions: dict[str, str]


def load(folder: PathLike) -> list[StoredRun]:
    """Read a study's finished runs.

    Args:
        folder: where `run` stored the study.

    Returns:
        The runs, by problem, algorithm and number.

    Raises:
        InputError: if the folder holds no study, or a file is damaged or from a newer release.
    """
    return list(each_run(Path(folder), read_study(folder)))


@contextlib.contextmanager
def locked(folder: PathLike, notify: Notify) -> Iterator[Path]:
    """One command at a time. The system frees the lock of a process that dies."""
    import filelock

    lock = filelock.FileLock(make_folder(folder) / ".lock")
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        notify(f"waiting for another command that is working in {folder}")
        lock.acquire()
    try:
        yield Path(folder)
    finally:
        lock.release()


def write_study(folder: Path, study: Study) -> None:
    content = {
        "title": study.title,
        "runs": study.runs,
        "seed": study.seed,
        "score": study.score,
        "against": study.against,
        "problems": [problem.record() for problem in study.problems],
        "algorithms": [{"label": a.label, "family": a.family, "swept": a.swept} for a in study.algorithms],
        "cells": [{"problem": c.problem.label, "algorithm": c.algorithm, "key": c.key} for c in study.cells],
    }
    stored.save(folder / "study.npz", _STUDY, VERSION, content)


def read_study(folder: PathLike) -> dict[str, Any]:
    path = Path(folder, "study.npz")
    if not path.exists():
        raise InputError(f"{folder}: no study here; `moead-deap experiment` makes one")
    try:
        return {"score": "population", "against": None} | stored.load(path, _STUDY, VERSION)
    except stored.DamagedFile as error:
        raise InputError(f"{error}; run the experiment again, which keeps the finished runs") from None


def write_run(folder: Path, cell: Cell, run: int, result: dict[str, Any]) -> None:
    about = {"key": cell.key, "run": run, "settings": cell.settings, "checksum": cell.problem.checksum}
    stored.save(_path(folder, cell.key, run), _RUN, VERSION, about | result)


def read_run(folder: Path, key: str, run: int) -> dict[str, Any] | None:
    """None if the run is not stored."""
    path = _path(folder, key, run)
    if not path.exists():
        return None
    content = stored.load(path, _RUN, VERSION)
    if (content.pop("key", None), content.get("run")) != (key, run):
        raise stored.DamagedFile(f"{path}: holds another run than its name says")
    return content


def has_runs(folder: Path, key: str) -> bool:
    return _path(folder, key, 1).parent.is_dir()


def each_run(folder: Path, study: dict[str, Any], notify: Notify | None = None) -> Iterator[StoredRun]:
    """With `notify`, a damaged file is named and skipped."""
    for cell in study["cells"]:
        for run in range(1, study["runs"] + 1):
            try:
                content = read_run(folder, cell["key"], run)
            except stored.DamagedFile as error:
                if notify is None:
                    raise
                notify(f"{error}; left out")
                continue
            if content is not None:
                yield StoredRun(problem=cell["problem"], algorithm=cell["algorithm"], **content)


def _path(folder: Path, key: str, run: int) -> Path:
    return folder / "runs" / key / f"{run}.npz"
