"""Users' numbers as whole ones, so that sums are exact and cannot overflow. A row is one of an `exact.array`."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from . import exact

_LARGEST_SUM = 2**62
Scale = int | float


def whole_row(row: np.ndarray, rounding: Any) -> tuple[np.ndarray, Scale]:
    """The row times its scale, and the scale: an int power of ten where that is exact, else a float power of two."""
    row = exact.array(row) if row.dtype == object else row
    floats = row.astype(float)
    total = float(np.abs(floats).sum())
    scales = [10**digits for digits in range(16) if total * 10**digits < _LARGEST_SUM]
    if scales and row.dtype.kind == "i":
        return row.astype(np.int64), 1
    for scale in scales:
        scaled = np.rint(floats * scale)
        if row.dtype != object:
            largest = np.abs(scaled).max(initial=0)
            if largest >= 2**53 or not np.array_equal(scaled / scale, row):
                continue
            if largest < 10**15:  # with more digits, two decimals can share a float
                return scaled.astype(np.int64), scale
        whole, common = exact.integers(row)
        if scale % common == 0:
            return (whole * (scale // common)).astype(np.int64), scale
    binary = 2.0 ** min(61 - math.frexp(total)[1], 1000)
    return rounding(floats * binary).astype(np.int64), binary


def whole_rows(rows: np.ndarray, rounding: Any) -> tuple[np.ndarray, list[Scale]]:
    pairs = [whole_row(row, rounding) for row in rows]
    return np.array([row for row, _ in pairs], dtype=np.int64).reshape(rows.shape), [scale for _, scale in pairs]


def inequality(row: np.ndarray, limit: float, sign: int = 1, *, wide: bool = False) -> tuple[np.ndarray, int, bool]:
    """`sign * row @ genes <= sign * limit` in whole numbers: the amounts, the limit, and whether they were rounded.

    Amounts that do not fit in 64 bits are rounded up, unless `wide` asks for Python's ints. The limit is at most the
    largest possible sum, and at least one below the least.
    """
    whole, scale = whole_row(row, np.rint)
    is_long = wide or isinstance(scale, float)
    if is_long:
        whole, scale = exact.integers(row)
    whole = sign * whole
    least, most = int(whole[whole < 0].sum()), int(whole[whole > 0].sum())
    bound = most if limit == math.inf else math.floor(sign * exact.fraction(limit) * Fraction(scale))
    bound = max(least - 1, min(most, bound))
    if wide or not is_long:
        return whole, bound, False
    step = max(math.gcd(*whole), 1)
    if rounded := (most - least) // step >= _LARGEST_SUM:
        step = 10 ** len(str(2 * (most - least) // _LARGEST_SUM))  # a power of ten leaves short decimals exact
    whole = (-(-whole // step)).astype(np.int64)
    return whole, int(whole[whole > 0].sum()) if bound == most else bound // step, rounded


def sums_as_text(genes: np.ndarray, row: np.ndarray, whole: np.ndarray, scale: Scale) -> list[str]:
    """The sums of a row, given its `whole_row`. Floats of like size that it rounded get the digits of a float."""
    if isinstance(scale, float):
        if (row := exact.array(row)).dtype.kind == "f" and np.abs(row).max() < 2**53 and _are_alike(row):
            return list(map(repr, (np.einsum("si,i->s", genes, whole) / scale).tolist()))
        whole, scale = exact.integers(row)
        sums = [whole[chosen != 0].sum() for chosen in genes]
    else:
        sums = np.einsum("si,i->s", genes, whole).tolist()
    if scale == 1:
        return list(map(str, sums))
    digits = Context(prec=500)
    return [format(digits.divide(Decimal(total), scale).normalize(digits), "f") for total in sums]


def _are_alike(row: np.ndarray) -> bool:
    sizes = np.abs(row[row != 0])
    return bool(sizes.sum() < 1e9 * sizes.min())
