"""The rows of genes that compiled parts work on, and the way there and back for DEAP individuals."""

from typing import Any

import numpy as np

from . import rng
from ._native.blocks import Block, Call
from .errors import InputError
from .individuals import as_genes, write_genes


class Rows(Block):
    """What the parts on genes work on: a solution per row."""

    forgiving = False  # whether an evaluation that raises leaves NaN instead

    def __init__(self, genes: np.ndarray, objectives: np.ndarray, violations: np.ndarray, rng: rng.Generator) -> None:
        super().__init__(genes=genes, objectives=objectives, violations=violations, rng=rng)


def _write_sequence(individual: Any, everywhere: Any, genes: np.ndarray) -> None:
    write_genes(individual, genes)


class OnIndividuals:
    """A compiled part on genes, called as DEAP calls its slot: the genes are copied to rows and back."""

    def __init__(
        self, part: Any, parameters: dict[str, Any], count: int, objectives: int, generator: rng.Generator
    ) -> None:
        self.part, self.parameters, self.count = part, parameters, count
        self.objectives, self.generator = objectives, generator
        self.dtype: Any = None
        self.shape: tuple[int, ...] = ()
        self.bound: dict[Any, tuple[Call, Rows, list[np.ndarray]]] = {}

    def prepare(self, individual: Any) -> None:
        """Bind the part to rows that fit this individual."""
        genes = as_genes(individual)
        if genes is None:
            raise self._refusal()
        self.dtype, self.shape = genes.dtype, genes.shape
        if (self.dtype, self.shape) not in self.bound:
            room = np.zeros((self.count, len(genes)), dtype=genes.dtype)
            rows = Rows(room, np.zeros((1, self.objectives)), np.zeros(1), self.generator)
            self.bound[self.dtype, self.shape] = self.part._bind(rows, self.parameters, self.count), rows, list(room)
        self.write: Any = np.ndarray.__setitem__ if isinstance(individual, np.ndarray) else _write_sequence
        self.call, self.rows, self.room = self.bound[self.dtype, self.shape]

    def __call__(self, *individuals: Any) -> Any:
        slot = self.part._slot
        if slot == "mate":
            return self._mate(individuals)
        if slot in ("mutate", "repair"):
            self.change(individuals[0])
            return individuals
        self._load(individuals[0])
        self.call(0)
        return tuple(self.rows.objectives[0].tolist()) if slot == "evaluate" else float(self.rows.violations[0])

    def change(self, individual: Any) -> None:
        self._load(individual)
        self.call(0)
        self.write(individual, ..., self.room[0])

    def _mate(self, parents: tuple[Any, ...]) -> tuple[Any, ...]:
        self._load(parents[0])
        room = self.room
        for k in range(1, self.count):
            if len(parents[k]) != self.shape[0]:
                raise self._refusal()
            room[k][...] = parents[k]
        children = self.call(0)
        for k in range(children):
            self.write(parents[k], ..., room[k])
        return parents[:children]

    def _load(self, individual: Any) -> None:
        if getattr(individual, "dtype", False) is not self.dtype or individual.shape != self.shape:
            self.prepare(individual)
        self.room[0][...] = individual

    def on_its_own(self, individuals: tuple[Any, ...]) -> Any:
        """The call, drawing from the run in progress or, outside one, from `random`."""
        if "rng" not in self.part._parameters:
            return self(*individuals)
        with rng.lent_to(self.generator):
            return self(*individuals)

    def _refusal(self) -> InputError:
        part = self.part
        return InputError(f"{part._slot}: the compiled part {part.__name__} needs vectors of numbers of one length")
