"""`Rule`: a demand on the chosen items, beyond the capacities."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError, check_count
from .exact import number

__all__ = ["Rule"]

MAX_VALUE = 1e100


class Rule:
    """The `amounts` of the chosen items must sum to at least `at_least` and at most `at_most`.

    The arguments are kept as attributes, to be read only. `amounts` becomes a mapping without the zeros.

    Args:
        name: what messages call it.
        amounts: a number for each item, or a mapping from the indices of some items to theirs. They may be negative.
        at_least, at_most: the bounds on the sum. Give one or both.

    Raises:
        InputError: if neither bound is given, or an amount, an index or a bound is no valid number.

    >>> Rule("exactly nine", [1] * 400, at_least=9, at_most=9)
    >>> Rule("item 3 needs item 7", {3: 1, 7: -1}, at_most=0)
    """

    wording = ""  # what messages call it, if not by its name

    def __init__(
        self,
        name: str,
        amounts: Sequence[float] | Mapping[int, float],
        *,
        at_least: float = -math.inf,
        at_most: float = math.inf,
    ) -> None:
        self.name = str(name)
        if isinstance(amounts, str | set | frozenset) or not hasattr(amounts, "__len__"):
            raise InputError(f"rule {self.name!r}: amounts must be a list of numbers or a mapping, got {amounts!r}")
        self._length = None if isinstance(amounts, Mapping) else len(amounts)
        pairs = amounts.items() if isinstance(amounts, Mapping) else enumerate(amounts)
        checked = {check_count(f"rule {self.name!r}: an item's index", i): self._number(x) for i, x in pairs}
        self.amounts = {item: amount for item, amount in sorted(checked.items()) if amount}
        self.at_least = at_least if at_least == -math.inf else self._number(at_least)
        self.at_most = at_most if at_most == math.inf else self._number(at_most)
        if (self.at_least, self.at_most) == (-math.inf, math.inf):
            raise InputError(f"rule {self.name!r} demands nothing; give at_least or at_most")

    def _number(self, value: Any) -> int | float:
        value = value.item() if getattr(value, "shape", None) == () else value
        if not isinstance(value, numbers.Number) or isinstance(value, complex) or not abs(float(value)) <= MAX_VALUE:  # type: ignore[arg-type]
            raise InputError(f"rule {self.name!r}: {value!r} is not a finite number up to {MAX_VALUE:g}")
        return number(value)

    def _fits(self, items: int) -> bool:
        return self._length in (None, items) and max(self.amounts, default=0) < items

    def __repr__(self) -> str:
        return f"<Rule {self.name!r}: {len(self.amounts)} items, from {self.at_least} to {self.at_most}>"


def checked(rules: Any, items: int) -> tuple[Rule, ...]:
    """The rules of an instance with so many items."""
    rules = (rules,) if isinstance(rules, Rule | str) or not hasattr(rules, "__iter__") else tuple(rules)
    for rule in rules:
        if not isinstance(rule, Rule):
            raise InputError(f"rules must be a list of knapsack.Rule, got {rule!r}")
        if not rule._fits(items):
            raise InputError(f"rule {rule.name!r} needs {items} amounts, or indices from 0 to {items - 1}")
    return tuple(rules)
