"""MOEA/D for DEAP: steady-state, generational and hybrid, as a toolbox whose parts you swap."""

import importlib.util
import sys
from typing import TYPE_CHECKING, Any

from .algorithms import AskTell, check_part, eaMOEAD, settings_of, steps
from .archive import Archive
from .errors import EvaluationError, InputError, ToolboxWarning
from .parts import Memory, compiled
from .state import State

if TYPE_CHECKING:
    from . import adaptation, analysis, continuous, experiments, knapsack, presets, variation  # noqa: F401

__version__ = "1.2.0"
__all__ = [
    "Archive",
    "AskTell",
    "EvaluationError",
    "InputError",
    "Memory",
    "State",
    "ToolboxWarning",
    "check_part",
    "compiled",
    "eaMOEAD",
    "settings_of",
]


def __getattr__(name: str) -> Any:
    """Any public module is imported on first use."""
    if name.isidentifier() and not name.startswith("_") and importlib.util.find_spec(f"{__name__}.{name}"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


sys.modules[f"{__name__}.steps"] = steps  # its import path in release 1.0
