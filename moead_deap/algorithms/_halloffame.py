"""Offering solutions to a hall of fame. The stock ones are spared those that cannot enter."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np
from deap import base, tools

from ..archive import Archive, store_of
from .genomes import Genomes

_MOST_OBJECTIVES = 31  # that moocore compares
_COMPARISONS = ("dominates", "__gt__", "__le__", "__eq__", "values")


def offer(hall: Any, genomes: Genomes, first: int, stop: int) -> None:
    """Offer the feasible solutions among these rows. A subclass of a hall, or a user's own, gets them all."""
    search, kind = genomes.search, type(hall)
    if isinstance(hall, Archive):
        store_of(hall).expect(search.signs)
    if kind is Archive and genomes.offer_genes(hall, first, stop):
        return
    rows = first + np.flatnonzero(search.true_violations[first:stop] == 0)
    if kind in (tools.ParetoFront, tools.HallOfFame) and len(hall) and "update" not in vars(hall):
        fitness = hall.keys[0]
        stock = all(getattr(type(fitness), name) is getattr(base.Fitness, name) for name in _COMPARISONS)
        if stock and np.array_equal(-np.sign(fitness.weights), search.signs):
            weighted = search.objectives[rows] * -np.abs(fitness.weights)
            if kind is tools.ParetoFront and 1 < len(search.signs) <= _MOST_OBJECTIVES:
                return _merge(hall, genomes, rows, weighted)
            if kind is tools.HallOfFame and len(hall) >= hall.maxsize:
                rows = rows[weighted[:, 0] >= fitness.wvalues[0]]
    hall.update(genomes.individuals(rows.tolist()))


def _merge(front: Any, genomes: Genomes, rows: np.ndarray, weighted: np.ndarray) -> None:
    """What `ParetoFront.update` leaves, without its Python call for each pair of a child and a member."""
    import moocore

    held = np.array([fitness.wvalues for fitness in reversed(front.keys)], dtype=float)
    stays = moocore.is_nondominated(np.vstack([held, weighted]), maximise=True, keep_weakly=True)
    for index in np.flatnonzero(~stays[: len(held)])[::-1].tolist():
        front.remove(index)
    for individual in genomes.individuals(rows[stays[len(held) :]].tolist()):
        equals = (bisect(front.keys, individual.fitness) for bisect in (bisect_right, bisect_left))
        if not any(front.similar(individual, twin) for twin in front.items[slice(*(len(front) - k for k in equals))]):
            front.insert(individual)
