"""The state of a search: subproblems, their solutions and the reference point."""

from ._state import RunState as RunState
from ._state import State

__all__ = ["State"]
