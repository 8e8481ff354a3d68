"""An instance as compiled code reads it: whole numbers, so that sums are exact and cannot overflow."""

import numpy as np

from .._native.blocks import Block, Constant, read_only
from .._native.simd import in_pieces
from ._whole import inequality, sums_as_text, whole_rows
from .exact import nearest


class Tables(Block):
    """Fields:

    profits, weights, capacities: each row times its scale. Only constraints that can bind are kept, or one of zeros.
    objectives, constraints: how many rows `profits` and `weights` have.
    order: the items in the order in which the repair drops them, and `ordered_weights` their weights, a row each.
    urgency: for each item, its distance from the end of that order.
    rounded: whether some profits had to be rounded, and `profit_errors` by how much at most two sums may be off.
    spending: for each item, its weights as one number. Among equally good solutions the least sum wins.
    *_pieces: the same numbers, laid out for `fold_where`.
    """

    def __init__(self, profits: np.ndarray, weights: np.ndarray, capacities: np.ndarray, signs: np.ndarray) -> None:
        whole_profits, profit_scales = whole_rows(profits, np.rint)
        self._exact_profits = profits, whole_profits, profit_scales
        self._exact_weights = weights, *whole_rows(weights, np.ceil)
        rows = list(map(inequality, weights, capacities.tolist()))
        whole_weights = np.array([row[0] for row in rows], dtype=np.int64).reshape(weights.shape)
        limits = np.array([row[1] for row in rows], dtype=np.int64)
        binding = limits < np.maximum(whole_weights, 0).sum(axis=1)
        profits, weights, capacities = map(nearest, (profits, weights, capacities))
        order = _drop_order(profits * signs[:, None], np.maximum(weights, 0), np.abs(capacities), binding)
        kept = whole_weights[binding] if binding.any() else np.zeros_like(whole_profits[:1])
        self.rounded = any(isinstance(scale, float) for scale in profit_scales)
        self.profit_errors = [profits.shape[1] * isinstance(scale, float) for scale in profit_scales]
        self.spending = _spending(whole_weights[capacities < np.inf])
        arrays = dict(  # noqa: C408
            profits=whole_profits,
            profit_scales=np.array(profit_scales, dtype=float),
            weights=kept,
            capacities=limits[binding] if binding.any() else np.zeros(1, dtype=np.int64),
            order=order,
            ordered_weights=np.ascontiguousarray(kept.T[order]),
            profit_pieces=in_pieces(whole_profits, "sum"),
            weight_pieces=in_pieces(kept, "sum"),
            urgency_pieces=in_pieces(len(order) - np.argsort(order)[None], "max"),
        )
        arrays = {name: read_only(np.ascontiguousarray(array)) for name, array in arrays.items()}
        super().__init__(objectives=Constant(len(profits)), constraints=Constant(len(kept)), **arrays)

    def profit_totals(self, genes: np.ndarray) -> list[list[str]]:
        """For each objective, the sums of these solutions as exact text."""
        return [sums_as_text(genes, *scaled) for scaled in zip(*self._exact_profits, strict=True)]

    def weight_totals(self, genes: np.ndarray) -> list[list[str]]:
        """The same for each constraint, also those that cannot bind."""
        return [sums_as_text(genes, *scaled) for scaled in zip(*self._exact_weights, strict=True)]


def _spending(weights: np.ndarray) -> np.ndarray:
    """Each row counts about equally. A solution that another undercuts has the larger sum, unless that must be cut."""
    weights = weights // np.maximum(np.gcd.reduce(weights, axis=1), 1)[:, None]
    totals = np.maximum(np.abs(weights).sum(axis=1), 1)
    largest = int(totals.max(initial=1))
    excess = max((largest * len(totals)).bit_length() - 62, 0)
    return np.asarray(((weights * (largest // totals)[:, None]) >> excess).sum(axis=0))


def _drop_order(gains: np.ndarray, weights: np.ndarray, capacities: np.ndarray, binding: np.ndarray) -> np.ndarray:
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
    return np.lexsort((best, ~oversize, weightless))
