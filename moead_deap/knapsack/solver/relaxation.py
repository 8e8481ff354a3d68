"""The LP relaxation of a weighted sum of the objectives: a bound, a good solution and a price for each row."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import weights
from ..._native import bind, block_at
from ..._native.blocks import Block
from ...individuals import Individual
from .._repair import flip, growth, repair_rules
from .._system import FREE, model_of
from ..instance import Instance

CONTEXT: Any = None  # the types of the RuleTables and of what it rounds, filled in by `bind`
PARAMETERS: Any = None


class Relaxed(NamedTuple):
    """One solved relaxation. For every feasible solution, `factors @ objectives <= bound`.

    Attributes:
        factors: of the objective values; negative for minimized ones.
        bound: the most that the weighted sum can be.
        reduced_costs: what packing an item gains after paying for its weights at the dual prices.
        individual: the LP's solution, rounded, repaired and then filled greedily; feasible and evaluated.
        prices: internal to `ParetoSearch`: per scaled profit, then per row of the system.
    """

    factors: np.ndarray
    bound: float
    reduced_costs: np.ndarray
    individual: Individual
    prices: np.ndarray


class Relaxation:
    """Solves the relaxations of one instance with HiGHS, each from the basis of the one before.

    Args:
        instance: the problem.

    Raises:
        InputError: if its rules cannot all hold.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._system, items = instance, instance.system, instance.items
        self._directions = np.array(instance.directions)
        self._gains = instance.tables.profits * self._directions[:, None]
        self._free = self._system.fixed == FREE
        self._sizes = np.maximum(np.abs(self._gains * self._free).sum(axis=1), 1.0)
        self._columns = np.arange(items, dtype=np.int32)
        self._solver, self._row_scales = model_of(self._system, np.abs(self._system.limits))
        self._solver.setOptionValue("presolve", "off")
        self._solver.setOptionValue("solver", "simplex")
        self._scratch = Block(genes=np.zeros(items, dtype=bool), order=np.arange(items), values=np.zeros(items))
        self._round = bind(_round, instance.mender, self._scratch)

    def solve(self, weight: Sequence[float]) -> Relaxed:
        """Maximize the objectives' sum under `weight`, each taken as a share of its total over all items.

        Args:
            weight: a number from 0 up for each objective.

        Returns:
            The bound, the reduced costs and a rounded solution.

        Raises:
            InputError: if `weight` is no weight vector for these objectives.
        """
        tables, system, scratch = self._instance.tables, self._system, self._scratch
        factors = weights.check_weights([weight], 1, self._instance.objectives)[0] / self._sizes
        gains = factors @ self._gains
        values = gains * self._free
        unit = max(np.abs(values).max(), 1e-300)
        self._solver.changeColsCost(len(values), self._columns, -values / unit)
        self._solver.run()
        solution = self._solver.getSolution()
        prices = np.maximum(-np.nan_to_num(solution.row_dual), 0.0) * self._row_scales * unit
        reduced = values - system.by_item(prices)
        # The Lagrangian bound holds for any prices, so the solver's tolerances cannot make it wrong.
        bound = float(np.maximum(reduced, 0.0).sum() + prices @ system.limits + gains[system.fixed == 1].sum())
        bound += float(factors @ tables.profit_errors)
        shares = np.array(solution.col_value)
        keys = (-self._columns, reduced) if self._instance.is_classic else (reduced, shares)
        scratch.genes[:], scratch.order[:], scratch.values[:] = shares > 1 - 1e-6, np.lexsort(keys), values
        self._round()
        individual = Individual(scratch.genes.copy(), self._instance.directions)
        individual.fitness.values = (tables.profits @ scratch.genes / tables.profit_scales).tolist()
        public = factors * tables.profit_scales * self._directions
        return Relaxed(public, bound, reduced, individual, np.concatenate([factors, prices]))


def _round(context: int, parameters: int) -> int:
    """Mend the genes, then flip each item whose flip gains and breaks nothing."""
    rules, scratch = block_at(context, CONTEXT), block_at(parameters, PARAMETERS)
    genes = scratch.genes
    slack = repair_rules(genes, rules, scratch.order)
    for rank in range(len(genes) - 1, -1, -1):
        item = scratch.order[rank]
        gains = scratch.values[item] < 0 if genes[item] else scratch.values[item] > 0
        if gains and growth(genes, rules, item, slack, rules.penalties) <= 0:
            flip(genes, rules, item, slack)
    return 0


def spread_weights(objectives: int) -> np.ndarray:
    """The default weight vectors, corners first and the rest shuffled, so that any first few cover the simplex."""
    vectors = np.unique(weights.spread(weights.paper_size(objectives), objectives), axis=0)
    vectors = np.random.RandomState(0).permutation(vectors)
    return vectors[np.argsort(vectors.max(axis=1) < 1, kind="stable")]
