"""Trying a user's part against the contract of its slot."""

import copy
import inspect
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from deap import base

from .. import rng, variation
from .._slots.definition import definition_of, unwrap
from .._slots.plain import names_nadir, parameters_of, supplied
from .._slots.table import SLOTS
from ..errors import ToolboxWarning, unknown
from ..individuals import Individual, same_genome, signs_of
from ..schedules import Alternating
from ..selection import selGlobal
from ..state import State
from . import _toolbox
from .moead import eaMOEAD

_SIZE = 24


def check_part(toolbox: Any, slot: str) -> list[str]:
    """Try a part on sample input. `evaluate` is called a few times; only `improve` runs the toolbox's own search.

    Args:
        toolbox: holds the part, and supplies sample individuals for the parts on genomes.
        slot: the name under which the part is registered.

    Returns:
        What is wrong, a sentence per fault. An empty list means that no fault showed.

    Raises:
        InputError: there is no such slot.
    """
    if slot not in SLOTS:
        raise unknown("slot", slot, SLOTS)
    if not hasattr(toolbox, slot):
        return [f"the toolbox has no {slot}"]
    faults: list[str] = []
    try:
        streams = rng.Streams(0)
        with streams, warnings.catch_warnings():
            warnings.simplefilter("ignore", ToolboxWarning)
            streams.state = _sample_state(toolbox)
            for fault in _CHECKS[SLOTS[slot].kind](toolbox, slot):
                faults.append(fault)
    except Exception as error:
        if "read-only" in str(error) and SLOTS[slot].kind == "state":
            return [f"{slot} changes the state other than through its methods: {error}"]
        faults.append(f"{slot} fails with {type(error).__name__}: {error}")
    return list(dict.fromkeys(faults))


def _samples(toolbox: Any, count: int) -> list[Any]:
    return list(_toolbox.draw(max(count, 2), toolbox))


def _sample_state(toolbox: Any) -> State:
    """A state with made-up objective values, for a part that names the state or a `Memory`."""
    has_samples = hasattr(toolbox, "population") or hasattr(toolbox, "individual")
    count = len(signs_of(_samples(toolbox, 2))) if has_samples else 2
    population = [Individual([0.0], [-1] * count) for _ in range(_SIZE)]
    for individual in population:
        individual.fitness.values = np.random.random(count).tolist()
    return State(population, SLOTS["scalarize"].paper_part())


def _part(toolbox: Any, slot: str) -> Any:
    part = getattr(toolbox, slot)
    return part if definition_of(unwrap(part)[0]) else supplied(slot, part, rng.running_state())


def _measurement(toolbox: Any, slot: str) -> Iterator[str]:
    part = _part(toolbox, slot)
    for individual in _samples(toolbox, 2):
        before = copy.deepcopy(individual)
        first, second = (part([individual]) if slot == "evaluate_batch" else part(individual) for _ in range(2))
        count = len(signs_of([individual]))
        shape = {"evaluate": (count,), "evaluate_batch": (1, count)}.get(slot, np.shape(first))
        if np.shape(first) != shape:
            yield f"{slot} must return a value per fitness weight, in shape {shape}, but returned {first!r}"
        elif not np.isfinite(np.asarray(first, dtype=float)).all():
            yield f"{slot} must return finite numbers, but returned {first!r}"
        elif not np.array_equal(first, second):
            yield f"{slot} gave two results for one individual; an incumbent keeps a lucky value for good"
        if not same_genome(before, individual):
            yield f"{slot} changes the individual, which a pool would not pass back; change it in repair"


def _variation(toolbox: Any, slot: str) -> Iterator[str]:
    part = _part(toolbox, slot)
    count = _toolbox.arity(getattr(toolbox, slot)) if slot == "mate" else 1
    changed = False
    for _ in range(50):
        parents = _samples(toolbox, count)[:count]
        before = copy.deepcopy(parents)
        children = part(*parents)
        if slot == "repair" and type(children) is not tuple:
            children = (parents[0] if children is None else children,)
        if type(children) not in (tuple, list) or not 0 < len(children) <= count:
            yield f"{slot} must return a tuple of at most {count} individuals, not a {type(children).__name__}"
            return
        if not all(hasattr(child, "fitness") for child in children):
            yield f"{slot} returned something without a fitness; change the individuals in place and return them"
        if len(set(map(id, children))) < len(children):
            yield f"{slot} returned one object as two children"
        changed |= not all(map(same_genome, before, children))
        if slot == "repair":
            again = copy.deepcopy(children[0])
            part(again)
            if not same_genome(again, children[0]):
                yield "repair changes an individual that it has just repaired"
    if not changed and slot != "repair":
        yield f"{slot} changed nothing in 50 tries"


def _scalarize(toolbox: Any, slot: str) -> Iterator[str]:
    part, count = _part(toolbox, slot), len(rng.running_state().reference)
    extra: dict[str, Any] = {"nadir": np.full(count, 10.0)} if names_nadir(part) else {}
    if "subproblem" in parameters_of(part) and "subproblem" not in unwrap(part)[2]:
        extra["subproblem"] = 0
    defaults = {name: parameter.default for name, parameter in parameters_of(part).items()}
    for weight in (np.full(count, 1 / count), *np.eye(count)):
        near, far = ([np.full(count, value), weight.copy(), np.zeros(count)] for value in (1.0, 2.0))
        with np.errstate(all="ignore"):
            if defaults.get("inverse") is inspect.Parameter.empty:
                extra["inverse"] = 1 / np.where(weight > 0, weight, defaults.get("zero_weight", 0.0))
            values = part(*near, **extra), part(*far, **extra)
        if np.ndim(values[0]) or values[0] is None:
            yield f"scalarize must return one number, but returned {values[0]!r}"
            return
        if not all(map(math.isfinite, values)):
            yield f"scalarize is not finite for a weight vector {'with' if 0 in weight else 'without'} a zero"
        elif values[0] >= values[1]:
            yield "scalarize must give the smaller value to a vector that is nearer the reference point throughout"
        if not np.array_equal(near, [np.ones(count), weight, np.zeros(count)]):
            yield "scalarize changes its arguments"
    if definition_of(unwrap(toolbox.scalarize)[0]):
        _trial(slot, toolbox.scalarize, count)


def _selection(toolbox: Any, slot: str) -> Iterator[str]:
    """Run the part on a small problem; the loop itself checks each answer."""
    part, faults = getattr(toolbox, slot), []
    if slot != "select_replaced" or unwrap(part)[0] is selGlobal:
        _trial(slot, part, 2)
        return

    def watched(state: Any, child: int, pool: Any) -> Any:
        answer = (part if definition_of(unwrap(part)[0]) else supplied(slot, part, state))(state, child, pool)
        if answer is not None and not set(answer) <= set(pool):
            faults.append("select_replaced returned a subproblem outside the pool, as only global replacement should")
        return answer

    _trial(slot, watched, 2)
    yield from faults


def _trial(slot: str, part: Any, objectives: int) -> None:
    toolbox = base.Toolbox()
    toolbox.register("individual", lambda: Individual(np.random.random(objectives + 1), [-1] * objectives))
    toolbox.register("evaluate", lambda x: (x[1:] - x[0]) ** 2 + x[1:].mean())
    toolbox.register("mate", variation.cxUniform)
    toolbox.register("mutate", variation.mutPolynomial, low=0, up=1)
    toolbox.register(slot, part)
    eaMOEAD(_SIZE, toolbox, ngen=4, schedule=Alternating(), neighborhood_size=5, seed=0)


def _clone(toolbox: Any, slot: str) -> Iterator[str]:
    original = _samples(toolbox, 2)[0]
    twin = toolbox.clone(original)
    if not same_genome(original, twin) or not hasattr(twin, "fitness"):
        yield "clone must return an equal individual, with its fitness"
    elif twin is original or twin.fitness is original.fitness:
        yield "clone must copy the individual and its fitness, not share them"


def _map(toolbox: Any, slot: str) -> Iterator[str]:
    if list(toolbox.map(abs, list(range(-_SIZE, 0)))) != list(range(_SIZE, 0, -1)):
        yield "map must return one result for each argument, in order"


def _improve(toolbox: Any, slot: str) -> Iterator[str]:
    eaMOEAD(_SIZE, toolbox, ngen=2, seed=0)
    return iter(())


_CHECKS: dict[str, Callable[[Any, str], Iterator[str]]] = {
    "measure": _measurement,
    "vary": _variation,
    "state": _selection,
    "scalarize": _scalarize,
    "clone": _clone,
    "map": _map,
    "improve": _improve,
}
