"""Machine code, and the only place that knows numba's private names.

If this numba lacks one of them, or `NUMBA_DISABLE_JIT` is set, the names below come from `fallback` instead.
"""

import functools
import threading
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import numba

from .blocks import Built, Call, Layout, Shared, layout_of
from .fallback import interpreted

_building = threading.RLock()
COMPILES = not numba.config.DISABLE_JIT
if COMPILES or TYPE_CHECKING:
    try:
        from .jit import by_type, callee, clock, inlined, is_jitable, kernel
        from .lowering import block_at, build_entry, copy_vector, method_of, property_of, stack_vector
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

__all__ = [
    "COMPILES",
    "all_hold",
    "bind",
    "block_at",
    "build_entry",
    "by_type",
    "callee",
    "clock",
    "compare_lanes",
    "copy_vector",
    "fold_where",
    "get_numba_rng",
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


def bind(entry: Callable[..., int], context: Shared, parameters: Shared, threaded: bool = False) -> Call:
    """`entry`, a function of two blocks and of integers, compiled for these blocks and bound to them.

    If `threaded`, other threads go on while it runs, so it must not call Python.
    """
    with _building:
        built = _built(entry, layout_of(context), layout_of(parameters), threaded)
    return Call.of(built, context, parameters)


@functools.cache
def _built(entry: Callable[..., int], context: Layout, parameters: Layout, threaded: bool) -> Built:
    return build_entry(entry, context, parameters, key=(threaded,), THREADED=threaded)
