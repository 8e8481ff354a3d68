"""The multi-objective 0/1 knapsack problem: instances, their files, and the parts that solve them."""

from .formats import read, read_front, write
from .instance import Instance, generate
from .local_search import ParetoSearch
from .operators import evaluate, make_toolbox, repair
from .relaxation import Relaxation, Relaxed
from .tables import read_table

__all__ = [
    "Instance",
    "ParetoSearch",
    "Relaxation",
    "Relaxed",
    "evaluate",
    "generate",
    "make_toolbox",
    "read",
    "read_front",
    "read_table",
    "repair",
    "write",
]
