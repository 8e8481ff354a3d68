"""How an array of genes is indexed and compared: as a list for DEAP's operators, and as NumPy's for `evaluate`."""

import weakref
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

NUMBERS = {bool, int, float, np.bool_, np.int64, np.float64}
_ARRAY, _get, _asarray = np.ndarray, np.ndarray.__getitem__, np.asarray


class SlicesCopy(np.ndarray):
    """An array that indexes as a list of lists does: a slice is a copy, and a row is the row itself.

    DEAP's crossovers swap slices or rows, and go wrong on NumPy's views. NumPy's own functions count on those, and
    they make their arrays in the class of their argument. So the rule holds only for an array with a `fitness`.
    """

    def __getitem__(self, index: Any) -> Any:
        item = _get(self, index)
        if type(item) in NUMBERS or not isinstance(item, _ARRAY):
            return item
        if (plain := _plain.get(id(self))) is not None:
            if plain.genes is None:
                plain.genes = self.tobytes()
            return _asarray(item)
        if "fitness" not in self.__dict__ and type(self) is not _Row:
            return _asarray(item)
        if item.ndim >= self.ndim:
            return np.array(item)
        row = item.view(_Row)
        _rows_in_use[id(row)] = row
        return row

    def __setitem__(self, index: Any, value: Any) -> None:
        array = _asarray(self)  # NumPy would write to the copy that `__getitem__` gives
        if self.ndim > 1 or isinstance(value, _Row):
            value = getattr(value, "overwritten", value)
            _keep_rows_at(array[index])
        array[index] = value
        _note_assignment(self)

    def __iter__(self) -> Any:
        return iter(_asarray(self)) if self.ndim == 1 else (self[i] for i in range(len(self)))


class _Row(SlicesCopy):
    """A view of a row. If the row is overwritten as a whole, as in a swap, assigning this view gives the old values."""

    overwritten: np.ndarray

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return plain_result(self, result)


_rows_in_use: "weakref.WeakValueDictionary[int, _Row]" = weakref.WeakValueDictionary()


def _keep_rows_at(target: Any) -> None:
    for row in list(_rows_in_use.values()) if isinstance(target, np.ndarray) else ():
        if not hasattr(row, "overwritten") and row.__array_interface__ == target.__array_interface__:
            row.overwritten = np.array(row)


def plain_result(array: np.ndarray, result: Any) -> Any:
    """What a NumPy function of `array` returns."""
    if result is array:  # an operator such as +=
        _note_assignment(array)
        return array
    result = _asarray(result)
    return result if result.ndim else result[()]


class _Comparison(np.ndarray):
    """`==` or `!=` by gene, which `if` and `in` still take for one truth value."""

    truth: bool | None = None

    def __bool__(self) -> bool:
        return bool(_asarray(self)) if self.truth is None else self.truth

    def __array_wrap__(self, result: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return plain_result(self, result)


def compare(first: np.ndarray, second: Any, equal: bool) -> Any:
    """`==` or `!=`: one truth value for two individuals, as DEAP's halls of fame need, and else one for each gene."""
    individuals = isinstance(second, SlicesCopy) and "fitness" in vars(first) and "fitness" in vars(second)
    if individuals and (first.shape != second.shape or not (id(first) in _plain or id(second) in _plain)):
        return np.array_equal(first, second) == equal
    genes = _asarray(first), _asarray(second) if isinstance(second, SlicesCopy) else second
    answer = genes[0] == genes[1] if equal else genes[0] != genes[1]
    if individuals:
        answer = answer.view(_Comparison)
        answer.truth = bool(answer.all() if equal else answer.any())
    return answer


class Plain:
    """Until `end`, this individual is a plain array to its user: its slices are views.

    A function that does `tail = x[1:]; tail -= 1` does not mean to change the solution. So the first slice saves the
    `genes`, and `restore` puts them back unless the individual itself was assigned to.
    """

    __slots__ = ("genes", "key")

    def __init__(self, individual: Any) -> None:
        self.key = id(individual)
        self.genes: bytes | None = None
        _plain[self.key] = self

    def restore(self, individual: Any) -> None:
        if self.genes and self.genes != individual.tobytes() and not individual.dtype.hasobject:
            _asarray(individual)[...] = np.frombuffer(self.genes, individual.dtype).reshape(individual.shape)
        self.genes = None

    def end(self) -> None:
        _plain.pop(self.key, None)


_plain: dict[int, Plain] = {}


def _note_assignment(array: np.ndarray) -> None:
    if (plain := _plain.get(id(array))) is not None:
        plain.genes = b""


def keep_plain(individual: Any) -> Plain:
    """`Plain`, which ends with the individual's life at the latest."""
    plain = Plain(individual)
    if isinstance(individual, SlicesCopy):
        weakref.finalize(individual, plain.end)
    else:
        plain.end()
    return plain


def on_plain_array(function: Callable[[Any], Any], individual: Any) -> Any:
    """Call a function that measures an individual."""
    plain = Plain(individual)
    try:
        return function(individual)
    finally:
        plain.end()
        plain.restore(individual)


def on_plain_arrays(function: Callable[[Any], Any], individuals: Sequence[Any]) -> Any:
    """The same for a function of a list of individuals."""
    marked = [(Plain(individual), individual) for individual in individuals]
    try:
        return function(individuals)
    finally:
        for plain, individual in marked:
            plain.end()
            plain.restore(individual)
