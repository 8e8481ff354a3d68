"""Problems over real vectors within bounds: your own function, and the ZDT, DTLZ, UF, MOP and LIR-CMOP suites."""

from ._pymoo import from_pymoo
from .benchmarks import NAMES, Benchmark, benchmark
from .operators import clip, make_toolbox

__all__ = ["NAMES", "Benchmark", "benchmark", "clip", "from_pymoo", "make_toolbox"]
