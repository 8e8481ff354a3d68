"""The models of one round: one for each objective, the distance from the ideal point, each limit, and the failures."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import fronts
from ..variables.kinds import CHOICE
from ._process import GaussianProcess

_NEAR_THE_LEAST = 0.01  # of an output's usual distance from its least value
_MOST_POINTS = 300  # that a model is fitted to


class Models:
    """
    Attributes:
        genes: those of all evaluations, the best first.
        front: the objective values of the feasible ones that no other dominates.
        fitted: whether enough evaluations have values for a model.
    """

    def __init__(self, memory: Any, low: Any, up: Any, kinds: Any, model: Callable[[], Any], optimism: float) -> None:
        self.space, self.optimism = {"low": low, "up": up, "kinds": kinds}, optimism
        self._model, self._kernels, self._count = model, memory.kernels, len(memory.genes)
        values, width = np.array(memory.values), max(map(len, memory.margins))
        failed = np.array([np.isinf(each).any() for each in memory.margins])
        margins = np.array([each if len(each) == width else np.full(width, np.nan) for each in memory.margins])
        margins[failed] = np.nan
        violations = np.nansum(np.maximum(margins, 0) / np.nan_to_num(np.abs(margins), nan=0).max(0).clip(1e-300), 1)
        ranks = fronts.ranks(np.nan_to_num(values), np.where(failed, np.inf, violations))
        self.front, self.objectives = values[(ranks == 0) & (violations == 0) & ~failed], values.shape[1]
        order = np.argsort(ranks, kind="stable")
        self.genes = np.array(memory.genes)[order]
        # The latest show where the models were wrong. A model learns its kernel from the first rows.
        worth = np.minimum(np.argsort(order), 2 * np.arange(self._count)[::-1])[order]
        rows = np.argsort(worth, kind="stable")[:_MOST_POINTS]
        self._inputs, values, margins, failed = (
            self.encode(self.genes[rows]),
            *(x[order][rows] for x in (values, margins, failed)),
        )
        self.fitted = np.isfinite(values).all(axis=1).sum() >= 3
        if not self.fitted:
            return
        self._objectives = [self._fit(f"objective {j}", y, np.nanmin(y)) for j, y in enumerate(values.T)]
        self._radius = self._fit_radius(values) if isinstance(self._objectives[0][0], GaussianProcess) else None
        # Where a feasible solution has no margin but 0, the border is taken to lie halfway.
        limits = [
            np.where(y == 0, -np.median(y[y > 0]), y) if np.nanmin(y) == 0 else y for y in margins.T if (y > 0).any()
        ]
        limits += [np.where(failed, 1.0, -1.0)] if failed.any() else []
        self._limits = [self._fit(f"limit {j} of {len(limits)}", y, 0.0) for j, y in enumerate(limits)]

    def encode(self, genes: np.ndarray) -> np.ndarray:
        """Numbers from 0 to 1: a column for each gene, and for a choice one for each option."""
        columns = [
            (column[:, None] == np.arange(low, up + 1)) * 0.5**0.5
            if kind == CHOICE and up > low + 1
            else (column[:, None] - low) / (up - low or 1.0)
            for column, low, up, kind in zip(genes.T, *self.space.values(), strict=True)
        ]
        return np.hstack(columns)

    def predict(self, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The hoped-for objective values, and the expected violation."""
        inputs = self.encode(genes)
        values = np.column_stack(
            [back(self._predict(model, inputs, self.optimism)) for model, back in self._objectives]
        )
        if self._radius:
            model, back = self._radius
            offsets, radii = values - self._ideal, back(self._predict(model, inputs, self.optimism))
            stretch = radii / (self._radii(values) + 1e-9)
            values = self._ideal + np.where(offsets > 0, offsets * stretch[:, None], offsets)
        amounts = [np.maximum(self._predict(model, inputs, 0.0), 0) for model, _ in self._limits]
        return values, sum(amounts, np.zeros(len(genes)))

    def _radii(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.linalg.norm(np.maximum(values - self._ideal, 0) / self._spans, axis=1))

    def _fit_radius(self, values: np.ndarray) -> tuple[Any, Callable[[np.ndarray], np.ndarray]] | None:
        """A model of the distance from the ideal point, if it predicts that better than the objectives' models do.

        Where each objective varies mostly along the front, their models miss how far from it a solution is.
        """
        self._ideal, known = np.nanmin(values, axis=0), np.isfinite(values).all(axis=1)
        self._spans = np.nanpercentile(values, 90, axis=0) - self._ideal
        if not (self._spans > _NEAR_THE_LEAST * (np.nanmax(values, axis=0) - self._ideal)).all():
            return None
        radii = self._radii(values)
        model, back = self._fit("radius", radii, np.nanmin(radii))
        implied = self._radii(np.column_stack([undo(each.left_out) for each, undo in self._objectives]))
        own, theirs = (np.abs(predicted - radii[known]).mean() for predicted in (back(model.left_out), implied))
        return (model, back) if own < 0.9 * theirs else None

    def _predict(self, model: Any, inputs: np.ndarray, optimism: float) -> Any:
        if not optimism:
            return model.predict(inputs)
        means, deviations = model.predict(inputs, return_std=True)
        return means - optimism * deviations

    def _fit(self, name: str, values: np.ndarray, origin: float) -> tuple[Any, Callable[[np.ndarray], np.ndarray]]:
        """A model, and the way back to the output's units. Far values would flatten the rest, so they are drawn in."""
        known = np.isfinite(values)
        offsets = values[known] - origin
        usual = float(np.median(np.abs(offsets[offsets != 0]))) if offsets.any() else 1.0
        skewed = np.abs(offsets).max() > 6 * usual
        targets = np.arcsinh(np.clip(offsets, -100 * usual, 100 * usual) / usual) if skewed else offsets / usual
        model = self._model()
        if isinstance(model, GaussianProcess):
            count, model.parameters = self._kernels.get(name, (0, None))
            model.learn = self._count > 1.12 * count
        model.fit(self._inputs[known], targets)
        if isinstance(model, GaussianProcess) and model.learn:
            self._kernels[name] = [self._count, model.parameters]
        # Several evaluations at the least value show a floor, such as a cost of 0.
        floor = 0.0 if (np.abs(offsets) < _NEAR_THE_LEAST * usual).sum() >= 2 else -np.inf
        return model, lambda found: origin + usual * np.maximum(np.sinh(found.clip(-8, 8)) if skewed else found, floor)
