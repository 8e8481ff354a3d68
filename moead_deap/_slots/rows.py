"""The rows of genes that compiled parts work on, and the way there and back for DEAP individuals."""

import types
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._native.blocks import Block, Call
from ..errors import InputError
from ..individuals import as_genes, write_genes
from ..rng import Generator
from .definition import Definition
from .results import MOST_CONSTRAINTS


class Rows(Block):
    """What the parts on genes work on: a solution per row. If `forgiving`, an evaluation that raises leaves NaN."""

    def __init__(self, genes: np.ndarray, results: Any, rng: Generator, forgiving: bool = False) -> None:
        """`results` has the arrays that the parts write to, under the names that `Search` gives them."""
        arrays = {name: getattr(results, name) for name in ("objectives", "amounts", "constraints")}
        super().__init__(genes=genes, violations=results.true_violations, rng=rng, forgiving=forgiving, **arrays)


class Violation(float):
    """What a compiled `violation` gives Python: the total, which still knows its `amounts`."""

    amounts: list[float]


class OnIndividuals:
    """A compiled part on genes, called as DEAP calls its slot: the genes are copied to rows and back."""

    def __init__(
        self, part: Definition, keywords: dict[str, Any], count: int, objectives: int, rng: Generator, state: Any
    ) -> None:
        self.part, self.keywords, self.count = part, keywords, count
        self.objectives, self.rng, self.state = objectives, rng, state
        self._bound: dict[Any, tuple[Call, Rows, list[np.ndarray]]] = {}

    def __call__(self, *individuals: Any) -> Any:
        call, rows, room = self.load(individuals)
        changed = call(0)
        if self.part.slot == "evaluate":
            return tuple(rows.objectives[0].tolist())
        if self.part.slot == "violation":
            total = Violation(rows.violations[0])
            total.amounts = rows.amounts[0, : rows.constraints[0]].tolist()
            return total
        children = individuals[: changed or 1]
        for child, genes in zip(children, room):  # noqa: B905 (the keyword is slow)
            write_genes(child, genes)
        return children

    def load(self, individuals: Sequence[Any]) -> tuple[Call, Rows, list[np.ndarray]]:
        """Copy the genes to rows of a type that holds them all, and bind the part to those."""
        vectors: list[Any] = [x if isinstance(x, np.ndarray) else as_genes(x) for x in individuals]
        kinds = tuple([None if vector is None else (vector.dtype, vector.shape) for vector in vectors])
        bound = self._bound.get(kinds) or self._bind(kinds, vectors)
        for row, vector in zip(bound[2], vectors):  # noqa: B905
            row[...] = vector
        return bound

    def _bind(self, kinds: Any, vectors: list[Any]) -> tuple[Call, Rows, list[np.ndarray]]:
        part = self.part
        if any(as_genes(vector) is None for vector in vectors) or len(set(map(len, vectors))) > 1:
            raise InputError(f"{part.slot}: the compiled part {part.name} needs vectors of numbers of one length")
        room = np.zeros((self.count, len(vectors[0])), dtype=np.result_type(*(vector.dtype for vector in vectors)))
        results = types.SimpleNamespace(objectives=np.zeros((1, self.objectives)), true_violations=np.zeros(1))
        results.amounts, results.constraints = np.zeros((1, MOST_CONSTRAINTS)), np.zeros(1, dtype=np.int64)
        rows = Rows(room, results, self.rng)
        self._bound[kinds] = part.bind(rows, self.keywords, self.state, self.count), rows, list(room)
        return self._bound[kinds]
