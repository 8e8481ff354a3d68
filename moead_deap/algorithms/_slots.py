"""Reading a toolbox: which part fills each slot, and which of the two speeds follows from that."""

import copy
import difflib
import inspect
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._toolbox import SEARCH_PARTS
from ..errors import EvaluationError, InputError, ToolboxWarning, check_count
from ..parts import CONTRACTS, Part, as_part, count_parents, unwrap

DEFAULTS = {
    "evaluate": None,
    "mate": None,
    "mutate": None,
    "repair": None,
    "violation": None,
    **SEARCH_PARTS,
    "map": map,
    "evaluate_batch": None,
    "improve": None,
}
SELECTIONS = tuple(slot for slot in DEFAULTS if slot.startswith("select"))
_KNOWN = (*DEFAULTS, "individual", "population", "select")
_SYNONYMS = {"crossover": "mate", "mutation": "mutate", "constraints": "violation", "batch_evaluate": "evaluate_batch"}

Slots = dict[str, Any]


class Execution(NamedTuple):
    """Which way a run went: `compiled`, or interpreted because of the part in `slot`."""

    compiled: bool
    slot: str | None

    def __str__(self) -> str:
        return "compiled" if self.compiled else f"interpreted, because of {self.slot!r}"


def read(toolbox: Any, evaluates: bool) -> Slots:
    """The part in every slot, with defaults filled in. `evaluates` is false if the caller brings the values."""
    slots = {slot: getattr(toolbox, slot, default) for slot, default in DEFAULTS.items()}
    for name in getattr(toolbox, "__dict__", ()):
        _warn_of_near_miss(name)
    required = ["mate", "mutate", *(["evaluate"] if evaluates and slots["evaluate_batch"] is None else [])]
    missing = [slot for slot in required if slots[slot] is None]
    if missing:
        raise InputError(f"the toolbox lacks {' and '.join(missing)}: call toolbox.register({missing[0]!r}, ...)")
    for slot, part in slots.items():
        if part is not DEFAULTS[slot] and not callable(part):
            raise InputError(f"toolbox.{slot} must be a function, got {part!r}")
        if slot in CONTRACTS:
            as_part(slot, part)
    for slot, stock in (("clone", copy.deepcopy), ("map", map)):
        if unwrap(slots[slot]) in ((stock, (), {}), (DEFAULTS[slot], (), {})):
            slots[slot] = DEFAULTS[slot]
    return slots


def _warn_of_near_miss(name: str) -> None:
    if name in _KNOWN:
        return
    # A helper such as `evaluate_one` or `mutate2` is named after a slot on purpose.
    helper = any(name.startswith(slot) and not name[len(slot) :].isalpha() for slot in _KNOWN if slot != "select")
    near = difflib.get_close_matches(name.lower(), _KNOWN, n=1, cutoff=0.9 if helper else 0.8)
    meant = _SYNONYMS.get(name) or (near[0] if near else None)
    if meant and meant != "select" and not name[-1].isdigit():
        message = f"the toolbox has {name!r}, which eaMOEAD does not use; did you mean {meant!r}?"
        warnings.warn(message, ToolboxWarning, stacklevel=5)


def first_plain(slots: Slots) -> str | None:
    """The first slot that keeps a run out of compiled code. `improve` runs between generations, so it never does."""
    for slot, part in slots.items():
        if slot != "improve" and part is not DEFAULTS[slot] and (slot not in CONTRACTS or not as_part(slot, part)):
            return slot
    return None


def arity(mate: Any) -> int:
    """How many parents a crossover takes."""
    if compiled := as_part("mate", mate):
        return compiled[0]._leading(compiled[1])
    function, arguments, keywords = unwrap(mate)
    if str(getattr(function, "__module__", "")).startswith("deap."):
        return 2  # so that a forgotten `eta` is reported as that
    try:
        return count_parents(dict(list(inspect.signature(function).parameters.items())[len(arguments) :]), {*keywords})
    except (TypeError, ValueError):
        return 2


def suspects(slots: Slots, error: Exception) -> list[str]:
    """Notes for an error whose traceback does not show the way to its cause."""
    parts = {slot: unwrap(part)[0] for slot, part in slots.items()}
    own = [f"{slot} ({part.__name__})" for slot, part in parts.items() if isinstance(part, Part) and not part._cached]
    notes = [f"Machine code leaves no traceback. Your compiled parts are: {', '.join(own)}."] * bool(own)
    parents = arity(slots["mate"])
    if parents > 2 and not getattr(parts["mate"], "_cached", False):
        notes.append(f"mate gets {parents} parents, one for each argument without a value. Is a parameter unbound?")
    return [] if isinstance(error, EvaluationError) else notes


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
