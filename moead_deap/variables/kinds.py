"""The kinds of variable, and the gene that stands for each: a float, which for `log` is the value's logarithm."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..errors import InputError

REAL, INTEGER, CHOICE = range(3)


def _check_bounds(variable: Any, kind: type, wanted: str) -> None:
    low, high = variable.low, variable.high
    if not all(isinstance(x, kind) and not isinstance(x, bool) and abs(x) < 2.0**1022 for x in (low, high)):  # type: ignore[arg-type]
        raise InputError(f"{variable}: the bounds must be {wanted}")
    if low > high:
        raise InputError(f"{variable}: the lower bound comes first")


@dataclass(frozen=True)
class Real:
    """A number from `low` to `high`.

    Args:
        low, high: the bounds, which are included.
        log: search on a logarithmic scale, for a value whose order of magnitude is open.

    Raises:
        InputError: the bounds are not finite or not in order, or with `log` not above 0.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    kind = REAL

    def __post_init__(self) -> None:
        _check_bounds(self, numbers.Real, "finite numbers")
        if self.log and self.low <= 0:
            raise InputError(f"{self}: a logarithmic scale needs bounds above 0")

    def gene_of(self, value: Any) -> float:
        """The gene that stands for a value. `value_of` goes back."""
        return math.log10(value) if self.log else float(value)

    def value_of(self, gene: float) -> float:
        """The value that a gene stands for."""
        return float(min(max(10.0**gene, self.low), self.high)) if self.log else gene

    def holds(self, value: Any) -> bool:
        """Whether the variable can take this value."""
        return isinstance(value, numbers.Real) and self.low <= value <= self.high  # type: ignore[operator]


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`.

    Args:
        low, high: the bounds, which are included.

    Raises:
        InputError: the bounds are no whole numbers, or not in order.
    """

    low: int
    high: int
    kind = INTEGER

    def __post_init__(self) -> None:
        _check_bounds(self, numbers.Integral, "whole numbers")
        if max(abs(self.low), abs(self.high)) >= 2**52:
            raise InputError(f"{self}: the bounds must lie within ±2**52; use a Real")

    gene_of, value_of = staticmethod(float), staticmethod(round)

    def holds(self, value: Any) -> bool:
        """Whether the variable can take this value."""
        return isinstance(value, numbers.Real) and self.low <= value <= self.high and value == round(value)  # type: ignore[operator]


class Choice:
    """One of several options, which have no order.

    Args:
        options: any values, such as texts.

    Raises:
        InputError: there are none, or they are one text or a set, whose order would differ from run to run.
    """

    kind = CHOICE

    def __init__(self, options: Iterable[Any]) -> None:
        listed = not isinstance(options, str | bytes | set | frozenset) and isinstance(options, Iterable)
        self.options = tuple(options.tolist() if hasattr(options, "tolist") else options) if listed else ()
        if not self.options:
            raise InputError(f"Choice needs a list of options, as in Choice(['steel', 'wood']), got {options!r}")

    def __repr__(self) -> str:
        return f"Choice({list(self.options)!r})"

    def gene_of(self, value: Any) -> float:
        """The gene that stands for a value. `value_of` goes back."""
        return float(self.options.index(value))

    def value_of(self, gene: float) -> Any:
        """The value that a gene stands for."""
        return self.options[round(gene)]

    def holds(self, value: Any) -> bool:
        """Whether the variable can take this value."""
        return value in self.options


Variable = Real | Integer | Choice


def gene_bounds(variable: Variable) -> tuple[float, float]:
    if isinstance(variable, Choice):
        return 0.0, len(variable.options) - 1.0
    return variable.gene_of(variable.low), variable.gene_of(variable.high)
