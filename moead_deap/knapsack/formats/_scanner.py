"""The lines and numbers of a benchmark file."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ...errors import InputError
from ..exact import number as exact_number
from ..instance import MAX_VALUE, check_size

_WHOLE = re.compile(r"[+-]?[0-9]{1,200}")
DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|\+?inf")


class WrongSizes(InputError):
    """The numbers at the start of a file cannot be the sizes of its instance."""


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """Each line that holds more than a comment, stripped, with its number."""
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if line := match[0].partition("#")[0].strip():
            yield number, line


def number_of(word: str, line: int, what: str) -> int | float:
    """Profits, objective values and a program's numbers may be negative, and a capacity may be infinite."""
    value = int(word) if _WHOLE.fullmatch(word) else float(word) if DECIMAL.fullmatch(word) else None
    if value is None:
        raise InputError(f"line {line}: expected {what}, found {word[:40]!r}")
    if value < 0 and what not in ("a profit", "an objective value", "a coefficient", "a bound"):
        raise InputError(f"line {line}: {what} cannot be negative, found {word[:40]}")
    if abs(value) > MAX_VALUE and what != "a capacity":
        raise InputError(f"line {line}: {what} cannot exceed {MAX_VALUE:g}")
    if abs(value) > MAX_VALUE:
        return math.inf
    return exact_number(Decimal(word)) if isinstance(value, float) and value else value


class Scanner:
    """Hands out a file's lines or words, and knows the number of the last line that it gave."""

    def __init__(self, text: str, by_word: bool = False) -> None:
        lines = lines_of(text)
        self.pieces = ((number, word) for number, line in lines for word in line.split()) if by_word else lines
        self.line, self.size = 0, len(text)

    def take(self, what: str) -> str:
        self.line, piece = next(self.pieces, (self.line, ""))
        if not piece:
            raise InputError(f"the file ends after line {self.line}, where {what} should follow")
        return piece

    def number(self, what: str) -> Any:
        return number_of(self.take(what), self.line, what)

    def row(self, count: int, whats: list[str], text: str | None = None) -> list[Any]:
        """The `count` numbers of one line. The last of `whats` names all the rest."""
        words = (self.take(whats[0]) if text is None else text).split()
        if len(words) != count:
            raise InputError(
                f"line {self.line}: expected {count} numbers, starting with {whats[0]}, found {len(words)}"
            )
        return [number_of(word, self.line, whats[min(k, len(whats) - 1)]) for k, word in enumerate(words)]

    def promise(self, items: Any, objectives: Any, constraints: Any) -> None:
        """Check a header against the limits and the size of the file."""
        try:
            check_size(items, objectives, constraints)
        except InputError as error:
            raise WrongSizes(f"line {self.line}: {error}") from None
        if items * (objectives + constraints) > self.size:
            raise WrongSizes(f"line {self.line}: the header promises {items} items, more than the file can hold")

    def finish(self) -> None:
        for line, piece in self.pieces:
            raise InputError(f"line {line}: the header promises no more, but {piece[:40]!r} follows")
