"""A pymoo problem by its name, and its front."""

import contextlib
import functools
import importlib.util
from typing import Any
from unittest import mock

import numpy as np

from .. import weights
from ..errors import InputError
from . import _catalog

_MOST_WFG_POSITIONS = 12  # pymoo's front starts from 2 ** k solutions


def require(user: str) -> None:
    if importlib.util.find_spec("pymoo") is None:
        raise InputError(f"{user} needs pymoo: install this package with the extra [pymoo]")


def problem_of(name: str, variables: int | None, objectives: int | None, parameters: dict[str, Any]) -> Any:
    """A problem by pymoo's name for it, or by the import path of a class or a function."""
    from pymoo.core.problem import Problem
    from pymoo.problems import get_problem

    sizes = {key: size for key, size in (("n_var", variables), ("n_obj", objectives)) if size}
    given = sizes | parameters
    if name.lower().startswith("wfg") and ":" not in name:  # pymoo has no default sizes for these
        count = given.setdefault("n_obj", 3)
        given.setdefault("n_var", given.get("k", max(4, 2 * (count - 1))) + 20)
    make = _catalog.find("pymoo", name) if ":" in name else functools.partial(get_problem, name)
    try:
        problem = make(**given)
    except Exception as error:
        if str(error) == "Problem not found.":
            raise InputError(f"pymoo has no problem {name!r}; name your own as 'module:Class'") from None
        raise InputError(f"cannot make {name} from {given}: {type(error).__name__}: {error}") from None
    if not isinstance(problem, Problem):
        raise InputError(f"{name} must give a pymoo Problem, got {problem!r:.80}")
    if any(getattr(problem, key) != size for key, size in sizes.items()):
        raise InputError(f"{name} has {problem.n_var} variables and {problem.n_obj} objectives, whatever is asked")
    return problem


def has_fractional_bounds(problem: Any) -> bool:
    """Whether its variables are whole numbers and some of their bounds are not."""
    return np.dtype(problem.vtype or float).kind in "iu" and bool(np.any(np.append(problem.xl, problem.xu) % 1))


def front_of(problem: Any) -> np.ndarray | None:
    """The front, if pymoo can compute it. It is never downloaded, and a sampled one is the same each time."""
    if type(problem).__name__.startswith("WFG") and getattr(problem, "k", 0) > _MOST_WFG_POSITIONS:
        return None
    generator, count = np.random.default_rng(0), problem.n_obj
    with (
        mock.patch("pymoo.util.remote.Remote.load", side_effect=LookupError),
        mock.patch("numpy.random.default_rng", return_value=generator),
    ):
        for directed in (False, True):  # above three objectives, pymoo wants directions
            with contextlib.suppress(Exception):  # its way to say that it knows no front
                given = {"ref_dirs": weights.spread(weights.paper_size(count), count)} if directed else {}
                front = np.array(problem.pareto_front(**given), dtype=float)
                return front if front.shape[1:] == (count,) and len(front) and np.isfinite(front).all() else None
    return None
