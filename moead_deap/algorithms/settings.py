"""What a run will really do: the options, the toolbox and the defaults, resolved once."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import rng, schedules
from .._slots.definition import unwrap
from .._slots.memory import Memory
from .._slots.plain import parameters_of
from .._slots.table import SLOTS
from .._slots.toolbox import is_chosen, is_users
from ..constraints import keep_by_direction, selFromBoth
from ..individuals import signs_of
from ..schedules import GENERATIONAL, STEADY_STATE
from ..selection import selByMerit, selLeastWorth, selScalarUnique
from ..state.search import default_neighborhood_size
from ._toolbox import Slots, read
from ._toolbox import draw as draw
from .options import Options

RULES = "1.2"  # the release whose defaults a new run gets. A checkpoint keeps those that its run began with.
DECOMPOSING = [name for name, slot in SLOTS.items() if slot.kind in ("state", "scalarize")]
MODE_OF_SLOT = dict.fromkeys(("select_subproblems", "select_replaced"), STEADY_STATE)
MODE_OF_SLOT |= dict.fromkeys(("select_batch", "select_survivors"), GENERATIONAL)
# `selScalarUnique` holds 2N² values, 64 MB at this size.
_LARGEST_UNIQUE = 2000


class Settings(dict[str, str]):
    """What a run does, as text: the part in every slot with its parameters, and every option that has a value.

    Printing it gives a line for each.

    Attributes:
        defaults: the names of those that were left open, so that the library chose.
    """

    defaults: frozenset[str] = frozenset()

    def __str__(self) -> str:
        return "\n".join(f"{name:<19}{text}{'  (default)' * (name in self.defaults)}" for name, text in self.items())


@dataclasses.dataclass(frozen=True)
class Plan:
    """The settings as the run uses them.

    Attributes:
        slots, options: with nothing left open.
        given: the options as the user gave them.
        chosen: the slots that the toolbox fills. `own` are those of them that no preset has filled.
        modes: those that the schedule may ask for.
        evaluates: false if the caller brings the values.
    """

    size: int
    slots: Slots
    options: Options
    given: Options
    chosen: frozenset[str]
    own: frozenset[str]
    modes: tuple[str, ...]
    evaluates: bool
    rules: str


def settings_of(population: list[Any] | int, toolbox: Any, **options: Any) -> Settings:
    """Say what `eaMOEAD` would do, without evaluating anything. After a run, `logbook.settings` holds the same.

    Args:
        population, toolbox, options: as for `eaMOEAD`. A budget is not needed.

    Returns:
        The settings, to print or to look up by name.

    Raises:
        InputError: an option or the toolbox is wrong.
    """
    from . import checkpoint

    given, slots = Options.of(options), read(toolbox, evaluates=False)
    with rng.Streams(0):
        first = draw(population, toolbox)
    return describe(resolve(first, toolbox, slots, given, True, checkpoint.rules_of(checkpoint.read(given.checkpoint))))


def resolve(first: Sequence[Any], toolbox: Any, slots: Slots, given: Options, evaluates: bool, rules: str) -> Plan:
    """Fill what the user left open. `slots` come with the paper's part wherever the toolbox has none.

    With no choice about the decomposition, empty slots get the preset `default`. Its moving weights would undo such a
    choice, so otherwise they get the paper's parts, with unique survivors and, unless `scalarize` is the user's,
    normalized objectives.
    """
    chosen = frozenset(name for name in SLOTS if is_chosen(toolbox, name))
    schedule: schedules.Schedule = schedules.TwoStage()
    if rules == "1.0":
        normalize, given = False, dataclasses.replace(given, reevaluate=True)
    elif chosen.isdisjoint(DECOMPOSING) and given.weights is given.neighborhood_size is None and _may_normalize(given):
        slots, schedule, normalize = slots | {n: SLOTS[n].default_part() for n in DECOMPOSING}, schedules.Auto(), True
        if (given.workers or 1) > 1 and evaluates and rules != "1.1":
            slots, schedule = slots | {"select_replaced": selLeastWorth}, schedules.SteadyState()  # no worker waits
    else:
        if "select_survivors" not in chosen and len(first) <= _LARGEST_UNIQUE:
            slots = slots | {"select_survivors": selScalarUnique}
        normalize = "scalarize" not in chosen if given.normalize is None else given.normalize
        # A choice that only one mode uses gets the hybrid, which has both. So does a run that does not normalize,
        # for which `Auto` may never be generational, and would leave a pool or a batch evaluation idle.
        of_one_mode = not chosen.isdisjoint(MODE_OF_SLOT) or (given.neighborhood_size is not None and rules != "1.1")
        if normalize and not of_one_mode:
            schedule = schedules.Auto()
    if rules == "1.1":  # whose preset `default` had no second population
        for name, new, old in (("select_parents", selFromBoth, selByMerit), ("adapt", keep_by_direction, None)):
            if unwrap(slots[name])[0] is new and not is_users(toolbox, name):
                slots = slots | {name: old}
    width = default_neighborhood_size(len(first))
    filled: dict[str, Any] = {"schedule": schedule, "normalize": normalize, "neighborhood_size": width}
    options = dataclasses.replace(given, **{name: v for name, v in filled.items() if getattr(given, name) is None})
    own = frozenset(name for name in chosen if is_users(toolbox, name))
    modes = _modes_of(options.schedule, bool(options.normalize), len(signs_of(first)) if first else 0)
    return Plan(len(first), slots, options, given, chosen, own, modes, evaluates, rules)


def _may_normalize(given: Options) -> bool:
    return given.normalize in (None, True)


def _modes_of(schedule: Any, normalize: bool, objectives: int) -> tuple[str, ...]:
    kind = type(schedule)
    psi = schedule.psi if kind in (schedules.TwoStage, schedules.Probabilistic) else None
    if kind is schedules.Generational or psi == 1 or (kind is schedules.Auto and normalize):
        return (GENERATIONAL,)
    if kind is schedules.SteadyState or psi == 0 or (kind is schedules.Auto and objectives <= 4):
        return (STEADY_STATE,)
    return GENERATIONAL, STEADY_STATE


def describe(plan: Plan) -> Settings:
    settings = Settings(population=str(plan.size))
    settings |= {name: _text_of_part(part, name) for name, part in plan.slots.items() if part is not None}
    defaults = settings.keys() & SLOTS.keys() - plan.chosen
    for field in dataclasses.fields(Options):
        value, given = getattr(plan.options, field.name), getattr(plan.given, field.name)
        if value is not None or field.name == "weights":
            settings[field.name] = "weights.spread" if value is None else _text_of(value)
            if given is field.default or (isinstance(given, int | float | str) and given == field.default):
                defaults.add(field.name)
    settings.defaults = frozenset(defaults)
    return settings


def _text_of_part(registered: Any, slot: str) -> str:
    function, arguments, keywords = unwrap(registered)
    parameters = parameters_of(function).items()
    named = {name: p.default for name, p in parameters if p.default is not p.empty or name in keywords} | keywords
    if slot in ("clone", "map"):
        named = keywords
    words = [f"{name}={_text_of(value)}" for name, value in named.items() if not isinstance(value, Memory)]
    words[:0] = map(_text_of, arguments)
    return _text_of(function) + f"({', '.join(words)})" * bool(words)


def _text_of(value: Any) -> str:
    """Short, and without the address that Python's own text for an object has."""
    if isinstance(value, list) and value and hasattr(value[0], "fitness"):
        return f"<{len(value)} individuals>"
    if isinstance(value, np.ndarray | list | tuple) and (array := np.asarray(value, dtype=object)).size > 4:
        same = array.ndim == 1 and np.isscalar(array[0]) and all(np.isscalar(x) and x == array[0] for x in array)
        return f"[{array[0]}] * {len(array)}" if same else f"<{' x '.join(map(str, array.shape))} values>"
    if isinstance(value, np.ndarray | np.generic):
        return str(value.tolist())
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if callable(value) and hasattr(value, "__name__"):
        return str(value.__name__)
    if isinstance(value, list | tuple | str | int | float | None) or type(value).__module__.startswith("moead_deap"):
        return repr(value) if type(value).__repr__ is not object.__repr__ else type(value).__name__
    return type(value).__name__
