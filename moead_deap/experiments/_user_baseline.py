"""Running a user's own baseline: a function that gets a toolbox, the first population and a budget."""

import copy
import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .._native import clock
from ..algorithms.genomes.objects import on_individuals
from ..algorithms.moead import hybrid
from ..algorithms.options import Options
from ..algorithms.run import Run
from ..errors import InputError, ToolboxWarning
from ..individuals import clone, same_genome


class _BudgetSpent(BaseException):
    """No `except Exception` in the user's function can hold it up."""


class UserBaseline:
    """
    Attributes:
        population: the last one that the function has shown, at first the one that it gets.
        evaluations, seconds: spent so far, the first population's included.
    """

    def __init__(self, size: int, toolbox: Any, seed: int, options: dict[str, Any]) -> None:
        self._archive = options.get("halloffame")
        self._run = run = Run(size, toolbox, Options(ngen=0, seed=seed, halloffame=self._archive))
        by_generations = size * (options.get("ngen", np.inf) + 1)
        self.budget = int(min(by_generations, options.get("max_evaluations", np.inf)))
        with run.active():
            hybrid(run)
            self.population = run.genomes.population()
            for individual in self.population:
                individual.violation = getattr(individual, "violation", 0.0)
            self._toolbox = copy.copy(toolbox)
            for slot in ("mate", "mutate"):
                setattr(self._toolbox, slot, on_individuals(slot, run.slots[slot], run.state, self.population[0]))
        for name in ("evaluate_batch", "violation"):  # they would evaluate past the count
            vars(self._toolbox).pop(name, None)
        self._toolbox.register("evaluate", self._evaluate)
        self._toolbox.register("clone", run.slots["clone"])
        self.evaluations, self._origin = run.progress.evaluations, clock() - run.logbook.seconds
        self._watch: Callable[[], Any] = lambda: None

    @property
    def seconds(self) -> float:
        return float(clock() - self._origin)

    def run(self, function: Callable[..., Any], watch: Callable[[], Any]) -> None:
        """`watch` is called whenever there is more to score."""
        watch()
        if self._archive is not None:
            self._watch = watch
        answer = None
        try:
            with self._run.streams:
                answer = function(self._toolbox, list(map(clone, self.population)), self.budget - self.evaluations)
                for population in answer if inspect.isgenerator(answer) else [answer]:
                    self._take(population)
                    watch()
                    if self.evaluations == self.budget:
                        break
        except _BudgetSpent:
            if answer is None:
                raise InputError(
                    f"the baseline asked for more than its {self.budget} evaluations; stop in time, or yield each "
                    "generation's population"
                ) from None
        if self.evaluations < self.budget:
            message = f"the baseline used only {self.evaluations} of its {self.budget} evaluations"
            warnings.warn(message, ToolboxWarning, stacklevel=1)

    def _take(self, population: Any) -> None:
        members = list(population) if np.iterable(population) else []
        if not members or not all(getattr(getattr(x, "fitness", None), "valid", False) for x in members):
            raise InputError(f"a baseline must give a list of evaluated individuals, got {population!r:.80}")
        self.population = list(map(clone, members))

    def _evaluate(self, individual: Any) -> tuple[float, ...]:
        """Repair the individual in place, set its fitness and `violation`, and return its values."""
        if self.evaluations >= self.budget:
            raise _BudgetSpent
        self.evaluations += 1
        run, row = self._run, self._run.search.size
        run.engine.place(row, individual)
        run.engine.evaluator.evaluate(row, row + 1)
        run.search.observe(row, row + 1)
        (evaluated,) = run.genomes.individuals([row])
        if hasattr(individual, "__setitem__") and not same_genome(individual, evaluated):
            individual[0 : len(individual)] = evaluated
        vars(individual).update(vars(clone(evaluated)), violation=float(run.search.true_violations[row]))
        if self._archive is not None:
            self._archive.update([individual])
        self._watch()
        return tuple(individual.fitness.values)
