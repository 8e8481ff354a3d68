"""What an application returns: a front as a table, a plot and a page."""

from ._result import Result

__all__ = ["Result"]
