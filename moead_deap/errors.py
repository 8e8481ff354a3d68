"""What the package raises and warns, and the checks of single values that raise it."""

import difflib
import inspect
import math
import numbers
import warnings
from collections.abc import Iterable
from typing import Any

__all__ = ["EvaluationError", "InputError", "ToolboxWarning"]


class InputError(ValueError):
    """An argument, a part or a file is wrong. The message names the cause and the place."""


class EvaluationError(InputError):
    """An evaluation gave something other than one finite number per objective."""


class Mistake(InputError):
    """An evaluation has shown a fault that every other would show too, so it is never rejected."""


class ToolboxWarning(UserWarning):
    """The run goes on, but probably not as its author meant."""


def warn(message: str | Warning) -> None:
    """Give a warning, by default a `ToolboxWarning`, at the user's line that led here."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("moead_deap."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ToolboxWarning, stacklevel=level)


def check_count(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    """Return `value` as an int, or say why it is no whole number in range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number {_range(least, most)}, got {value!r}")
    return int(value)


def check_number(name: str, value: Any, least: float = 0.0, most: float = math.inf) -> float:
    """Return `value` as a float, or say why it is no finite number in range."""
    if not _is_finite(value) or not least <= value <= most:
        raise InputError(f"{name} must be a number {_range(least, most)}, got {value!r}")
    return float(value)


def check_positive(name: str, value: Any) -> float:
    """Return `value` as a float, or say why it is no finite number above zero."""
    if not _is_finite(value) or value <= 0:
        raise InputError(f"{name} must be a number above 0, got {value!r}")
    return float(value)


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, got {value!r}")
    return value


def check_probability(name: str, value: Any) -> float:
    return check_number(name, value, 0, 1)


def unknown(kind: str, name: Any, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest one that is."""
    options = list(choices)
    folded = {option.casefold(): option for option in options}
    nearest = [folded[key] for key in difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.5)]
    listed = ", ".join(options[:24]) + (", ..." if len(options) > 24 else "")
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from: {listed}" if options else "there are none"
    return InputError(f"unknown {kind} {name!r}; {hint}")


def _is_finite(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _range(least: float, most: float) -> str:
    return f"of at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"


def failure(cause: str, rest: str = '; on_invalid="reject" counts and skips such solutions') -> EvaluationError:
    """An error that a history, and a warning about rejected solutions, show by its `cause` alone."""
    error = EvaluationError(cause + rest)
    vars(error)["cause"] = cause
    return error


def cause_of(error: BaseException) -> str:
    own = isinstance(error, EvaluationError) and vars(error).get("cause")
    return own or f"{type(error).__name__}: {error}"
