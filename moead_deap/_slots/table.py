"""Every slot, declared once. A run, `compiled`, `check_part`, a config and `moead-deap list` all read this table."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from . import adapters


@dataclass(frozen=True)
class Slot:
    """
    Attributes:
        summary: what its part does, for `moead-deap list`.
        kind: what the part works on, which decides how it is bound and how `check_part` tries it.
        adapter: turns row numbers into the part's arguments. None if the part is always plain Python.
        arguments: what the part takes first.
        injected: what the part also gets, by naming it.
        paper: the paper's part, by its path within this package.
        default: the part of the preset `default`, if that is another.
        keeps_compiled: whether a plain part here runs between generations only.
    """

    summary: str
    kind: Literal["measure", "vary", "scalarize", "state", "clone", "map", "improve"]
    adapter: Callable[..., int] | None = None
    arguments: tuple[str, ...] = ()
    injected: tuple[str, ...] = ()
    paper: str | None = None
    default: str | None = None
    keeps_compiled: bool = False

    def paper_part(self) -> Any:
        return _find(self.paper)

    def default_part(self) -> Any:
        return _find(self.default or self.paper)


def _find(path: str | None) -> Any:
    """Looked up when a run starts, since the built-in parts are themselves written against this table."""
    if path is None:
        return None
    module, _, name = path.partition(":")
    return getattr(importlib.import_module(module, "moead_deap"), name)


_VARYING = ("genes",), ("rng", "state")
SLOTS = {
    "evaluate": Slot("Gives a solution's objective values", "measure", adapters.evaluate, ("genes",), ("rng", "out")),
    "mate": Slot("Crosses parents", "vary", adapters.mate, *_VARYING),
    "mutate": Slot("Changes a child", "vary", adapters.change, *_VARYING),
    "repair": Slot("Makes a child feasible", "vary", adapters.change, *_VARYING),
    "violation": Slot("Says how infeasible a solution is", "measure", adapters.violation, ("genes",), ("rng",)),
    "scalarize": Slot(
        "Scores a solution for one weight vector",
        "scalarize",
        adapters.scalarize,
        ("point", "weight", "reference"),
        ("nadir", "inverse", "subproblem", "state"),
        paper=".scalarizing:modified_tchebycheff",
    ),
    "select_subproblems": Slot(
        "Says whom a steady-state generation serves, in order",
        "state",
        adapters.select_subproblems,
        ("state",),
        paper=".selection:selShuffled",
    ),
    "select_batch": Slot("Says whom a generational step breeds for", "state", adapters.select_subproblems, ("state",)),
    "select_parents": Slot(
        "Picks the parents of a child, and the pool that it will compete in",
        "state",
        adapters.select_parents,
        ("state", "subproblem", "k"),
        paper=".selection:selMates",
        default=".constraints:selFromBoth",
    ),
    "select_replaced": Slot(
        "Says which subproblems take a steady-state child",
        "state",
        adapters.select_replaced,
        ("state", "child", "pool"),
        paper=".selection:selNeighborhood",
        default=".selection:selClosest",
    ),
    "select_survivors": Slot(
        "Gives each subproblem a parent or a child after a generational step",
        "state",
        adapters.select_survivors,
        ("state", "children"),
        paper=".selection:selScalar",
        default=".selection:selSpread",
    ),
    "adapt": Slot(
        "Changes the search before each generation",
        "state",
        adapters.adapt,
        ("state",),
        default=".constraints:keep_by_direction",
        keeps_compiled=True,
    ),
    "learn": Slot("Hears what each child gained", "state", adapters.learn, ("state", "child", "gain")),
    "clone": Slot("Copies an individual", "clone", paper=".individuals:clone"),
    "map": Slot("Spreads a batch of evaluations", "map", paper="builtins:map"),
    "evaluate_batch": Slot("Evaluates many solutions in one call", "measure"),
    "improve": Slot("Offers further solutions after each generation", "improve", keeps_compiled=True),
}
COMPILABLE = tuple(name for name, slot in SLOTS.items() if slot.adapter)
