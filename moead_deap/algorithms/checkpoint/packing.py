"""Individuals, halls of fame and logs as what a checkpoint can hold."""

import array
import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np
from deap import tools

from ..._workers import pickling
from ...archive import Archive, store_of
from ...errors import InputError
from ...individuals import as_matrix, has_one_type, like


def pack(individuals: Sequence[Any]) -> dict[str, Any]:
    """Vectors of numbers need no pickle. A list that mixes types is kept as a list, so that each gene keeps its own."""
    genes: Any = as_matrix(individuals) if individuals else np.empty((0, 0))
    if genes is not None and individuals and not has_one_type(individuals):
        genes = list(map(list, individuals)) if all(map(_is_plain_list, individuals)) else None
    if genes is None:
        return {"pickle": np.frombuffer(_pickled(individuals), dtype=np.uint8)}
    marks = [getattr(individual.fitness, "constraint_violation", None) for individual in individuals]
    return {
        "genes": genes,
        "weighted_values": np.array(
            [x.fitness.wvalues or [np.nan] * len(x.fitness.weights) for x in individuals], float
        ),
        "violations": [getattr(individual, "violation", None) for individual in individuals],
        "marks": {k: mark for k, mark in enumerate(marks) if mark is not None},
    }


def _is_plain_list(individual: Any) -> bool:
    """Whether the container gives each gene back with its type, which it does not for an `IntEnum`, say."""
    kinds = set(map(type, individual)) - {bool, int, float}
    return isinstance(individual, list) and all(issubclass(kind, np.generic) for kind in kinds)


def _pickled(individuals: Sequence[Any]) -> bytes:
    try:
        return pickle.dumps(list(individuals))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        advice = "define what they hold at the top level of a module, and use functools.partial for a lambda"
        raise InputError(f"a checkpoint must pickle these individuals, and cannot ({error}); {advice}") from None


def unpack(packed: dict[str, Any], template: Any, path: Any, may_unpickle: bool) -> list[Any]:
    """Individuals of the class of `template`. Unpickling can run code, so a run that cannot need it may not."""
    if "pickle" in packed and not may_unpickle:
        raise of_another("kind of individual", path)
    if "pickle" in packed:
        return _unpickled(packed["pickle"].tobytes(), path)
    if len(packed["genes"]) and not isinstance(template, list | np.ndarray | array.array):
        raise of_another("kind of individual", path)
    individuals = [like(template, genes) for genes in packed["genes"]]
    for individual, values, violation in zip(individuals, packed["weighted_values"], packed["violations"], strict=True):
        individual.fitness.wvalues = () if np.isnan(values).all() else tuple(values.tolist())
        if violation is not None:
            individual.violation = violation
    for k, mark in packed.get("marks", {}).items():
        individuals[k].fitness.constraint_violation = mark
    return individuals


def _unpickled(data: bytes, path: Any) -> list[Any]:
    try:
        return list(pickling.loads(data))
    except (AttributeError, ImportError) as error:
        raise InputError(f"{path}: its individuals need something that is gone: {error}") from None


def width_of(individuals: Sequence[Any]) -> int | None:
    """The number of genes, if these are vectors of numbers of one length."""
    genes = as_matrix(individuals)
    return None if genes is None else genes.shape[1]


def of_another(what: str, path: Any) -> InputError:
    return InputError(f"{path}: this checkpoint is of a run with another {what}; name a new file")


def pack_hall(hall: Any) -> dict[str, Any] | None:
    if hall is not None and not isinstance(hall, Archive | tools.HallOfFame):
        raise InputError(f"a checkpoint can store an Archive or a DEAP hall of fame, not {hall!r}")
    return (
        None
        if hall is None
        else pack(store_of(hall).individuals(slice(None)) if isinstance(hall, Archive) else list(hall))
    )


def refill_hall(hall: Any, individuals: list[Any]) -> None:
    hall.clear()
    if isinstance(hall, Archive):
        hall.update(individuals)
    else:
        hall.items, hall.keys = individuals, [individual.fitness for individual in reversed(individuals)]


def pack_log(logbook: tools.Logbook) -> dict[str, Any]:
    chapters = {name: pack_log(chapter) for name, chapter in logbook.chapters.items()}
    return {"header": logbook.header, "records": list(logbook), "chapters": chapters}


def unpack_log(packed: dict[str, Any], logbook: tools.Logbook) -> None:
    logbook.header, logbook[:] = packed["header"], packed["records"]
    for name, chapter in packed["chapters"].items():
        unpack_log(chapter, logbook.chapters[name])
