"""Genomes as DEAP individuals of any type, and the calls of the parts that vary them."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._arrays import SlicesCopy
from ..._native.blocks import data_of, nothing
from ..._slots.definition import as_compiled
from ..._slots.plain import supplied
from ..._slots.rows import OnIndividuals
from ...errors import InputError
from ...individuals import write_genes
from ...state import State
from ...state.genomes import IndividualList
from .._toolbox import Slots


def on_individuals(slot: str, registered: Any, state: State, sample: Any) -> Any:
    """A slot's part as a function of individuals. A compiled one is built now, so that mistakes show at once."""
    compiled = as_compiled(slot, registered)
    if compiled is None:
        return registered and supplied(slot, registered, state)
    count = compiled[0].leading(compiled[1])
    bound = OnIndividuals(*compiled, count, len(state.reference), state.rng, state)
    bound.load([sample] * count)
    return bound


class Objects(IndividualList):
    def __init__(self, state: State, first: list[Any], slots: Slots) -> None:
        super().__init__(state.size, slots["clone"])
        self.search = data_of(state)
        self.rows[: state.size] = map(self.copier, first)
        self.constrained = slots["violation"] is not None or self.search.rejecting
        self.constrained |= any(hasattr(individual, "violation") for individual in first)
        self._parts = {
            slot: on_individuals(slot, slots[slot], state, first[0]) for slot in ("mate", "mutate", "repair")
        }
        if isinstance(first[0], np.ndarray) and not isinstance(first[0], SlicesCopy):
            self._parts["mate"] = functools.partial(_mate_without_views, self._parts["mate"])
        self._mate_is_compiled = as_compiled("mate", slots["mate"]) is not None
        self._arity, self.copy = self.search.arity, self.share
        self.variation = {"clone": self._clone, "mate": self._mate}
        self.variation |= {slot: self._changer(slot) for slot in ("mutate", "repair")}

    def blank(self, row: int) -> Any:
        """The individual in this row, without the values that it had from its parent."""
        individual = self.rows[row]
        del individual.fitness.values
        if self.constrained and hasattr(individual, "violation"):
            individual.violation = 0.0
        if getattr(individual.fitness, "constraint_violation", None) is not None:
            individual.fitness.constraint_violation = None
        return individual

    def hold(self, row: int, individual: Any) -> None:
        self.rows[row] = individual

    def evaluated(self, row: int, individual: Any) -> None:
        pass

    def put(self, row: int, individual: Any) -> None:
        """Copy an individual to a row."""
        self.rows[row] = self.copier(individual)

    def offer_genes(self, archive: Any, first: int, stop: int) -> bool:
        return False

    def _clone(self, target: int, source: int) -> None:
        self.rows[target] = self.copier(self.rows[source])

    def _mate(self, row: int) -> int:
        parents = self.rows[row : row + self._arity]
        try:
            children = self._parts["mate"](*parents)
        except Exception as error:
            if len(parents) > 2 and not self._mate_is_compiled:
                question = "one for each argument without a value. Is a parameter unbound?"
                error.add_note(f"mate gets {len(parents)} parents, {question}")
            raise
        if type(children) not in (tuple, list) or not 0 < len(children) <= len(parents):
            raise InputError(f"mate must return a tuple of 1 to {len(parents)} children, got {children!r}")
        for k, child in enumerate(children):
            self.rows[row + k] = child if hasattr(child, "fitness") else self._adopt("mate", child, parents[k])
        return len(children)

    def _changer(self, slot: str) -> Callable[..., Any]:
        return nothing if self._parts[slot] is None else functools.partial(self._change, slot, self._parts[slot])

    def _change(self, slot: str, part: Callable[[Any], Any], row: int) -> None:
        individual = self.rows[row]
        result = part(individual)
        if type(result) in (tuple, list) and len(result) == 1:
            result = result if result[0] is not individual and isinstance(result[0], int | float) else result[0]
        if result is not None and result is not individual:
            self.rows[row] = result if hasattr(result, "fitness") else self._adopt(slot, result, individual)

    def _adopt(self, slot: str, genes: Any, parent: Any) -> Any:
        """An individual for the bare array that NumPy arithmetic on one gives."""
        if not isinstance(genes, np.ndarray) or genes.shape != np.shape(parent):
            raise InputError(f"{slot} must return individuals, which have a fitness, got {genes!r}")
        individual = self.copier(parent)
        write_genes(individual, genes)
        return individual


def _mate_without_views(mate: Callable[..., Any], *parents: np.ndarray) -> Any:
    """Cross NumPy individuals of the user's own class with slices that are copies, which swapping them needs."""
    stand_ins = [parent.view(SlicesCopy) for parent in parents]
    for stand_in, parent in zip(stand_ins, parents, strict=True):
        stand_in.__dict__ = parent.__dict__
    children = mate(*stand_ins)
    originals = dict(zip(map(id, stand_ins), parents, strict=True))
    return [originals.get(id(child), child) for child in children] if type(children) in (tuple, list) else children
