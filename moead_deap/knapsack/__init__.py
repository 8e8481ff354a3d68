"""The multi-objective 0/1 knapsack problem: instances, their files, and the parts that solve them."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from . import _moved
from .instance import Instance, generate
from .parts import evaluate, make_toolbox, repair
from .rules import Rule

if TYPE_CHECKING:
    from ..portfolio import read_table
    from .formats import read, read_front, write
    from .solver.local_search import ParetoSearch
    from .solver.relaxation import Relaxation, Relaxed

__all__ = [
    "Instance",
    "ParetoSearch",
    "Relaxation",
    "Relaxed",
    "Rule",
    "evaluate",
    "generate",
    "make_toolbox",
    "read",
    "read_front",
    "read_table",
    "repair",
    "write",
]

# A run that reads no file and uses no local search loads none of these.
_ON_FIRST_USE = {
    "ParetoSearch": ".solver.local_search",
    "Relaxation": ".solver.relaxation",
    "Relaxed": ".solver.relaxation",
    "read": ".formats",
    "read_front": ".formats",
    "read_table": "..portfolio",
    "write": ".formats",
}
sys.meta_path.append(_moved.Forwarder())


def __getattr__(name: str) -> Any:
    if name in _ON_FIRST_USE:
        return getattr(importlib.import_module(_ON_FIRST_USE[name], __name__), name)
    if name in ("files", "formats", "solver", *_moved.MOVED):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
