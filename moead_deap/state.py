"""The state of a search: subproblems, their solutions and the reference point. The selection slots work on it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import _entries, _plain_entries, rng
from ._entries import EVERYONE, INCUMBENTS, store_indices
from ._native.blocks import Block, Call, Counter, nothing
from ._native.jit import inlined
from ._native.lowering import method_of
from .errors import EvaluationError, InputError
from .individuals import clone, signs_of
from .parts import Part, as_part, frozen, inverse_of
from .weights import check_weights, neighborhoods, spread

__all__ = ["State"]

# Columns of `State._tally`, which has a row per mode.
GENERATIONS, EVALUATIONS, REPLACEMENTS, GAIN, RECENT_GAIN = range(5)
_method = method_of("State")


class NotFinite(EvaluationError):
    """Raised by `observe`, which leaves the row in `_failed`; whoever holds the solution words the message."""


class State(Block):
    """N subproblems and their solutions. It looks the same to plain Python and to compiled parts.

    Solutions are known by row: row `i < size` is the incumbent of subproblem `i`, and the children of the present
    generation follow. Everything is minimized: a maximized objective is negated here.

    `eaMOEAD` makes its own. For a loop of your own, make one from an evaluated population and use `add`, the
    selection functions, `replace` and `keep`.

    Attributes, all to be read only, except `memory`:
        size: N.
        weights, neighbors: (N, m) weight vectors, and (N, T) nearest subproblems, each row starting with its own.
        everyone: 0 to N - 1, the pool that holds all subproblems.
        objectives, violations: a row per solution. A violation of zero means feasible.
        values: (N,) the scalar value of each incumbent under the present reference point.
        reference: the best value seen of each objective. Feasible solutions alone count once there is one.
        nadir: the worst of each in the population; kept current only under `normalize` or if `scalarize` names it.
        generation, generational: how many generations are done, and whether the present one is generational.
        subproblem: the one for which the latest child was bred.
        rng: the run's generator.
        memory: (N, m + 1) zeros that a part may use to remember; checkpoints store them.
        individuals: the DEAP individual of each row. In Python only.
    """

    generation = Counter()
    generational = Counter()
    subproblem = Counter()
    _born = Counter()  # children in this generation
    _budget = Counter()  # evaluations left
    _rejected = Counter()
    _rejecting = Counter()
    _failed = Counter()
    _proposed = Counter()  # `_best` holds the answer of selScalar for the present rows
    _settled = Counter()  # no incumbent beats another on the other's subproblem

    def __init__(
        self,
        population: Sequence[Any],
        scalarize: Callable[..., float],
        *,
        weights: Any = None,
        neighborhood_size: int | None = None,
        normalize: bool = False,
    ) -> None:
        self._allocate(population, scalarize, weights, neighborhood_size, normalize)
        self._load(0, population)

    def _allocate(
        self, population: Sequence[Any], scalarize: Any, weights: Any, neighborhood_size: int | None, normalize: bool
    ) -> None:
        """All of the set-up that needs no objective values."""
        if len(population) < 2:
            raise InputError(f"the population needs at least 2 individuals, got {len(population)}")
        signs = signs_of(population)
        size, count = len(population), len(signs)
        weights = spread(size, count) if weights is None else check_weights(weights, size, count)
        buffers = ("_asked", "_order", "_parents", "_pool", "_chosen", "_scratch", "_best")
        # The last third of the rows is room to work in.
        super().__init__(
            size=size,
            weights=weights,
            neighbors=neighborhoods(weights, neighborhood_size),
            everyone=np.arange(size),
            objectives=np.zeros((3 * size, count)),
            violations=np.zeros(3 * size),
            values=np.zeros(size),
            reference=np.zeros(count),
            nadir=np.zeros(count),
            memory=np.zeros((size, count + 1)),
            rng=rng.current(),
            _signs=signs,
            _columns=np.ascontiguousarray(weights.T),
            _inverses=np.zeros((count, size)),
            _origin=np.zeros(count),
            _scale=np.ones(count),
            _least_violation=np.array([math.inf]),
            _normalize=bool(normalize),
            _needs_nadir=bool(normalize) or _plain_entries.names_nadir(scalarize),
            _children=np.arange(size, 2 * size),
            _scores=np.zeros(size),
            _best_values=np.zeros(size),
            _best_violations=np.zeros(size),
            _tally=np.zeros((2, 5)),
            _scalarize=nothing,
            _copy=self._share_individual,
            **{name: np.zeros(size, dtype=np.int64) for name in buffers},
            **{name: 0 for name, field in vars(State).items() if isinstance(field, Counter)},
        )
        self.individuals: list[Any] = [*population, *[None] * (2 * size)]
        self._last_bound: dict[str, tuple[Any, ...]] = {}
        part = as_part("scalarize", scalarize)
        if part:
            self._inverses[:] = inverse_of(weights.T, part[0]._complete(self, part[1], 3))
        self._rebind("_scalarize", part[0]._bind(self, part[1]) if part else _plain_entries.Scalarizer(self, scalarize))

    @property
    def population(self) -> list[Any]:
        """A copy of each incumbent."""
        return [clone(individual) for individual in self.individuals[: self.size]]

    def add(self, children: Sequence[Any]) -> np.ndarray:
        """Take up to N evaluated children in place of the last ones, move the reference point, return their rows."""
        if len(children) > self.size:
            raise InputError(f"at most {self.size} children fit at a time, got {len(children)}")
        self._track_nadir()
        self._load(self.size, children)
        return self._children[: len(children)].copy()

    @_method
    def scores(self, row: int, subproblems: np.ndarray) -> np.ndarray:
        """The scalar values of one solution for some subproblems. The next call overwrites the result."""
        count = len(subproblems)
        if not 0 <= row < len(self.violations) or not store_indices(subproblems, self._asked, self.size):
            raise InputError("scores needs the row of a solution and at most N subproblems, each from 0 to N - 1")
        self._scalarize(row, EVERYONE if count == self.size and _in_order(self._asked) else count)
        return self._scores[:count]

    def replace(self, subproblem: int, row: int) -> None:
        """Make the solution in `row` the incumbent of `subproblem`."""
        if not 0 <= subproblem < self.size or not 0 <= row < 2 * self.size or self.individuals[row] is None:
            raise InputError(f"cannot give row {row} to subproblem {subproblem}: there is no such row or subproblem")
        self._replace(subproblem, row)

    def keep(self, rows: Sequence[int]) -> None:
        """Make the solution in `rows[i]` the incumbent of subproblem `i`, for all subproblems at once."""
        _entries.store_survivors(self, rows, self._born)
        self._keep()

    @_method
    def _replace(self, subproblem: int, row: int) -> None:
        self._asked[0] = subproblem
        self._scalarize(row, 1)
        old, new = self.values[subproblem], self._scores[0]
        tally = self._tally[self.generational]
        tally[REPLACEMENTS] += 1
        if old != new and math.isfinite(old - new):
            tally[GAIN] += (old - new) / max(abs(old), abs(new))
        self._move(subproblem, row)
        self.values[subproblem] = new
        self._settled = self._proposed = 0

    @_method
    def _keep(self) -> None:
        """Apply `_chosen`. An incumbent that moves waits in a spare row, since its own may be overwritten first."""
        size, chosen = self.size, self._chosen
        settled = self._proposed
        for i in range(size):
            settled &= int(chosen[i] == self._best[i])
            if chosen[i] != i and chosen[i] < size:
                self._move(2 * size + i, chosen[i])
                chosen[i] = 2 * size + i
        for i in range(size):
            if chosen[i] != i:
                self._replace(i, chosen[i])
        self._settled = settled

    @_method
    def _move(self, target: int, source: int) -> None:
        objectives = self.objectives
        for j in range(objectives.shape[1]):
            objectives[target, j] = objectives[source, j]
        self.violations[target] = self.violations[source]
        self._copy(target, source)

    @_method
    def _observe(self, first: int, stop: int) -> None:
        """Take in the objective values that were just written to these rows, and move the reference point."""
        moved = False
        for row in range(first, stop):
            point, violation = self.objectives[row], self.violations[row]
            finite = math.isfinite(violation)
            for j in range(len(point)):
                point[j] *= self._signs[j]
                finite &= math.isfinite(point[j])
            if not finite:
                self._reject(row)
            elif violation <= self._least_violation[0]:
                closer = violation < self._least_violation[0]
                self._least_violation[0] = violation
                for j in range(len(point)):
                    if closer or point[j] < self.reference[j]:
                        self.reference[j] = point[j]
                        moved = True
        self._proposed = 0
        if moved:
            self._refresh()

    @_method
    def _reject(self, row: int) -> None:
        if not self._rejecting:
            self._failed = row
            raise NotFinite("an objective value or a violation is not finite")
        for j in range(len(self.reference)):
            self.objectives[row, j] = self.reference[j]
        self.violations[row] = math.inf
        self._rejected += 1

    @_method
    def _refresh(self) -> None:
        """Score the incumbents again, because the reference point or the nadir point moved."""
        if self._normalize:
            for j in range(len(self.reference)):
                span = self.nadir[j] - self.reference[j]
                self._origin[j] = self.reference[j]
                self._scale[j] = 1.0 / span if span > 1e-12 * abs(self.nadir[j]) + 1e-300 else 1.0
        self._scalarize(INCUMBENTS, 0)
        self._settled = 0

    @_method
    def _track_nadir(self) -> None:
        if not self._needs_nadir:
            return
        moved = False
        for j in range(len(self.nadir)):
            worst = self.reference[j]
            for i in range(self.size):
                if self.violations[i] <= self._least_violation[0]:
                    worst = max(worst, self.objectives[i, j])
            moved |= worst != self.nadir[j]
            self.nadir[j] = worst
        if moved:
            self._refresh()

    def _share_individual(self, target: int, source: int) -> None:
        """Rows may share an individual: the steps vary only clones, and what leaves the state is cloned."""
        self.individuals[target] = self.individuals[source]

    def _write(self, row: int, individual: Any) -> None:
        """Copy an individual's objective values and violation to a row, for `_observe` to take in."""
        values = getattr(getattr(individual, "fitness", None), "values", ())
        if len(values) != len(self._signs):
            raise InputError(f"expected an evaluated individual with {len(self._signs)} fitness values, got {values}")
        self.objectives[row], self.violations[row] = values, getattr(individual, "violation", 0.0)

    def _load(self, first: int, individuals: Sequence[Any]) -> None:
        for row, individual in enumerate(individuals, first):
            self._write(row, individual)
            self.individuals[row] = individual
        self._born = len(individuals) if first else 0
        self._observe(first, first + len(individuals))

    def _select(self, part: Part, arguments: tuple[Any, ...], parameters: dict[str, Any]) -> Any:
        """Call a compiled selection for Python code, which gets arrays of its own back."""
        slot = part._slot
        if slot == "select_survivors" and not np.array_equal(arguments[0], self._children[: len(arguments[0])]):
            raise InputError(f"{part.__name__} needs the rows of the children in order, as `add` returns them")
        if slot == "select_replaced" and not store_indices(arguments[1], self._pool, self.size):
            raise InputError(f"{part.__name__} needs a pool of at most N subproblems, each from 0 to N - 1")
        if slot == "select_parents" and not (0 <= arguments[0] < self.size and 0 < arguments[1] <= self.size):
            raise InputError(f"{part.__name__} needs a subproblem and k within N = {self.size}, got {arguments}")
        numbers = [len(argument) if np.ndim(argument) else int(argument) for argument in arguments]
        key = (part, frozen(parameters))
        if self._last_bound.get(slot, (None,))[0] != key:
            self._last_bound[slot] = key, parameters, self._selection(slot, part, parameters)
        count = self._last_bound[slot][2](*numbers)
        if slot == "select_parents":
            return self._parents[: numbers[1]].copy(), self._pool[:count].copy()
        return (self._order if slot == "select_subproblems" else self._chosen)[:count].copy()

    def _selection(self, slot: str, function: Any, parameters: dict[str, Any]) -> Callable[..., int]:
        """Any selection as the steps call it: it takes numbers, fills the state's buffers and returns a count."""
        if isinstance(function, Part):
            if isinstance(self._scalarize, Call) or (slot == "select_parents" and function._cached):
                return function._bind(self, parameters)
            # Machine code cannot call a plain scalarize, so the selection's Python text runs.
            parameters = function._complete(self, parameters, function._leading(parameters))
            function = function._function
        return _plain_entries.selection(slot, self, lambda *arguments: function(self, *arguments, **parameters))


@inlined
def _in_order(indices: np.ndarray) -> bool:
    ordered = True
    for k in range(len(indices)):
        ordered &= indices[k] == k
    return ordered
