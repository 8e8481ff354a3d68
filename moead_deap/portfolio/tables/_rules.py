"""Rules as a user states them, turned into `Rule`s on the items of a file."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._io.text import counted
from ...errors import InputError
from ...knapsack import exact
from ...knapsack.formats import Source
from ...knapsack.instance import Instance
from ...knapsack.rules import Rule
from ._lookup import Cells, LeftOut, Lookup
from ._spelling import as_flags, option

_RANGE = re.compile(r"\s*([0-9]{0,15})\s*(\.\.)?\s*([0-9]{0,15})\s*")
_EXAMPLES = {
    "at_least": {"jobs": 50},
    "per": {"team": "..3"},
    "limit_per": {"team:cost": 500},
    "at_least_per": {"team:jobs": 5},
    "read_as": {"High": 3},
}


class Stated(NamedTuple):
    """One rule as it was given: `--at-least jobs=50` has the kind "at-least", the subject "jobs" and the value "50"."""

    kind: str
    subject: str = ""
    value: Any = None

    def __str__(self) -> str:
        keyword = self.kind.replace("-", "_")
        return option(keyword, self.subject) if self.value is None else option(keyword, self.value, self.subject)


def pairs_of(keyword: str, mapping: Any) -> list[tuple[str, Any]]:
    """The entries of a keyword that takes a mapping."""
    if mapping is not None and not isinstance(mapping, Mapping):
        raise InputError(f"{keyword} must be a mapping such as {_EXAMPLES[keyword]}, got {mapping!r}")
    return [(str(key), value) for key, value in (mapping or {}).items()]


def from_keywords(
    at_least: Any, count: Any, per: Any, limit_per: Any = None, at_least_per: Any = None, **lists: Any
) -> list[Stated]:
    """The rules that the keywords of `read_table` stand for."""
    stated = [Stated("at-least", *pair) for pair in pairs_of("at_least", at_least)]
    stated += [] if count is None else [Stated("count", value=_range_text(count))]
    stated += [Stated("per", subject, _range_text(value)) for subject, value in pairs_of("per", per)]
    stated += [Stated("limit-per", *pair) for pair in pairs_of("limit_per", limit_per)]
    stated += [Stated("at-least-per", *pair) for pair in pairs_of("at_least_per", at_least_per)]
    for kind, texts in lists.items():
        several = isinstance(texts, Iterable) and not isinstance(texts, str)
        stated += [Stated(kind, str(text)) for text in (texts if several else [] if texts is None else [texts])]
    return stated


def named_columns(stated: Sequence[Stated], *kinds: str) -> list[str]:
    """The headers that the rules of these kinds, or of any kind, are sure to need."""
    kinds = kinds or ("at-least", "requires", "conflicts", "per")
    return [subject for kind, subject, _ in stated if kind in kinds and not (kind == "per" and ":" in subject)]


def with_rules(source: Source, stated: Sequence[Stated], cells: Cells | None = None) -> Source:
    """The source with the rules in its instance. A benchmark file has no cells."""
    if not stated:
        return source
    old = source.instance
    reader = _Reader(Lookup(old.item_names, cells))
    for given in {str(given): given for given in stated}.values():
        try:
            getattr(reader, given.kind.replace("-", "_"))(given)
        except InputError as error:
            only_forbids = given.kind in ("exclude", "limit-per") or (
                given.kind == "per" and re.match(r"\s*(0\b|\.\.)", given.value)
            )
            if isinstance(error, LeftOut) and only_forbids:
                reader.meanings.append((str(given), f"nothing, since {error}"))
                continue
            raise InputError(f"{given}: {error}") from None
    instance = Instance(
        *old.given,
        minimize=old.minimize,
        rules=[*old.rules, *reader.rules],
        item_names=old.item_names,
        objective_names=old.objective_names,
        constraint_names=old.constraint_names,
    )
    notes = (*source.notes, *dict.fromkeys(reader.lookup.notes))
    if source.front is not None:
        notes += ("the front in the file is not used, since it knows nothing of the rules",)
    return source._replace(
        instance=instance, front=None, notes=notes, totals=reader.totals, rules=tuple(reader.meanings)
    )


class _Reader:
    """A method for each kind of `Stated` adds its rules, and says what it took the statement to mean."""

    def __init__(self, lookup: Lookup) -> None:
        self.lookup, self.names = lookup, lookup.names
        self.rules: list[Rule] = []
        self.meanings: list[tuple[str, str]] = []
        self.totals: dict[str, np.ndarray] = {}

    def at_least(self, given: Stated) -> None:
        cells = self.lookup.cells
        column = cells.column(given.subject)
        header, amounts = cells.headers[column], cells.amounts[column]
        rule = _rule(given, amounts, at_least=cells.bound(column, given.value))
        self.totals[header] = exact.array(amounts)
        self._add(given, f"the sum of {header} is at least {rule.at_least}", rule)

    def count(self, given: Stated) -> None:
        span = _Range.of(given.value)
        self._add(given, f"{span} of the {counted(len(self.names), 'item')}", span.rule(given, range(len(self.names))))

    def per(self, given: Stated) -> None:
        span, (column, text) = _Range.of(given.value), self.lookup.column_and_text(given.subject)
        if text is not None:
            items = self.lookup.group(column, text)
            self._add(given, f"{span} of {self._some(items)}", span.rule(given, items))
            return
        groups = self.lookup.groups(column)
        rules = (span.rule(given, items, f" ({name})") for name, items in groups.items())
        self._add(given, f"{span} from {_each_of(groups)}", *rules)

    def limit_per(self, given: Stated) -> None:
        self._sums_per(given, "at_most")

    def at_least_per(self, given: Stated) -> None:
        self._sums_per(given, "at_least")

    def _sums_per(self, given: Stated, side: str) -> None:
        cells = self.lookup.cells
        subject, summed = cells.group_and_column(given.subject)
        column, text = self.lookup.column_and_text(subject)
        groups = self.lookup.groups(column) if text is None else {text: self.lookup.group(column, text)}
        amounts, bound = cells.amounts[summed], cells.bound(summed, given.value)
        rules = [
            _rule(given, {item: amounts[item] for item in items}, f" ({name})" * (text is None), **{side: bound})
            for name, items in groups.items()
        ]
        start = f"the sum of {cells.headers[summed]} is {side.replace('_', ' ')} {getattr(rules[0], side)}"
        self._add(given, f"{start} in {_each_of(groups)}", *rules)

    def include(self, given: Stated) -> None:
        items = self.lookup.items(given.subject)
        meaning = f"{self.names[items[0]]} is in" if len(items) == 1 else f"all of {self._some(items)}"
        self._add(given, meaning, _rule(given, dict.fromkeys(items, 1), at_least=len(items)))

    def exclude(self, given: Stated) -> None:
        items = self.lookup.items(given.subject)
        meaning = f"{self.names[items[0]]} is out" if len(items) == 1 else f"none of {self._some(items)}"
        self._add(given, meaning, _rule(given, dict.fromkeys(items, 1), at_most=0))

    def requires(self, given: Stated) -> None:
        for item, others in self._references(given).items():
            start = f"{self.names[item]} requires "
            rules = (Rule(start + self.names[other], {item: 1, other: -1}, at_most=0) for other in others)
            self._add(given, start + "; ".join(self.names[other] for other in others), *rules)

    def conflicts(self, given: Stated) -> None:
        references = self._references(given)
        for item, others in references.items():
            start = f"{self.names[item]} conflicts with "
            new = [other for other in others if other > item or item not in references.get(other, ())]
            rules = (Rule(start + self.names[other], {item: 1, other: 1}, at_most=1) for other in new)
            self._add(given, start + "; ".join(self.names[other] for other in others), *rules)

    def _references(self, given: Stated) -> dict[int, list[int]]:
        references = self.lookup.references(self.lookup.cells.column(given.subject))
        if not references:
            self._add(given, "nothing, since no row names another")
        return references

    def _add(self, given: Stated, meaning: str, *rules: Rule) -> None:
        self.meanings.append((str(given), meaning))
        self.rules += rules

    def _some(self, items: list[int]) -> str:
        return f"{counted(len(items), 'item')}: {_listed([self.names[item] for item in items], 5)}"


class _Range(NamedTuple):
    least: float
    most: float

    @classmethod
    def of(cls, text: str) -> "_Range":
        match = _RANGE.fullmatch(text)
        least, dots, most = match.groups() if match else ("", "", "")
        if not (least or most) or (most and not dots):
            raise InputError(f"{text!r} is no range; write whole numbers as in 3, 2..5, 2.. or ..5")
        if least and most and int(least) > int(most):
            raise InputError(f"the range runs backward; did you mean {most}..{least}?")
        most = most if dots else least
        return cls(int(least or 0), int(most) if most else math.inf)

    def rule(self, given: Stated, items: Iterable[int], group: str = "") -> Rule:
        return _rule(given, dict.fromkeys(items, 1), group, at_least=self.least, at_most=self.most)

    def __str__(self) -> str:
        if self.least == self.most:
            return f"exactly {self.least}"
        if self.most == math.inf:
            return f"at least {self.least}"
        return f"{self.least} to {self.most}" if self.least else f"at most {self.most}"


def _range_text(value: Any) -> str:
    """A number, a text or a pair of which one may be None, as on the command line."""
    if isinstance(value, tuple | list) and len(value) == 2:
        return "..".join("" if end in (None, math.inf) else _range_text(end) for end in value)
    return str(value).removesuffix(".0") if isinstance(value, numbers.Real) else str(value)


def _each_of(groups: Mapping[str, list[int]]) -> str:
    sizes = _listed([f"{name} ({len(items)})" for name, items in groups.items()], 40)
    return f"each of {counted(len(groups), 'group')}: {sizes}"


def _listed(words: Sequence[str], most: int) -> str:
    return "; ".join(words[:most]) + f"; and {len(words) - most} more" * (len(words) > most)


def _rule(given: Stated, amounts: Any, group: str = "", **bounds: float) -> Rule:
    """Its name is the flag that gives it, whoever asks. Messages use the caller's own words."""
    with as_flags():
        rule = Rule(f"{given}{group}", amounts, **bounds)
    rule.wording = f"{given}{group}"
    return rule
