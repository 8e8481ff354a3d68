"""Reading a toolbox: which part fills each slot."""

import copy
import difflib
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._native import COMPILES
from .._slots.definition import as_compiled, count_parents, unwrap
from .._slots.plain import parameters_of
from .._slots.table import SLOTS
from ..errors import InputError, check_count, warn

_KNOWN = (*SLOTS, "individual", "population", "select")
_SYNONYMS = {"crossover": "mate", "mutation": "mutate", "constraints": "violation", "batch_evaluate": "evaluate_batch"}

Slots = dict[str, Any]


class Execution(NamedTuple):
    """Which way a run went.

    Args:
        compiled: whether all of a generation was machine code.
        slot: the first slot for which the loop called Python, if any.
    """

    compiled: bool
    slot: str | None

    def __str__(self) -> str:
        if self.compiled:
            return "compiled"
        if self.slot is None or not COMPILES:
            return "interpreted, because numba is not in use"
        return "in Python" if self.slot == "baseline" else f"compiled loop, with {self.slot!r} in Python"


def read(toolbox: Any, evaluates: bool) -> Slots:
    """The part in every slot, with defaults filled in. `evaluates` is false if the caller brings the values."""
    slots = {name: getattr(toolbox, name, slot.paper_part()) for name, slot in SLOTS.items()}
    for name in getattr(toolbox, "__dict__", ()):
        _warn_of_near_miss(name)
    required = ["mate", "mutate", *(["evaluate"] if evaluates and slots["evaluate_batch"] is None else [])]
    missing = [name for name in required if slots[name] is None]
    if missing:
        raise InputError(f"the toolbox lacks {' and '.join(missing)}: call toolbox.register({missing[0]!r}, ...)")
    for name, part in slots.items():
        if part is not SLOTS[name].paper_part() and not callable(part):
            raise InputError(f"toolbox.{name} must be a function, got {part!r}")
        if SLOTS[name].adapter:
            as_compiled(name, part)
    for name, stock in (("clone", copy.deepcopy), ("map", map)):
        if unwrap(slots[name]) in ((stock, (), {}), (SLOTS[name].paper_part(), (), {})):
            slots[name] = SLOTS[name].paper_part()
    return slots


def _warn_of_near_miss(name: str) -> None:
    if name in _KNOWN:
        return
    # A helper such as `evaluate_one` or `mutate2` is named after a slot on purpose.
    helper = any(name.startswith(slot) and not name[len(slot) :].isalpha() for slot in _KNOWN if slot != "select")
    near = difflib.get_close_matches(name.lower(), _KNOWN, n=1, cutoff=0.9 if helper else 0.8)
    meant = _SYNONYMS.get(name) or (near[0] if near else None)
    if meant and meant != "select" and not name[-1].isdigit():
        warn(f"the toolbox has {name!r}, which eaMOEAD does not use; did you mean {meant!r}?")


def plain_slots(slots: Slots) -> list[str]:
    """The slots for which a generation calls the interpreter."""
    return [
        name
        for name, slot in SLOTS.items()
        if not slot.keeps_compiled
        and slots[name] not in (None, slot.paper_part())
        and not (slot.adapter and as_compiled(name, slots[name]))
    ]


def arity(mate: Any) -> int:
    """How many parents a crossover takes."""
    if compiled := as_compiled("mate", mate):
        return compiled[0].leading(compiled[1])
    function, arguments, keywords = unwrap(mate)
    if str(getattr(function, "__module__", "")).startswith("deap."):
        return 2  # so that a forgotten `eta` is reported as that
    return count_parents(dict(list(parameters_of(function).items())[len(arguments) :]), {*keywords, "rng", "state"})


def draw(population: Any, toolbox: Any) -> Sequence[Any]:
    """The individuals that `population` is or asks for."""
    if isinstance(population, list | tuple):
        return population
    size = check_count("population, unless it is a list of individuals,", population, 2, 1_000_000)
    if hasattr(toolbox, "population"):
        drawn = list(toolbox.population(n=size))
    elif hasattr(toolbox, "individual"):
        drawn = [toolbox.individual() for _ in range(size)]
    else:
        raise InputError("the toolbox lacks population: register it, or pass a list of individuals")
    if len(drawn) != size:
        raise InputError(f"toolbox.population(n={size}) gave {len(drawn)} individuals")
    return drawn
