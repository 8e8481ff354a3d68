"""Choosing from a table of items: reading the table, and finding its trade-offs."""

from typing import TYPE_CHECKING, Any

from .tables import read_table

if TYPE_CHECKING:
    from ._solve import solve

__all__ = ["read_table", "solve"]


def __getattr__(name: str) -> Any:
    """Reading a table does not load the solver."""
    if name != "solve":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ._solve import solve

    return solve
