"""The interpreted engine: genomes are DEAP individuals of any type, and the steps run as Python."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from .. import _entries, steps
from .._entries import total_violation
from .._native.blocks import Block, Call, nothing
from .._native.lowering import bind
from ..errors import EvaluationError, InputError
from ..individuals import SlicesCopy, write_genes
from ..parts import OnIndividuals, as_part
from ..state import State
from ._engine import Engine
from ._slots import Slots


class InterpretedEngine(Engine):
    def __init__(self, state: State, slots: Slots, cxpb: float, mutpb: float) -> None:
        super().__init__(state, slots)
        self.rows, self.clone = state.individuals, slots["clone"]
        self.rows[: state.size] = map(self.clone, self.rows[: state.size])
        self.constrained |= any(hasattr(individual, "violation") for individual in self.rows[: state.size])
        self.objectives = state.objectives.shape[1]
        self.call = {slot: self._ready(slot) for slot in ("mate", "mutate", "repair", "evaluate", "violation")}
        if isinstance(self.rows[0], np.ndarray) and not isinstance(self.rows[0], SlicesCopy):
            self.call["mate"] = functools.partial(_mate_without_views, self.call["mate"])
        if state._rejecting:
            self.call["evaluate"] = functools.partial(_none_on_error, self.call["evaluate"])
        self.parts = SimpleNamespace(
            clone=self._clone,
            mate=self._mate,
            mutate=functools.partial(self._change, "mutate"),
            repair=functools.partial(self._change, "repair") if slots["repair"] else nothing,
            **self._common_parts(cxpb, mutpb),
        )
        if isinstance(state._scalarize, Call):  # the same text, but it runs for every child
            vars(state)["_observe"] = bind(_entries.observe, state, Block())

    def generation(self, generational: bool) -> Iterator[Sequence[int]]:
        gain = steps.begin(self.state, int(generational))
        for first, stop in (steps.generational if generational else steps.steady_state)(self.state, self.parts):
            yield range(first, stop)
        steps.finish(self.state, gain)

    def evaluate(self, rows: Sequence[int]) -> None:
        batch = self.unevaluated(rows)
        try:
            if self.slots["evaluate_batch"] is None:
                results = list(self.slots["map"](self.call["evaluate"], batch))
            else:
                results = self._evaluate_batch(batch)
        except Exception as error:
            error.add_note(f"Raised by the evaluation, after {self.state.generation} generations.")
            raise
        self.store(rows, results)

    def unevaluated(self, rows: Sequence[int]) -> list[Any]:
        """The individuals in these rows, without the fitness values that they had from their parents."""
        batch = self.individuals(rows)
        for individual in batch:
            del individual.fitness.values
        return batch

    def store(self, rows: Sequence[int], results: Any, violations: Any = None) -> None:
        """Take what the evaluation of these rows gave. If it is refused, no individual has changed."""
        state = self.state
        for name, given in (("results", results), ("violations", results if violations is None else violations)):
            if not hasattr(given, "__len__") or len(given) != len(rows):
                got = len(given) if hasattr(given, "__len__") else repr(given)
                raise EvaluationError(f"{len(rows)} individuals need {len(rows)} {name}, got {got}")
        checked = [self._checked(result, row) for row, result in zip(rows, results, strict=True)]
        if violations is None:
            self.measure_violation(rows)
        else:
            self._store_violations(rows, violations)
        for row, values in zip(rows, checked, strict=True):
            if values is None or not math.isfinite(state.violations[row]):
                state.violations[row] = self.rows[row].violation = math.inf
                values = self.values(row)
            state.objectives[row] = self.rows[row].fitness.values = values

    def measure_violation(self, rows: Sequence[int]) -> None:
        if self.slots["violation"] is not None:
            self._store_violations(rows, list(self.slots["map"](self.call["violation"], self.individuals(rows))))
        elif self.constrained:
            self._store_violations(rows, [0.0] * len(rows))

    def individuals(self, rows: Sequence[int]) -> list[Any]:
        return [self.rows[row] for row in rows]

    def put(self, row: int, individual: Any) -> None:
        self.rows[row] = self.clone(individual)

    def population(self) -> list[Any]:
        return list(map(self.clone, self.rows[: self.state.size]))

    def _ready(self, slot: str) -> Any:
        """A slot's function of individuals. A compiled one is bound here, unless a pool may have to pickle it."""
        part = as_part(slot, self.slots[slot])
        if part is None:
            return self.slots[slot]
        bound = OnIndividuals(*part, part[0]._leading(part[1]), self.objectives, self.state.rng)
        bound.prepare(self.rows[0])
        return self.slots[slot] if slot in ("evaluate", "violation") and self.slots["map"] is not map else bound

    def _clone(self, target: int, source: int) -> None:
        self.rows[target] = self.clone(self.rows[source])

    def _mate(self, row: int) -> int:
        parents = self.rows[row : row + self.parts.arity]
        children = self.call["mate"](*parents)
        if type(children) not in (tuple, list) or not 0 < len(children) <= len(parents):
            raise InputError(f"mate must return a tuple of 1 to {len(parents)} children, got {children!r}")
        for k, child in enumerate(children):
            self.rows[row + k] = child if hasattr(child, "fitness") else self._adopt("mate", child, parents[k])
        return len(children)

    def _change(self, slot: str, row: int) -> None:
        individual = self.rows[row]
        result = self.call[slot](individual)
        if type(result) in (tuple, list) and len(result) == 1 and not np.isscalar(result[0]):
            result = result[0]
        if result is not None and result is not individual:
            self.rows[row] = result if hasattr(result, "fitness") else self._adopt(slot, result, individual)

    def _adopt(self, slot: str, genes: Any, parent: Any) -> Any:
        """An individual for the bare array that NumPy arithmetic on one gives."""
        if not isinstance(genes, np.ndarray) or genes.shape != np.shape(parent):
            raise InputError(f"{slot} must return individuals, which have a fitness, got {genes!r}")
        individual = self.clone(parent)
        write_genes(individual, genes)
        return individual

    def _evaluate_batch(self, batch: list[Any]) -> Any:
        if not self.state._rejecting:
            return self.slots["evaluate_batch"](batch)
        results = _none_on_error(self.slots["evaluate_batch"], batch)
        return [None] * len(batch) if results is None else results

    def _checked(self, result: Any, row: int) -> tuple[float, ...] | None:
        """The result as finite floats, or None for one to reject."""
        try:
            values = tuple(map(float, () if isinstance(result, str) else result))
        except (TypeError, ValueError, OverflowError):
            values = ()
        if len(values) == self.objectives and all(map(math.isfinite, values)):
            return values
        if self.state._rejecting:
            return None
        raise invalid(f"evaluate must return {self.objectives} finite numbers", result, self.rows[row])

    def _store_violations(self, rows: Sequence[int], amounts: Any) -> None:
        self.constrained = True
        for row, amount in zip(rows, amounts, strict=True):
            total = total_violation(amount)
            if not math.isfinite(total) and not self.state._rejecting:
                raise invalid("violation must return finite numbers", amount, self.rows[row])
            self.state.violations[row] = self.rows[row].violation = total


def invalid(rule: str, result: Any, individual: Any) -> EvaluationError:
    genome = str(individual)
    shown = genome if len(genome) <= 200 else f"{genome[:200]}..."
    return EvaluationError(f'{rule}, got {result!r} for {shown}. on_invalid="reject" counts and skips such solutions')


def _none_on_error(function: Callable[[Any], Any], argument: Any) -> Any:
    try:
        return function(argument)
    except Exception:
        return None


def _mate_without_views(mate: Callable[..., Any], *parents: np.ndarray) -> Any:
    """Cross NumPy individuals of the user's own class with slices that are copies, which swapping them needs."""
    stand_ins = [parent.view(SlicesCopy) for parent in parents]
    for stand_in, parent in zip(stand_ins, parents, strict=True):
        stand_in.__dict__ = parent.__dict__
    children = mate(*stand_ins)
    originals = dict(zip(map(id, stand_ins), parents, strict=True))
    return [originals.get(id(child), child) for child in children] if type(children) in (tuple, list) else children
