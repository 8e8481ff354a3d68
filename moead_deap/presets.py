"""Published variants of MOEA/D, each a few registrations on a toolbox and some options for `eaMOEAD`."""

from collections.abc import Callable
from typing import Any

from deap import base

from . import adaptation, scalarizing, schedules, selection, variation
from ._slots.definition import is_built_in, unwrap
from ._slots.table import SLOTS
from ._slots.toolbox import applying_preset
from .archive import Archive
from .errors import InputError, unknown

__all__ = ["NAMES", "apply", "describe"]

Options = dict[str, Any]


def apply(name: str, toolbox: base.Toolbox) -> Options:
    """Register the parts of a preset, and return its options for `eaMOEAD`. Re-register afterwards to vary it.

    >>> options = presets.apply("moead-de", toolbox)
    >>> population, logbook = eaMOEAD(100, toolbox, ngen=200, **options)

    Args:
        name: one of `NAMES`.
        toolbox: a problem's toolbox. What an earlier preset registered in it is taken back first.

    Returns:
        Keyword arguments for `eaMOEAD`.

    Raises:
        InputError: the name is unknown, or the preset does not suit the problem. The toolbox is then unchanged.
    """
    with applying_preset(toolbox):
        return _preset(name)(toolbox)


def describe(name: str) -> str:
    """Say what a preset is.

    Args:
        name: one of `NAMES`.

    Returns:
        A sentence, with its source.

    Raises:
        InputError: the name is unknown.
    """
    return " ".join(str(_preset(name).__doc__).split())


def _preset(name: str) -> Callable[[base.Toolbox], Options]:
    if name not in NAMES:
        raise unknown("algorithm", name, NAMES)
    return _PRESETS[name]


def _default(toolbox: base.Toolbox) -> Options:
    """What eaMOEAD does when given no choice: the solutions that add most to the front survive, and weights follow."""
    _moead(toolbox)
    for name, slot in SLOTS.items():
        if slot.default:
            toolbox.register(name, slot.default_part())
    return {"schedule": schedules.Generational(), "normalize": True}


def _moead(toolbox: base.Toolbox) -> Options:
    """Steady state: Algorithm 1 of Zapotecas-Martínez and Menchaca-Méndez."""
    for slot in ("select_batch", "adapt", "learn"):  # a built-in part here would make it another published algorithm
        if is_built_in(getattr(toolbox, slot, None)):
            toolbox.unregister(slot)
    toolbox.register("scalarize", scalarizing.modified_tchebycheff)
    toolbox.register("select_subproblems", selection.selShuffled)
    toolbox.register("select_parents", selection.selMates, delta=0.9)
    toolbox.register("select_replaced", selection.selNeighborhood, max_replacements=2)
    toolbox.register("select_survivors", selection.selScalar)
    return {"schedule": schedules.SteadyState()}


def _generational(toolbox: base.Toolbox) -> Options:
    """Generational: Algorithm 2 of the same paper."""
    return _moead(toolbox) | {"schedule": schedules.Generational()}


def _hybrid(toolbox: base.Toolbox) -> Options:
    """Generational for 75% of the budget, then steady state: Algorithm 4 of the same paper."""
    return _moead(toolbox) | {"schedule": schedules.TwoStage(0.75)}


def _local_search(toolbox: base.Toolbox) -> Options:
    """Steady state with LP-guided Pareto local search, for knapsacks. The result is the archive in `halloffame`."""
    from .knapsack import ParetoSearch

    (instance,) = _bound(toolbox, "evaluate", "moead-pls needs a knapsack problem", "instance")
    archive = Archive(min(1_200_000 // max(instance.objectives, 6), max(500, 20_000_000 // instance.items)))
    options = _moead(toolbox)
    toolbox.register("scalarize", scalarizing.tchebycheff)
    toolbox.register("improve", ParetoSearch(instance, archive))
    return options | {"halloffame": archive, "normalize": True}


def _original(toolbox: base.Toolbox) -> Options:
    """Zhang and Li, 2007: Tchebycheff, subproblems in order, neighbors only, no limit on replacements."""
    options = _moead(toolbox)
    toolbox.register("scalarize", scalarizing.tchebycheff)
    toolbox.register("select_subproblems", selection.selInOrder)
    toolbox.register("select_parents", selection.selMates, delta=1.0)
    toolbox.register("select_replaced", selection.selNeighborhood, max_replacements=None)
    return options


def _differential(toolbox: base.Toolbox) -> Options:
    """Li and Zhang, 2009: Tchebycheff and differential evolution (F = 0.5, CR = 1), for real vectors."""
    low, up = _bound(toolbox, "mutate", "this preset needs real variables and a mutate with low and up", "low", "up")
    options = _moead(toolbox)
    toolbox.register("scalarize", scalarizing.tchebycheff)
    toolbox.register("select_parents", selection.selMates, delta=0.9, include_own=True)
    toolbox.register("mate", variation.cxDifferential, low=low, up=up, f=0.5, cr=1.0)
    return options


def _allocating(toolbox: base.Toolbox) -> Options:
    """Zhang, Liu and Li, 2009: moead-de that serves a fifth of the subproblems a generation, chosen by utility."""
    options = _differential(toolbox)
    toolbox.register("select_subproblems", selection.selUtility)
    return options


def _stable_matching(toolbox: base.Toolbox) -> Options:
    """Li, Zhang, Kwong, Li and Wang, 2014: moead-dra's children, placed by a stable matching with the subproblems."""
    own_first = _differential_if_real(toolbox)
    toolbox.register("select_batch", selection.selUtility, period=30)
    toolbox.register("select_parents", selection.selNeighborMates, delta=0.9, include_own=own_first)
    toolbox.register("select_survivors", selection.selStableMatching)
    return {"schedule": schedules.Generational()}


def _global_replacement(toolbox: base.Toolbox) -> Options:
    """Wang, Zhang, Gong and Zhou, 2014: moead-de whose child competes around the subproblem that suits it best."""
    _differential_if_real(toolbox)
    toolbox.register("select_replaced", selection.selGlobal)
    return {"schedule": schedules.SteadyState()}


def _adjusting(toolbox: base.Toolbox) -> Options:
    """Qi and others, 2014: late in the run, crowded subproblems move to sparse parts of the front."""
    options = _moead(toolbox)
    toolbox.register("select_subproblems", selection.selUtility)
    toolbox.register("adapt", adaptation.adjust_weights)
    toolbox.register("learn", adaptation.keep_elite)
    return options


def _bandit(toolbox: base.Toolbox) -> Options:
    """Li, Fialho, Kwong and Zhang, 2014: moead-dra with a bandit that picks one of four differential operators."""
    options = _allocating(toolbox)
    toolbox.register("mate", variation.cxBandit, low=toolbox.mate.keywords["low"], up=toolbox.mate.keywords["up"])
    toolbox.register("learn", adaptation.credit_operator)
    return options


def _push_and_pull(toolbox: base.Toolbox) -> Options:
    """Fan and others, 2019: moead-de that first ignores the constraints, then tightens a tolerance to zero."""
    _differential_if_real(toolbox)
    toolbox.register("adapt", adaptation.push_and_pull)
    return {"schedule": schedules.SteadyState()}


def _surrogate(toolbox: base.Toolbox) -> Options:
    """For costly evaluations: a Gaussian process of each objective proposes the children, as in MOEA/D-EGO."""
    from . import surrogate

    need = "this preset needs a vector of numbers, and a mutate with low and up"
    low, up = _bound(toolbox, "mutate", need, "low", "up")
    space = {"low": low, "up": up, "kinds": unwrap(toolbox.mutate)[2].get("kinds", 0)}
    options = _default(toolbox)
    toolbox.register("select_replaced", selection.selLeastWorth)
    toolbox.register("mutate", surrogate.mutByModel, **space)
    toolbox.register("learn", surrogate.remember)
    return options | {"schedule": schedules.SteadyState()}


def _differential_if_real(toolbox: base.Toolbox) -> bool:
    """`moead` with, if `mutate` has bounds, the variation of `moead-de`. Other encodings keep their own."""
    is_real = unwrap(getattr(toolbox, "mutate", None))[2].keys() >= {"low", "up"}
    (_differential if is_real else _moead)(toolbox)
    toolbox.register("scalarize", scalarizing.modified_tchebycheff)
    return is_real


def _bound(toolbox: base.Toolbox, slot: str, need: str, *names: str) -> list[Any]:
    """The values that a slot's part was registered with."""
    keywords = unwrap(getattr(toolbox, slot, None))[2]
    if not keywords.keys() >= set(names):
        raise InputError(need)
    return [keywords[name] for name in names]


_PRESETS = {
    "moead": _moead,
    "moead-gen": _generational,
    "moead-hgen": _hybrid,
    "moead-pls": _local_search,
    "moead-2007": _original,
    "moead-de": _differential,
    "moead-dra": _allocating,
    "moead-stm": _stable_matching,
    "moead-gr": _global_replacement,
    "moead-awa": _adjusting,
    "moead-frrmab": _bandit,
    "moead-pps": _push_and_pull,
    "default": _default,
    "surrogate": _surrogate,
}
NAMES = tuple(_PRESETS)
