"""Genomes as the rows of one matrix, which compiled parts vary in place."""

import copy
from collections.abc import Callable, Iterable
from typing import Any, cast

import numpy as np

from ..._native import bind, block_at, copy_vector
from ..._native.blocks import Block, Variable, cell_of, data_of, nothing
from ..._slots.definition import as_compiled
from ..._slots.rows import Rows
from ...archive import Archive, store_of
from ...errors import InputError
from ...individuals import as_genes, check_fit, clone, like, maker
from ...state import State
from .._toolbox import Slots

CONTEXT: Any = None  # the types of `Rows` and `KeptIndividuals`, filled in by `bind`
PARAMETERS: Any = None


class KeptIndividuals(Block):
    """Whether individuals are `kept` with their rows, and the function that lets two rows `share` one."""

    kept = Variable()


def _copy(context: int, parameters: int, target: int, source: int) -> int:
    genes = block_at(context, CONTEXT).genes
    copy_vector(genes[target], genes[source])
    objects = block_at(parameters, PARAMETERS)
    if objects.kept:
        objects.share(target, source)
    return 0


class GeneMatrix:
    """With `keeps_objects`, the individual that a plain `evaluate` was given stays with its row, attributes and all."""

    def __init__(self, state: State, first: list[Any], genes: np.ndarray, slots: Slots, keeps_objects: bool) -> None:
        self.search = search = data_of(state)
        self.constrained = slots["violation"] is not None or search.rejecting
        self.template = like(first[0], genes[0])
        self.genes = np.zeros((5 * state.size, genes.shape[1]), dtype=genes.dtype)
        self.genes[: state.size] = genes
        self.rows = Rows(self.genes, search, state.rng, search.rejecting)
        self.variation: dict[str, Any] = {"clone": bind(_copy, self.rows, KeptIndividuals(kept=False, share=nothing))}
        self.variation |= {slot: self.bind(slot, slots[slot], state) for slot in ("mate", "mutate", "repair")}
        self.objects = KeptIndividuals(kept=keeps_objects, share=self._share)
        self._kept = cell_of(self.objects, "kept")
        self.copy, self._make = bind(_copy, self.rows, self.objects), maker(self.template, self.genes)
        self._keeps_objects, self._has_attributes = keeps_objects, False
        self._objects: list[Any] = [None] * len(self.genes)
        self._vectors = list(self.genes) if keeps_objects else []

    def bind(self, slot: str, registered: Any, state: State) -> Callable[[int], int]:
        """A compiled part, or an empty slot, as a function of a row."""
        compiled = as_compiled(slot, registered)
        return compiled[0].bind(self.rows, compiled[1], state) if compiled else nothing

    def _share(self, target: int, source: int) -> None:
        self._objects[target] = self._objects[source]

    def hold(self, row: int, individual: Any) -> None:
        """Keep this individual with its row, and from now on all others too."""
        self._objects[row], self._kept[0] = individual, True

    def blank(self, row: int) -> Any:
        """A new individual to evaluate, with the attributes of its parent, as a clone would have."""
        individual = self._make(row)
        if self._has_attributes and (parent := self._objects[self.search.bred_from[row]]) is not None:
            for name, value in vars(parent).items():
                if name not in ("fitness", "violation"):
                    setattr(individual, name, copy.deepcopy(value))
        self.hold(row, individual)
        return individual

    def evaluated(self, row: int, individual: Any) -> None:
        """Take back any change that the evaluation made to the individual."""
        try:
            self._vectors[row][...] = individual
        except (TypeError, ValueError):
            raise InputError(f"evaluate changed the individual to {individual!r}; change it in repair") from None
        if len(individual.__dict__) > 1:
            self._has_attributes = True

    def individuals(self, rows: Iterable[int]) -> list[Any]:
        """The solutions in these rows, to be read only."""
        search, rows = self.search, list(rows)
        found = [self._objects[row] for row in rows]
        violations = search.true_violations[rows]
        signs = np.where(search.fresh[rows, None], 1.0, search.signs)  # `observe` applies them
        values = np.where(search.valueless[rows, None], search.signs * np.inf, signs * search.objectives[rows])
        for k, (own, violation) in enumerate(zip(values.tolist(), violations.tolist(), strict=True)):
            if found[k] is None:
                individual = found[k] = self._make(rows[k])
                individual.fitness.values = own
                if self.constrained:
                    individual.violation = violation
        return found

    def population(self) -> list[Any]:
        """A copy of each incumbent."""
        found = self.individuals(range(self.search.size))
        return [clone(x) if x is self._objects[row] else x for row, x in enumerate(found)]

    def put(self, row: int, individual: Any) -> None:
        """Copy an individual to a row."""
        genes = as_genes(individual)
        if genes is None or genes.shape != self.genes[row].shape:
            raise InputError(f"expected an individual of {self.genes.shape[1]} numbers, got {individual!r}")
        check_fit(genes, self.genes.dtype)
        self.genes[row], self.search.bred_from[row] = genes, row
        if self._keeps_objects and (self.objects.kept or len(vars(individual)) > 1):
            self.hold(row, clone(individual))
            self._has_attributes |= len(vars(individual)) > 1

    def offer_genes(self, archive: Archive, first: int, stop: int) -> bool:
        """Offer the feasible ones among these rows as bare genes, unless individuals hold more. Say whether it did."""
        if self._has_attributes:
            return False
        search, rows = self.search, cast(Any, slice(first, stop))
        if self.constrained:
            rows, self.template.violation = first + np.flatnonzero(search.true_violations[rows] == 0), 0.0
        store_of(archive).offer_genes(search.objectives[rows], search.signs, self.genes[rows], self.template)
        return True
