"""`State`: what a part sees of a search, and all that it may change."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._native import method_of, property_of
from .._native.blocks import Shown, View, read_only, refuse_assignment, relink
from .._slots.adapters import EVERYONE
from .._slots.definition import as_compiled, unwrap
from .._slots.memory import Memory
from .._slots.plain import Scalarizer, names_nadir, parameters_of
from .._slots.results import store_indices
from ..errors import InputError
from . import setters
from .genomes import ByRow, IndividualList
from .scoring import as_vector, ask, copy_column, find_beaten, idle, room
from .search import Search

_method = method_of("State")


def _property(advice: str = "") -> Callable[[Callable[[Any], Any]], Any]:
    """A read-only attribute that is worked out on reading, in Python and in compiled code."""

    def make(getter: Callable[[Any], Any]) -> Any:
        return property(
            property_of("State")(getter), lambda state, _: refuse_assignment(state, getter.__name__, advice)
        )

    return make


class State(View):
    """N subproblems and their solutions. It looks the same to plain Python and to compiled parts.

    A solution is known by its row. Row `i < size` holds the incumbent of subproblem `i`, which is its present
    solution. The children of the present generation follow. Everything is minimized: a maximized objective is negated.

    All attributes but `memory` are read-only. The methods change the state, and leave it as it was if they raise.
    `eaMOEAD` makes its own state. For a loop of your own, make one from an evaluated population and use `add`, the
    selection functions, `replace` and `keep`.

    Args:
        population: N evaluated individuals.
        scalarize: the scalarizing function.
        weights, neighborhood_size, normalize: as for `eaMOEAD`.

    Raises:
        InputError: an argument is wrong. Each method raises it too, for a row, subproblem or shape out of range.

    Attributes:
        size: N.
        weights: (N, m) weight vectors.
        everyone: 0 to N - 1, the pool that holds all subproblems.
        objectives: the objective values, by row.
        violations: what comparisons go by, by row. Zero means feasible, or within `tolerance`.
        true_violations: the violations whatever the tolerance.
        relative_violations: the same, with each constraint in units of its largest amount when it was first violated.
        values: (N,) the scalar value of each incumbent for its own subproblem.
        reference: the best value seen of each objective. Feasible solutions alone count once there is one.
        nadir: the worst of each in the population; kept current only under `normalize` or if `scalarize` names it.
        origin, scale: `scalarize` sees `(objectives - origin) * scale`. They are 0 and 1 unless the run normalizes.
        normalize: whether it does.
        generation: how many generations are done.
        generational: whether the present generation is a generational step.
        fraction: the share of the budget that was spent when the generation began.
        subproblem, child: for whom the latest child was bred, and its row.
        tolerance: see `set_tolerance`.
        settled: see `settle`.
        rng: the run's generator.
        memory: (N, m + 1) zeros that checkpoints store. `selUtility` uses them; give your own parts a `Memory`.
    """

    size, everyone, generation, generational, fraction = Shown(), Shown(), Shown(), Shown(), Shown()
    subproblem, child, settled, rng, origin, scale = Shown(), Shown(), Shown(), Shown(), Shown(), Shown()
    objectives, violations, true_violations = Shown("use replace"), Shown("use set_tolerance"), Shown("use replace")
    reference, nadir, values = Shown("use set_reference"), Shown("use set_reference"), Shown("use refresh")
    weights, tolerance, memory = Shown("use set_weights"), Shown("use set_tolerance"), Shown(writable=True)
    normalize, relative_violations = Shown(), Shown("use replace")

    def __init__(
        self,
        population: Sequence[Any],
        scalarize: Callable[..., float],
        *,
        weights: Any = None,
        neighborhood_size: int | None = None,
        normalize: bool = False,
    ) -> None:
        search = Search(population, weights, neighborhood_size, normalize, names_nadir(scalarize))
        super().__init__(search)
        compiled = as_compiled("scalarize", scalarize)
        own = {name: p.default for name, p in parameters_of(scalarize).items()} | unwrap(scalarize)[2]
        adapter = compiled[0].bind(search, compiled[1], self) if compiled else Scalarizer(scalarize, search, self)
        relink(search, "scalarize", adapter)
        search.zero_weight = own["zero_weight"] if isinstance(own.get("zero_weight"), int | float) else 0.0
        setters.lay_out(search.weights, search.weights, search.columns, search.inverses, search.zero_weight)
        self._start(population)

    def _start(self, population: Sequence[Any]) -> None:
        self._block.genomes = IndividualList(self.size)
        relink(self._block, "copy", self._block.genomes.share)
        self._load(0, population)

    def _load(self, first: int, individuals: Sequence[Any]) -> None:
        for row, individual in enumerate(individuals, first):
            self._block.write(row, individual)
            self._block.genomes.rows[row] = individual
        self._block.observe(first, first + len(individuals))

    @_property("use set_neighbors")
    def neighbors(self) -> np.ndarray:
        """(N, T) subproblems. Unless they were set, each row has the nearest by weight, starting with its own."""
        if self._block.neighbors_stale:
            self._block.find_neighbors()
        return read_only(self._block.neighbors)

    @_property()
    def children(self) -> np.ndarray:
        """The rows of this generation's evaluated children so far. In `adapt`, those of the generation before."""
        return np.arange(self.size, self.size + self._block.ready)

    @_property()
    def spare(self) -> np.ndarray:
        """2N rows in which `store` can keep solutions outside the population. Checkpoints hold them."""
        return np.arange(3 * self.size, 5 * self.size)

    @property
    def individuals(self) -> Sequence[Any]:
        """The DEAP individual of each row, to be read only. In Python only."""
        return ByRow(self._block)

    @property
    def population(self) -> list[Any]:
        """A copy of each incumbent. In Python only."""
        return list(self._block.genomes.population())

    def recall(self, memory: Memory) -> Any:
        """This run's values for a `Memory`, as its parts see them. In Python only.

        Args:
            memory: the declaration.

        Returns:
            An object with an attribute for each of its names.
        """
        return self._block.memories.of(memory, repr(memory), self)

    def add(self, children: Sequence[Any]) -> np.ndarray:
        """Take up to N evaluated children in place of the last ones, and move the reference point.

        Args:
            children: evaluated individuals.

        Returns:
            Their rows.
        """
        if len(children) > self.size:
            raise InputError(f"at most {self.size} children fit at a time, got {len(children)}")
        self._block.track_nadir()
        self._load(self.size, children)
        return np.asarray(self.children)

    @_method
    def scores(self, row: int, subproblems: np.ndarray) -> np.ndarray:
        """The scalar values of one solution for some subproblems. The next call overwrites the result.

        Args:
            row: the solution.
            subproblems: at most N of them.

        Returns:
            A value for each.
        """
        search = idle(self._block)
        count = ask(subproblems, search.asked, search.everyone)
        if not 0 <= row < len(search.violations) or count < EVERYONE:
            raise InputError("scores needs the row of a solution and at most N subproblems, each from 0 to N - 1")
        search.scalarize(row, count)
        return search.scores[: len(subproblems)]

    @_method
    def score(self, point: np.ndarray, subproblem: int) -> float:
        """The scalar value that a vector of minimized objective values would have for one subproblem.

        Args:
            point: m minimized objective values.
            subproblem: from 0 to N - 1.

        Returns:
            The value.
        """
        search = idle(self._block)
        if len(point) != len(search.reference) or not 0 <= subproblem < search.size:
            raise InputError("score needs m objective values and a subproblem from 0 to N - 1")
        for j in range(len(point)):
            search.objectives[2 * search.size, j] = point[j]
        return search.value_of(2 * search.size, subproblem)

    @_method
    def score_table(self) -> np.ndarray:
        """A new array of all scalar values: entry [i, row] is that of a parent or child for subproblem i."""
        search = idle(self._block)
        table = np.empty((search.size, search.size + search.ready))
        for row in range(table.shape[1]):
            search.scalarize(row, EVERYONE)
            copy_column(search.scores, table, row)
        return table

    @_method
    def beaten(self, row: int, pool: np.ndarray) -> np.ndarray:
        """The subproblems of `pool` on which the solution in `row` beats the incumbent, in the pool's order.

        Args:
            row: the solution.
            pool: at most N subproblems.

        Returns:
            Those that it beats.
        """
        scores = self.scores(row, pool)
        return find_beaten(self._block, row, scores, as_vector(pool), room(self._block, len(scores)))

    @_method
    def draw(self, pool: np.ndarray, k: int, first: int = -1) -> np.ndarray:
        """`k` distinct entries of `pool` in random order.

        Args:
            pool: the subproblems to draw from.
            k: how many.
            first: a subproblem to start with, or -1.

        Returns:
            The subproblems drawn.
        """
        if not 0 < k <= len(pool):
            raise InputError("draw cannot take more distinct parents than the pool holds; raise neighborhood_size")
        drawn, count, misses = room(self._block, k), int(first >= 0), 0
        drawn[0] = first
        while count < k:
            candidate, new = pool[self.rng.integers(len(pool))], True
            for earlier in range(count):
                new &= drawn[earlier] != candidate
            drawn[count] = candidate
            misses += int(not new)
            count += int(new or misses > 1000 * k)  # a pool with repeats may have too few
        return drawn

    @_method
    def replace(self, subproblem: int, row: int) -> None:
        """Make the solution in `row` the incumbent of `subproblem`.

        Args:
            subproblem: from 0 to N - 1.
            row: one that holds a solution.
        """
        if not 0 <= subproblem < self.size or not self._block.holds(row):
            raise InputError("replace needs a subproblem from 0 to N - 1 and a row that holds a solution")
        idle(self._block).replace(subproblem, row)

    @_method
    def keep(self, rows: Sequence[int]) -> None:
        """Make the solution in `rows[i]` the incumbent of subproblem `i`, for all subproblems at once.

        Args:
            rows: N rows that hold solutions.
        """
        search = idle(self._block)
        if not search.store_survivors(rows, search.kept):
            raise InputError("keep needs one row for each subproblem, and each must hold a solution")
        search.keep(search.kept)

    @_method
    def store(self, spare: int, row: int) -> None:
        """Copy the solution in `row` to one of the `spare` rows.

        Args:
            spare: one of `spare`.
            row: one that holds a solution.
        """
        search = idle(self._block)
        if not 3 * self.size <= spare < 5 * self.size or not search.holds(row):
            raise InputError("store needs one of the spare rows and a row that holds a solution")
        search.move(spare, row)
        search.filled[spare - 3 * self.size] = True

    @_method
    def settle(self, rows: np.ndarray) -> None:
        """Declare that no parent or child beats `rows[i]` on subproblem `i`.

        If just these rows survive, `settled` is true until an incumbent or a scalar value changes. So long, no
        incumbent can win another subproblem, and a selection need not score them.

        Args:
            rows: a row for each subproblem.
        """
        self._block.proposed = store_indices(rows, self._block.proposal, 5 * self.size) == self.size

    @_method
    def set_weights(self, weights: Any) -> None:
        """Give the subproblems N new weight vectors. Neighborhoods and scalar values follow; solutions stay.

        Args:
            weights: (N, m) finite numbers, none negative and no row all zero.
        """
        setters.set_weights(idle(self._block), setters.as_table(weights))

    @_method
    def set_neighbors(self, neighbors: Any) -> None:
        """Set the neighborhoods: N rows of subproblems, of any one length. They hold until the weights are set.

        Args:
            neighbors: (N, T) subproblems.
        """
        setters.set_neighbors(idle(self._block), setters.as_table(neighbors))

    @_method
    def set_reference(self, reference: Any, nadir: Any = None) -> None:
        """Hold the reference point, and the nadir point if given, at these minimized objective values.

        None releases a point, which then follows the solutions again: `set_reference(None)` releases both.

        Args:
            reference, nadir: m finite numbers each, or None.
        """
        holds = reference is not None, nadir is not None
        setters.set_reference(idle(self._block), holds, setters.as_vector(reference), setters.as_vector(nadir))

    @_method
    def set_tolerance(self, epsilon: float) -> None:
        """Let a violation up to `epsilon` count as none, in comparisons and for the reference point.

        Infinity ignores the constraints. Results, logs and halls of fame still go by true feasibility.

        Args:
            epsilon: a number of at least 0.
        """
        setters.set_tolerance(idle(self._block), setters.as_number(epsilon))

    @_method
    def refresh(self) -> None:
        """Score the incumbents again. Call it when a `scalarize` that changes with time has changed."""
        idle(self._block).refresh()


class RunState(State):
    """The state of a run, which evaluates and loads its solutions itself."""

    def _start(self, population: Sequence[Any]) -> None:
        pass

    def add(self, children: Sequence[Any]) -> np.ndarray:
        raise InputError("add is for a loop of your own; in a run, return new solutions from the part in improve")
