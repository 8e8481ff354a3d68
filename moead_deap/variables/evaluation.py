"""Calling a function of named variables, and reading its named outputs."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from .._workers.outcome import flattened
from ..errors import InputError, Mistake, failure, unknown
from .kinds import Variable


class Evaluation:
    """The `evaluate` of `make_toolbox`. `bounds` has a name, a sign and a number for each limit: +1 if upper."""

    def __init__(
        self,
        function: Callable[..., Any],
        variables: dict[str, Variable],
        objectives: list[str],
        bounds: list[tuple[str, int, float]],
    ) -> None:
        self.function, self.variables, self.objectives, self.bounds = function, variables, objectives, bounds

    def decode(self, individual: Any) -> dict[str, Any]:
        """The variables' values, by name."""
        pairs = zip(self.variables.items(), individual.tolist(), strict=True)
        return {name: variable.value_of(gene) for (name, variable), gene in pairs}

    def encode(self, values: Mapping[str, Any]) -> list[float]:
        for name, variable in self.variables.items():
            if name not in values or not variable.holds(values[name]):
                raise InputError(f"start: {name!r} must be a value of {variable}, got {values.get(name)!r}")
        return [variable.gene_of(values[name]) for name, variable in self.variables.items()]

    def __call__(self, individual: Any) -> tuple[float, ...]:
        individual.variables = self.decode(individual)
        return self.take(individual, self.function(**individual.variables))

    def take(self, individual: Any, returned: Any) -> tuple[float, ...]:
        """Set `outputs` and `violation`, and return the objective values."""
        if type(returned) is not dict:
            returned = returned._asdict() if hasattr(returned, "_asdict") else returned
            if returned is None:
                raise failure("the function returned None, and no dictionary of outputs")
            if not hasattr(returned, "keys"):
                example = ", ".join(f"{name!r}: ..." for name in self.objectives)
                raise Mistake(f"the function must return its outputs by name, as {{{example}}}, got {returned!r:.80}")
        individual.outputs = outputs = dict(returned)
        if self.bounds:
            amounts = [sign * (self._number(individual, name) - bound) for name, sign, bound in self.bounds]
            individual.violation = [-1.0 if amount == -math.inf else amount for amount in amounts]
            individual.margins = tuple(individual.violation)
            if max(amounts) > 0 and any(outputs.get(name, 0) is None for name in self.objectives):
                return ()  # it has spared the simulation of a design that breaks a limit
        return tuple([self._number(individual, name) for name in self.objectives])

    def _number(self, individual: Any, name: str) -> float:
        """An objective or a limit may name a variable, too."""
        outputs = individual.outputs
        if name not in outputs and name not in individual.variables:
            raise Mistake(f"the function's answer lacks an output: {unknown('output', name, map(str, outputs))}")
        value = outputs[name] if name in outputs else individual.variables[name]
        numbers = [value] if type(value) is float else [math.nan] if value is None else flattened(value)
        if len(numbers) != 1:
            raise Mistake(f"the output {name!r} must be one number, got {value!r:.80}")
        if not math.isfinite(numbers[0]):
            raise failure(f"the output {name!r} is {value}", f" for {individual.variables}")
        return numbers[0]
