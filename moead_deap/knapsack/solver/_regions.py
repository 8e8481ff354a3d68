"""From some targets to a region: the bounds that every solution keeps which is at least as good as one of them.

All is written as rows that a solution must reach: its gains, its thrift (the spending, negated) and the negated rows of
the system. Any multipliers from zero up blend those into one valid inequality. HiGHS only suggests multipliers, so its
tolerances cannot make a bound wrong. Blending is in floats, and each inequality is widened by `MARGIN` times the sum of
the sizes of its terms, which is over a thousand times what rounding can lose.
"""

from typing import Any

import numpy as np

from ..._native import kernel
from ..._native.blocks import Block
from ..._native.simd import LANES, aligned
from .._system import FREE, model_of
from ..instance import Instance
from ._branching import MASKED, estimate

MARGIN = 1e-9
_COMPARED_UP_TO = 1500  # items
_TILTS = 24
Region = dict[str, Any]


class Bounds:
    """Makes the regions of one instance. A target has a value for each gain, and one for the thrift."""

    def __init__(self, instance: Instance) -> None:
        system = instance.system
        gains = instance.tables.profits * np.array(instance.directions, dtype=np.int64)[:, None]
        self.aims = np.vstack([gains, -instance.tables.spending])
        self._free, self._packed = np.flatnonzero(system.fixed == FREE), system.fixed == 1
        whole, self._width = np.vstack([self.aims, -system.dense()]), len(self.aims)
        self.exact = Block(
            changes=whole.T.copy(), empty=np.concatenate([np.zeros(self._width, np.int64), system.limits])
        )
        whole, self._base = whole[:, self._free], self.aims[:, self._packed].sum(axis=1)
        self.lowest = self._base + np.minimum(whole[: self._width], 0).sum(axis=1)
        self.steps = np.maximum(np.gcd.reduce(whole[: self._width], axis=1), 1)
        self._sizes = np.maximum(np.abs(whole).sum(axis=1), 1).astype(float)
        self._rows, self._floors = (
            np.ascontiguousarray(whole / self._sizes[:, None]),
            -system.limits / self._sizes[self._width :],
        )
        self._wide = np.count_nonzero(whole, axis=1) * 8 > len(self._free)
        self._beats = _dominance(whole) if len(self._free) <= _COMPARED_UP_TO else None
        self._system = system
        self._solver, self._row_scales = self._program()

    def _program(self) -> tuple[Any, np.ndarray]:
        """The LP that asks by how much all aims can pass a target at once."""
        solver, scales = model_of(self._system)
        solver.setOptionValue("presolve", "off")
        solver.setOptionValue("solver", "simplex")
        solver.addCol(-1.0, -np.inf, np.inf, 0, np.zeros(0, np.int32), np.zeros(0))
        columns = np.append(self._free, len(self._packed)).astype(np.int32)
        for row in self._rows[: self._width] * len(self._free):
            solver.addRow(0.0, np.inf, len(columns), columns, np.append(row, -1.0))
        return solver, scales

    def forget(self) -> None:
        """Drop the last basis, so that what follows does not depend on what came before."""
        self._solver.clearSolver()

    def _multipliers(self, target: np.ndarray) -> np.ndarray:
        first = len(self._floors)
        for j, value in enumerate(target * len(self._free)):
            self._solver.changeRowBounds(first + j, value, np.inf)
        self._solver.run()
        duals = np.abs(np.nan_to_num(self._solver.getSolution().row_dual))
        if len(duals) != len(self._rows):
            return np.zeros(len(self._rows))
        return np.concatenate(
            [duals[first:], duals[:first] * self._row_scales * self._sizes[self._width :] / len(self._free)]
        )

    def scaled(self, targets: np.ndarray) -> np.ndarray:
        return np.asarray((targets - self._base) / self._sizes[: self._width])

    def region(self, targets: np.ndarray, rng: np.random.Generator) -> Region | None:
        """The region of these targets, or None if the bounds show that nothing reaches one."""
        scaled = self.scaled(targets)
        middle = scaled.mean(axis=0)
        if (targets[:, -1] == self.lowest[-1]).any():
            middle[-1] = -2.0
        main = self._multipliers(middle)
        _center(
            main, main @ self._rows, self._rows, self._floors, np.flatnonzero(main[self._width :] > 0) + self._width
        )
        reduced = main @ self._rows
        gaps = np.maximum(reduced, 0).sum() - scaled @ main[: self._width] - main[self._width :] @ self._floors
        reachable = gaps >= -4 * MARGIN * main.sum()
        if not reachable.any():
            return None
        targets, scaled, center = targets[reachable], scaled[reachable], reduced > 0
        gap, costs = max(gaps.max(), 0) + 4 * MARGIN * main.sum(), np.abs(reduced)
        flips = np.argsort(costs, kind="stable")[: np.count_nonzero(costs <= gap)]
        flips, needs, bars = self._implied(flips, center, costs, gap)
        changes = self._rows[:, flips] * np.where(center[flips], -1, 1)
        lanes = np.vstack([main, self._tilted(main, changes, costs[flips], gap, rng)])
        sums = self._rows @ center
        least = np.min([(part @ lanes[:, : self._width].T).min(axis=0) for part in _parts(scaled)], axis=0)
        start = lanes @ sums - least - lanes[:, self._width :] @ self._floors + 4 * MARGIN * lanes.sum(axis=1)
        deltas = lanes @ changes
        deltas[0] = -costs[flips]
        # Each row is a lane by itself too.
        start = np.concatenate([start, sums - np.concatenate([scaled.min(axis=0), self._floors]) + 4 * MARGIN])
        start, deltas = _rounded(start, np.vstack([deltas, changes]))
        if (start + np.maximum(deltas, 0).sum(axis=0) < 0).any():
            return None
        genes = self._packed.copy()
        genes[self._free] = center
        arrays = {"start": start, "deltas": deltas, "needs": needs, "bars": bars}
        tries, path = estimate(**arrays), np.zeros(len(flips) + 3, dtype=np.int64)
        arrays |= {"center": genes, "items": self._free[flips], "path": path}
        return {"targets": targets, "arrays": arrays, "tries": tries, "tried": 0}

    def _implied(
        self, flips: np.ndarray, center: np.ndarray, costs: np.ndarray, gap: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Swapping an item for one that beats it never does harm, so the beaten one comes only with the other.

        Return the flips that remain affordable, and for each the cheaper ones that it needs and bars, as bits.
        """
        if self._beats is None:
            return flips, np.zeros(len(flips), np.int64), np.zeros(len(flips), np.int64)
        packed, beats = center[flips], self._beats[np.ix_(flips, flips)]
        related = np.where(packed[:, None], beats, beats.T)
        needs = related & (packed[:, None] == packed)
        affordable = costs[flips] + needs @ costs[flips] <= gap
        kept, bits = np.ix_(affordable, affordable), 1 << np.arange(min(affordable.sum(), MASKED))
        masks = [np.tril(pairs[kept], -1)[:, :MASKED] @ bits for pairs in (needs, related & ~needs)]
        return flips[affordable], masks[0], masks[1]

    def _tilted(
        self, main: np.ndarray, changes: np.ndarray, costs: np.ndarray, gap: float, rng: np.random.Generator
    ) -> np.ndarray:
        """Multipliers around the main ones. They stand in for those that an LP would find deeper in the search."""
        tilting = np.flatnonzero(self._wide & (main > 0))
        if not len(tilting) or not len(costs):
            return np.zeros((0, len(main)))
        cheap = changes[tilting][:, : 8 + 4 * len(tilting)]
        sizes, axes = np.linalg.eigh(cheap @ cheap.T / cheap.shape[1])
        directions = rng.normal(size=(_TILTS // 2, len(tilting)))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        directions = directions / np.sqrt(np.maximum(sizes, 1e-6 * sizes.max()) + 1e-300) @ axes.T
        directions *= gap * np.geomspace(0.05, 1.0, len(directions))[:, None]
        lanes = np.tile(main, (2 * len(directions), 1))
        lanes[:, tilting] += np.vstack([directions, -directions])
        return np.maximum(lanes, 0.0)


@kernel
def _center(main: np.ndarray, reduced: np.ndarray, rows: np.ndarray, floors: np.ndarray, priced: np.ndarray) -> int:
    """Move each priced row's multiplier to the middle of the range in which the bound stays the same.

    At the end of that range, where the LP leaves it, an item that a rule ties to another seems free to flip.
    """
    for row in priced:
        for sign in (1.0, -1.0):
            far, slope = main[row] if sign < 0 else np.inf, -sign * floors[row - len(rows)]
            for item in range(len(reduced)):
                step, is_zero = sign * rows[row, item], abs(reduced[item]) < 1e-12
                slope += step if (step > 0 if is_zero else reduced[item] > 0) else 0.0
                if not is_zero and step * reduced[item] < 0:
                    far = min(far, -reduced[item] / step)
            if slope < 1e-12 and far < np.inf:
                main[row] += sign * far / 2
                for item in range(len(reduced)):
                    reduced[item] += sign * far / 2 * rows[row, item]
                break
    return 0


def _parts(rows: np.ndarray) -> list[np.ndarray]:
    return [rows[start : start + 20_000] for start in range(0, len(rows), 20_000)]


def _rounded(start: np.ndarray, deltas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lanes that can fail, and lane 0, as 32-bit numbers that are rounded up; `deltas` gets a row for each flip."""
    useful = start + np.minimum(deltas, 0).sum(axis=1) < 0
    useful[0] = True
    start, deltas = start[useful], deltas[useful]
    scales = 2**29 / np.maximum(np.abs(start) + np.abs(deltas).sum(axis=1), 1e-200)
    whole = np.zeros((1 + deltas.shape[1], -(-len(start) // LANES) * LANES), dtype=np.int32)
    whole[:, : len(start)] = np.ceil(np.vstack([start, deltas.T]) * scales)
    whole = aligned(whole)
    return whole[0], whole[1:]


def _dominance(rows: np.ndarray) -> np.ndarray:
    """Whether item i is at least as good as item j in every row. Of two equal ones, the earlier beats the later."""
    beats = np.ones((rows.shape[1],) * 2, dtype=bool)
    for row in rows:
        beats &= row[:, None] >= row
    return np.asarray(beats & (~beats.T | np.triu(beats, 1)))
