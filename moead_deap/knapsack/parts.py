"""The knapsack's compiled parts, and the toolbox that holds them. Gene i says whether item i is packed."""

import random
from typing import Any

import numpy as np
from deap import base

from .. import variation
from .._native import fold_where, stack_vector
from .._slots.rows import Rows
from .._slots.toolbox import filled_toolbox
from ..errors import InputError
from ..individuals import Individual
from ..parts import builtin
from ._repair import try_repair_rules
from .instance import Instance

# So many items are found by a vector pass over all ranks; more, by walking the order.
_FEW = 16


def _check(rows: Rows, instance: Instance) -> dict[str, Any]:
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be a knapsack.Instance, got {instance!r}")
    if rows.genes.shape[1] != instance.items:
        raise InputError(f"the instance has {instance.items} items, but an individual {rows.genes.shape[1]} genes")
    return {"instance": instance}


def _check_evaluate(rows: Rows, instance: Instance) -> dict[str, Any]:
    checked = _check(rows, instance)
    if rows.objectives.shape[1] != instance.objectives:
        raise InputError(f"the instance has {instance.objectives} objectives, but a fitness {rows.objectives.shape[1]}")
    return checked


@builtin("evaluate", _check_evaluate)
def evaluate(genes: np.ndarray, out: np.ndarray, instance: Any) -> None:
    """The sum of the packed items' profits in each objective. It does not look at the capacities.

    Args:
        genes: a bit for each item.
        out: receives the objective values. A call through the toolbox leaves it out, and returns them.
        instance: the `Instance`.

    Raises:
        InputError: if the numbers of genes or objectives are not the instance's.
    """
    tables = instance.tables
    if len(genes) != instance.items:
        raise InputError("evaluate needs a gene for each item")
    for j, total in enumerate(fold_where("sum", tables.profit_pieces, tables.objectives, genes)):
        out[j] = total / tables.profit_scales[j]


@builtin("repair", _check)
def repair(genes: np.ndarray, instance: Any) -> None:
    """Drop packed items by increasing max_j p_ji / w_ji until all capacities hold.

    With k ≠ m, w_ji is the item's mean share of the capacities. Items that fit nowhere go first, weightless ones
    never, and equal ratios by index. Under rules or negative weights it also adds items, in the reverse order, and
    as a last resort copies genes from a known solution. So the result always keeps every rule.

    Args:
        genes: a bit for each item, changed in place.
        instance: the `Instance`.

    Raises:
        InputError: if there is not a gene for each item, or the rules cannot all hold.
    """
    tables = instance.tables
    if len(genes) != instance.items:
        raise InputError("repair needs a gene for each item")
    if try_repair_rules(genes, instance.mender, tables.order):
        return
    excess, over = stack_vector(tables.constraints, np.int64), False
    for j, load in enumerate(fold_where("sum", tables.weight_pieces, tables.constraints, genes)):
        excess[j] = load - tables.capacities[j]
        over |= excess[j] > 0
    rank = dropped = 0
    while over:
        if dropped < _FEW:
            rank = len(genes) - fold_where("max", tables.urgency_pieces, 1, genes)[0]
        while not genes[tables.order[rank]]:
            rank += 1
        genes[tables.order[rank]] = 0
        dropped, over = dropped + 1, False
        for j in range(len(excess)):
            excess[j] -= tables.ordered_weights[rank, j]
            over |= excess[j] > 0


def _random_individual(instance: Instance) -> Individual:
    bits = np.unpackbits(np.frombuffer(random.randbytes(instance.items // 8 + 1), dtype=np.uint8))
    return Individual(bits[: instance.items].astype(bool), instance.directions)


def make_toolbox(instance: Instance) -> base.Toolbox:
    """The paper's set-up for an instance: random bits, one-point crossover, bit-flip mutation and greedy repair.

    Args:
        instance: the problem.

    Returns:
        A DEAP toolbox for `eaMOEAD`, in which any part can be registered anew.

    Raises:
        InputError: if `instance` is no `Instance`.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"make_toolbox needs a knapsack.Instance, as knapsack.read gives, got {instance!r}")
    toolbox = filled_toolbox(chosen=True)
    toolbox.register("individual", _random_individual, instance)
    toolbox.register("evaluate", evaluate, instance=instance)
    toolbox.register("mate", variation.cxOnePoint)
    toolbox.register("mutate", variation.mutFlipBit)
    toolbox.register("repair", repair, instance=instance)
    return toolbox
