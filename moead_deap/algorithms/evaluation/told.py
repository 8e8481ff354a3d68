"""Evaluating by the caller of `AskTell`."""

from typing import Any

from ..._arrays import keep_plain
from ...individuals import violation_of
from ...state import State
from .._toolbox import Slots
from ..genomes import Genomes
from .results import PythonEvaluator


class NeedsValues(BaseException):
    """Stops the run where it is. `moead.hybrid` goes on from there when it is called again."""


class ToldEvaluator(PythonEvaluator):
    """`rows` are those whose values the run waits for."""

    def __init__(self, state: State, genomes: Genomes, slots: Slots) -> None:
        super().__init__(state, genomes, slots)
        self.rows: list[int] = []
        self._asked: list[Any] = []
        self._clone = slots["clone"]

    def evaluate(self, first: int, stop: int) -> None:
        self.rows = self.pending_rows(first, stop)
        if self.rows:
            raise NeedsValues

    def ask(self) -> list[Any]:
        self._asked = [self._clone(self.genomes.blank(row)) for row in self.rows]
        for individual in self._asked:
            keep_plain(individual)
        return list(self._asked)

    def tell(self, results: Any, violations: Any) -> None:
        batch = list(map(self.genomes.blank, self.rows))
        for individual, asked in zip(batch, self._asked, strict=False):
            if (marks := violation_of(asked)) is not None and violations is None:
                individual.violation = marks
        self.accept_all(self.rows, batch, results, violations)
        self.rows, self._asked = [], []
