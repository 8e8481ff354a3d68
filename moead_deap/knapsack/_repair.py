"""Making any genes keep every row of a system."""

from typing import Any

import numpy as np

from .._native import by_type, inlined
from .._native.blocks import Block, read_only
from ._system import FREE, System

_ROUNDS = 6


class Mender(Block):
    """A simplified system by item, and `anchor`, a solution of it."""

    def __init__(self, system: System, anchor: np.ndarray) -> None:
        starts, rows, amounts = system.columns()
        usual = system.by_row(np.abs(system.amounts).astype(float)) / np.maximum(np.diff(system.starts()), 1)
        arrays = {"starts": starts, "rows": rows, "amounts": amounts, "limits": system.limits, "fixed": system.fixed}
        arrays |= {"penalties": 1 / np.maximum(usual, 1), "anchor": anchor}
        super().__init__(**{name: read_only(np.ascontiguousarray(array)) for name, array in arrays.items()})


def mended(genes: np.ndarray, mender: Any, order: np.ndarray) -> bool:
    """`mend`, unless `mender` is None, which costs compiled code nothing. Say which."""
    return mender is not None and _mended(genes, mender, order)


def _mended(genes: np.ndarray, mender: Any, order: np.ndarray) -> bool:
    mend(genes, mender, order)
    return True


by_type(mended)(lambda genes, mender, order: (lambda genes, mender, order: False) if str(mender) == "none" else _mended)


@inlined
def mend(genes: np.ndarray, mender: Any, order: np.ndarray) -> np.ndarray:
    """Drop items in `order` and add them in reverse, wherever that lessens the excess. Return the rows' slack.

    A row that stays broken counts double in the next round. If all rounds fail, genes are taken from the anchor.
    """
    slack, penalties = np.empty(len(mender.limits), np.int64), np.empty(len(mender.limits))
    broken = 0
    for row in range(len(slack)):
        slack[row], penalties[row] = mender.limits[row], mender.penalties[row]
        broken += int(slack[row] < 0)
    for item in range(len(genes)):
        if mender.fixed[item] != FREE:
            genes[item] = mender.fixed[item]
        elif genes[item]:
            genes[item] = 0
            broken += flip(genes, mender, item, slack)
    for sweep in range(2 * _ROUNDS + 1):
        adding = sweep % 2 == 1
        for rank in range(len(order)):
            if not broken:
                return slack
            item = order[len(order) - 1 - rank if adding else rank]
            if sweep == 2 * _ROUNDS:
                wanted = (genes[item] != 0) != mender.anchor[item]
            else:
                wanted = (genes[item] != 0) != adding and growth(genes, mender, item, slack, penalties) < 0
            if wanted:
                broken += flip(genes, mender, item, slack)
        for row in range(len(slack) if adding else 0):
            penalties[row] *= 1 + (slack[row] < 0)
    return slack


@inlined
def growth(genes: np.ndarray, mender: Any, item: int, slack: np.ndarray, penalties: np.ndarray) -> float:
    """By how much flipping the item would raise the penalized excess."""
    total, sign = 0.0, -1 if genes[item] else 1
    for k in range(mender.starts[item], mender.starts[item + 1]):
        row = mender.rows[k]
        total += penalties[row] * (max(sign * mender.amounts[k] - slack[row], 0) - max(-slack[row], 0))
    return total


@inlined
def flip(genes: np.ndarray, mender: Any, item: int, slack: np.ndarray) -> int:
    """Flip the item, and return by how many the broken rows grow."""
    more, sign = 0, -1 if genes[item] else 1
    genes[item] = sign > 0
    for k in range(mender.starts[item], mender.starts[item + 1]):
        row = mender.rows[k]
        more -= int(slack[row] < 0)
        slack[row] -= sign * mender.amounts[k]
        more += int(slack[row] < 0)
    return more
