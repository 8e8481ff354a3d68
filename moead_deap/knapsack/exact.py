"""Numbers that keep every digit they were given with. A plain float stands for the decimal that it prints as."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError


class LongFloat(float):
    """The float nearest to `value`, which has more digits than a float holds. It prints as `value`."""

    value: int | Decimal | Fraction

    def __repr__(self) -> str:
        return str(self.value)


def number(value: Any) -> int | float:
    """An int if the number is whole and fits in 64 bits, else a float that loses no digit of it."""
    if isinstance(value, LongFloat):
        return value
    near = float(value)
    if not math.isfinite(near):
        return near
    if value and not near:
        raise InputError(f"the number {value} is too close to 0 to be used")
    if (whole := int(value)) == value and abs(whole) < 2**63:
        return whole
    value = whole if isinstance(value, numbers.Integral) else value
    if not isinstance(value, int | Decimal | Fraction) or Decimal(repr(near)) == value:
        return near
    long = LongFloat(near)
    long.value = value
    return long


def fraction(value: float) -> Fraction:
    """What a finite `number` stands for."""
    return Fraction(*_ratio(value))


def _ratio(value: float) -> tuple[int, int]:
    if isinstance(value, LongFloat):
        return value.value.as_integer_ratio()
    return (int(value), 1) if value % 1 == 0 and abs(value) < 2**63 else Decimal(repr(value)).as_integer_ratio()


def array(values: Any) -> np.ndarray:
    """An array of int64 or of float64 if that loses nothing, else of objects, each a `number`."""
    plain = np.array(values, order="C")
    if plain.dtype.kind not in "biufO":
        raise TypeError("not numbers")
    if plain.dtype.kind in "bi":
        return plain.astype(np.int64)
    floats = plain.astype(float) + 0.0
    if not (isinstance(values, np.ndarray) and plain.dtype.kind == "f"):
        given = np.array(values, dtype=object).ravel().tolist()
        if not set(map(type, given)) <= {int, float} or (np.abs(floats) >= 2**53).any():
            given = list(map(number, given))
            if all(type(each) is int for each in given):
                return np.array(given, dtype=np.int64).reshape(plain.shape)
            if any(isinstance(each, LongFloat) or float(each) != each for each in given):
                return np.array(given, dtype=object).reshape(plain.shape)
    whole = np.all((np.abs(floats) < 2.0**63) & (floats == np.floor(floats)))
    return floats.astype(np.int64) if whole else floats


def integers(row: np.ndarray) -> tuple[np.ndarray, int]:
    """A row of an `array` as Python's ints, which have no largest, and their common denominator."""
    ratios = list(map(_ratio, row.tolist()))
    common = math.lcm(*{below for _, below in ratios})
    return np.array([above * (common // below) for above, below in ratios], dtype=object), common


def nearest(values: np.ndarray) -> np.ndarray:
    """An `array` for numpy to compute with: itself, or its nearest floats."""
    return values.astype(float) if values.dtype == object else values
