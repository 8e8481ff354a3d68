"""The record of a run's evaluations, in an SQLite file."""

from ._history import History

__all__ = ["History"]
