"""Evaluating in machine code, straight on the rows of genes."""

import math
from typing import Any

import numpy as np

from ..._native import bind, block_at
from ..._native.blocks import Block
from ...state import State
from .._toolbox import Slots
from ..genomes import GeneMatrix
from .base import Evaluator

CONTEXT: Any = None  # the two blocks' types, filled in by `bind`
PARAMETERS: Any = None


def _evaluate(context: int, parameters: int, first: int, stop: int) -> int:
    pending, parts = block_at(context, CONTEXT).pending, block_at(parameters, PARAMETERS)
    for row in range(first, stop):
        if pending[row]:
            parts.evaluate(row)  # the toolbox's part, through `_slots.adapters.evaluate`
            parts.violation(row)
            pending[row] = False
    return 0


class CompiledEvaluator(Evaluator):
    def __init__(self, state: State, genomes: GeneMatrix, slots: Slots) -> None:
        super().__init__(state)
        self._genomes, self._function, self.marked = genomes, slots["evaluate"], False
        self._parts = Block(**{slot: genomes.bind(slot, slots[slot], state) for slot in ("evaluate", "violation")})
        self.evaluate = bind(_evaluate, Block(pending=self.search.pending), self._parts)
        # A generation of these is short, and a look at the clock would cost more than an evaluation.
        self.evaluate_watched = self.evaluate  # type: ignore[method-assign, assignment]

    def measure_violation(self, row: int, individual: Any) -> None:
        self._parts.violation(row)

    def why_rejected(self) -> str:
        """Machine code keeps no exception, so a rejected solution is evaluated once more."""
        search = self.search
        rows = np.flatnonzero(search.true_violations[: search.size + search.born] == math.inf)[:1]
        try:
            values = [self._function(individual) for individual in self._genomes.individuals(rows)]
        except Exception as error:
            return f"{type(error).__name__}: {error}"
        return "a value or a violation was not finite" if np.isfinite(values).all() else f"evaluate gave {values[0]}"
