"""Machine code, and the only place that knows numba's private names.

If this numba lacks one of them, or `NUMBA_DISABLE_JIT` is set, the names below come from `fallback` instead.
"""

import warnings
from typing import TYPE_CHECKING

import numba

COMPILES: bool = not numba.config.DISABLE_JIT
if COMPILES or TYPE_CHECKING:
    try:
        from .jit import by_type, callee, inlined, is_jitable
        from .lowering import block_at, copy_vector, method_of, property_of, stack_vector
        from .rng_state import get_numba_rng, set_numba_rng
        from .vectors import all_hold, compare_lanes, fold_where, swap_lanes, trailing_zeros
    except (ImportError, AttributeError) as error:
        COMPILES = False
        warnings.warn(
            f"moead_deap cannot compile with numba {numba.__version__} ({error}), so it runs as plain Python, "
            "hundreds of times slower; upgrade moead_deap, or install an older numba",
            RuntimeWarning,
            stacklevel=2,
        )
if not COMPILES and not TYPE_CHECKING:
    from .fallback import *  # noqa: F403

from .builds import clock  # noqa: E402 (these two need the names above)
from .functions import bind, in_python, interpreted, kernel  # noqa: E402

__all__ = [
    "COMPILES",
    "all_hold",
    "bind",
    "block_at",
    "by_type",
    "callee",
    "clock",
    "compare_lanes",
    "copy_vector",
    "fold_where",
    "get_numba_rng",
    "in_python",
    "inlined",
    "interpreted",
    "is_jitable",
    "kernel",
    "method_of",
    "property_of",
    "set_numba_rng",
    "stack_vector",
    "swap_lanes",
    "trailing_zeros",
]
