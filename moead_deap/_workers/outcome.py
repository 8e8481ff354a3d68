"""One evaluation, wherever it runs, and all that it leaves behind."""

import array
import contextlib
import functools
import math
import operator
import random
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from . import pickling


@dataclass
class Outcome:
    """
    Attributes:
        result, amounts: what `evaluate` and `violation` returned. If either raised, `result` is the exception.
        attributes: all that the individual then had, beside its fitness. `outputs` names those that were set.
        marks: its fitness's `constraint_violation`.
        genes: its genes, if they were changed.
        lost: the attributes that could not leave the worker.
    """

    result: Any
    amounts: Any = None
    seconds: float | None = None
    attributes: dict[str, Any] = field(default_factory=dict)
    outputs: tuple[str, ...] = ()
    marks: Any = None
    genes: Any = None
    lost: tuple[str, ...] = ()

    def __reduce__(self) -> Any:
        """Whatever a pool pickles with, an odd exception or attribute must not cost the values."""
        fields, lost = dict(vars(self)), []
        if isinstance(error := self.result, BaseException):
            where = "".join(traceback.format_tb(error.__traceback__)).rstrip()
            fields["result"] = error if _travels(error) else RuntimeError(f"{type(error).__name__}: {error}")
            if where:
                fields["result"].add_note(f"In the worker:\n{where}")
        if self.attributes and not _travels(self.attributes):
            lost = [name for name, value in self.attributes.items() if not _travels(value)]
            fields["attributes"] = {name: value for name, value in self.attributes.items() if name not in lost}
        return _unpickled, (pickling.dumps(fields | {"lost": tuple(lost)}),)


def _travels(value: Any) -> bool:
    with contextlib.suppress(Exception):
        pickling.loads(pickling.dumps(value))
        return True
    return False


def _unpickled(data: bytes) -> Outcome:
    return Outcome(**pickling.loads(data))


def measure(
    evaluate: Callable[[Any], Any], violation: Callable[[Any], Any] | None, count: int, individual: Any
) -> Outcome:
    """Evaluate an individual with `count` objectives. Nothing else is asked of one that gives no values."""
    before, genes, started, amounts = dict(vars(individual)), genes_of(individual), time.perf_counter(), None
    try:
        result = evaluate(individual)
        if (values := finite_values(result, count)) is not None:
            result, amounts = values, violation and violation(individual)
    except Exception as error:
        result = error
    except SystemExit as error:  # as the script of a simulation may end
        result = RuntimeError(f"the evaluation called exit({error.code!r})")
    return outcome_of(individual, result, amounts, time.perf_counter() - started, before, genes)


def outcome_of(
    individual: Any, result: Any, amounts: Any, seconds: float | None, before: dict[str, Any], genes: Any
) -> Outcome:
    """`before` and `genes` are the individual's attributes and `genes_of` before the evaluation, or None."""
    attributes = {name: value for name, value in vars(individual).items() if name != "fitness"}
    outputs = tuple(name for name, value in attributes.items() if name not in before or before[name] is not value)
    marks = getattr(individual.fitness, "constraint_violation", None)
    if (now := None if genes is None else genes_of(individual)) is None:
        same = True
    elif isinstance(now, np.ndarray):
        same = np.array_equal(now, genes)
    else:
        same = len(now) == len(genes) and all(map(operator.is_, now, genes))
    return Outcome(result, amounts, seconds, attributes, outputs, marks, None if same else now)


def genes_of(individual: Any) -> Any:
    """A shallow copy. An individual of another kind has its genes in its attributes."""
    if isinstance(individual, np.ndarray | array.array):
        return np.array(individual)
    if isinstance(individual, dict):
        return [*individual, *individual.values()]
    return list(individual) if isinstance(individual, list | set) else []


def set_genes(individual: Any, genes: Any) -> None:
    if isinstance(individual, set | dict):
        individual.clear()
        half = len(genes) // 2
        individual.update(genes if isinstance(individual, set) else zip(genes[:half], genes[half:], strict=True))
    elif isinstance(individual, list):  # a GP tree would check the slice
        list.__setitem__(individual, slice(None), genes.tolist() if isinstance(genes, np.ndarray) else genes)
    elif isinstance(individual, array.array):
        individual[:] = array.array(individual.typecode, genes.tolist())
    elif isinstance(individual, np.ndarray):
        if np.shape(genes) != individual.shape:
            raise InputError(f"expected {individual.shape} genes, got {np.shape(genes)}")
        np.asarray(individual)[...] = genes


def finite_values(result: Any, count: int) -> tuple[float, ...] | None:
    values = flattened(result)
    return tuple(values) if len(values) == count and all(map(math.isfinite, values)) else None


def flattened(result: Any) -> list[float]:
    """The numbers of a result in any shape, such as a model's prediction. None at all if it holds anything else."""
    try:
        if isinstance(result, np.ndarray) or hasattr(result, "to_numpy"):
            result = np.asarray(result).ravel().tolist()
        if isinstance(result, str | bytes | dict | set):
            return []
        if not np.iterable(result):
            return [float(result)]
        parts = [[float(item)] if isinstance(item, float) else flattened(item) for item in result]
        return [value for part in parts for value in part] if all(parts) else []
    except (TypeError, ValueError, OverflowError):
        return []


def batch_of_one(evaluate_batch: Callable[[Any], Any], individual: Any) -> Any:
    return evaluate_batch([individual])


_installed: Any = None


def install(measuring: bytes) -> None:
    """Give a local process its pickled `measure` once, however much data that holds."""
    global _installed
    _installed = _loaded(measuring)


@functools.lru_cache(maxsize=2)
def _loaded(measuring: bytes) -> Any:
    return pickling.loads(measuring)


def in_worker(individual: bytes, seed: int, measuring: bytes = b"") -> Outcome:
    """The seed makes what an evaluation draws independent of which worker it gets."""
    random.seed(seed)
    np.random.seed(seed)
    outcome: Outcome = (_loaded(measuring) if measuring else _installed)(pickling.loads(individual))
    return outcome
