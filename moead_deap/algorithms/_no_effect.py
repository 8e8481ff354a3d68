"""The user's choices that cannot take effect, as far as that is known before the run."""

from collections.abc import Iterator
from typing import Any

from .. import adaptation, constraints, selection, variation
from .._slots.definition import is_built_in, unwrap
from .._slots.plain import parameters_of
from ..schedules import GENERATIONAL, STEADY_STATE
from .options import Options
from .settings import DECOMPOSING, MODE_OF_SLOT, Plan

_STATE_OF = {STEADY_STATE: "in steady state", GENERATIONAL: "in a generational step"}
_MODE_OF_PARAMETER = {
    (selection.selMates, "delta"): STEADY_STATE,
    (selection.selByMerit, "tournament"): GENERATIONAL,
    (selection.selByMerit, "ends"): GENERATIONAL,
}
_WITHOUT_SCALAR_VALUES = {selection.selSpread, selection.selByMerit, selection.selMates}
_WITHOUT_SCALAR_VALUES |= {constraints.selFromBoth, constraints.keep_by_direction}
# A built-in part that does nothing without another: the slot of that, and the part.
_PARTNERS = {
    selection.selByMerit: ("select_survivors", selection.selSpread),
    constraints.selFromBoth: ("adapt", constraints.keep_by_direction),
    constraints.keep_by_direction: ("select_parents", constraints.selFromBoth),
    adaptation.keep_elite: ("adapt", adaptation.adjust_weights),
    adaptation.credit_operator: ("mate", variation.cxBandit),
    variation.cxBandit: ("learn", adaptation.credit_operator),
}


def choices(plan: Plan) -> Iterator[str]:
    """A sentence for each, with the reason."""
    if plan.rules != "1.0":
        yield from _options(plan.given)
    for slot in (slot for slot in plan.slots if slot in plan.own):
        yield from _part(plan, slot)
    yield from _decomposition(plan)
    yield from _workers(plan)
    if (
        "map" in plan.own
        and plan.slots["map"] is not map
        and plan.slots["evaluate_batch"]
        and not plan.slots["violation"]
    ):
        yield "map has no effect, since evaluate_batch gets all the children at once"


def _options(given: Options) -> Iterator[str]:
    if given.reevaluate and given.history is None and max(given.cxpb, given.mutpb) == 1:
        yield "reevaluate has no effect, since every child is new, and so evaluated; lower cxpb and mutpb"
    for name in ("checkpoint_seconds", "checkpoint_checks"):
        in_use = given.checkpoint is not None or (name == "checkpoint_checks" and given.history is not None)
        if not in_use and getattr(given, name) != getattr(Options, name):
            yield f"{name} has no effect without a checkpoint"


def _workers(plan: Plan) -> Iterator[str]:
    given, slots = plan.given, plan.slots
    if not plan.evaluates:
        for name in ("workers", "executor", "evaluation_seconds", "progress"):
            if getattr(given, name):
                yield f"{name} has no effect under AskTell, where you evaluate; ask for as many as you can run"
    elif given.has_workers and slots["map"] is not map:
        yield "map has no effect, since the evaluations go to the workers"
    elif given.has_workers and slots["evaluate_batch"] and slots["evaluate"]:
        yield "evaluate_batch has no effect, since each worker gets one child, for evaluate"


def _only_in(mode: str, plan: Plan) -> str:
    return f"it is used {_STATE_OF[mode]} only, and the schedule {plan.options.schedule} has none; try TwoStage()"


def _part(plan: Plan, slot: str) -> Iterator[str]:
    part, _, keywords = unwrap(plan.slots[slot])
    if not _is_called(plan, slot):
        yield f"{slot} has no effect: {_only_in(MODE_OF_SLOT[slot], plan)}"
    if not is_built_in(part) or not _is_called(plan, slot):
        return
    for name, value in keywords.items():
        mode = _MODE_OF_PARAMETER.get((part, name))
        if part is selection.selByMerit and unwrap(plan.slots["select_replaced"])[0] is selection.selLeastWorth:
            break
        if mode and mode not in plan.modes and value != parameters_of(part)[name].default:
            yield f"{name} of {part.__name__} has no effect: {_only_in(mode, plan)}"
    if part is selection.selGlobal and keywords.get("reach", 0) > (width := plan.options.neighborhood_size):
        yield f"reach of selGlobal has no effect beyond {width}, the size of a neighborhood; raise neighborhood_size"
    if part in _PARTNERS and not (part is selection.selByMerit and GENERATIONAL not in plan.modes):
        other, partner = _PARTNERS[part]
        found = unwrap(plan.slots[other])[0]
        if found is not partner and (found is None or is_built_in(found)):
            yield f"{part.__name__} has no effect of its own without {partner.__name__}; register that in {other}"


def _is_called(plan: Plan, slot: str) -> bool:
    after_improve = slot == "select_survivors" and plan.slots["improve"] is not None
    return slot not in MODE_OF_SLOT or MODE_OF_SLOT[slot] in plan.modes or after_improve


def _decomposition(plan: Plan) -> Iterator[str]:
    """A user's own part may read anything of the state, so only built-in ones are judged."""
    called = {slot: plan.slots[slot] for slot in DECOMPOSING if plan.slots[slot] and _is_called(plan, slot)}
    parts = {unwrap(part)[0] for slot, part in called.items() if slot != "scalarize" and is_built_in(part)}
    if selection.selSpread in parts and GENERATIONAL in plan.modes and plan.given.weights is not None:
        yield "weights have no lasting effect, since selSpread moves them; register selScalarUnique in its place"
    others: list[Any] = [plan.slots[slot] for slot in ("scalarize", "mate", "mutate", "repair")]
    if any(not is_built_in(part) for slot, part in called.items() if slot != "scalarize") or any(
        "state" in parameters_of(part) and not is_built_in(part) for part in others
    ):
        return
    reads_neighbors = STEADY_STATE in plan.modes or selection.selNeighborMates in parts
    if plan.given.neighborhood_size is not None and not reads_neighbors:
        yield f"neighborhood_size has no effect: {_only_in(STEADY_STATE, plan)}"
    if selection.selSpread in parts and parts <= _WITHOUT_SCALAR_VALUES:
        for name, changed in (("scalarize", "scalarize" in plan.own), ("normalize", not plan.options.normalize)):
            if changed:
                yield f"{name} has no effect, since selSpread uses no scalar values; register selScalarUnique instead"
