"""A multi-objective 0/1 knapsack instance, and the paper's generator."""

import functools
import hashlib
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._native.blocks import Block, read_only
from ..errors import InputError, check_count
from ..individuals import MAX_OBJECTIVES
from . import exact
from ._feasibility import any_solution
from ._repair import RuleTables
from ._system import System, system_of
from ._tables import Tables
from .rules import MAX_VALUE, Rule, checked

MAX_ITEMS = 100_000
MAX_CONSTRAINTS = 64


class Given(NamedTuple):
    """An instance's numbers with every digit, each as an `exact.array`."""

    profits: np.ndarray
    weights: np.ndarray
    capacities: np.ndarray


class Instance:
    """Choose items to maximize m sums of `profits` while k sums of `weights` stay within `capacities`.

    The arguments are kept as attributes, to be read only; `items`, `objectives` and `constraints` are n, m and k.
    Where the three arrays can only hold the nearest floats, `given` has them with every digit.

    Args:
        profits, weights, capacities: of shapes (m, n), (k, n) and (k,). Any of them may be negative; an
            infinite capacity holds everything. Decimal fractions add up exactly: 0.1 + 0.2 fits in 0.3.
            An int, a `Decimal` or a `Fraction` counts with all its digits, and a float as Python prints it.
        minimize: the indices of objectives to minimize instead.
        rules: further demands, each a `Rule`. If they cannot all hold, solving raises an error that names them.
        item_names, objective_names, constraint_names: by default 1..n, f1..fm and w1..wk.

    Raises:
        InputError: if a shape or a number is wrong, or a size is beyond the limits.
    """

    rules: tuple[Rule, ...] = ()  # a pickle of release 1.0 has none

    def __init__(
        self,
        profits: Any,
        weights: Any,
        capacities: Any,
        *,
        minimize: Sequence[int] = (),
        rules: Sequence[Rule] = (),
        item_names: Sequence[str] | None = None,
        objective_names: Sequence[str] | None = None,
        constraint_names: Sequence[str] | None = None,
    ) -> None:
        profits = _numbers("profits", profits, "(objectives, items)", 2)
        self.objectives, self.items = profits.shape
        capacities = _numbers("capacities", capacities, "(constraints,)", 1)
        self.constraints = len(capacities)
        check_size(self.items, self.objectives, self.constraints)
        unconstrained = self.constraints == 0 and np.size(weights) == 0
        weights = _numbers("weights", profits[:0] if unconstrained else weights, "(constraints, items)", 2)
        self.given = Given(profits, weights, capacities)
        self.profits, self.weights, self.capacities = map(exact.nearest, self.given)
        for array in (*self.given, self.profits, self.weights, self.capacities):
            array.flags.writeable = False
        if self.weights.shape != (self.constraints, self.items):
            raise InputError(
                f"weights must have shape {(self.constraints, self.items)}, a row per capacity and a column per item, "
                f"got {self.weights.shape}"
            )
        _require("profits", self.profits, np.abs(self.profits) <= MAX_VALUE, f"finite, up to {MAX_VALUE:g}")
        _require("weights", self.weights, np.abs(self.weights) <= MAX_VALUE, f"finite, up to {MAX_VALUE:g}")
        _require("capacities", self.capacities, self.capacities > -np.inf, "numbers")
        self.rules = checked(rules, self.items)
        self.minimize = tuple(sorted({check_count("minimize", j, 0, self.objectives - 1) for j in minimize}))
        self.item_names = _names("item_names", item_names, "", self.items)
        self.objective_names = _names("objective_names", objective_names, "f", self.objectives)
        self.constraint_names = _names("constraint_names", constraint_names, "w", self.constraints)

    @functools.cached_property
    def given(self) -> Given:
        """The numbers with every digit. A pickle of an earlier release has only the three arrays."""
        return Given(self.profits, self.weights, self.capacities)

    @property
    def directions(self) -> tuple[float, ...]:
        """The fitness weights: 1 for an objective to maximize, -1 for one to minimize."""
        return tuple(-1.0 if j in self.minimize else 1.0 for j in range(self.objectives))

    @property
    def worst_point(self) -> np.ndarray:
        """A bound that no solution is worse than: the origin, if all profits are positive and maximized."""
        harmful = self.profits * np.array(self.directions)[:, None] < 0
        return np.asarray((self.profits * harmful).sum(axis=1, dtype=float) + 0.0)

    @functools.cached_property
    def checksum(self) -> str:
        """The SHA-256 of the numbers and directions, whatever file or type they came in."""
        rules = [(rule.amounts, rule.at_least, rule.at_most) for rule in self.rules]
        content = [array.tolist() for array in self.given], self.minimize, *rules
        return hashlib.sha256(repr(content).encode()).hexdigest()

    @functools.cached_property
    def is_classic(self) -> bool:
        """Whether it has no rule and no negative weight or capacity, so that dropping items repairs any solution."""
        return not self.rules and bool((self.weights >= 0).all() and (self.capacities >= 0).all())

    def check(self, genes: Any) -> None:
        """Check that solutions keep every capacity and rule.

        Args:
            genes: one solution, or a row for each.

        Raises:
            InputError: naming the capacity or rule that one breaks, or if it has not a gene for each item.
        """
        rows, system = np.atleast_2d(genes) != 0, self._whole_system
        system = self._unrounded() if system.rounded else system
        if rows.shape[1:] != (self.items,):
            raise InputError(f"a solution needs {self.items} genes, got an array of shape {np.shape(genes)}")
        starts = system.starts()
        for source, limit, start, stop in zip(system.sources, system.limits, starts, starts[1:], strict=False):
            over = np.einsum("si,i->s", rows[:, system.items[start:stop]], system.amounts[start:stop]) > limit
            if over.any():
                raise InputError(f"solution {over.argmax()} breaks {self._demands()[source]}")

    def _demands(self) -> list[str]:
        limits = zip(self.constraint_names, self.given.capacities.tolist(), strict=True)
        names = [f"the limit {name}={str(capacity).removesuffix('.0')}" for name, capacity in limits]
        return names + [rule.wording or rule.name for rule in self.rules]

    @functools.cached_property
    def _whole_system(self) -> System:
        return system_of(self.given.weights, self.given.capacities, self.rules)

    def _unrounded(self) -> System:
        return system_of(self.given.weights, self.given.capacities, self.rules, wide=True)

    @functools.cached_property
    def _anchor(self) -> np.ndarray:
        if self.is_classic:
            return np.zeros(self.items, dtype=bool)
        return any_solution(self._whole_system, self._unrounded, self._demands())

    @functools.cached_property
    def system(self) -> System:
        """Capacities and rules as our own solver reads them. Their layout may change with any release."""
        self.check(self._anchor)  # finding it raises if the rules conflict
        return self._whole_system.simplified()

    @functools.cached_property
    def mender(self) -> RuleTables:
        """`system` and one of its solutions, as compiled code reads them. The layout may change with any release."""
        return RuleTables(self.system, self._anchor)

    @functools.cached_property
    def tables(self) -> Tables:
        """The numbers as our own parts read them. Their layout may change with any release."""
        return Tables(*self.given, np.array(self.directions))

    @functools.cached_property
    def for_compiled_code(self) -> Block:
        """What a compiled part gets for a parameter that is an instance: its arrays and sizes."""
        arrays = {name: read_only(getattr(self, name)) for name in ("profits", "weights", "capacities")}
        sizes = {name: getattr(self, name) for name in ("items", "objectives", "constraints")}
        return Block(**sizes, tables=self.tables, mender=None if self.is_classic else self.mender, **arrays)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.checksum == other.checksum

    def __hash__(self) -> int:
        return hash(self.checksum)

    def __getstate__(self) -> dict[str, Any]:
        """Without the blocks, which hold addresses."""
        return {name: value for name, value in vars(self).items() if not isinstance(value, Block)}

    def __repr__(self) -> str:
        rules = f", {len(self.rules)} rules" * bool(self.rules)
        return f"<Instance: {self.items} items, {self.objectives} objectives, {self.constraints} constraints{rules}>"


def generate(items: int = 500, objectives: int = 2, seed: int = 0) -> Instance:
    """The paper's recipe: profits and weights uniform in 10..100, and per objective a capacity of half its weights.

    It draws from `random.Random(seed).random()`, whose stream Python promises never to change.

    Args:
        items, objectives: how many. There are as many capacities as objectives.
        seed: a whole number from 0.

    Returns:
        The instance, with every objective maximized.

    Raises:
        InputError: if a size or the seed is out of range.
    """
    check_size(items, objectives, objectives)
    draw = random.Random(check_count("seed", seed)).random
    values = np.array([10 + int(91 * draw()) for _ in range(2 * objectives * items)]).reshape(objectives, items, 2)
    return Instance(values[:, :, 1], values[:, :, 0], values[:, :, 0].sum(axis=1) / 2)


def check_size(items: Any, objectives: Any, constraints: Any) -> None:
    check_count("the number of items", items, 1, MAX_ITEMS)
    check_count("the number of objectives", objectives, 1, MAX_OBJECTIVES)
    check_count("the number of constraints", constraints, 0, MAX_CONSTRAINTS)


def _numbers(name: str, values: Any, shape: str, dimensions: int) -> np.ndarray:
    try:
        array = exact.array(values)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers of shape {shape}") from None
    if array.ndim != dimensions:
        raise InputError(f"{name} must have shape {shape}, got {array.shape}")
    return array


def _require(name: str, array: np.ndarray, valid: np.ndarray, rule: str) -> None:
    if not valid.all():
        place = np.argwhere(~valid)[0].tolist()
        raise InputError(f"{name} must be {rule}; {name}{place} is {array[tuple(place)]}")


def _names(argument: str, names: Sequence[str] | None, prefix: str, count: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if len(names) != count:
        raise InputError(f"{argument} must have {count} entries, got {len(names)}")
    return tuple(map(str, names))
