"""Driving a run from outside: it stops whenever it needs values, and goes on when it is told them."""

from collections.abc import Sequence
from typing import Any, cast

from deap import tools

from ..errors import InputError, check_count
from .evaluation.told import NeedsValues, ToldEvaluator
from .moead import hybrid
from .options import Options
from .run import Run


class AskTell:
    """The run of `eaMOEAD`, with the same arguments, but you evaluate. The toolbox needs no `evaluate`.

    With a `checkpoint`, each `ask` and `tell` writes it, so the program may end between any two calls.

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
        self._waiting = False
        with self._run.active():
            self._go_on()

    def _go_on(self) -> None:
        self._waiting = False  # and stays so if a part raises
        try:
            hybrid(self._run)
        except NeedsValues:
            self._waiting = True

    @property
    def done(self) -> bool:
        """Whether the run is over."""
        return not self._waiting

    @property
    def population(self) -> list[Any]:
        """A copy of the population."""
        return self._run.genomes.population()

    @property
    def logbook(self) -> tools.Logbook:
        """The log so far."""
        return self._run.logbook

    @property
    def pending(self) -> list[Any]:
        """The individuals that were asked for and not yet told, also before a restart."""
        return [self._evaluator.copy_of(job) for job in self._evaluator.open_jobs() if job.started and self._waiting]

    def ask(self, count: int | None = None) -> list[Any]:
        """Say what to evaluate next. What you change or set on these individuals before `tell` is kept.

        Args:
            count: how many that were not asked for before. Without it, all that the run waits for: the rest of a
                generation, or one child in steady state.

        Returns:
            Individuals; fewer than `count` near the end of the budget.
        """
        count = None if count is None else check_count("count", count, 1)
        if self.done:
            return []
        with self._run.active():
            asked = self._evaluator.ask(count)
            self._run.save_after_call()
        return asked

    def tell(
        self,
        results: Sequence[Sequence[float]],
        violations: Sequence[Any] | None = None,
        *,
        individuals: Sequence[Any] | None = None,
    ) -> None:
        """Give the values of individuals that were asked for.

        Args:
            results: the objective values of each individual, in order.
            violations: the same for the violations, unless the toolbox finds them.
            individuals: any of `pending` in any order, or their genes. By default, what the last `ask` returned.

        Raises:
            InputError: the run is over, or the results are refused. Nothing has changed, and you can tell again.
        """
        if self.done:
            raise InputError("the run is over, so there is nothing to tell")
        with self._run.active():
            self._evaluator.tell(results, violations, individuals)
            self._go_on()
            if self._waiting:
                self._run.save_after_call()
