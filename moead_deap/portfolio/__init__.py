"""Choosing from a table of items: reading the table, and the work behind `moead-deap solve` and `inspect`."""

from .tables import read_table

__all__ = ["read_table"]
