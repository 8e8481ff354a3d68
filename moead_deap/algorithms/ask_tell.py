"""Driving a run from outside: it stops whenever it needs values, and goes on when it is told them."""

import contextlib
from collections.abc import Sequence
from typing import Any, cast

from deap import tools

from ..errors import InputError
from .evaluation.told import NeedsValues, ToldEvaluator
from .moead import hybrid
from .options import Options
from .run import Run


class AskTell:
    """The run of `eaMOEAD`, with the same arguments, but you evaluate. The toolbox needs no `evaluate`.

    >>> search = AskTell(100, toolbox, ngen=50, seed=1)
    >>> while not search.done:
    ...     search.tell([simulate(individual) for individual in search.ask()])
    >>> search.population, search.logbook

    Args:
        population, toolbox, options: as for `eaMOEAD`.

    Raises:
        InputError: an argument, a part or the checkpoint is wrong.
    """

    def __init__(self, population: list[Any] | int, toolbox: Any, **options: Any) -> None:
        self._run = Run(population, toolbox, Options.of(options), evaluates=False)
        self._evaluator = cast(ToldEvaluator, self._run.engine.evaluator)
        with self._run.active():
            self._go_on()

    def _go_on(self) -> None:
        with contextlib.suppress(NeedsValues):
            hybrid(self._run)

    @property
    def done(self) -> bool:
        """Whether the run is over."""
        return not self._evaluator.rows

    @property
    def population(self) -> list[Any]:
        """A copy of the population."""
        return self._run.genomes.population()

    @property
    def logbook(self) -> tools.Logbook:
        """The log so far."""
        return self._run.logbook

    def ask(self) -> list[Any]:
        """Say what to evaluate next.

        Returns:
            Copies of a generation's children, or of one in steady state.
        """
        return self._evaluator.ask()

    def tell(self, results: Sequence[Sequence[float]], violations: Sequence[Any] | None = None) -> None:
        """Give the values of what `ask` returns.

        Args:
            results: the objective values of each individual, in order.
            violations: the same for the violations, unless the toolbox finds them.

        Raises:
            InputError: the run is over, or the results are refused. Nothing has changed, and you can tell again.
        """
        if self.done:
            raise InputError("the run is over, so there is nothing to tell")
        with self._run.active():
            self._evaluator.tell(results, violations)
            self._go_on()
