"""One algorithm of a config on one problem: its toolbox, its options and its resolved settings."""

import dataclasses
import functools
import inspect
from typing import Any, NamedTuple

import numpy as np
from deap import base

from .. import knapsack, presets, schedules, weights
from .._slots.definition import is_built_in, unwrap
from .._slots.table import SLOTS
from ..archive import Archive
from ..errors import InputError, unknown
from ..parts import Memory
from ._catalog import SUPPLIED, parameters_of
from ._problems import Problem
from ._user_problem import Packed

_UNSPELLED = (knapsack.Instance, np.ndarray, Memory)
# Release 1.0 evaluated every child, changed or not, and stored runs of its presets have the keys of today's.
_REEVALUATING = ("moead", "moead-gen", "moead-hgen", "moead-pls", "moead-2007", "moead-de", "moead-dra")
_DECOMPOSING = [name for name, slot in SLOTS.items() if slot.kind in ("state", "scalarize", "improve")]
_DECOMPOSING += ["schedule", "neighborhood_size", "normalize"]


class Choice(NamedTuple):
    """What a config chose for one key."""

    name: str
    thing: Any
    parameters: dict[str, Any]


@dataclasses.dataclass
class Recipe:
    """All that a worker needs for any run of this algorithm on this problem."""

    problem: Problem
    preset: str
    population: int | None
    options: dict[str, Any]
    choices: dict[str, Choice]
    score: str

    def assemble(self) -> tuple[int, base.Toolbox, dict[str, Any]]:
        """The population size, a new toolbox and the options for `eaMOEAD`."""
        toolbox = self.problem.toolbox()
        if "baseline" in self.choices:
            options = _as_baseline(self.choices["baseline"], toolbox) | self.options
            options["reevaluate"] = "ngen" in options  # so that a generation costs what one of the paper's does
        else:
            options = presets.apply(self.preset, toolbox) | self.options
            options["reevaluate"] = self.preset in _REEVALUATING
        # At other rates every child is evaluated anyway.
        options["reevaluate"] &= max(options.get("cxpb", 1), options.get("mutpb", 1)) < 1
        for key, rival in (("evaluate", "evaluate_batch"), ("individual", "population")):  # which a run would prefer
            if key in self.choices:
                vars(toolbox).pop(rival, None)
        if self.score == "archive":
            options.setdefault("halloffame", Archive())
        objectives = len(self.problem.maximize)
        size = self.population or weights.paper_size(objectives)
        supplies = {"size": size, "objectives": objectives}
        for slot in ("mutate", "repair"):
            supplies = unwrap(getattr(toolbox, slot, None))[2] | supplies
        for key, choice in self.choices.items():
            if key == "baseline":
                continue
            try:
                made = _make(key, choice, supplies)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
            if key in ("schedule", "weights"):
                options[key] = made
            else:
                toolbox.register(key, made)
        if "weights" in options and self.population is None:
            size = len(options["weights"])
        return size, toolbox, options

    def own_baseline(self) -> Any:
        """The user's function with its parameters, if the baseline is one."""
        choice = self.choices.get("baseline")
        return functools.partial(choice.thing, **choice.parameters) if choice and ":" in choice.name else None

    def settings(self, size: int, toolbox: base.Toolbox, options: dict[str, Any]) -> dict[str, Any]:
        """What decides the result, with every default spelled out, however the config said it."""
        settings: dict[str, Any] = {"population": size, "neighborhood_size": min(20, size), "normalize": False}
        settings |= {"cxpb": 1.0, "mutpb": 1.0} | options | {"weights": "spread", "halloffame": "halloffame" in options}
        # It follows from the preset, and matters only if a child can be neither crossed nor mutated.
        if not settings.pop("reevaluate") and max(settings["cxpb"], settings["mutpb"]) < 1:
            settings["reevaluate"] = False
        settings["schedule"] = _describe(options["schedule"])
        parts = {slot: getattr(toolbox, slot) for slot in SLOTS if hasattr(toolbox, slot)}
        if isinstance(self.problem.subject, Packed):  # its checksum stands for its own parts
            parts = {slot: part for slot, part in parts.items() if is_built_in(part)}
            settings["preset"] = self.preset
        settings |= {slot: _describe(part) for slot, part in parts.items()}
        for key, choice in self.choices.items():
            if ":" in choice.name or key in ("weights", "baseline"):
                settings[key] = _call_text(choice.name, choice.parameters)
        if "baseline" in self.choices:
            settings = {key: value for key, value in settings.items() if key not in (*_DECOMPOSING, "preset")}
        return settings | self.problem.settings | ({"score": self.score} if self.score != "population" else {})


def _as_baseline(choice: Choice, toolbox: base.Toolbox) -> dict[str, Any]:
    """Leave the toolbox only what belongs to the problem, and register the baseline's selections."""
    for slot in _DECOMPOSING:
        vars(toolbox).pop(slot, None)
    if ":" in choice.name:
        try:
            inspect.signature(choice.thing).bind("toolbox", "population", "evaluations", **choice.parameters)
        except TypeError as error:
            raise InputError(f"{choice.name} must take (toolbox, population, evaluations): {error}") from None
    else:
        baseline = _make("baseline", choice, {})
        toolbox.register("select_parents", baseline.select_parents)
        toolbox.register("select_survivors", baseline.select_survivors)
    return {"schedule": schedules.Generational(), "normalize": False}


def meaningless_for(baseline: str) -> set[str]:
    """The keys of an algorithm that this baseline has no use for."""
    keys = {*_DECOMPOSING, "preset"}
    if baseline != "nsga3":
        keys.add("weights")
    return keys | {"cxpb", "mutpb"} if ":" in baseline else keys


def _make(key: str, choice: Choice, supplies: dict[str, Any]) -> Any:
    """A class or a weight design is called with its parameters; a function gets them bound."""
    takes = parameters_of(choice.thing)
    if takes or inspect.isclass(choice.thing):
        open_ended = any(parameter.kind == parameter.VAR_KEYWORD for parameter in takes.values())
        for name in () if open_ended else choice.parameters.keys() - takes.keys():
            raise unknown(f"parameter of {choice.name}", name, takes.keys() - SUPPLIED)
    offered = ("size", "objectives") if key == "weights" else ("instance", "low", "up")
    parameters = {name: supplies[name] for name in offered if name in takes and name in supplies} | choice.parameters
    if key != "weights" and not inspect.isclass(choice.thing):
        return functools.partial(choice.thing, **parameters)
    try:
        return choice.thing(**parameters)
    except (TypeError, ValueError) as error:
        hint = "; a list is a sweep, so write a list value as [[3, 2]]" * (key == "weights")
        raise InputError(f"{choice.name}: {error}{hint}") from None


def _describe(registered: Any) -> str:
    thing, _, keywords = unwrap(registered)
    if thing is map:  # its signature depends on the version of Python, which must not change a study's settings
        return "map()"
    if dataclasses.is_dataclass(thing):
        return _call_text(type(thing).__name__, vars(thing))
    if not hasattr(thing, "__name__"):
        return type(thing).__name__
    defaults = {name: p.default for name, p in parameters_of(thing).items() if p.default is not p.empty}
    return _call_text(thing.__name__, defaults | keywords)


def _call_text(name: str, parameters: dict[str, Any]) -> str:
    """Without what the problem supplied, which its checksum stands for."""
    own = {key: value for key, value in parameters.items() if not isinstance(value, _UNSPELLED)}
    return f"{name}({', '.join(f'{key}={_spelled(value)}' for key, value in sorted(own.items()))})"


def _spelled(value: Any) -> str:
    """A function goes by its name, since its address differs in each process."""
    return value.__name__ if inspect.isfunction(value) else repr(value)
