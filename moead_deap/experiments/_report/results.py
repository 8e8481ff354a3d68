"""The indicator values of a stored study."""

import dataclasses
from collections.abc import Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ... import analysis
from ...analysis.indicators import in_joint_box
from ...errors import InputError
from .. import _store
from .volumes import box_shares


class Measure(NamedTuple):
    name: str
    meaning: str
    larger_is_better: bool


MEASURES = {
    "hv_n": Measure("HV_n", "The dominated share of the box that the best points of all runs span", True),
    "hv": Measure("Hypervolume", "Hypervolume from the problem's fixed reference point", True),
    "igd_plus": Measure("IGD+", "The mean distance from the known front", False),
    "igd": Measure("IGD", "The mean Euclidean distance from the known front to the nearest solution", False),
    "epsilon": Measure("Additive ε", "The largest shortfall against the known front", False),
    "seconds": Measure("Seconds", "Seconds per run, without compiling", False),
}


@dataclasses.dataclass
class Scored:
    """A run without its genes, and its indicator values."""

    stored: _store.StoredRun
    points: np.ndarray  # feasible and non-dominated
    values: dict[str, float]
    estimated: bool


class Results:
    """`runs[problem][algorithm]` lists the finished runs; a pair without any is absent."""

    def __init__(self, folder: Path, notify: _store.Notify, executor: Executor) -> None:
        self.study = _store.read_study(folder)
        self.problems = {problem["label"]: problem for problem in self.study["problems"]}
        self.algorithms = [algorithm["label"] for algorithm in self.study["algorithms"]]
        self.score: str = self.study["score"]
        self.runs: dict[str, dict[str, list[Scored]]] = {}
        for stored in _store.each_run(folder, self.study, notify):
            scored = _score(dataclasses.replace(stored, genes=np.empty(0)), self.problems[stored.problem])
            self.runs.setdefault(stored.problem, {}).setdefault(stored.algorithm, []).append(scored)
        if not self.runs:
            raise InputError(f"{folder}: no run has finished yet")
        scaled = []
        for problem, algorithms in self.runs.items():
            sets = [run.points for group in algorithms.values() for run in group]
            scaled += in_joint_box(sets, self.problems[problem]["maximize"])
        for run, volume in zip(self, box_shares(scaled, folder, executor), strict=True):
            run.values["hv_n"] = float(volume)
            run.estimated |= volume.estimated

    def __iter__(self) -> Iterator[Scored]:
        return (run for algorithms in self.runs.values() for group in algorithms.values() for run in group)

    def is_estimated(self, problem: str) -> bool:
        """Whether any of the problem's hypervolumes is an estimate."""
        return any(run.estimated for runs in self.runs[problem].values() for run in runs)

    def samples(self, problem: str, measure: str) -> dict[str, list[float]]:
        """Each algorithm's values, if the measure applies to the problem."""
        groups = self.runs[problem].items()
        return {name: [run.values[measure] for run in group] for name, group in groups if measure in group[0].values}


def _score(stored: _store.StoredRun, problem: dict[str, Any]) -> Scored:
    maximize = problem["maximize"]
    points = analysis.nondominated(stored.objectives[stored.violations == 0], maximize=maximize)
    values = {"hv": stored.hypervolume, "seconds": stored.seconds}
    if stored.estimated and len(maximize) > 9 and stored.versions["moead_deap"] == "1.0.0":
        # That release's estimates are far off with many objectives.
        values["hv"] = float(analysis.hypervolume(points, problem["reference_point"], maximize=maximize))
    if problem["front"] is not None:
        values["igd_plus"] = analysis.igd_plus(points, problem["front"], maximize=maximize)
        values["igd"] = analysis.igd(points, problem["front"], maximize=maximize)
        values["epsilon"] = analysis.epsilon(points, problem["front"], maximize=maximize)
    return Scored(stored, points, values, stored.estimated)
