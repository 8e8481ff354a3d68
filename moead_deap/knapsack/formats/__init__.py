"""The benchmark formats, recognized by content, and their front files."""

import itertools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._io.files import PathLike, decode, read_bytes, read_text, write_text
from ...errors import InputError
from .._whole import sums_as_text, whole_row
from ..instance import MAX_CONSTRAINTS, Instance
from ..rules import Rule
from ._scanner import DECIMAL, Scanner, WrongSizes, lines_of, number_of
from .unsupported import READ, UnknownFormat, is_workbook, refuse_unsupported

_TITLE = re.compile(r"\(\s*([0-9]{1,18})\s*knapsacks?\s*,\s*([0-9]{1,18})\s*items?\s*\)", re.IGNORECASE)

_SIZES = ("items", "objectives", "constraints")


class Source(NamedTuple):
    """An instance, and how its file was read."""

    instance: Instance
    format: str
    front: np.ndarray | None = None  # the exact front, if the file holds it
    notes: tuple[str, ...] = ()  # what the reader decided or left out
    is_table: bool = False
    totals: Mapping[str, np.ndarray] = {}  # the amounts of each column that has a lower bound
    rules: tuple[tuple[str, str], ...] = ()  # each flag as it was given, and as it was understood
    command: str = ""  # the command line that asked for all this
    cells: Any = None  # a table's headers and the rows of its items

    def sums(self, genes: np.ndarray) -> dict[str, list[str]]:
        """For each column of `totals`, the sums of these solutions as exact text."""
        return {name: sums_as_text(genes, row, *whole_row(row, np.rint)) for name, row in self.totals.items()}


def read(path: PathLike) -> Instance:
    """Read a file in the Zitzler–Thiele, vOptLib, mobkp, Kirlik–Sayın, Ishibuchi or MOrepo format.

    Args:
        path: the file, whose format is told by its content.

    Returns:
        The instance.

    Raises:
        InputError: if the file cannot be read, is of another format, or has a wrong line, which is named.
    """
    return load(path).instance


def load(path: PathLike) -> Source:
    """As `read`, with the same argument and errors, but return a `Source`: also the format and any exact front."""
    data = read_bytes(path)
    refuse_unsupported(data, path)
    if is_workbook(data):
        raise UnknownFormat(f"{path}: this is a workbook or an archive, and no benchmark file")
    text = decode(data, path)[0]
    try:
        return _parse(text)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None


def write(instance: Instance, path: PathLike) -> None:
    """Write the Zitzler–Thiele format, which has a capacity for each objective and maximizes all.

    Args:
        instance: what to write. Its names are not kept.
        path: the file, which is replaced only once the new one is complete.

    Raises:
        InputError: if the format cannot hold the instance, or the file cannot be written.
    """
    if instance.constraints != instance.objectives or instance.minimize:
        raise InputError(f"the Zitzler–Thiele format needs a capacity per objective, all maximized; got {instance}")
    if not instance.is_classic:
        raise InputError("the Zitzler–Thiele format has no rules and no negative weights or capacities")
    lines = [f"knapsack problem specification ({instance.objectives} knapsacks, {instance.items} items)"]
    for j, capacity in enumerate(instance.given.capacities.tolist()):
        lines += ["=", f"knapsack {j + 1}:", f" capacity: +{capacity}".removesuffix(".0")]
        for i, (weight, profit) in enumerate(
            zip(instance.given.weights[j].tolist(), instance.given.profits[j].tolist(), strict=True)
        ):
            lines += [f" item {i + 1}:", f"  weight: +{weight}", f"  profit: {'+' * (profit >= 0)}{profit}"]
    write_text(path, "\n".join(lines) + "\n")


def read_front(path: PathLike, instance: Instance) -> np.ndarray:
    """Read a front of `instance`, a point a line, with or without a header. A negated one is turned around.

    Args:
        path: a text file, such as a benchmark's front or our `front.csv`.
        instance: the problem that the front belongs to.

    Returns:
        An array of shape (points, objectives).

    Raises:
        InputError: if the file cannot be read, has no points, or has a wrong line, which is named.
    """
    text, count = read_text(path), instance.objectives
    promised, points, labeled = None, [], False
    try:
        for place, (number, line) in enumerate(lines_of(text)):
            fields = re.split(r"\s*[,;]\s*|\s+", line.rstrip(",;"))
            if place == 0 and (header := re.fullmatch(r"length of the list\s*=\s*([0-9]{1,18})", line, re.IGNORECASE)):
                promised = int(header[1])
            elif place == 0 and not any(map(DECIMAL.fullmatch, fields)):
                labeled = True  # such as our front.csv, which has more columns
            elif len(fields) < count or (len(fields) > count and not labeled):
                raise InputError(f"line {number}: expected {count} objective values, found {len(fields)}")
            else:
                points.append([number_of(field, number, "an objective value") for field in fields[:count]])
        if not points or promised not in (None, len(points)):
            raise InputError(f"expected {promised or 'some'} points, found {len(points)}")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    front = np.array(points, dtype=float)
    return -front + 0.0 if (front <= 0).all() and (instance.profits >= 0).all() else front


def _parse(text: str) -> Source:
    head = [line for _, line in itertools.islice(lines_of(text), 12)]
    if not head:
        raise InputError("the file is empty")
    if any(_TITLE.search(line) or re.match(r"knapsack\s*1\s*:", line, re.IGNORECASE) for line in head):
        return _zitzler(text)
    if re.search(r"\b(max|min)sum\b", " ".join(head[:4]), re.IGNORECASE):
        return _morepo(text)
    unknown = f"line {next(lines_of(text))[0]}: {head[0][:40]!r} starts a format that we do not read"
    shape = [len(line.split()) for line in head[:3]]
    if shape[0] > 2 or not DECIMAL.fullmatch(head[0].split()[0]):
        raise UnknownFormat(f"{unknown}; {READ}")
    name, reader = _by_shape(text, head)
    try:
        return reader(text)
    except InputError as error:
        # These formats are bare numbers, so a file that fails may be a damaged one or of another format.
        if any(count > 1 for count in shape[1 : 2 if name == "mobkp" else 3]):
            raise InputError(f"{unknown}; {READ}") from None
        if isinstance(error, WrongSizes):
            raise InputError(f"{unknown} (as {name}, {error}); {READ}") from None
        raise InputError(f"{error}, if this is the {name} format; {READ}") from None


def _by_shape(text: str, head: list[str]) -> tuple[str, Callable[[str], Source]]:
    if len(head[0].split()) == 2:
        return "mobkp", _mobkp
    if any(line.startswith("[") for line in head):
        return "Kirlik–Sayın", _kirlik
    # The third number is vOptLib's one constraint or Ishibuchi's first capacity.
    if head[2:3] == ["1"] or re.search(r"^\s*#\s*K\s*$", text, re.MULTILINE):
        return "vOptLib", _voptlib
    return "Ishibuchi", _ishibuchi


def _zitzler(text: str) -> Source:
    reader = Scanner(text)
    reader.pieces = (piece for piece in reader.pieces if piece[1].strip("="))
    while not (title := _TITLE.search(line := reader.take("a title such as (2 knapsacks, 100 items)"))):
        if re.match(r"knapsack\s*1\s*:", line, re.IGNORECASE):
            raise InputError(f"line {reader.line}: a title such as (2 knapsacks, 100 items) must come first")
    objectives, items = int(title[1]), int(title[2])
    reader.promise(items, objectives, objectives)

    def labeled(label: str, what: str | None = None) -> Any:
        line = reader.take(f"'{label}:'")
        name, _, value = line.partition(":")
        if name.lower().split() != label.split() or (what is None and value):
            raise InputError(f"line {reader.line}: expected '{label}:', found {line[:40]!r}")
        return what and number_of(value.strip(), reader.line, what)

    profits, weights, capacities = [], [], []
    for j in range(objectives):
        labeled(f"knapsack {j + 1}")
        capacities.append(labeled("capacity", "a capacity"))
        rows = [
            (labeled(f"item {i + 1}"), labeled("weight", "a weight"), labeled("profit", "a profit"))
            for i in range(items)
        ]
        weights.append([row[1] for row in rows])
        profits.append([row[2] for row in rows])
    reader.finish()
    return Source(Instance(profits, weights, capacities), "Zitzler–Thiele")


def _voptlib(text: str) -> Source:
    # One published set lost the line break between the comment "# N" and its number.
    reader = Scanner(re.sub(r"^[ \t]*#[ \t]*N[ \t]*([0-9]+)(?=\s*#)", r"\1", text, count=1, flags=re.MULTILINE), True)
    items, objectives, constraints = (reader.number(f"the number of {name}") for name in _SIZES)
    reader.promise(items, objectives, constraints)
    profits = [[reader.number("a profit") for _ in range(items)] for _ in range(objectives)]
    weights, capacities = [], []
    for _ in range(constraints):
        weights.append([reader.number("a weight") for _ in range(items)])
        capacities.append(reader.number("a capacity"))
    reader.finish()
    return Source(Instance(profits, weights, capacities), "vOptLib")


def _ishibuchi(text: str) -> Source:
    reader = Scanner(text, by_word=True)
    items, objectives = (reader.number(f"the number of {name}") for name in _SIZES[:2])
    reader.promise(items, objectives, objectives)
    profits, weights, capacities = [], [], []
    for _ in range(objectives):
        capacity = reader.number("a capacity")
        pairs = [(reader.number("a weight"), reader.number("a profit")) for _ in range(items)]
        profits.append([pair[1] for pair in pairs])
        if capacity < math.inf:  # 1e+155 says that there is no such constraint
            weights.append([pair[0] for pair in pairs])
            capacities.append(capacity)
    reader.finish()
    return Source(Instance(profits, weights, capacities), "Ishibuchi")


def _mobkp(text: str) -> Source:
    reader = Scanner(text)
    items, objectives = reader.row(2, [f"the number of {name}" for name in _SIZES[:2]])
    reader.promise(items, objectives, 1)
    capacity = reader.row(1, ["a capacity"])
    weights, *profits = zip(*(reader.row(objectives + 1, ["a weight", "a profit"]) for _ in range(items)), strict=True)
    reader.line, line = next(reader.pieces, (reader.line, "0"))
    (size,) = reader.row(1, ["the size of the front"], line)
    if not isinstance(size, int) or size > len(text):
        raise InputError(f"line {reader.line}: the file cannot hold a front of {size} points")
    front = [reader.row(objectives, ["an objective value"]) for _ in range(size)]
    reader.finish()
    return Source(Instance(profits, [weights], capacity), "mobkp", np.array(front, dtype=float) if front else None)


def _kirlik(text: str) -> Source:
    reader = Scanner(re.sub(r"[][]", r" \g<0> ", text.replace(",", " ")), by_word=True)
    objectives, items = reader.number("the number of objectives"), reader.number("the number of items")
    reader.promise(items, objectives, 1)
    capacity = reader.number("a capacity")

    def bracketed(count: int, element: Callable[[], Any]) -> list[Any]:
        expect("[")
        elements = [element() for _ in range(count)]
        expect("]")
        return elements

    def expect(bracket: str) -> None:
        if (word := reader.take(repr(bracket))) != bracket:
            raise InputError(f"line {reader.line}: expected {bracket!r}, found {word[:40]!r}")

    profits = bracketed(objectives, lambda: bracketed(items, lambda: reader.number("a profit")))
    weights = bracketed(items, lambda: reader.number("a weight"))
    reader.finish()
    return Source(Instance(profits, [weights], [capacity]), "Kirlik–Sayın")


def _morepo(text: str) -> Source:
    reader = Scanner(text, by_word=True)
    items, rows, objectives = (
        reader.number(f"the number of {name}") for name in ("items", "constraints", "objectives")
    )
    reader.promise(items, objectives, 0)

    def one_of(what: str, *words: str) -> int:
        if (word := reader.take(what).lower()) not in words:
            raise InputError(f"line {reader.line}: expected {what}, found {word[:40]!r}")
        return words.index(word)

    if not isinstance(rows, int):
        raise InputError(f"line {reader.line}: the number of constraints must be a whole number, got {rows}")
    minimize = [j for j in range(objectives) if one_of("maxsum or minsum", "maxsum", "minsum")]
    profits = [[reader.number("a profit") for _ in range(items)] for _ in range(objectives)]
    matrix = [[reader.number("a coefficient") for _ in range(items)] for _ in range(rows)]
    sides = [(one_of("0, 1 or 2 for ≥, ≤ or =", "0", "1", "2"), reader.number("a bound")) for _ in range(rows)]
    binary = "0 or 1 as a variable's bound, since an item is in or out"
    lower, upper = ([one_of(binary, "0", "1") for _ in range(items)] for _ in range(2))
    reader.finish()
    weights: list[list[float]] = []
    capacities, rules = [], []
    for number, (amounts, (sense, side)) in enumerate(zip(matrix, sides, strict=True), 1):
        if sense == 1 and len(weights) < MAX_CONSTRAINTS:
            weights.append(amounts)
            capacities.append(side)
        else:
            least, most = -math.inf if sense == 1 else side, math.inf if sense == 0 else side
            rules.append(Rule(f"constraint {number}", amounts, at_least=least, at_most=most))
    rules += [Rule(f"item {i + 1} is in", {i: 1}, at_least=1) for i in range(items) if lower[i]]
    rules += [Rule(f"item {i + 1} is out", {i: 1}, at_most=0) for i in range(items) if not upper[i]]
    return Source(Instance(profits, weights, capacities, minimize=minimize, rules=rules), "MOrepo")
