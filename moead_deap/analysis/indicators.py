"""Quality indicators, through moocore. Points are rows; `maximize` is one truth value, or one per objective."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError, check_count
from ..individuals import signs_of, violation_of
from ._union import union_volume

# The most points whose exact hypervolume takes about a second, by number of objectives. Beyond 9, none.
_EXACT_UP_TO = {1: np.inf, 2: np.inf, 3: np.inf, 4: 30_000, 5: 5_000, 6: 1_500, 7: 500, 8: 250, 9: 120}
Directions = bool | Sequence[bool]


class Volume(float):
    """A hypervolume. `estimated` says whether it is a seeded Monte Carlo estimate, and so does its `repr`.

    Args:
        value: the volume.
        estimated: whether it is an estimate.
    """

    estimated: bool

    def __new__(cls, value: float, estimated: bool = False) -> "Volume":
        volume = super().__new__(cls, value)
        volume.estimated = estimated
        return volume

    def __repr__(self) -> str:
        return float.__repr__(self) + (" (estimated)" if self.estimated else "")


def nondominated(points: Any, *, maximize: Directions = False) -> np.ndarray:
    """The distinct points that no other dominates.

    Args:
        points: a row each, or individuals, of which the feasible ones count by their fitness values.
        maximize: one truth value, or one per objective.

    Returns:
        Their objective values, a row each.

    Raises:
        InputError: the shapes or directions disagree, or a value is not finite.
    """
    minimized = _minimized(points, maximize)
    return _minimized(minimized[_undominated(minimized)], maximize)


def hypervolume(points: Any, reference: Any, *, maximize: Directions = False, samples: int | None = None) -> Volume:
    """The volume that the points dominate, up to `reference`. Points that do not dominate it add nothing.

    It is exact where that takes about a second. Otherwise, as for several points from 10 objectives on, or if `samples`
    is given, it is estimated from that many random directions with a fixed seed. A volume beyond 1e308 is an error.

    Args:
        points: a row each, or individuals, of which the feasible ones count by their fitness values.
        reference: a value per objective.
        maximize: one truth value, or one per objective.
        samples: how many directions an estimate takes.

    Returns:
        The volume.

    Raises:
        InputError: the shapes or directions disagree, or a value is not finite.
    """
    import moocore

    if samples is not None:
        samples = check_count("samples", samples, 1)
    corner = _minimized([reference], maximize)[0]
    inside = _minimized(points, maximize, len(corner))
    inside = inside[(inside < corner).all(axis=1)]
    if not len(inside):
        return Volume(0.0)
    inside = inside[_undominated(inside)]
    with np.errstate(over="ignore"):
        if len(inside) == 1:
            volume = Volume(_product(corner - inside[0]))
        elif samples is None and len(inside) <= _EXACT_UP_TO.get(len(corner), 0):
            volume = Volume(moocore.hypervolume(inside, ref=corner))
        else:
            volume = Volume(_estimate(corner - inside, samples), estimated=True)
    if not np.isfinite(volume):
        raise InputError("the hypervolume is beyond 1e308, the largest float; give the objectives in larger units")
    return volume


def _estimate(boxes: np.ndarray, samples: int | None) -> float:
    """Of the union of boxes with these sides. It is at least the largest box, and at most the box around all."""
    import moocore

    sides = boxes.max(axis=0)
    boxes = boxes / sides  # in a cube, random directions meet the front evenly
    samples = samples or int(np.clip(3e8 // boxes.size, 2_000, 100_000))
    if len(sides) in _EXACT_UP_TO:
        share = moocore.hv_approx(-boxes, ref=np.zeros(len(sides)), nsamples=samples, seed=0, method="DZ2019-MC")
    else:
        share = union_volume(boxes, samples)
    volumes = boxes.prod(axis=1)
    return _product(np.append(sides, np.clip(share, volumes.max(), min(volumes.sum(), 1.0))))


def _product(factors: np.ndarray) -> float:
    """With the exponents apart, so that only the result can be too large or too small."""
    fractions, exponents = np.frexp(factors)
    return float(np.ldexp(fractions.prod(), exponents.sum()))


def hv_n(sets: Sequence[Any], *, maximize: Directions = False) -> list[Volume]:
    """The paper's normalized hypervolume of each set of points, from 0 to 1.

    The non-dominated points of all the sets together span a box. A set scores the share of it that it dominates, so
    its score depends on the others. An objective in which the box is flat is left out for points that reach it.

    Args:
        sets: each as the `points` of `hypervolume`.
        maximize: one truth value, or one per objective.

    Returns:
        A volume for each set.

    Raises:
        InputError: the shapes or directions disagree, or a value is not finite.
    """
    return list(map(box_share, in_joint_box(sets, maximize)))


def in_joint_box(sets: Sequence[Any], maximize: Directions) -> list[np.ndarray]:
    """The first half of `hv_n`: each set's points that lie in the box, scaled to the unit cube."""
    minimized = [_minimized(points, maximize) for points in sets]
    if not any(map(len, minimized)):
        return minimized
    front = nondominated(np.vstack([points for points in minimized if len(points)]))
    ideal, worst = front.min(axis=0), front.max(axis=0)
    wide = worst > ideal
    shaped = [points.reshape(-1, len(ideal)) for points in minimized]
    return [(points - ideal)[(points <= worst).all(axis=1)][:, wide] / (worst - ideal)[wide] for points in shaped]


def box_share(scaled: np.ndarray) -> Volume:
    """The second half, which takes the time."""
    return hypervolume(scaled, np.ones(scaled.shape[1])) if scaled.size else Volume(float(len(scaled) > 0))


def igd(points: Any, front: Any, *, maximize: Directions = False) -> float:
    """The mean, over the points of `front`, of the Euclidean distance to the nearest of `points`, dominated or not.

    Most published tables give this. Unlike `igd_plus`, it can prefer a set that another dominates.

    Args:
        points, front: each as the `points` of `hypervolume`.
        maximize: one truth value, or one per objective.

    Returns:
        The distance; infinity if there are no points.

    Raises:
        InputError: the shapes or directions disagree, or a value is not finite.
    """
    return _against_front("igd", points, front, maximize)


def igd_plus(points: Any, front: Any, *, maximize: Directions = False) -> float:
    """The mean, over the points of `front`, of the distance to the region that `points` dominate.

    Args:
        points, front: each as the `points` of `hypervolume`.
        maximize: one truth value, or one per objective.

    Returns:
        The distance; infinity if there are no points.

    Raises:
        InputError: the shapes or directions disagree, or a value is not finite.
    """
    return _against_front("igd_plus", points, front, maximize)


def epsilon(points: Any, front: Any, *, maximize: Directions = False) -> float:
    """Additive ε: the least amount by which `points` must improve in all objectives to cover `front`.

    It is negative if they are better than that.

    Args:
        points, front: each as the `points` of `hypervolume`.
        maximize: one truth value, or one per objective.

    Returns:
        The distance; infinity if there are no points.

    Raises:
        InputError: the shapes or directions disagree, or a value is not finite.
    """
    return _against_front("epsilon_additive", points, front, maximize)


def _against_front(indicator: str, points: Any, front: Any, maximize: Directions) -> float:
    import moocore

    wanted = _minimized(front, maximize)
    if not len(wanted):
        raise InputError("the front to measure against has no points")
    found = _minimized(points, maximize, wanted.shape[1])
    if not len(found):
        return np.inf
    if wanted.shape[1] == 1:  # moocore needs two objectives
        if indicator == "igd":
            return float(np.abs(wanted - found.T).min(axis=1).mean())
        shortfalls = found.min() - wanted
        return float(np.maximum(shortfalls, 0).mean() if indicator == "igd_plus" else shortfalls.max())
    return float(getattr(moocore, indicator)(found, ref=wanted))


def _undominated(points: np.ndarray) -> np.ndarray:
    import moocore

    if len(points) < 2 or points.shape[1] == 1:
        return np.argsort(points[:, 0])[:1]
    return np.flatnonzero(moocore.is_nondominated(points))


def _values_of(points: Any, maximize: Directions) -> Any:
    """Individuals stand for their fitness values, and not for their genes. Infeasible ones are left out."""
    if isinstance(points, np.ndarray) or not any(
        hasattr(point, "fitness") for point in (points if hasattr(points, "__len__") else ())
    ):
        return points
    individuals = list(points)
    directions = (signs_of(individuals) < 0).tolist()
    if np.size(maximize) not in (1, len(directions)) or np.any(np.not_equal(maximize, directions)):
        raise InputError(f"the fitness weights of these individuals need maximize={directions}, got {maximize}")
    if not all(individual.fitness.valid for individual in individuals):
        raise InputError("these individuals have no fitness values yet; evaluate them first")
    feasible = [x for x in individuals if (marks := violation_of(x)) is None or not np.any(np.greater(marks, 0))]
    return np.reshape([individual.fitness.values for individual in feasible], (-1, len(directions)))


def _minimized(points: Any, maximize: Directions, objectives: int | None = None) -> np.ndarray:
    array = np.array(_values_of(points, maximize), dtype=float)
    if array.size == 0:
        return np.empty((0, objectives or (array.shape[1] if array.ndim == 2 else np.size(maximize))))
    if array.ndim != 2 or objectives not in (None, array.shape[1]) or np.size(maximize) not in (1, array.shape[1]):
        raise InputError(f"expected a row per point and as many objectives everywhere, got shape {array.shape}")
    if not np.isfinite(array).all():
        raise InputError("objective values must be finite")
    return np.where(maximize, -array, array) + 0.0
