"""`Archive`: the non-dominated solutions seen so far, read like a DEAP hall of fame."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._slots.results import total_violation
from ..errors import InputError, check_count
from ..individuals import like, signs_of, violation_of
from .store import Store
from .subset import thin
from .volume import pick


class Archive(Sequence[Any]):
    """The non-dominated feasible solutions seen so far, one per objective vector. Pass it as `halloffame`.

    It reads like DEAP's `ParetoFront`: a sequence of individuals, best first objective first. Each read gives a
    copy. With `maxsize` it shows at most that many, evenly spread and with the best of each objective among them.

    Args:
        maxsize: the most solutions to show, or None for all.

    Raises:
        InputError: `maxsize` is no whole number above 0.
    """

    def __init__(self, maxsize: int | None = None) -> None:
        self.maxsize = None if maxsize is None else check_count("maxsize", maxsize, 1)
        self.clear()

    def clear(self) -> None:
        """Forget every solution."""
        self._store = Store(self.maxsize)
        self._shown: tuple[Any, np.ndarray] = None, np.arange(0)

    def update(self, population: Iterable[Any]) -> None:
        """Offer solutions.

        Args:
            population: evaluated individuals. Those with a `violation` above zero are left out.

        Raises:
            InputError: one has no finite values, or other fitness weights than the archive's.
        """
        population = list(population)
        feasible = [individual for individual in population if _is_feasible(individual)]
        if not feasible:
            return store_of(self).expect(signs_of(population)) if population else None
        signs = signs_of(feasible)
        values = [individual.fitness.values for individual in feasible]
        if any(len(row) != len(signs) for row in values) or not np.isfinite(values).all():
            raise InputError("an archive takes evaluated individuals only, with finite fitness values")
        store_of(self).offer_individuals(np.array(values) * signs, signs, feasible)

    @property
    def objectives(self) -> np.ndarray:
        """The objective values, a row per solution."""
        return np.ascontiguousarray(self._store.points[:, self._columns()].T * self._store.signs + 0.0)

    @property
    def genes(self) -> np.ndarray:
        """The genes, a row per solution, if the solutions are vectors of one length."""
        return self._store.genes(self._columns())

    @property
    def items(self) -> list[Any]:
        """The solutions as a list, as DEAP's halls of fame give them."""
        return list(self)

    def thinned(self, size: int) -> "Archive":
        """Pick some of the solutions, spread as `maxsize` spreads them.

        Args:
            size: how many at most.

        Returns:
            A new archive.
        """
        twin, columns = Archive(size), self._columns()
        twin._store = self._store.subset(columns[thin(self._store.points[:, columns].T, size)], size)
        return twin

    def __len__(self) -> int:
        return min(len(self._store), self.maxsize or len(self._store))

    def __getitem__(self, index: Any) -> Any:
        columns = self._columns()[index]
        return self._store.individuals(columns) if isinstance(index, slice) else self._store.individuals([columns])[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __repr__(self) -> str:
        return f"<Archive of {len(self)} solutions>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_store" in state:
            return vars(self).update(state)
        self.maxsize = state["maxsize"]  # a pickle of release 1.0
        self.clear()
        values = (state["_table"][:, : state["_count"]].T * state["_signs"] + 0.0).tolist()
        held = map(state["_solutions"].get, state["_labels"][: state["_count"]].tolist())
        self.update(
            x if hasattr(x, "fitness") else like(state["_template"], x, f) for x, f in zip(held, values, strict=True)
        )

    def _columns(self) -> np.ndarray:
        """The columns on show, in order. Looking changes nothing that a later update depends on."""
        key = store_of(self).version, self.maxsize
        if self._shown[0] != key:
            self._shown = key, self._store.shown()
        return self._shown[1]


def store_of(archive: Archive) -> Store:
    """For the loop and the local search, which offer and read solutions without making individuals."""
    archive._store.maxsize = archive.maxsize
    return archive._store


def short_list(archive: Archive, size: int, worst_point: np.ndarray) -> Archive:
    """A new archive of at most `size` solutions: the best of each objective, and those that add most hypervolume."""
    twin, store, columns = Archive(size), store_of(archive), archive._columns()
    twin._store = store.subset(columns[pick(store.points[:, columns].T, size, worst_point * store.signs)], size)
    return twin


def _is_feasible(individual: Any) -> bool:
    marks = violation_of(individual) if hasattr(individual, "fitness") else None
    return marks is None or total_violation(marks) == 0
