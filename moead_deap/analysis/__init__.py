"""Quality indicators and statistics for comparing runs."""

from .figures import plot_front
from .indicators import Volume, epsilon, hv_n, hypervolume, igd, igd_plus, nondominated
from .statistics import Comparison, PValue, compare, friedman

__all__ = [
    "Comparison",
    "PValue",
    "Volume",
    "compare",
    "epsilon",
    "friedman",
    "hv_n",
    "hypervolume",
    "igd",
    "igd_plus",
    "nondominated",
    "plot_front",
]
