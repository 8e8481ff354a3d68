"""What an archive holds: the points in a tree, and the solution of each under its label."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .._native.simd import LANES
from ..errors import InputError
from ..individuals import as_genes, clone, like
from .subset import thin
from .tree import Tree


class Store:
    """Labels rise in the order of entry. A solution whose point has left stays until the next tidying.

    Attributes:
        signs: what turns the objectives into the minimized ones of `points`.
        version: changes whenever the set does.
        thinnings: how often solutions were dropped for `maxsize`.
    """

    def __init__(self, maxsize: int | None) -> None:
        self.maxsize, self.signs, self.version, self.thinnings = maxsize, np.empty(0), 0, 0
        self._tree: Any = None
        self._next_label = self._room = 0  # the store is tidied when it has filled its room
        self._objects: dict[int, Any] = {}
        # The other solutions are bare genes, of an individual like `_template`, in the order of their labels.
        self._genes, self._gene_labels, self._used = np.empty((0, 0)), np.empty(0, dtype=np.int64), 0
        self._template: Any = None

    def __len__(self) -> int:
        return int(self._tree.count) if self._tree else 0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_tree": self._tree and (self.points.copy(), self.labels.copy())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self._tree:
            held, self._tree = self._tree, None
            self._load(*held)

    @property
    def points(self) -> np.ndarray:
        """The minimized objective values, a column per solution."""
        return np.asarray(self._tree.table[:, : len(self)]) if self._tree else np.empty((len(self.signs), 0))

    @property
    def labels(self) -> np.ndarray:
        return np.asarray(self._tree.labels[: len(self)]) if self._tree else np.empty(0, dtype=np.int64)

    @property
    def entered(self) -> int:
        """How many solutions have ever entered."""
        return self._next_label

    def expect(self, signs: np.ndarray) -> None:
        """Learn the objectives before a solution comes, so that an empty store has a column for each."""
        if not len(self) and signs is not self.signs:
            self.signs, self._tree = signs, None

    def searchable(self) -> Any:
        """The tree, built, for compiled code to search until the set changes. The store must hold a solution."""
        self._tree.merge(np.empty((0, len(self.signs))), self._next_label)
        return self._tree

    def shown(self) -> np.ndarray:
        """The columns on show, in order: all, or an even spread of `maxsize`."""
        order = np.lexsort(self.points[::-1]) if len(self) else np.arange(0)
        return order[thin(self.points[:, order].T, self.maxsize)] if self.maxsize else order

    def genes_of(self, label: int) -> Any:
        """A solution's genes, or the individual that holds them; None if it has been tidied away."""
        row = np.searchsorted(self._gene_labels[: self._used], label)
        return self._genes[row] if row < self._used and self._gene_labels[row] == label else self._objects.get(label)

    def genes(self, columns: np.ndarray) -> np.ndarray:
        labels = self.labels[columns]
        held = np.isin(labels, list(self._objects)) if self._used else np.ones(len(labels), dtype=bool)
        if held.all() or (held.any() and np.shape(self._objects[labels[held][0]]) != self._genes.shape[1:]):
            genes = np.array(list(map(self.genes_of, labels.tolist())))
            return genes if len(genes) else self._genes[:0].copy()
        genes = self._genes.take(np.searchsorted(self._gene_labels[: self._used], labels), axis=0, mode="clip")
        if held.any():
            others = np.array([self._objects[label] for label in labels[held].tolist()])
            genes = genes.astype(np.result_type(genes, others), copy=False)
            genes[held] = others
        return genes

    def individuals(self, columns: Any) -> list[Any]:
        values = (self.points[:, columns].T * self.signs + 0.0).tolist()
        return list(map(self._individual, self.labels[columns].tolist(), values))

    def _individual(self, label: int, values: list[float]) -> Any:
        if label in self._objects:
            return clone(self._objects[label])
        individual = like(self._template, self.genes_of(label), values)
        if hasattr(self._template, "violation"):
            individual.violation = 0.0
        return individual

    def offer_individuals(self, points: np.ndarray, signs: np.ndarray, individuals: list[Any]) -> None:
        """Offer a row of minimized objectives for each individual."""
        taken = self._merge(points, signs)
        self._objects.update(enumerate((clone(individuals[row]) for row in taken.tolist()), self._next_label))
        self._entered(len(taken))

    def offer_genes(self, points: np.ndarray, signs: np.ndarray, genes: np.ndarray, template: Any) -> None:
        """The same without making individuals: a row of genes for each."""
        if genes.dtype != self._genes.dtype or genes.shape[1] != self._genes.shape[1]:
            self._unpack(self._gene_labels[: self._used].tolist())
            self._genes, self._gene_labels, self._used = genes[:0].copy(), self._gene_labels[:0], 0
        self._template, taken = template, self._merge(points, signs)
        if not len(taken):
            return
        used, stop = self._used, self._used + len(taken)
        if stop > len(self._genes):
            self._keep_genes(np.arange(used), stop + stop // 2)
        genes.take(taken, axis=0, out=self._genes[used:stop], mode="clip")
        self._gene_labels[used:stop], self._used = np.arange(self._next_label, self._next_label + len(taken)), stop
        self._entered(len(taken))

    def subset(self, columns: np.ndarray, maxsize: int) -> "Store":
        twin = Store(maxsize)
        vars(twin).update(vars(self), maxsize=maxsize, _tree=None, _room=len(columns), _objects=dict(self._objects))
        twin._load(self.points[:, columns], self.labels[columns])
        twin._tidy(0)
        return twin

    def numbering(self) -> dict[str, Any]:
        """What a part that remembers labels needs, beside the solutions, to go on as if never stopped."""
        left = sorted({*self._objects, *self._gene_labels[: self._used].tolist()} - {*self.labels.tolist()})
        genes = [as_genes(self.genes_of(label)) for label in left]
        if any(vector is None or vector.shape != genes[0].shape for vector in genes):  # type: ignore[union-attr]
            left, genes = [], []
        return {
            "labels": self.labels,
            "left": left,
            "genes": np.array(genes),
            "room": self._room,
            "next": self._next_label,
            "tree": self._tree and {"room": len(self._tree.labels), "layout": self._tree.layout()},
        }

    def renumber(self, numbering: dict[str, Any]) -> None:
        """Apply `numbering` to a store that has just been offered the same solutions, in the order of their columns."""
        if not self._tree or not numbering["tree"]:
            return
        self._objects = dict(zip(numbering["labels"].tolist(), map(self.genes_of, self.labels.tolist()), strict=True))
        self._objects.update(zip(numbering["left"], numbering["genes"], strict=True))
        self._next_label, self._room = numbering["next"], numbering["room"]
        points, self._tree = self.points, Tree(len(self.signs), numbering["tree"]["room"])
        self._tree.load(points, numbering["labels"])
        self._tree.arrange(numbering["tree"]["layout"])

    def _unpack(self, labels: Iterable[int]) -> None:
        """Turn bare genes into individuals, before genes of another shape come."""
        columns = np.flatnonzero(np.isin(self.labels, list(labels)))
        self._objects.update(zip(self.labels[columns].tolist(), self.individuals(columns), strict=True))

    def _merge(self, points: np.ndarray, signs: np.ndarray) -> np.ndarray:
        if signs is not self.signs:
            if len(self) and not np.array_equal(signs, self.signs):
                raise InputError("this archive holds solutions with other fitness weights; use a new one")
            self.signs, self._tree = signs, self._tree if len(self) else None
        if not self._tree or self._tree.count + len(points) >= self._room:
            self._tidy(len(points))
        return np.asarray(self._tree.merge(points, self._next_label))

    def _entered(self, count: int) -> None:
        if not count:
            return
        self._next_label, self.version, held = self._next_label + count, self.version + 1, self._tree.count
        # Thinning after every insertion would cost more than the search, so a quarter more may pile up unseen.
        if self.maxsize and held > 1.25 * self.maxsize:
            columns, self.thinnings = self.shown(), self.thinnings + 1
            self._load(self.points[:, columns], self.labels[columns])
            self._tidy(0)
        elif len(self._objects) + self._used > 1.5 * held + 100:
            self._tidy(0)

    def _load(self, points: np.ndarray, labels: np.ndarray) -> None:
        if not self._tree or len(self._tree.labels) < self._room:
            self._tree = Tree(len(self.signs), 2 * self._room)
        self._tree.load(points, labels)

    def _tidy(self, expected: int) -> None:
        """Forget the solutions whose points have left, and make room for `expected` more."""
        self._room = (2 * (len(self) + expected) // LANES + 1) * LANES
        if not self._tree or len(self._tree.labels) < self._room:
            self._load(self.points, self.labels)
        labels = np.sort(self.labels)
        if self._objects:
            self._objects = {label: self._objects[label] for label in labels.tolist() if label in self._objects}
            labels = np.setdiff1d(labels, list(self._objects), assume_unique=True)
        self._keep_genes(np.searchsorted(self._gene_labels[: self._used], labels), len(self) * 3 // 2 + 200)

    def _keep_genes(self, rows: np.ndarray, room: int) -> None:
        genes, labels = np.empty((room, self._genes.shape[1]), self._genes.dtype), np.empty(room, dtype=np.int64)
        self._genes.take(rows, axis=0, out=genes[: len(rows)], mode="clip")
        labels[: len(rows)] = self._gene_labels[rows]
        self._genes, self._gene_labels, self._used = genes, labels, len(rows)
