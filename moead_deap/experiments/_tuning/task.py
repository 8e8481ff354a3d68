"""From a config with marks to what is tuned, on which problems and against what. Mistakes are found here."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import pydantic

from ... import presets
from ..._slots.table import SLOTS
from ...errors import InputError, unknown
from .. import _catalog, _config, _ranges
from .._config import spell
from .._setup import meaningless_for
from .._study import DEFINING, Study, planner
from . import space

_BUDGETS = ("generations", "evaluations")
_TRAINING_SEED = 2**40  # added to the config's, so that the test repeats no run of the search


class _Effort(pydantic.BaseModel):
    """The table `[tune]`."""

    model_config = pydantic.ConfigDict(extra="forbid", strict=True)
    trials: Annotated[int, pydantic.Field(ge=1, le=100_000)] = 60
    runs: Annotated[int, pydantic.Field(ge=1, le=100_000)] = 3


@dataclass
class Task:
    name: str  # of the algorithm that is tuned
    space: dict[str, Any]
    untuned: dict[str, Any]
    rivals: dict[str, Any]
    shared: dict[str, Any]  # the config's top level
    training: list[dict[str, Any]]
    test: list[dict[str, Any]]  # empty if all problems train
    trials: int
    runs: int  # of a trial on each training problem

    @property
    def labels(self) -> tuple[str, str]:
        return f"{self.name} (tuned)", f"{self.name} (untuned)"

    def trial(self, setting: dict[str, Any]) -> Study:
        """The runs that score one setting. Their seeds are the same for all settings."""
        return self._plan_training({self.name: setting})

    @functools.cached_property
    def _plan_training(self) -> Callable[[dict[str, Any]], Study]:
        own = {"runs": self.runs, "seed": self.shared.get("seed", 1) + _TRAINING_SEED, "problems": self.training}
        return planner(self.shared | own)

    def comparison(self, setting: dict[str, Any]) -> dict[str, Any]:
        """The config that tests a setting."""
        algorithms = dict(zip(self.labels, (setting, self.untuned), strict=True)) | self.rivals
        return self.shared | {"problems": self.test or self.training, "algorithms": algorithms}


def read(config: dict[str, Any], folder: Path) -> Task:
    effort = _config.validate(_Effort, config.get("tune", {}), ("tune",))
    config = {"algorithms": {"MOEA/D": {}}} | {key: value for key, value in config.items() if key != "tune"}
    top = _config.validate(_config.Study, config, ())
    folder = (folder / Path(top.folder).expanduser()).resolve()
    defaults = {key: value for key, value in config.items() if key in _config.Algorithm.model_fields}
    varying = {key: value for key, value in defaults.items() if space.is_open(space.parse(value, (key,)))}
    _refuse_open_budget(varying)
    shared = {key: value for key, value in config.items() if key not in (*varying, "problems", "algorithms", "against")}
    tables = {name: _inherited(varying, own) | own for name, own in top.algorithms.items()}
    name = _marked(tables)
    tree = {key: space.parse(value, ("algorithms", name, key)) for key, value in tables.pop(name).items()}
    _check_fair(tree, defaults, top.problems)
    _check_space(tree, name, folder)
    problems, held_out = _split(top.problems)
    training = [problem for problem, held in zip(problems, held_out, strict=True) if not held]
    test = [problem for problem, held in zip(problems, held_out, strict=True) if held]
    shared["folder"] = str(folder)
    plan_all = planner(shared | {"problems": problems})
    untuned = _untuned(tree, lambda table: plan_all(tables | {name: table}))
    task = Task(name, tree, untuned, tables, shared, training, test, effort.trials, effort.runs)
    trained = {problem.checksum for problem in task.trial(untuned).problems}
    for problem in planner(task.comparison(untuned))({name: untuned}).problems if test else ():
        if problem.checksum in trained:
            raise InputError(f"problems: {problem.label!r} is both a test problem and a training problem")
    return task


def _inherited(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """The defaults that mean something for this algorithm."""
    unused = {"baseline"} if "preset" in own else set()
    for baseline in space.examples(space.parse(own.get("baseline"), ("baseline",))):
        name = baseline.get("name") if isinstance(baseline, dict) else baseline
        if isinstance(name, str):
            unused |= meaningless_for(name)
    return {key: value for key, value in defaults.items() if key not in unused}


def _marked(tables: dict[str, dict[str, Any]]) -> str:
    """The algorithm with marks; if none has any, the one with lists."""
    names = [name for name, table in tables.items() if _ranges.has_mark(list(table.values()))]
    names = names or [name for name, table in tables.items() if space.is_open(space.parse(table, ("algorithms", name)))]
    if not names:
        raise InputError("nothing to tune; give a key a list of choices, or a range such as { min = 5, max = 50 }")
    if len(names) > 1:
        raise InputError(f"algorithms: {names[0]!r} and {names[1]!r} both have open values; tune one at a time")
    return names[0]


def _refuse_open_budget(keys: dict[str, Any]) -> None:
    for key in _BUDGETS:
        if key in keys:
            raise InputError(f"{key}: a budget cannot be tuned, since the largest would win; give one number")


def _check_fair(tree: dict[str, Any], defaults: dict[str, Any], problems: list[dict[str, Any]]) -> None:
    """Every trial must solve the same problems with the same effort."""
    opened = {key: node for key, node in tree.items() if space.is_open(node)}
    _refuse_open_budget(opened)
    for key in sorted(opened.keys() & DEFINING):
        raise InputError(f"{key}: cannot be tuned, since it defines the problem")
    budgets = [next((t for t in (own, tree) if t.keys() & _BUDGETS), defaults) for own in problems]
    if "population" in opened and any("generations" in table for table in budgets):
        raise InputError("population: with a budget in generations the largest would win; set evaluations instead")


def _check_space(tree: dict[str, Any], name: str, folder: Path) -> None:
    """Refuse what is wrong in any combination, which would otherwise only show as failed trials."""
    opened = {key: node for key, node in tree.items() if space.is_open(node)}
    with _catalog.importing_from(folder):
        for example in space.examples(opened):
            table = _config.validate(_config.Algorithm, example, ("algorithms", name))
            for key in example:
                try:
                    _check_name(key, getattr(table, key))
                except InputError as error:
                    raise InputError(f"{spell(('algorithms', name, key))}: {error}") from None


def _check_name(key: str, value: Any) -> None:
    if key == "preset":
        presets.describe(value)
    elif isinstance(value, _config.Named) and (key in SLOTS or key in _catalog.BUILT_IN):
        takes = _catalog.parameters_of(_catalog.find(key, value.name))
        for parameter in value.model_extra or ():
            if parameter not in takes and ":" not in value.name:
                raise unknown(f"parameter of {value.name}", parameter, takes.keys() - _catalog.SUPPLIED)


def _split(tables: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], list[bool]]:
    """The problems without the key `test`, and whether each is held out. Unasked, the last and every third before."""
    held_out = [table.get("test", False) for table in tables]
    for number, held in enumerate(held_out):
        if not isinstance(held, bool):
            raise InputError(f"{spell(('problems', number, 'test'))}: must be true or false, got {held!r}")
    if all(held_out):
        raise InputError("problems: all have test = true, which leaves none to tune on")
    if len(tables) > 1 and not any("test" in table for table in tables):
        held_out = [k % 3 == 0 for k in reversed(range(len(tables)))]
    return [{key: value for key, value in table.items() if key != "test"} for table in tables], held_out


def _untuned(tree: dict[str, Any], check: Callable[[dict[str, Any]], Any]) -> dict[str, Any]:
    """The setting without the open values; if a part cannot do without them, without the parts that have any."""
    setting = space.untuned(tree)
    try:
        check(setting)
    except InputError:
        setting = {key: node for key, node in tree.items() if not space.is_open(node)}
        check(setting)
    return setting
