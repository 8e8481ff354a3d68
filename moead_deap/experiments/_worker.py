"""One run of a study, as a worker does it: bytes in, a record out, and no file touched."""

import functools
import importlib.metadata
import importlib.util
import pickle
import platform
import random
import warnings
from typing import Any, NamedTuple

import numpy as np

from .. import __version__, analysis
from ..algorithms import Execution, eaMOEAD
from ..errors import ToolboxWarning
from ..individuals import as_matrix
from ..schedules import GENERATIONAL, Progress
from ._setup import Recipe
from ._user_baseline import UserBaseline

_CURVE_POINTS, _MOST_NOTES = 48, 5


class _Snapshot(NamedTuple):
    generation: int
    evaluations: int
    seconds: float
    points: np.ndarray  # the feasible ones among those that are scored


class _Ending(NamedTuple):
    population: list[Any]
    evaluations: int
    seconds: float
    execution: str
    snapshots: list[_Snapshot]
    modes: list[str] | None  # of each generation; None for a baseline


def execute(pickled_recipe: bytes, seed: int) -> dict[str, Any]:
    """What the store keeps of a run, and its `notes`. The process must do nothing else meanwhile."""
    # A user's weight design or class may draw before the run begins.
    random.seed(seed)
    np.random.seed(seed % 2**32)
    recipe: Recipe = pickle.loads(pickled_recipe)
    with warnings.catch_warnings(record=True, action="always", category=ToolboxWarning) as caught:
        size, toolbox, options = recipe.assemble()
        ending = (_run_user_baseline if recipe.own_baseline() else _run)(recipe, size, toolbox, seed, options)
    solutions = list(options.get("halloffame", ending.population))
    objectives, violations = _values(solutions, recipe)
    measure = functools.partial(
        analysis.hypervolume, reference=recipe.problem.reference_point, maximize=recipe.problem.maximize
    )
    volume = measure(objectives[violations == 0])
    notes = [str(warning.message) for warning in caught[:_MOST_NOTES]]
    if volume == 0 and recipe.problem.settings and (violations == 0).any():
        point = recipe.problem.reference_point.tolist()
        notes.append(f"its hypervolume is 0, since no solution is better than the reference_point {point}")
    genes = as_matrix(solutions)
    return {
        "seed": seed,
        "objectives": objectives,
        "violations": violations,
        "genes": np.array(list(map(str, solutions))) if genes is None else genes,
        "evaluations": ending.evaluations,
        "seconds": ending.seconds,
        "execution": ending.execution,
        "hypervolume": float(volume),
        "estimated": volume.estimated,
        "curve": _curve(ending.snapshots, ending.modes, measure),
        "versions": _versions(),
        "notes": notes,
    }


def _run(recipe: Recipe, size: int, toolbox: Any, seed: int, options: dict[str, Any]) -> _Ending:
    snapshots: list[_Snapshot] = []

    def watch(progress: Progress) -> None:
        if progress.fraction * _CURVE_POINTS >= len(snapshots):
            points = progress.objectives[progress.state.true_violations[:size] == 0]
            if recipe.score == "archive" and len(options["halloffame"]):
                points = options["halloffame"].objectives
            snapshots.append(_Snapshot(progress.generation, progress.evaluations, progress.seconds, points))

    population, logbook = eaMOEAD(size, toolbox, seed=seed, callback=watch, **options)
    modes = None if "baseline" in recipe.choices else logbook.select("mode")
    return _Ending(population, sum(logbook.select("nevals")), logbook.seconds, str(logbook.execution), snapshots, modes)


def _run_user_baseline(recipe: Recipe, size: int, toolbox: Any, seed: int, options: dict[str, Any]) -> _Ending:
    baseline = UserBaseline(size, toolbox, seed, options)
    snapshots: list[_Snapshot] = []

    def watch(last: bool = False) -> None:
        if last or (baseline.evaluations - size) * _CURVE_POINTS >= len(snapshots) * (baseline.budget - size):
            objectives, violations = _values(list(options.get("halloffame", baseline.population)), recipe)
            if snapshots and snapshots[-1].evaluations == baseline.evaluations:
                snapshots.pop()
            snapshots.append(_Snapshot(0, baseline.evaluations, baseline.seconds, objectives[violations == 0]))

    baseline.run(recipe.own_baseline(), watch)
    watch(last=True)
    return _Ending(
        baseline.population, baseline.evaluations, baseline.seconds, str(Execution(False, "baseline")), snapshots, None
    )


def _values(solutions: list[Any], recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
    objectives = np.array([solution.fitness.values for solution in solutions]).reshape(-1, len(recipe.problem.maximize))
    return objectives, np.array([getattr(solution, "violation", 0.0) for solution in solutions])


def is_rough(objectives: int, points: int) -> bool:
    """Whether the hypervolumes along a run are estimates."""
    return objectives > 4 or points > 1000


def _curve(snapshots: list[_Snapshot], modes: list[str] | None, measure: Any) -> np.ndarray:
    """A row per snapshot: evaluations, hypervolume, the generational share since the one before, and seconds."""
    rows, earlier = [], -1
    for generation, evaluations, seconds, points in snapshots:
        share = modes[earlier + 1 : generation + 1].count(GENERATIONAL) / (generation - earlier) if modes else np.nan
        rough = is_rough(points.shape[1], len(points))
        rows.append((evaluations, measure(points, samples=1000 if rough else None), share, seconds))
        earlier = generation
    return np.array(rows)


@functools.cache
def _versions() -> dict[str, str]:
    names = ["deap", "numpy", "numba", "moocore", *(["pymoo"] if importlib.util.find_spec("pymoo") else [])]
    libraries = {name: importlib.metadata.version(name) for name in names}
    return {"moead_deap": __version__, "python": platform.python_version(), **libraries}
