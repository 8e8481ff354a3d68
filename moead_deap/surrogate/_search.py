"""Searching the models, and choosing among what was found."""

import warnings
from typing import Any

import moocore
import numpy as np
from deap import base

from .. import fronts
from ..algorithms import eaMOEAD
from ..errors import ToolboxWarning
from ..individuals import Individual
from ..variables import cxMixed, mutMixed, snap
from ._models import Models

_SIZE, _SHORT, _LONG = 60, 3, 25  # the population, and the generations of a short and of a long search
_TRADE = 0.08  # the least gain in one objective, for a loss of 1 in another, that widens the front
_CORNER = 1.2  # the reference point of the volumes
_MOST_FOR_VOLUMES = 5  # objectives. With more, a gain is the margin by which no other point dominates.


def search_model(models: Models, long: bool, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The genes of the first generations' children, and of the last population. It starts from the best evaluations."""
    seen: list[np.ndarray] = []

    def evaluate_batch(individuals: list[Any]) -> np.ndarray:
        seen.append(np.array(individuals))
        values, violations = models.predict(seen[-1])
        for individual, violation in zip(individuals, violations.tolist(), strict=True):
            individual.violation = violation
        return values

    toolbox = base.Toolbox()
    toolbox.register("evaluate_batch", evaluate_batch)
    for slot, part in (("mate", cxMixed), ("mutate", mutMixed), ("repair", snap)):
        toolbox.register(slot, part, **models.space)
    genes = models.genes[np.arange(_SIZE) % min(len(models.genes), max(len(models.front), _SIZE // 3))]
    population = [Individual(row, (-1.0,) * models.objectives) for row in genes]
    with warnings.catch_warnings(action="ignore", category=ToolboxWarning):  # that nothing seems feasible
        eaMOEAD(population, toolbox, ngen=_LONG if long else _SHORT, seed=seed)
    return np.vstack(seen[1 : _SHORT + 1]), np.array(population)


def best_candidates(models: Models, pools: list[np.ndarray | None], under_way: list[np.ndarray]) -> list[Any]:
    """From each pool in turn, the genes that would add most to the front and to those before, or None."""
    taken, front, chosen = np.vstack([models.genes, *under_way]), models.front, []
    if under_way:
        values, violations = models.predict(np.array(under_way))
        front = np.vstack([front, values[violations == 0]])
    predictions = {id(pool): models.predict(pool) for pool in pools if pool is not None}
    for pool in pools:
        best = None
        if pool is not None:
            values, violations = predictions[id(pool)]
            new = np.flatnonzero(_distances(models.encode(pool), models.encode(taken)) > 1e-5)
            feasible = new[violations[new] == 0]
            if len(feasible):
                added = _added(values[feasible], front)
                best = feasible[added.argmax()] if added.max() > 0 else None
            elif len(new) and not len(models.front):
                best = new[violations[new].argmin()]
            if best is not None:
                taken = np.vstack([taken, pool[best]])
                front = front if violations[best] else np.vstack([front, values[best]])
        chosen.append(None if pool is None or best is None else pool[best].copy())
    return chosen


def _distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(points, others, "chebyshev").min(axis=1))


def _added(candidates: np.ndarray, front: np.ndarray) -> np.ndarray:
    """What each candidate would add to the front by itself."""
    both = np.vstack([candidates, front])
    rows, added = np.flatnonzero(moocore.is_nondominated(both, keep_weakly=True)), np.zeros(len(candidates))
    rows = np.concatenate([rows[rows < len(candidates)], np.arange(len(candidates), len(both))])
    scaled, count = _scaled(both[rows]), len(rows) - len(front)
    added[rows[:count]] = [_exclusive(point, scaled[count:]) for point in scaled[:count]]
    return added


def gains(values: np.ndarray) -> np.ndarray:
    """What each of the latest points of the front alone dominates, if the last is one of them. The others get 0."""
    rows, each = np.flatnonzero(moocore.is_nondominated(values)), np.zeros(len(values))
    if rows[-1] == len(values) - 1:
        scaled = _scaled(values[rows])
        for k in range(max(len(rows) - 12, 0), len(rows)):
            each[rows[k]] = _exclusive(scaled[k], np.delete(scaled, k, axis=0))
    return each


def _scaled(points: np.ndarray) -> np.ndarray:
    """From 0 to 1 over those that do not buy next to nothing in one objective with much in another."""
    scaled = fronts.scaled(points, fronts.FAR)
    worst = scaled[moocore.is_nondominated(scaled + _TRADE * scaled.sum(axis=1, keepdims=True))].max(axis=0)
    return np.minimum(scaled / np.maximum(worst, 0.1), _CORNER)


def _exclusive(point: np.ndarray, others: np.ndarray) -> float:
    if not len(others):
        return float(np.prod(_CORNER - point))
    if len(point) > _MOST_FOR_VOLUMES or len(point) == 1:
        return float((others - point).max(axis=1).min())
    return float(np.prod(_CORNER - point) - moocore.hypervolume(np.maximum(others, point), ref=_CORNER))
