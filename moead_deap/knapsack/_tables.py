"""An instance as compiled code reads it: whole numbers, so that sums are exact and cannot overflow."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .._native.blocks import Block

_LARGEST_SUM = 2**62


class Tables(Block):
    """Fields:

    profits, weights, capacities: each row multiplied by its entry of `profit_scales` or `weight_scales`.
    weights_by_item: the transpose of `weights`.
    order, ranks: the items in the order in which the repair drops them, and each item's place in it. Only the first
        `droppable` weigh anything.
    """

    def __init__(self, profits: np.ndarray, weights: np.ndarray, capacities: np.ndarray, signs: np.ndarray) -> None:
        whole_profits, profit_scales = _whole(profits, np.rint)
        whole_weights, weight_scales = _whole(weights, np.ceil)
        limits = np.array(list(map(_capacity, capacities.tolist(), weights, whole_weights, weight_scales)), np.int64)
        binding = limits < whole_weights.sum(axis=1)
        order, droppable = _drop_order(profits * signs[:, None], weights, capacities, binding)
        # Most instances fit in 16 bits, where one instruction handles four times as many items.
        narrow = len(order) < 2**15 and max(np.abs(whole_profits).max(), whole_weights.max(initial=0)) < 2**15
        kind = np.int16 if narrow else np.int64
        self.scales = profit_scales, weight_scales
        self.all_weights, self.binding = whole_weights, binding
        super().__init__(
            profits=whole_profits.astype(kind),
            profit_scales=np.array(profit_scales, dtype=float),
            weights=whole_weights[binding].astype(kind),
            weights_by_item=np.ascontiguousarray(whole_weights[binding].T),
            capacities=limits[binding],
            order=order,
            ranks=np.argsort(order).astype(kind),
            droppable=droppable,
        )

    def totals(self, genes: np.ndarray) -> tuple[list[list[str]], list[list[str]]]:
        """For each objective and each constraint, the sums of these solutions as exact text."""
        columns = [
            [_as_text(np.einsum("si,i->s", genes, row.astype(np.int64)), scale) for row, scale in zip(rows, scales, strict=True)]
            for rows, scales in zip((self.profits, self.all_weights), self.scales, strict=True)
        ]
        return columns[0], columns[1]


def _as_text(sums: np.ndarray, scale: int | float) -> list[str]:
    if isinstance(scale, float):
        return list(map(repr, (sums / scale).tolist()))
    if scale == 1:
        return list(map(str, sums.tolist()))
    return [format((Decimal(total) / scale).normalize(), "f") for total in sums.tolist()]


def _whole(rows: np.ndarray, rounding: Any) -> tuple[np.ndarray, list[int | float]]:
    """Each row as whole numbers, and its scale: an int power of ten where that is exact, else a float power of two."""
    whole = np.zeros(rows.shape, dtype=np.int64)
    scales: list[int | float] = []
    for j, row in enumerate(rows):
        total = float(np.abs(row.astype(float)).sum())
        for scale in (10**digits for digits in range(16) if total * 10**digits < _LARGEST_SUM):
            scaled = row if row.dtype.kind == "i" else np.rint(row * scale)
            if row.dtype.kind == "i" or (np.array_equal(scaled / scale, row) and np.abs(scaled).max() < 2**53):
                whole[j] = scaled
                scales.append(scale)
                break
        else:
            scales.append(2.0 ** min(61 - math.frexp(total)[1], 1000))
            whole[j] = rounding(row * scales[-1])
    return whole, scales


def _capacity(capacity: float, weights: np.ndarray, whole: np.ndarray, scale: int | float) -> int:
    """The capacity at the scale of its weights, and at most their sum."""
    total = int(whole.sum())
    if capacity == math.inf or (isinstance(scale, float) and capacity >= weights.astype(float).sum()):
        return total
    as_written = Fraction(repr(capacity)) if isinstance(scale, int) else Fraction(capacity)
    return min(total, math.floor(as_written * Fraction(scale)))


def _drop_order(gains: np.ndarray, weights: np.ndarray, capacities: np.ndarray, binding: np.ndarray) -> tuple[Any, int]:
    """By increasing max_j p_ji / w_ji; with k ≠ m, w_ji is the item's mean share of the capacities that bind.

    Items that fit nowhere come first and weightless ones last. Equal ratios go by index.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if len(weights) == len(gains):
            ratios = gains / weights
        else:
            shares = np.nan_to_num(weights[binding] / capacities[binding, None], posinf=1.0)
            ratios = gains / (shares.sum(axis=0) / max(len(shares), 1))
    best = np.where(np.isnan(ratios), 0.0, ratios).max(axis=0)
    oversize = (weights > capacities[:, None]).any(axis=0)
    weightless = ~weights[binding].any(axis=0)
    return np.lexsort((best, ~oversize, weightless)), int((~weightless).sum())
