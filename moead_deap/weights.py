"""Weight vectors, one row per subproblem and each summing to 1, and their neighborhoods.

Each design returns a float array with a column per objective.
"""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._native import in_python, kernel
from .errors import InputError, check_count, check_positive, check_probability

__all__ = ["around", "layered", "neighborhoods", "paper_size", "random_uniform", "riesz", "simplex_lattice", "spread"]

MAX_VECTORS = 1_000_000
# Table I: the divisions of each layer, by number of objectives.
_PAPER_DESIGNS = {2: (99,), 3: (19,), 4: (9,), 5: (6,), 6: (4, 3), 7: (4, 2), 8: (3, 2)}


def paper_size(objectives: int) -> int:
    """The population size of Table I for 2 to 8 objectives, and 200 for any other number.

    Args:
        objectives: the number of objectives.

    Raises:
        InputError: if it is below 1.
    """
    design = _PAPER_DESIGNS.get(check_count("objectives", objectives, 1))
    return sum(lattice_size(objectives, divisions) for divisions in design) if design else 200


def spread(size: int, objectives: int) -> np.ndarray:
    """The default: Table I's design at its sizes, else a lattice of that size with inner points, else `riesz`.

    Args:
        size, objectives: the numbers of rows and columns of the result.

    Raises:
        InputError: if either is below 1, or `size` is over a million.
    """
    size, objectives = _check_shape(size, objectives)
    if objectives == 1:
        return np.ones((size, 1))
    if objectives in _PAPER_DESIGNS and size == paper_size(objectives):
        return layered(objectives, _PAPER_DESIGNS[objectives])
    divisions = next(h for h in itertools.count(1) if lattice_size(objectives, h) >= size)
    if lattice_size(objectives, divisions) == size and divisions >= objectives:
        return simplex_lattice(objectives, divisions)
    return riesz(size, objectives)


def simplex_lattice(objectives: int, divisions: int) -> np.ndarray:
    """All C(divisions + objectives - 1, objectives - 1) vectors whose entries are multiples of 1 / divisions.

    Args:
        objectives, divisions: at least 2, and at least 1.

    Raises:
        InputError: if either is too small, or there would be over a million vectors.
    """
    objectives, divisions = check_count("objectives", objectives, 2), check_count("divisions", divisions, 1)
    check_count("the size of the lattice", lattice_size(objectives, divisions), 1, MAX_VECTORS)
    places = divisions + objectives - 1
    bars = np.array(list(itertools.combinations(range(places), objectives - 1)))
    return (np.diff(bars, axis=1, prepend=-1, append=places) - 1) / divisions


def layered(objectives: int, divisions: Sequence[int]) -> np.ndarray:
    """A lattice per entry of `divisions`, each shrunk halfway to the center from the one before, without repeats.

    Args:
        objectives, divisions: the number of objectives, and each layer's divisions from the outside in.

    Raises:
        InputError: if there is no layer, or `simplex_lattice` refuses one.
    """
    if not isinstance(divisions, Sequence) or not divisions:
        raise InputError(f"divisions must list at least one layer, as in [3, 2], got {divisions!r}")
    layers = [
        simplex_lattice(objectives, count) * 0.5**depth + (1 - 0.5**depth) / objectives
        for depth, count in enumerate(divisions)
    ]
    vectors = np.vstack(layers)
    return vectors[np.sort(np.unique(vectors.round(12), axis=0, return_index=True)[1])]


def random_uniform(size: int, objectives: int, *, seed: int = 0) -> np.ndarray:
    """Vectors drawn uniformly from the simplex.

    Args:
        size, objectives: the numbers of rows and columns of the result.
        seed: fixes the draws; from 0 to 2**32 - 1.

    Raises:
        InputError: if a size is below 1, `size` is over a million, or `seed` is out of range.
    """
    size, objectives = _check_shape(size, objectives)
    return np.random.RandomState(check_count("seed", seed, 0, 2**32 - 1)).dirichlet(np.ones(objectives), size)


def riesz(size: int, objectives: int) -> np.ndarray:
    """Any number of distinct, evenly spaced vectors, by descending their Riesz s-energy. The corners come first.

    The result depends on the two arguments alone. Each vector is pushed by its nearest neighbors only, which at a
    large s carry nearly all of its energy, so a step costs about N log N.

    Args:
        size, objectives: the numbers of rows and columns of the result.

    Raises:
        InputError: if `size` is not from 1 to a million, or `objectives` is below 2.
    """
    size, objectives = _check_shape(size, objectives)
    return _riesz(size, check_count("objectives", objectives, 2)).copy()


def around(size: int, center: Sequence[float], *, radius: float = 0.2) -> np.ndarray:
    """Vectors near `center`: the whole `spread`, shrunk toward it to the share `radius` of the simplex's width.

    Under `tchebycheff` and `weighted_sum` a large entry asks for a good value of that objective. Under
    `modified_tchebycheff` and `pbi` a vector is a direction from the reference point: a small entry does.

    Args:
        size, center: the number of vectors, and the one that you prefer.
        radius: above 0 and up to 1.

    Raises:
        InputError: if `center` is no weight vector, or `size` or `radius` is out of range.
    """
    middle = check_weights([center], 1, len(center))[0]
    radius = check_probability("radius", check_positive("radius", radius))
    return middle / middle.sum() * (1 - radius) + spread(size, len(middle)) * radius


def neighborhoods(weights: Any, size: int | None = None) -> np.ndarray:
    """For each vector the `size` nearest, starting with itself; by default 20, or all if there are fewer.

    Distances that differ only by rounding count as equal, and equally distant vectors go by index.

    Args:
        weights, size: an (N, m) array, and the size T of a neighborhood.

    Returns:
        An (N, T) array of row numbers.

    Raises:
        InputError: if `size` is not from 1 to N.
    """
    vectors = np.asarray(weights, dtype=float)
    count = len(vectors)
    size = min(20, count) if size is None else check_count("neighborhood_size", size, 1, count)
    nearest = np.empty((count, size), dtype=np.int64)
    tolerance = 1e-12 * float(np.abs(vectors).max())
    _find_nearest(np.array(vectors.T, order="C"), tolerance, nearest, np.empty(count))
    return nearest


@kernel
def _find_nearest(columns: np.ndarray, tolerance: float, nearest: np.ndarray, distances: np.ndarray) -> None:
    _sort_nearest(columns, tolerance, nearest, distances)


def _sort_at_once(columns: np.ndarray, tolerance: float, nearest: np.ndarray, distances: np.ndarray) -> None:
    count, size = nearest.shape
    for rows in np.array_split(np.arange(count), count // 200 + 1):  # so that the tables stay small
        table = np.sqrt(sum((column - column[rows, None]) ** 2 for column in columns))
        table[np.arange(len(rows)), rows] = -np.inf
        order = table.argsort(axis=1)
        steps = np.diff(np.take_along_axis(table, order, axis=1), axis=1, prepend=np.inf) > tolerance
        nearest[rows] = np.sort(steps.cumsum(axis=1) * count + order, axis=1)[:, :size] % count


@in_python(_sort_at_once)
def _sort_nearest(columns: np.ndarray, tolerance: float, nearest: np.ndarray, distances: np.ndarray) -> None:
    """An insertion sort into each row. It starts at the vector's own index, since near ones mostly lie near there."""
    count, size = nearest.shape
    for i in range(count):
        distances[:] = 0.0
        for column in columns:
            for other in range(count):
                distances[other] += (column[other] - column[i]) ** 2
        for other in range(count):
            distances[other] = math.sqrt(distances[other])
        row, filled, limit = nearest[i], 1, math.inf
        row[0] = i
        for step in range(1, count if size > 1 else 0):
            other = i - step if step <= i else step
            if distances[other] > limit:
                continue
            place = filled
            while place > 1:
                gap = distances[row[place - 1]] - distances[other]
                if gap < -tolerance or (gap <= tolerance and row[place - 1] < other):
                    break
                if place < size:
                    row[place] = row[place - 1]
                place -= 1
            if place < size:
                row[place] = other
            filled = min(filled + 1, size)
            limit = distances[row[-1]] + tolerance if filled == size else limit


def check_weights(weights: Any, size: int, objectives: int) -> np.ndarray:
    """A checked copy of a user's vectors, at the scale that they were given in."""
    try:
        vectors = np.array(weights, dtype=float, order="C") + 0.0  # turns -0.0 into 0.0
    except (TypeError, ValueError):
        raise InputError("weights must be an array of numbers with a row per individual") from None
    if vectors.shape != (size, objectives):
        raise InputError(
            f"weights must have shape {(size, objectives)}, a row per individual and a column per objective, "
            f"got {vectors.shape}"
        )
    bad = np.flatnonzero(~(np.isfinite(vectors).all(axis=1) & (vectors >= 0).all(axis=1) & vectors.any(axis=1)))
    if len(bad):
        raise InputError(f"weights must be finite, not negative and not all zero; row {bad[0]} is {vectors[bad[0]]}")
    return vectors


def lattice_size(objectives: int, divisions: int) -> int:
    return math.comb(divisions + objectives - 1, objectives - 1)


def _check_shape(size: int, objectives: int) -> tuple[int, int]:
    return check_count("size", size, 1, MAX_VECTORS), check_count("objectives", objectives, 1)


@functools.lru_cache(maxsize=8)
def _riesz(size: int, objectives: int, steps: int = 150) -> np.ndarray:
    if size <= objectives:
        return np.eye(objectives)[:size]
    from scipy.spatial import KDTree

    vectors = _farthest_first(size, objectives)
    free = vectors[objectives:]
    neighbors = min(size - 1, 4 * objectives)
    for step in range(steps):
        if step % 5 == 0:
            near = KDTree(vectors).query(free, k=range(2, neighbors + 2))[1]
        away = free[:, None] - vectors[near]
        distances = np.maximum(np.linalg.norm(away, axis=2), 1e-12)
        closest = distances.min(axis=1, keepdims=True)
        # Minus the gradient of the sum of distance ** -s, with s = 2m, scaled so that the nearest pushes with 1.
        push = (away * ((closest / distances) ** (2 * objectives + 2) / closest)[:, :, None]).sum(axis=1)
        free[:] = _onto_simplex(free + 0.1 * (1 - step / steps) * closest * push)
    return vectors


def _farthest_first(size: int, objectives: int) -> np.ndarray:
    """The corners, then again and again the random candidate that is farthest from all taken so far."""
    candidates = np.vstack([np.eye(objectives), random_uniform(min(3 * size + 500, MAX_VECTORS), objectives)])
    columns = np.ascontiguousarray(candidates.T)
    gaps = np.full(len(candidates), np.inf)
    taken: list[int] = []
    while len(taken) < size:
        taken.append(len(taken) if len(taken) < objectives else int(gaps.argmax()))
        np.minimum(gaps, np.square(columns - columns[:, taken[-1], None]).sum(axis=0), out=gaps)
    return candidates[taken]


def _onto_simplex(points: np.ndarray) -> np.ndarray:
    """The nearest point of the simplex to each row."""
    descending = -np.sort(-points, axis=1)
    shifts = (descending.cumsum(axis=1) - 1) / np.arange(1, points.shape[1] + 1)
    return np.maximum(points - shifts.max(axis=1, keepdims=True), 0.0)
