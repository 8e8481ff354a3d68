"""The default part of each slot of the search, and a toolbox that starts out with them."""

from typing import Any

from deap import base

from . import individuals, scalarizing, selection

SEARCH_PARTS = {
    "scalarize": scalarizing.modified_tchebycheff,
    "select_subproblems": selection.selShuffled,
    "select_parents": selection.selMates,
    "select_replaced": selection.selNeighborhood,
    "select_survivors": selection.selScalar,
    "clone": individuals.clone,
}


def filled_toolbox() -> base.Toolbox:
    """A toolbox that lacks only what a problem brings: `individual`, `evaluate`, `mate` and `mutate`."""
    toolbox = base.Toolbox()
    for slot, part in SEARCH_PARTS.items():
        toolbox.register(slot, part)
    toolbox.register("population", _population, toolbox)
    return toolbox


def _population(toolbox: base.Toolbox, n: int) -> list[Any]:
    """Looks `individual` up at each call, so that re-registering it takes effect."""
    return [toolbox.individual() for _ in range(n)]
