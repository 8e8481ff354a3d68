"""What the two speeds share. An engine holds the genomes and gives the steps their parts."""

import abc
import math
from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import InputError
from ..parts import as_part
from ..state import State
from ._slots import SELECTIONS, Slots, arity


class Engine(abc.ABC):
    parts: Any  # each slot as a function of row numbers, as `steps` calls it

    def __init__(self, state: State, slots: Slots) -> None:
        self.state, self.slots = state, slots
        self.constrained = slots["violation"] is not None or bool(state._rejecting)

    @abc.abstractmethod
    def generation(self, generational: bool) -> Iterable[Sequence[int]]:
        """Run one generation. Any rows that it yields need `evaluate` before it goes on."""

    @abc.abstractmethod
    def evaluate(self, rows: Sequence[int]) -> None:
        """Write the objective values and violations of these rows, as the user's functions give them."""

    @abc.abstractmethod
    def measure_violation(self, rows: Sequence[int]) -> None:
        """Write the violations alone."""

    @abc.abstractmethod
    def individuals(self, rows: Sequence[int]) -> list[Any]:
        """The solutions in these rows, to be read only."""

    @abc.abstractmethod
    def put(self, row: int, individual: Any) -> None:
        """Copy an individual's genome to a row."""

    @abc.abstractmethod
    def population(self) -> list[Any]:
        """A copy of each incumbent."""

    def remember(self, halloffame: Any, first: int, stop: int) -> None:
        """Offer the feasible solutions among these rows to a hall of fame."""
        halloffame.update(self.individuals([row for row in range(first, stop) if self.state.violations[row] == 0]))

    def values(self, row: int) -> list[float]:
        """The objective values of an observed row as its user sees them; the worst possible if it was rejected."""
        state = self.state
        return (state._signs * (state.objectives[row] if state.violations[row] < math.inf else math.inf)).tolist()

    def _common_parts(self, cxpb: float, mutpb: float) -> dict[str, Any]:
        """The selections and the numbers that the steps read."""
        state, parents = self.state, arity(self.slots["mate"])
        if parents > state.neighbors.shape[1]:
            raise InputError(
                f"mate takes {parents} parents, but a neighborhood holds {state.neighbors.shape[1]} "
                f"and the population {state.size}: raise neighborhood_size"
            )
        parts: dict[str, Any] = {"arity": parents, "cxpb": cxpb, "mutpb": mutpb}
        for slot in SELECTIONS:
            parts[slot] = state._selection(slot, *(as_part(slot, self.slots[slot]) or (self.slots[slot], {})))
        return parts
