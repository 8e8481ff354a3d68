"""MOEA/D for DEAP: steady-state, generational and hybrid, as a toolbox whose parts you swap."""

import importlib.util
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import adaptation, analysis, continuous, experiments, knapsack, presets, variation  # noqa: F401
    from ._optimize import optimize
    from .algorithms import AskTell, check_part, eaMOEAD, settings_of
    from .archive import Archive
    from .errors import EvaluationError, InputError, ToolboxWarning
    from .history import History
    from .parts import Memory, compiled
    from .results import Result
    from .state import State
    from .variables import Choice, Integer, Real

__version__ = "1.2.0"
__all__ = [
    "Archive",
    "AskTell",
    "Choice",
    "EvaluationError",
    "History",
    "InputError",
    "Integer",
    "Memory",
    "Real",
    "Result",
    "State",
    "ToolboxWarning",
    "check_part",
    "compiled",
    "eaMOEAD",
    "optimize",
    "settings_of",
]


_HOMES = {
    "_optimize": ("optimize",),
    "algorithms": ("AskTell", "check_part", "eaMOEAD", "settings_of"),
    "archive": ("Archive",),
    "errors": ("EvaluationError", "InputError", "ToolboxWarning"),
    "history": ("History",),
    "parts": ("Memory", "compiled"),
    "results": ("Result",),
    "state": ("State",),
    "variables": ("Choice", "Integer", "Real"),
}


def __getattr__(name: str) -> Any:
    """Everything is imported on first use, so that a worker, which only evaluates, starts without numba."""
    for module, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(importlib.import_module(f"{__name__}.{module}"), name))
    if name.isidentifier() and not name.startswith("_") and importlib.util.find_spec(f"{__name__}.{name}"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
