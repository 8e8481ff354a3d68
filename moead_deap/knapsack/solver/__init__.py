"""What `moead-pls` adds to the search: LP relaxations and Pareto local search."""

from . import local_search, relaxation

__all__ = ["local_search", "relaxation"]
