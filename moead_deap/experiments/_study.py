"""From a config to the list of cells, each one algorithm on one problem. Every mistake is found here."""

import collections
import contextlib
import hashlib
import json
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .. import presets
from .._io.files import PathLike
from .._native.builds import wait_for
from ..algorithms.options import Options
from ..algorithms.run import Run
from ..errors import InputError, ToolboxWarning, unknown
from . import _catalog, _config, _live, _problems, _pymoo, _ranges, _rules
from ._config import Place, spell
from ._setup import Choice, Recipe, meaningless_for

_OPTIONS = {"generations": "ngen", "evaluations": "max_evaluations"}
_OPTIONS |= {name: name for name in ("neighborhood_size", "normalize", "cxpb", "mutpb")}
_BUDGETS = {"generations", "evaluations"}
DEFINING = ("evaluate", "evaluate_batch", "violation")  # another part in one of these makes another problem


@dataclass
class Algorithm:
    label: str
    family: str  # its name in the config
    swept: dict[str, Any]
    table: Any
    own_keys: set[str] = field(default_factory=set)  # those that it sets itself or sweeps


@dataclass
class Cell:
    problem: _problems.Problem
    algorithm: str
    settings: dict[str, Any]
    key: str  # a digest of the study's seed, the problem and the settings
    recipe: bytes
    earlier_key: str = ""  # its key before the rule of one of its parts changed


@dataclass
class Study:
    title: str
    runs: int
    seed: int
    problems: list[_problems.Problem]
    algorithms: list[Algorithm]
    cells: list[Cell]
    score: str = "population"
    against: str | None = None

    def seed_of(self, cell: Cell, run: int) -> int:
        """The same for every algorithm, and short enough to survive a spreadsheet."""
        return int(_digest([self.seed, cell.problem.checksum, run])[:12], 16)


def plan(config: PathLike | Mapping[str, Any], notify: Callable[[str], Any] = warnings.warn) -> Study:
    if isinstance(config, Mapping):
        return _plan(dict(config), Path())
    table = _config.read(config, notify)
    with _at(str(config)):
        return _plan(table, Path(config).parent)


def planner(config: dict[str, Any]) -> Callable[[dict[str, Any]], Study]:
    """A function that plans this config with the given algorithms. The problems, which may be slow, are built once."""
    problems = list(_each_problem(config["problems"], Path(config["folder"])))
    return lambda algorithms: _plan(config | {"algorithms": algorithms}, Path(), problems)


def _plan(table: dict[str, Any], folder: Path, built: list[_problems.Problem] | None = None) -> Study:
    if _ranges.is_for_tuning(table):
        raise InputError("this config is marked for tuning; run it with `moead-deap tune`")
    top = _config.validate(_config.Study, table, ())
    folder /= Path(top.folder).expanduser()
    problems = built or list(_each_problem(top.problems, folder))
    defaults = {key: value for key, value in table.items() if key in _config.Algorithm.model_fields}
    for variant, _ in _config.variants(defaults, ()):
        _config.validate(_config.Algorithm, variant, ())
    algorithms = [entry for name, own in top.algorithms.items() for entry in _each_algorithm(name, own, defaults)]
    for algorithm in algorithms:
        if not _BUDGETS & algorithm.table.model_fields_set and not all(_BUDGETS & p.overrides.keys() for p in problems):
            raise InputError(f"{spell(('algorithms', algorithm.family))}: no budget; set generations or evaluations")
    if len(problems) * len(algorithms) > _config.MAX_VARIANTS:
        raise InputError(f"the sweeps give more than {_config.MAX_VARIANTS:,} pairs of a problem and an algorithm")
    for kind, entries, remedy in (("problems", problems, "give one a label"), ("algorithms", algorithms, "drop one")):
        label, count = collections.Counter(entry.label for entry in entries).most_common(1)[0]
        if count > 1:
            raise InputError(f"{kind}: two are called {label!r}; {remedy}")
    if top.against not in (None, *(labels := [algorithm.label for algorithm in algorithms])):
        raise InputError(f"against: {unknown('algorithm', top.against, labels)}")
    with _catalog.importing_from(folder):
        choices = [_choices(algorithm) for algorithm in algorithms]  # all names, before anything is compiled
        cells = [
            _cell(_as_solved(problem, chosen), algorithm, chosen, top.seed, top.score)
            for problem in problems
            for algorithm, chosen in zip(algorithms, choices, strict=True)
        ]
    problems = list({cell.problem.label: cell.problem for cell in cells}.values())
    return Study(top.title, top.runs, top.seed, problems, algorithms, cells, top.score, top.against)


def _each_problem(tables: list[dict[str, Any]], folder: Path) -> Iterator[_problems.Problem]:
    for number, table in enumerate(tables):
        point = table.get("reference_point")
        if isinstance(point, list) and not any(isinstance(item, list) for item in point):  # a value, and no sweep
            table = table | {"reference_point": [point]}
        for variant, swept in _config.variants(table, ("problems", number)):
            checked = _config.validate(_config.Problem, variant, ("problems", number))
            checked.label = checked.label and _labeled(checked.label, swept)
            with _at(("problems", number)):
                problem = _problems.build(checked, folder)
            if not checked.label:
                unnamed = {key: swept[key] for key in (*problem.overrides, "reference_point") if key in swept}
                problem.label = _labeled(problem.label, unnamed)
            yield problem


def _as_solved(problem: _problems.Problem, choices: dict[str, Choice]) -> _problems.Problem:
    """The problem that an algorithm with these parts solves. Once changed, it has its own name and no known front."""
    changes = {key: choices[key].name for key in DEFINING if key in choices}
    parameters = {f"{key}.{name}": value for key in changes for name, value in choices[key].parameters.items()}
    return replace(problem, label=_labeled(problem.label, changes | parameters), front=None) if changes else problem


def _each_algorithm(name: str, own: dict[str, Any], defaults: dict[str, Any]) -> Iterator[Algorithm]:
    place = ("algorithms", name)
    displaced = (_BUDGETS if _BUDGETS & own.keys() else set()) | ({"baseline"} if "preset" in own else set())
    inherited = {key: value for key, value in defaults.items() if key not in displaced}
    baselines = {key: value for key, value in (inherited | own).items() if key == "baseline"}
    for kind, kinds_swept in _config.variants(baselines, place):
        baseline = _config.validate(_config.Algorithm, kind, place).baseline
        unused = meaningless_for(baseline.name) if baseline else set()
        for key in sorted(unused & own.keys()):
            raise InputError(f"{spell((*place, key))}: means nothing for the baseline {baseline.name}; remove it")
        merged = {key: value for key, value in (inherited | own).items() if key not in (*unused, "baseline")}
        for variant, swept in _config.variants(merged, place):
            table, swept = _config.validate(_config.Algorithm, variant | kind, place), kinds_swept | swept
            yield Algorithm(_labeled(name, swept), name, swept, table, {*own, *swept})


def _labeled(name: str, swept: dict[str, Any]) -> str:
    """The name with the swept values, each under the last word of its key where that is clear."""
    short = [key.removesuffix(".name").rpartition(".")[2] for key in swept]
    keys = [word if short.count(word) == 1 else key for word, key in zip(short, swept, strict=True)]
    values = ", ".join(f"{key}={value}" for key, value in zip(keys, swept.values(), strict=True))
    return f"{name} ({values})" if swept else name


def _choices(algorithm: Algorithm) -> dict[str, Choice]:
    with _at(("algorithms", algorithm.family, "preset")):
        presets.describe(algorithm.table.preset)
    choices = {}
    for key, named in algorithm.table:
        if isinstance(named, _config.Named):
            with _at(("algorithms", algorithm.family, key)):
                choices[key] = Choice(named.name, _catalog.find(key, named.name), dict(named.model_extra or {}))
                if (key, named.name) == ("baseline", "sms-emoa"):
                    _pymoo.require(named.name)
    return choices


def _table_on(problem: _problems.Problem, algorithm: Algorithm) -> Any:
    """A problem's budget holds for every algorithm, and its population for those that set none themselves."""
    changes: dict[str, Any] = dict(problem.overrides)
    if "population" in algorithm.own_keys:
        changes.pop("population", None)
    if _BUDGETS & changes.keys():
        if _BUDGETS & algorithm.swept.keys():
            raise InputError(f"{problem.label} has its own budget, so {algorithm.family} cannot sweep one")
        changes = dict.fromkeys(_BUDGETS) | changes
    return algorithm.table.model_copy(update=changes)


def _cell(problem: _problems.Problem, algorithm: Algorithm, choices: dict[str, Choice], seed: int, score: str) -> Cell:
    table = _table_on(problem, algorithm)
    given = {option: getattr(table, key) for key, option in _OPTIONS.items() if getattr(table, key) is not None}
    recipe = Recipe(problem, table.preset, table.population, given, choices, score)
    own = [choice for choice in choices.values() if ":" in choice.name]
    modules = [module for choice in own for module in _catalog.users_modules(choice.name)]
    reached = _live.Contents([(choice.thing, choice.parameters) for choice in own])
    with _at(f"{spell(('algorithms', algorithm.family))}, on {problem.label}"):
        size, toolbox, options = recipe.assemble()
        # Setting a run up checks every part and parameter, and fills the cache of machine code for the workers.
        with warnings.catch_warnings(action="ignore", category=ToolboxWarning):  # each run reports its own
            wait_for(Run(size, toolbox, Options(**options, seed=0)).builds)
        if (table.evaluations or size) < size:
            raise InputError(f"evaluations is {table.evaluations}, but the first population alone needs {size}")
        pickled = _catalog.pickle_with(modules + reached.modules, recipe)
    settings = recipe.settings(size, toolbox, options)
    earlier_key = _key(seed, problem, _rules.as_before(settings) | (code := _code(choices)))
    settings |= code | _rules.of(settings, reached.built_in)
    key = _key(seed, problem, settings)
    return Cell(problem, algorithm.label, settings, key, pickled, earlier_key * (earlier_key != key))


def _code(choices: dict[str, Choice]) -> dict[str, Any]:
    """The setting `code`, by which a change to the user's code or data is a change of settings."""
    code = {}
    for key, (name, thing, parameters) in choices.items():
        for module in () if _catalog.has_no_file(name) else _catalog.users_modules(name):
            code[module.__name__] = _digest(Path(str(module.__file__)).read_text(errors="replace"))
        if unfiled := _live.beyond_files(name, thing, parameters):
            code[f"{key} in memory"] = _digest(unfiled)
    return {"code": code} if code else {}


def _key(seed: int, problem: _problems.Problem, settings: dict[str, Any]) -> str:
    return _digest([seed, problem.checksum, settings])[:20]


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@contextlib.contextmanager
def _at(place: Place | str) -> Iterator[None]:
    """Put the place in front of any mistake found inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place if isinstance(place, str) else spell(place)}: {error}") from None
