"""A study's problems, whatever their kind."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from deap import base

from .. import continuous, knapsack, rng
from .._io.files import decode, read_bytes
from ..algorithms.settings import draw
from ..errors import InputError
from ..individuals import signs_of
from ..knapsack import formats
from . import _catalog, _config, _pymoo, _reference, _user_problem

_RECORDED = ("label", "checksum", "objective_names", "maximize", "reference_point", "front")


@dataclass
class Problem:
    label: str
    subject: knapsack.Instance | continuous.Benchmark | _user_problem.Packed
    checksum: str  # of the instance, or of a user's code and data; for a built-in problem, its name and sizes
    objective_names: list[str]
    maximize: list[bool]
    reference_point: np.ndarray  # for the hypervolume; it depends on the problem alone
    front: np.ndarray | None
    overrides: dict[str, int] = field(default_factory=dict)  # its own generations, evaluations and population
    settings: dict[str, Any] = field(default_factory=dict)  # what decides a stored run and the checksum does not cover

    def toolbox(self) -> base.Toolbox:
        subject = self.subject
        return knapsack.make_toolbox(subject) if isinstance(subject, knapsack.Instance) else subject.toolbox()

    def record(self) -> dict[str, Any]:
        """What the store keeps."""
        return {name: getattr(self, name) for name in _RECORDED}


def build(table: _config.Problem, folder: Path) -> Problem:
    if sum(value is not None for value in (table.generate, table.file, table.name, table.toolbox, table.pymoo)) != 1:
        raise InputError("a problem needs exactly one of the keys generate, file, name, toolbox and pymoo")
    foreign = table.toolbox is not None or table.pymoo is not None
    if table.parameters and not foreign:
        raise InputError("parameters go with toolbox or pymoo")
    if foreign:
        problem = _foreign(table, folder)
    else:
        problem = _knapsack(table, folder) if table.name is None else _continuous(table.name, table)
    if table.reference_point is not None:
        if len(table.reference_point) != len(problem.maximize):
            raise InputError(f"reference_point needs {len(problem.maximize)} numbers, got {table.reference_point}")
        problem.reference_point = np.array(table.reference_point)
    if foreign or table.reference_point is not None:
        problem.settings = {"reference_point": problem.reference_point.tolist()}
    problem.overrides = table.model_dump(include={"generations", "evaluations", "population"}, exclude_none=True)
    return problem


def _foreign(table: _config.Problem, folder: Path) -> Problem:
    """A user's toolbox or a pymoo problem. It is tried here, so that a mistake in it shows before any run."""
    name, fronts = str(table.toolbox or table.pymoo or ""), [None]
    narrowed: list[str] = []

    def from_pymoo() -> base.Toolbox:
        made = _pymoo.problem_of(name, table.variables, table.objectives, table.parameters)
        fronts.append(None if table.front else _pymoo.front_of(made))  # type: ignore[arg-type]
        toolbox = continuous.from_pymoo(made)
        if _pymoo.has_fractional_bounds(made):  # release 1.1 left them, so its runs must not be reused
            narrowed.append("whole bounds")
        return toolbox

    def from_function() -> Any:
        return _catalog.find("toolbox", name)(**table.parameters)

    if table.pymoo is not None:
        _pymoo.require("this problem")
    elif table.variables or table.objectives:
        raise InputError("variables and objectives go with name or pymoo; a toolbox takes parameters")
    subject, digests = _user_problem.pack(
        name, table.parameters, from_function if table.pymoo is None else from_pymoo, folder
    )
    signs = _tried(name, lambda: _directions(subject.toolbox()))
    front = fronts[-1] if table.front is None else _read_points(_located(table.front, folder), len(signs))
    if table.reference_point is None and front is None:
        corner = _tried(name, lambda: _reference.sampled(subject.toolbox(), signs))
    else:
        _tried(name, lambda: _reference.try_out(subject.toolbox(), len(signs), 2, ngen=0))
        corner = signs if front is None else _reference.beyond(front * signs, (front * signs).max(axis=0), signs)
    sizes = [f"{getattr(table, size)} {size}" for size in ("variables", "objectives") if getattr(table, size)]
    values = [f"{key}={getattr(value, '__name__', value)}" for key, value in table.parameters.items()]
    label = ", ".join(
        [name.removeprefix("__main__:").removesuffix(":make_toolbox").rpartition(":")[2], *sizes, *values]
    )
    checksum = hashlib.sha256(json.dumps([name, sizes, sorted(values), digests + narrowed]).encode()).hexdigest()
    names = [f"f{j + 1}" for j in range(len(signs))]
    return Problem(table.label or label, subject, checksum, names, (signs < 0).tolist(), corner, front)


def _directions(toolbox: base.Toolbox) -> np.ndarray:
    if not hasattr(toolbox, "population") and not hasattr(toolbox, "individual"):
        raise InputError("the toolbox needs `individual` or `population`")
    with rng.Streams(0):
        signs = signs_of(draw(2, toolbox))
    if len(signs) < 2:
        raise InputError("it has one objective, and a study compares fronts of two or more")
    return signs


def _tried(name: str, action: Any) -> Any:
    try:
        return action()
    except (Exception, SystemExit) as error:
        kind = "" if isinstance(error, InputError) else f"trying it raised {type(error).__name__}: "
        raise InputError(f"{name}: {kind}{error}") from None


def _read_points(path: Path, objectives: int) -> np.ndarray:
    """A point per line, with commas, semicolons or spaces between its numbers. The first line may name them."""
    lines = decode(read_bytes(path), path)[0].translate(str.maketrans(',;"', "   ")).splitlines()
    rows = [(number, words) for number, line in enumerate(lines, 1) if (words := line.partition("#")[0].split())]
    points = []
    for number, words in rows:
        try:
            point = list(map(float, words))
        except ValueError:
            if number == rows[0][0]:
                continue
            point = []
        if len(point) != objectives or not np.isfinite(point).all():
            raise InputError(f"{path}, line {number}: expected {objectives} numbers, got {' '.join(words)!r:.80}")
        points.append(point)
    if not points:
        raise InputError(f"{path}: holds no points")
    return np.array(points)


def _knapsack(table: _config.Problem, folder: Path) -> Problem:
    if table.variables or table.objectives:
        raise InputError("variables and objectives go with name or pymoo; for a knapsack they go inside generate")
    front = None
    if table.generate is not None:
        recipe = table.generate
        instance = knapsack.generate(recipe.items, recipe.objectives, recipe.seed)
        label = f"{recipe.items} items, {recipe.objectives} objectives" + f", seed {recipe.seed}" * bool(recipe.seed)
    else:
        path = _located(str(table.file), folder)
        (instance, _, front, *_), label = formats.load(path), path.name
    if table.front is not None:
        front = knapsack.read_front(_located(table.front, folder), instance)
    with np.errstate(divide="ignore"):
        if np.log10(np.abs(instance.profits, dtype=float).sum(axis=1)).sum() > 300:
            raise InputError("its hypervolume could exceed the largest float; give the profits in larger units")
    names, maximize = list(instance.objective_names), [direction > 0 for direction in instance.directions]
    return Problem(table.label or label, instance, instance.checksum, names, maximize, instance.worst_point, front)


def _located(name: str, folder: Path) -> Path:
    return folder / Path(name.replace("\\", "/")).expanduser()


def _continuous(name: str, table: _config.Problem) -> Problem:
    if table.front is not None:
        raise InputError("a built-in problem brings its own front")
    problem = continuous.benchmark(name, variables=table.variables, objectives=table.objectives)
    count, front = problem.objectives, problem.front()
    sizes = [f"{getattr(problem, size)} {size}" for size in ("variables", "objectives") if getattr(table, size)]
    corner = np.full(count, 1.1) if front is None else front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    names = [f"f{j + 1}" for j in range(count)]
    identity = f"{name}, {problem.variables} variables, {count} objectives"
    return Problem(table.label or ", ".join([name, *sizes]), problem, identity, names, [False] * count, corner, front)
