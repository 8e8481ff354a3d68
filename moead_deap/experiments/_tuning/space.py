"""The open values of an algorithm's table, as a tree from which a trial draws one setting."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...errors import InputError, unknown
from .._config import Place, spell
from .._ranges import is_mark


@dataclass
class Range:
    name: str
    low: float
    high: float
    log: bool
    step: float | None
    whole: bool

    def draw(self, trial: Any) -> float:
        if self.whole:
            return int(trial.suggest_int(self.name, self.low, self.high, log=self.log, step=self.step or 1))
        value = trial.suggest_float(self.name, self.low, self.high, log=self.log, step=self.step)
        scale = self.step / 1e6 if self.step else min(self.high - self.low, value if self.log else math.inf)
        # A few digits are all that runs can tell apart, and all that a paper would print.
        return float(min(max(round(value, 2 - math.floor(math.log10(scale))), self.low), self.high))


@dataclass
class Choices:
    name: str
    options: list[Any]


def parse(value: Any, place: Place) -> Any:
    """`value` with a `Range` or `Choices` for each mark and each sweep."""
    if isinstance(value, list):
        if not value:
            raise InputError(f"{spell(place)}: there is nothing to choose from")
        # As in a sweep, a list within the list is a value, and so keeps both pairs of brackets.
        options = [[item] if isinstance(item, list) else parse(item, (*place, k)) for k, item in enumerate(value)]
        return Choices(spell(place), options) if len(options) > 1 else options[0]
    if not isinstance(value, dict):
        return value
    if value.keys() - {"log", "step"} == {"low", "high"}:
        raise InputError(f"{spell(place)}: write a range as {{ min = {value['low']}, max = {value['high']} }}")
    if not is_mark(value):
        return {key: parse(item, (*place, key)) for key, item in value.items()}
    if "choices" not in value:
        return _range(value, spell(place))
    if len(value) > 1 or not isinstance(value["choices"], list):
        raise InputError(f"{spell(place)}: choices takes a list, and no other key beside it")
    return parse(value["choices"], place)


def _range(table: dict[str, Any], name: str) -> Range:
    keys = ("min", "max", "log", "step")
    for key in table:
        if key not in keys:
            raise InputError(f"{name}: {unknown('key of a range', key, keys)}")
    low, high, log, step = table.get("min"), table.get("max"), table.get("log", False), table.get("step")
    numbers: list[Any] = [low, high] if step is None else [low, high, step]
    if low is None or high is None:
        raise InputError(f"{name}: a range needs both min and max")
    if not all(type(number) in (int, float) and math.isfinite(number) for number in numbers):
        raise InputError(f"{name}: a range takes finite numbers, got {numbers}")
    if low >= high:
        raise InputError(f"{name}: min must be below max, got {low} and {high}")
    if not isinstance(log, bool):
        raise InputError(f"{name}: log must be true or false, got {log!r}")
    if log and (low <= 0 or step is not None):
        raise InputError(f"{name}: a log scale needs a min above 0, and takes no step")
    if step is not None and not 0 < step <= high - low:
        raise InputError(f"{name}: step must be above 0 and at most max - min, got {step}")
    whole = all(isinstance(number, int) for number in numbers) and numbers != [0, 1]  # 0 to 1 means a share
    return Range(name, low, high, log, step, whole)


def is_open(node: Any) -> bool:
    return isinstance(node, Range | Choices) or (isinstance(node, dict) and any(map(is_open, node.values())))


def draw(node: Any, trial: Any) -> Any:
    """One setting, from an Optuna trial. What lies within a choice is drawn only if that choice is."""
    if isinstance(node, Range):
        return node.draw(trial)
    if isinstance(node, Choices):
        return draw(node.options[trial.suggest_categorical(node.name, range(len(node.options)))], trial)
    return {key: draw(item, trial) for key, item in node.items()} if isinstance(node, dict) else node


def examples(node: Any) -> Iterator[Any]:
    """A few settings that between them hold every choice and both ends of every range."""
    if isinstance(node, Range):
        yield from (end if node.whole else float(end) for end in (node.low, node.high))
    elif isinstance(node, Choices):
        yield from itertools.chain.from_iterable(map(examples, node.options))
    elif isinstance(node, dict):
        each = {key: list(examples(item)) for key, item in node.items()}
        for k in range(max(map(len, each.values()), default=1)):
            yield {key: values[k % len(values)] for key, values in each.items()}
    else:
        yield node


def untuned(table: dict[str, Any]) -> dict[str, Any]:
    """The table without its open values, and without the parts whose name is open."""
    return {
        key: untuned(node) if isinstance(node, dict) else node
        for key, node in table.items()
        if not is_open(node) or (isinstance(node, dict) and not is_open(node.get("name")))
    }
