"""Making any genes keep every row of a system."""

from typing import Any

import numpy as np

from .._native import by_type, inlined
from .._native.blocks import Block, read_only
from ._system import FREE, System

_ROUNDS = 6


class RuleTables(Block):
    """A simplified system by item, and `anchor`, a solution of it."""

    def __init__(self, system: System, anchor: np.ndarray) -> None:
        starts, rows, amounts = system.columns()
        usual = system.by_row(np.abs(system.amounts).astype(float)) / np.maximum(np.diff(system.starts()), 1)
        arrays = {"starts": starts, "rows": rows, "amounts": amounts, "limits": system.limits, "fixed": system.fixed}
        arrays |= {"penalties": 1 / np.maximum(usual, 1), "anchor": anchor}
        super().__init__(**{name: read_only(np.ascontiguousarray(array)) for name, array in arrays.items()})


def try_repair_rules(genes: np.ndarray, tables: Any, order: np.ndarray) -> bool:
    """`repair_rules`, unless `tables` is None, a test that compiled code drops. Return whether it ran."""
    return tables is not None and _always_repair(genes, tables, order)


def _always_repair(genes: np.ndarray, tables: Any, order: np.ndarray) -> bool:
    repair_rules(genes, tables, order)
    return True


@by_type(try_repair_rules)
def _choose_repair(genes: Any, tables: Any, order: Any) -> Any:
    return (lambda genes, tables, order: False) if str(tables) == "none" else _always_repair


@inlined
def repair_rules(genes: np.ndarray, tables: Any, order: np.ndarray) -> np.ndarray:
    """Drop items in `order` and add them in reverse, wherever that lessens the excess. Return the rows' slack.

    A row that stays broken counts double in the next round. If all rounds fail, genes are taken from the anchor.
    """
    slack, penalties = np.empty(len(tables.limits), np.int64), np.empty(len(tables.limits))
    broken = 0
    for row in range(len(slack)):
        slack[row], penalties[row] = tables.limits[row], tables.penalties[row]
        broken += int(slack[row] < 0)
    for item in range(len(genes)):
        if tables.fixed[item] != FREE:
            genes[item] = tables.fixed[item]
        elif genes[item]:
            genes[item] = 0
            broken += flip(genes, tables, item, slack)
    for sweep in range(2 * _ROUNDS + 1):
        adding = sweep % 2 == 1
        for rank in range(len(order)):
            if not broken:
                return slack
            item = order[len(order) - 1 - rank if adding else rank]
            if sweep == 2 * _ROUNDS:
                wanted = (genes[item] != 0) != tables.anchor[item]
            else:
                wanted = (genes[item] != 0) != adding and growth(genes, tables, item, slack, penalties) < 0
            if wanted:
                broken += flip(genes, tables, item, slack)
        if adding:
            for row in range(len(slack)):
                penalties[row] *= 1 + (slack[row] < 0)
    return slack


@inlined
def growth(genes: np.ndarray, tables: Any, item: int, slack: np.ndarray, penalties: np.ndarray) -> float:
    """By how much flipping the item would raise the penalized excess."""
    total, sign = 0.0, -1 if genes[item] else 1
    for k in range(tables.starts[item], tables.starts[item + 1]):
        row = tables.rows[k]
        total += penalties[row] * (max(sign * tables.amounts[k] - slack[row], 0) - max(-slack[row], 0))
    return total


@inlined
def flip(genes: np.ndarray, tables: Any, item: int, slack: np.ndarray) -> int:
    """Flip the item, and return by how many the broken rows grow."""
    more, sign = 0, -1 if genes[item] else 1
    genes[item] = sign > 0
    for k in range(tables.starts[item], tables.starts[item + 1]):
        row = tables.rows[k]
        more -= int(slack[row] < 0)
        slack[row] -= sign * tables.amounts[k]
        more += int(slack[row] < 0)
    return more
