"""The numbers that people write in a cell."""

import functools
import re
import unicodedata
from decimal import Decimal
from typing import Any, NamedTuple

Cell = str | Decimal  # a number only where a workbook stores one


class Reading(NamedTuple):
    """What a cell may mean."""

    values: dict[str, Decimal]  # by decimal mark; empty if the cell is no number
    unit: str = ""
    is_dash: bool = False  # the accountant's zero


class Replaced(str):
    """A cell's text that the user has given a number."""

    reading: Reading


_NO_NUMBER = Reading({})
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|KRW|TRY|SGD|HKD"
_UNIT = re.compile(rf"(?:[A-Z]{{1,2}})?[$¢-¥₠-⃀]|[%円元원]|{_CODES}|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|руб\.?")
_GRAMMARS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}([{other} '’])(?:[0-9]{{2,3}}\2)*[0-9]{{3}})"
        rf"(?:[{mark}]([0-9]*))?([eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in (".,", ",.")
}
_SIGNED = re.compile(r"\((.*)\)|-(.*)|(.*)-|\+?(.*)", re.DOTALL)
_NO_CENTS = re.compile(r"(?<=[0-9])[.,]-+$")
_AS_TEXT = re.compile(r"""="(.*)"|'(.*)""")
_DIGIT = re.compile(r"\d")
_PLAIN = str.maketrans(
    dict.fromkeys("−‐‑‒–—―▲△", "-") | dict.fromkeys("\u200e\u200f\u061c\u202a\u202b\u202c", "") | {"٫": ".", "٬": " "}
)
_MISSING = re.compile(r"|#?n/?\.?a\.?|nan|null|none|nil|tb[acd]|unknown|\?+|\.+", re.IGNORECASE)


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it is."""
    return isinstance(cell, str) and not isinstance(cell, Replaced) and bool(_MISSING.fullmatch(cell))


def is_number(cell: Cell) -> bool:
    return bool(interpret(cell).values)


def interpret(cell: Cell) -> Reading:
    """Read a number under both decimal marks, past currency signs, thousands separators and signs in any style."""
    if isinstance(cell, Replaced):
        return cell.reading
    if isinstance(cell, Decimal) or (cell.isascii() and cell.isdigit() and len(cell) < 100):
        value = Decimal(cell)
        return Reading({".": value, ",": value})
    if not cell or len(cell) > 200:
        return _NO_NUMBER
    return _interpret_text(cell)


@functools.lru_cache(1000)
def _interpret_text(cell: str) -> Reading:
    text = cell if cell.isascii() else _plain(cell)
    if quoted := _AS_TEXT.fullmatch(text):
        text = quoted[1] or quoted[2] or ""
    unit = ""
    if found := _UNIT.search(text):  # one in the midst of digits leaves a trace that no grammar accepts
        unit, text = found[0], f"{text[: found.start()]}\0{text[found.end() :]}"
    text = text.strip("\0 ")
    if text in ("-", "--"):
        return Reading(dict.fromkeys(_GRAMMARS, Decimal(0)), unit, is_dash=True)
    shape: Any = _SIGNED.fullmatch(_NO_CENTS.sub("", text) if text.endswith("-") else text)
    sign, digits = "-" if shape.lastindex < 4 else "", shape[shape.lastindex].strip("\0 ")
    values = {}
    for mark, grammar in _GRAMMARS.items():
        if match := grammar.fullmatch(digits):
            whole, gap, part, power = match.groups("")
            if whole or part:
                value = Decimal(f"{sign}{whole.replace(gap, '') or 0}.{part or 0}{power}")
                values[mark] = value / 100 if unit == "%" else value
    return Reading(values, unit)


def _plain(text: str) -> str:
    """With ASCII for the digits, signs and spaces of any script; nothing if it has the likes of ² or ½."""
    normal = unicodedata.normalize("NFKC", text)
    if normal != text and any(unicodedata.category(character) == "No" for character in text):
        return ""
    if not any(digit in normal for digit in "0123456789"):
        normal = _DIGIT.sub(lambda digit: str(int(digit[0])), normal)
    return normal.translate(_PLAIN)
