"""The loop's side of the state: every array of a search, and the bookkeeping. Parts see it through `State`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import rng
from .._native import method_of
from .._native.blocks import Block, Movable, Variable, nothing, relink
from .._slots.adapters import INCUMBENTS
from .._slots.memory import Memories
from .._slots.results import MOST_CONSTRAINTS, store_amounts, store_indices
from ..errors import EvaluationError, InputError, check_count
from ..individuals import signs_of, violation_of
from ..weights import check_weights, neighborhoods, spread

# `Search.tally` has these columns, and a row for steady state, for generational steps and for what neither earned.
GENERATIONS, EVALUATIONS, REPLACEMENTS, GAIN, RECENT_GAIN = range(5)
NO_MODE = 2
# The rows of `Search.bests`: the best value of each objective among the least violating solutions seen.
STRICT, TOLERANT = range(2)
_method = method_of("Search")


def default_neighborhood_size(size: int) -> int:
    return min(20, size)


class NotFinite(EvaluationError):
    """Raised by `observe`, which leaves the row in `failed`; whoever holds the solution words the message."""


class Search(Block):
    """Rows 0 to N - 1 are the incumbents, the next N the children, the next N room to work in, the last 2N spare.

    `scalarize` and `copy` are linked afterwards, since they are built against this block.
    """

    generation, generational, subproblem, child = Variable(), Variable(), Variable(), Variable()
    fraction, tolerance, zero_weight = Variable(), Variable(), Variable()
    wanted = Variable()  # children that this generation is to have
    pool_size = Variable()  # of the pool that the latest steady-state child competes in
    born = Variable()  # children bred in this generation
    ready = Variable()  # those of them that have their objective values
    placed = Variable()  # those of them that have competed, in steady state
    label = Variable()  # if not 0, the `child` that parts see while they breed one that will come back in another row
    spent, budget = Variable(), Variable()  # evaluations of this generation: made, and left
    account = Variable()  # the row of the tally that replacements go to; NO_MODE between generations
    earlier_gain = Variable()  # that row's gain when the generation began
    rejected, rejecting, failed = Variable(), Variable(), Variable()
    proposed = Variable()  # `proposal` is the best row for each subproblem
    settled = Variable()  # no incumbent beats another on the other's subproblem
    holds_reference, holds_nadir, neighbors_stale = Variable(), Variable(), Variable()
    scoring = Variable()  # `scalarize` is running, so it must not be entered again
    arity = Variable()  # how many parents a neighborhood must hold
    room_used = Variable()

    def __init__(
        self, population: Sequence[Any], weights: Any, neighborhood_size: int | None, normalize: bool, needs_nadir: bool
    ) -> None:
        if len(population) < 2:
            raise InputError(f"the population needs at least 2 individuals, got {len(population)}")
        signs = signs_of(population)
        size, count = len(population), len(signs)
        weights = spread(size, count) if weights is None else check_weights(weights, size, count)
        width = default_neighborhood_size(size) if neighborhood_size is None else neighborhood_size
        self.neighbor_room = np.zeros(size * check_count("neighborhood_size", width, 1, size), dtype=np.int64)
        self.memories = Memories()
        self.genomes: Any = None  # what holds the genes of each row
        flags = ("proposed", "settled", "holds_reference", "holds_nadir", "scoring", "rejecting")
        counts = ("generation", "generational", "subproblem", "child", "born", "ready", "spent", "budget")
        super().__init__(
            size=size,
            signs=signs,
            normalize=bool(normalize),
            needs_nadir=bool(normalize) or needs_nadir,
            rng=rng.current(),
            weights=np.array(weights, order="C"),
            columns=np.array(weights.T, order="C"),
            inverses=np.zeros((count, size)),
            neighbors=Movable(self.neighbor_room.reshape(size, -1)),
            everyone=np.arange(size),
            objectives=np.zeros((5 * size, count)),
            fresh=np.zeros(5 * size, dtype=bool),  # true until `observe` has taken a row's new values in
            valueless=np.zeros(5 * size, dtype=bool),  # a solution that was rejected or skipped
            pending=np.zeros(5 * size, dtype=bool),  # true until the evaluator has written a row's values
            bred_for=np.zeros(5 * size, dtype=np.int64),  # by row: the subproblem
            bred_from=np.arange(5 * size),  # by row: the parent that it was cloned from
            amounts=np.zeros((3 * size, MOST_CONSTRAINTS)),  # by row: each constraint's, until `observe` takes them in
            constraints=np.zeros(1, dtype=np.int64),  # how many of those columns are in use
            units=np.zeros(MOST_CONSTRAINTS),  # of each constraint: its largest amount when it was first violated
            filled=np.zeros(2 * size, dtype=bool),  # by spare row
            memory=np.zeros((size, count + 1)),
            bests=np.zeros((2, count)),
            least_violations=np.full(2, math.inf),
            scale=np.ones(count),
            tally=np.zeros((3, 5)),
            room=np.zeros(4 * size, dtype=np.int64),
            scalarize=nothing,
            copy=nothing,
            resize_neighbors=self._resize_neighbors,
            find_neighbors=self._find_neighbors,
            neighbors_stale=True,
            account=NO_MODE,
            **{name: np.zeros(5 * size) for name in ("violations", "true_violations", "relative_violations", "gains")},
            **{name: np.zeros(size) for name in ("values", "scores")},
            **{name: np.zeros(size, dtype=np.int64) for name in ("asked", "proposal", "kept")},
            **{name: np.zeros(count) for name in ("reference", "nadir", "origin")},
            **dict.fromkeys(flags, False),
            **dict.fromkeys(
                (*counts, "rejected", "failed", "wanted", "placed", "label", "pool_size", "arity", "room_used"), 0
            ),
            **dict.fromkeys(("fraction", "tolerance", "zero_weight", "earlier_gain"), 0.0),
        )

    def _resize_neighbors(self, width: int) -> None:
        """Compiled code may still hold the old rows, so room only grows, and by doubling."""
        if self.size * width > len(self.neighbor_room):
            self.neighbor_room = np.zeros(max(self.size * width, 2 * len(self.neighbor_room)), dtype=np.int64)
        relink(self, "neighbors", Movable(self.neighbor_room[: self.size * width].reshape(self.size, width)))

    def _find_neighbors(self) -> None:
        self.neighbors[:] = neighborhoods(self.weights, self.neighbors.shape[1])
        self.neighbors_stale = False

    def write(self, row: int, individual: Any) -> None:
        """Copy an individual's objective values and violation to a row, for `observe` to take in."""
        values = getattr(getattr(individual, "fitness", None), "values", ())
        if len(values) != len(self.signs):
            raise InputError(f"expected an evaluated individual with {len(self.signs)} fitness values, got {values}")
        marks = violation_of(individual)
        self.objectives[row], self.relative_violations[row] = values, 0.0
        self.true_violations[row] = store_amounts(0.0 if marks is None else marks, self.amounts[row], self.constraints)
        self.fresh[row], self.valueless[row] = True, False

    @_method
    def await_values(self, row: int) -> None:
        """Mark a row for evaluation. It is feasible until a violation says otherwise."""
        self.fresh[row] = self.pending[row] = True
        self.true_violations[row], self.relative_violations[row], self.valueless[row] = 0.0, 0.0, False

    @_method
    def holds(self, row: int) -> bool:
        """Whether a solution with objective values is in this row."""
        spare = row - 3 * self.size
        return bool(0 <= row < self.size + self.ready or (0 <= spare < len(self.filled) and self.filled[spare]))

    @_method
    def list_children(self, rows: np.ndarray) -> np.ndarray:
        for k in range(len(rows)):
            rows[k] = self.size + k
        return rows

    @_method
    def store_survivors(self, survivors: Any, rows: np.ndarray) -> bool:
        valid = store_indices(survivors, rows, 5 * self.size) == self.size
        for row in rows:
            valid &= self.holds(row)
        return valid

    @_method
    def value_of(self, row: int, subproblem: int) -> float:
        """One scalar value, without disturbing the result of `State.scores`."""
        self.asked[0], in_use = subproblem, self.scores[0]
        self.scalarize(row, 1)
        value, self.scores[0] = self.scores[0], in_use
        return value

    @_method
    def replace(self, subproblem: int, row: int) -> None:
        old, new = float(self.values[subproblem]), float(self.value_of(row, subproblem))
        tally = self.tally[self.account]
        tally[REPLACEMENTS] += 1
        if old != new and math.isfinite(old - new):
            gain = (old - new) / max(abs(old), abs(new))
            tally[GAIN] += gain
            self.gains[row] += gain
        self.move(subproblem, row)
        self.values[subproblem] = new
        self.settled = self.proposed = False

    @_method
    def keep(self, chosen: np.ndarray) -> None:
        """Give subproblem i the row `chosen[i]`. An incumbent that moves waits aside, as its row may be taken first."""
        size, settled = self.size, self.proposed
        for i in range(size):
            settled &= chosen[i] == self.proposal[i]
            if chosen[i] != i and chosen[i] < size:
                self.move(2 * size + i, chosen[i])
                chosen[i] = 2 * size + i
        for i in range(size):
            if chosen[i] != i:
                self.replace(i, chosen[i])
        self.settled = bool(settled)

    @_method
    def move(self, target: int, source: int) -> None:
        objectives = self.objectives
        for j in range(objectives.shape[1]):
            objectives[target, j] = objectives[source, j]
        self.violations[target], self.true_violations[target] = self.violations[source], self.true_violations[source]
        self.valueless[target], self.relative_violations[target] = (
            self.valueless[source],
            self.relative_violations[source],
        )
        self.copy(target, source)

    @_method
    def observe(self, first: int, stop: int) -> None:
        """Take in the objective values that were just written to these rows, and move the reference point."""
        moved = False
        if self.constraints[0]:
            self._relate(first, stop)
        for row in range(first, stop):
            self.gains[row] = 0.0
            if self.fresh[row]:
                moved |= self._take_in(row)
                self.fresh[row] = False
        self.ready, self.proposed = max(stop - self.size, 0), False
        if moved:
            self.follow_bests()

    @_method
    def _relate(self, first: int, stop: int) -> None:
        """Sum the amounts of these rows in the constraints' own `units`."""
        amounts, units, relative = self.amounts, self.units, self.relative_violations
        for k in range(self.constraints[0]):
            if units[k] == 0:
                for row in range(first, stop):
                    units[k] = max(units[k], amounts[row, k] if amounts[row, k] < math.inf else 0.0)
            for row in range(first, stop):
                if 0 < amounts[row, k] < math.inf and relative[row] < math.inf:
                    relative[row] += min(max(float(amounts[row, k]) / float(units[k]), 1e-300), 1e300)
                amounts[row, k] = 0.0

    @_method
    def _take_in(self, row: int) -> bool:
        point, violation = self.objectives[row], self.true_violations[row]
        finite = math.isfinite(violation)
        for j in range(len(point)):
            point[j] *= self.signs[j]
            finite &= math.isfinite(point[j])
        if not finite:
            self._reject(row)
            return False
        self.violations[row] = self.tolerated(violation)
        moved = self.track(STRICT, row, violation)
        return self.track(TOLERANT, row, self.violations[row]) if self.tolerance > 0 else moved

    @_method
    def _reject(self, row: int) -> None:
        if not self.rejecting:
            self.failed, self.pending[row] = row, True
            self.follow_bests()  # which the rows before it may have moved
            raise NotFinite("an objective value or a violation is not finite")
        self.void(row, math.inf)
        self.rejected += 1

    @_method
    def void(self, row: int, violation: float) -> None:
        """Let a row compete by its violation alone, whatever the tolerance. Its objective values disturb no scale."""
        for j in range(len(self.reference)):
            self.objectives[row, j] = self.bests[STRICT, j]
        self.violations[row] = self.true_violations[row] = violation
        self.valueless[row] = True
        if violation == math.inf:
            self.relative_violations[row] = math.inf

    @_method
    def tolerated(self, violation: float) -> float:
        return 0.0 if violation <= self.tolerance and violation < math.inf else violation

    @_method
    def track(self, kind: int, row: int, violation: float) -> bool:
        """Let a solution improve `bests[kind]`. One that violates less than all before starts it afresh."""
        moved = False
        if violation <= self.least_violations[kind]:
            closer, best = violation < self.least_violations[kind], self.bests[kind]
            self.least_violations[kind] = violation
            for j in range(len(best)):
                if closer or self.objectives[row, j] < best[j]:
                    best[j], moved = self.objectives[row, j], True
        return moved

    @_method
    def follow_bests(self) -> None:
        if not self.holds_reference:
            for j in range(len(self.reference)):
                self.reference[j] = self.bests[TOLERANT if self.tolerance > 0 else STRICT, j]
            self.refresh()

    @_method
    def refresh(self) -> None:
        """Score the incumbents again, because what the scalar values depend on has changed."""
        if self.normalize:
            for j in range(len(self.reference)):
                span = float(self.nadir[j]) - float(self.reference[j])
                self.origin[j] = self.reference[j]
                self.scale[j] = 1.0 / span if span > 1e-12 * abs(self.nadir[j]) + 1e-300 else 1.0
        self.scalarize(INCUMBENTS, 0)
        self.settled = self.proposed = False

    @_method
    def track_nadir(self) -> None:
        if not self.needs_nadir or self.holds_nadir:
            return
        moved, least = False, self.least_violations[TOLERANT if self.tolerance > 0 else STRICT]
        for j in range(len(self.nadir)):
            worst = self.reference[j]
            for i in range(self.size):
                if self.violations[i] <= least and (least == math.inf or not self.valueless[i]):
                    worst = max(worst, self.objectives[i, j])
            moved |= worst != self.nadir[j]
            self.nadir[j] = worst
        if moved:
            self.refresh()
