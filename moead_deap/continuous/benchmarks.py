"""The test problems by name, with their true fronts."""

from dataclasses import dataclass

import numpy as np
from deap import base

from ..errors import InputError, check_count, unknown
from ..individuals import MAX_OBJECTIVES
from . import _functions, _lircmop, _mop, _uf
from .operators import make_toolbox

_PROBLEMS = {
    problem.evaluate.__name__: problem for family in (_functions, _uf, _mop, _lircmop) for problem in family.PROBLEMS
}
NAMES = tuple(_PROBLEMS)


@dataclass(frozen=True)
class Benchmark:
    """A test problem, as `benchmark` returns it.

    Args:
        name, variables, objectives: one of `NAMES`, and the problem's sizes.
    """

    name: str
    variables: int
    objectives: int

    def toolbox(self) -> base.Toolbox:
        """The toolbox of `make_toolbox`, with a compiled evaluation and, under constraints, a compiled `violation`."""
        problem = _PROBLEMS[self.name]
        low, up = np.zeros(self.variables), np.ones(self.variables)
        low[self.objectives - 1 :], up[self.objectives - 1 :] = problem.bounds
        toolbox = make_toolbox(problem.evaluate, low, up, objectives=self.objectives)
        if problem.violation is not None:
            toolbox.register("violation", problem.violation)
        return toolbox

    def front(self, *, published: bool = False) -> np.ndarray | None:
        """Up to a few thousand points of the true front.

        Args:
            published: for a UF problem, space the points as CEC 2009 did, so that IGD compares with published tables.

        Returns:
            A row per point; None where the front has no closed form.

        Raises:
            InputError: if `published` is asked of another problem.
        """
        if published:
            if not self.name.startswith("uf"):
                raise InputError(f"only the UF problems have one set of points that papers share, got {self.name}")
            return _uf.published_front(self.name)
        return _PROBLEMS[self.name].front(self.objectives)


def benchmark(name: str, *, variables: int | None = None, objectives: int | None = None) -> Benchmark:
    """One of `NAMES`, by default with its authors' number of variables and, for DTLZ, 3 objectives.

    Args:
        name: such as "zdt1".
        variables, objectives: the sizes, where the problem allows others.

    Returns:
        The problem, with its `toolbox()` and true `front()`.

    Raises:
        InputError: if the name is unknown, or the problem has no such size.
    """
    if name not in NAMES:
        raise unknown("problem", name, NAMES)
    problem = _PROBLEMS[name]
    if not problem.scalable and objectives not in (None, problem.objectives):
        raise InputError(f"{name} has {problem.objectives} objectives, got {objectives!r}")
    objectives = check_count("objectives", problem.objectives if objectives is None else objectives, 2, MAX_OBJECTIVES)
    if variables is None:
        variables = problem.variables + objectives - problem.objectives
    return Benchmark(name, check_count("variables", variables, max(objectives, problem.fewest_variables)), objectives)
