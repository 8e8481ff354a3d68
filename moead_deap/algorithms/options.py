"""The options of a run, checked before it starts."""

import os
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._io.files import PathLike
from ..errors import InputError, check_count, check_flag, check_number, check_positive, check_probability, unknown
from ..history import History
from ..schedules import Progress, Schedule


@dataclass
class Options:
    """`eaMOEAD` documents each."""

    ngen: int | None = None
    max_evaluations: int | None = None
    max_seconds: float | None = None
    callback: Callable[[Progress], Any] | None = None
    schedule: Schedule = None  # type: ignore[assignment]
    weights: Any = None
    neighborhood_size: int | None = None
    normalize: bool | None = None
    cxpb: float = 1.0
    mutpb: float = 1.0
    reevaluate: bool = False
    seed: int | None = None
    on_invalid: str = "raise"
    stats: Any = None
    halloffame: Any = None
    verbose: bool = False
    checkpoint: PathLike | None = None
    checkpoint_seconds: float = 60.0
    checkpoint_checks: int = 3
    workers: int | None = None
    executor: Any = None
    evaluation_seconds: float | None = None
    history: PathLike | None = None
    start: Any = None
    patience: int | None = None
    progress: bool = False

    @property
    def has_workers(self) -> bool:
        return not (self.workers is self.executor is self.evaluation_seconds is None)

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Options":
        names = [field.name for field in fields(cls)]
        for name in given.keys() - names:
            raise unknown("option", name, names)
        return cls(**given)

    def check_budget(self) -> None:
        if self.ngen is self.max_evaluations is self.max_seconds is self.callback is self.patience is None:
            raise InputError("a run needs a budget: give ngen, max_evaluations, max_seconds, patience or a callback")

    def __post_init__(self) -> None:
        for name in ("ngen", "max_evaluations", "seed"):
            if getattr(self, name) is not None:
                setattr(self, name, check_count(name, getattr(self, name)))
        for name in ("max_seconds", "evaluation_seconds"):
            if getattr(self, name) is not None:
                check_positive(name, getattr(self, name))
        for name in ("workers", "patience"):
            if getattr(self, name) is not None:
                setattr(self, name, check_count(name, getattr(self, name), 1))
        check_flag("progress", self.progress)
        self.cxpb, self.mutpb = check_probability("cxpb", self.cxpb), check_probability("mutpb", self.mutpb)
        # Without any variation, a budget of evaluations would never be spent.
        self.reevaluate = bool(self.reevaluate) or (self.cxpb == self.mutpb == 0 and self.ngen is None)
        check_number("checkpoint_seconds", self.checkpoint_seconds)
        self.checkpoint_checks = check_count("checkpoint_checks", self.checkpoint_checks)
        if self.on_invalid not in ("raise", "reject"):
            raise unknown("value of on_invalid", self.on_invalid, ("raise", "reject"))
        self._check_objects()

    def _check_objects(self) -> None:
        if self.schedule is not None and (isinstance(self.schedule, type) or not callable(self.schedule)):
            raise InputError(f"schedule must be an object such as schedules.TwoStage(0.75), got {self.schedule!r}")
        for name, method, wanted in (
            ("callback", "__call__", "a function"),
            ("stats", "compile", "a deap.tools.Statistics"),
            ("executor", "submit", "a concurrent.futures.Executor or a Dask Client"),
            ("halloffame", "update", "an Archive or a DEAP hall of fame"),
        ):
            if getattr(self, name) is not None and not hasattr(getattr(self, name), method):
                raise InputError(f"{name} must be {wanted}, got {getattr(self, name)!r}")
        if self.executor is not None and self.workers is None:
            self.workers = _capacity_of(self.executor)
        if self.start is not None and not isinstance(self.start, History | os.PathLike) and not np.iterable(self.start):
            raise InputError(f"start must be a history, a DataFrame, an array or a list, got {self.start!r}")
        self.history = self.history.path if isinstance(self.history, History) else self.history
        for name in ("checkpoint", "history"):
            if (path := getattr(self, name)) is not None:
                if not isinstance(path, str | os.PathLike):
                    raise InputError(f"{name} must be the path of a file, got {path!r}")
                setattr(self, name, os.path.abspath(path))  # an evaluation may change the working directory
        if self.history is not None and self.history == self.checkpoint:
            raise InputError(f"{self.history}: history and checkpoint need a file each")


def _capacity_of(executor: Any) -> int:
    count = sum(executor.nthreads().values()) if hasattr(executor, "nthreads") else vars(executor).get("_max_workers")
    if not count:
        raise InputError("the executor does not say how many evaluations it can run at once; give workers too")
    return int(count)
