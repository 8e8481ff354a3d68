"""Evaluating one child after another, in Python."""

import functools
import math
import struct
from collections.abc import Callable
from sys import getrefcount
from typing import Any, cast

import numpy as np
from deap import base

from ..._arrays import keep_plain
from ..._native import bind, block_at, clock, copy_vector
from ..._native.blocks import Block
from ..._workers.outcome import outcome_of
from ...individuals import maker
from ...state import State
from ..genomes import GeneMatrix, Genomes
from ..settings import Plan
from .results import PythonEvaluator

CONTEXT: Any = None  # the two blocks' types, filled in by `bind`
PARAMETERS: Any = None
_SEQUENCES = {tuple, list, np.ndarray}


class SerialEvaluator(PythonEvaluator):
    def __init__(self, state: State, genomes: Genomes, plan: Plan) -> None:
        super().__init__(state, genomes, plan)
        self.evaluate = self._reusing(cast(GeneMatrix, genomes)) if _can_reuse(genomes) else self._evaluate_each

    def _evaluate_in_steps(self, first: int, stop: int) -> None:
        """Cheap evaluations go in ever longer stretches, since a look at the clock would cost as much as one."""
        row, stretch = first, 1
        while row < stop:
            started = clock()
            if started >= self.deadline and row > first and self.pending_rows(row, stop):
                return self.give_up(first, stop)
            ended, count = self.ended, len(self.pending_rows(row, min(row + stretch, stop)))
            self.evaluate(row, min(row + stretch, stop))
            self.ended = ended + count  # the reused individual does not count its own
            row += stretch
            stretch = min(2 * stretch, 16) if clock() - started < 1e-3 else 1
            if row < stop:
                self.between()

    def _evaluate_each(self, first: int, stop: int) -> None:
        for row in range(first, stop):
            if self.pending[row]:
                self._evaluate_row(row)

    def _evaluate_row(self, row: int) -> None:
        individual = self.genomes.blank(row)
        before = dict(individual.__dict__)
        try:
            result = self.function(individual)  # the toolbox's `evaluate`
        except Exception as error:
            result = error
        values = None if isinstance(result, Exception) else self.values_of(result)
        if len(individual.__dict__) > 1 + self.genomes.constrained:  # it has attributes, which may be an ancestor's
            self.apply(individual, outcome_of(individual, values, None, None, before, None))
        self.accept(row, individual, values or result, values and self.violation and self.violation(individual))

    def _reusing(self, genomes: GeneMatrix) -> Callable[[int, int], int]:
        """A faster `_evaluate_each`, since making an individual for each child costs several cheap evaluations.

        The same individual is filled again and again, until an evaluation keeps it, leaves something on it or gives
        an unusual result. From then on it belongs to that child, and every other child gets its own.
        """
        individual = maker(genomes.template, genomes.genes[:1])(0)  # it owns its memory, so any view of it holds it
        values, function, plain = np.zeros(len(self.search.signs)), self.bare_function, keep_plain(individual)
        fitness, attributes = individual.fitness, vars(individual)
        noted, blank = vars(fitness), dict(vars(fitness))
        store = functools.partial(struct.Struct(f"{len(values)}d").pack_into, values.data, 0)
        genomes.objects.kept = False

        def hand_over(row: int, result: Any) -> None:
            plain.end()
            genomes.hold(row, individual)
            self.accept(row, individual, result, None)

        def call(row: int) -> int:
            """1 if the result is in `values` and nothing else has happened."""
            holders = getrefcount(individual) + getrefcount(fitness)
            try:
                result = function(individual)
            except Exception as error:
                result = error
            if plain.genes is not None:
                plain.restore(individual)
            if holders == getrefcount(individual) + getrefcount(fitness) and len(attributes) == 1 == individual.ndim:
                try:
                    if noted == blank and type(result) in _SEQUENCES:
                        store(*result)
                        return 1
                except (TypeError, ValueError, OverflowError, struct.error):
                    pass
            hand_over(row, result)
            return 0

        reused = Block(
            genes=individual,
            values=values,
            pending=self.search.pending,
            objects=genomes.objects,
            call=call,
            evaluate_row=self._evaluate_row,
            not_finite=lambda row: hand_over(row, tuple(values.tolist())),
        )
        return bind(_evaluate_reused, genomes.rows, reused)


def _can_reuse(genomes: Genomes) -> bool:
    """Whether an individual is no more than an array of genes and a fitness that keeps what it is given."""
    if not isinstance(genomes, GeneMatrix) or genomes.constrained:
        return False
    kind = type(genomes.template.fitness)
    stock = kind.values is base.Fitness.values and not issubclass(kind, base.ConstrainedFitness)
    return stock and isinstance(genomes.template, np.ndarray)


def _evaluate_reused(context: int, parameters: int, first: int, stop: int) -> int:
    rows, reused = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    for row in range(first, stop):
        if reused.pending[row] and reused.objects.kept:
            reused.evaluate_row(row)
        elif reused.pending[row]:
            copy_vector(reused.genes, rows.genes[row])
            if reused.call(row):
                copy_vector(rows.genes[row], reused.genes)
                copy_vector(rows.objectives[row], reused.values)
                finite = True
                for value in reused.values:
                    finite &= math.isfinite(value)
                if finite:
                    reused.pending[row] = False
                else:
                    reused.not_finite(row)
    return 0
