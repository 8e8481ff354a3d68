"""Running many generations in one call of machine code, where nothing in Python needs to look between them."""

import math
from typing import Any

import numpy as np

from .. import schedules
from .._native import inlined
from .._native.blocks import Block, Variable
from ..state.search import Search
from .settings import Plan

_MOST_GENERATIONS = 1024
_SECONDS_PER_CALL = 0.01  # Ctrl-C is answered between two calls


class Ahead(Block):
    """How far one call may go, and what it did.

    Attributes:
        most: how many generations it may run. `done` says how many it has, and `evaluations` what each made.
        until: the share of the budget at which the mode changes or the run ends.
        ngen, max_evaluations, spent: the budgets, and the evaluations before the call, without the first population's.
    """

    most, done, until, spent, max_evaluations = Variable(), Variable(), Variable(), Variable(), Variable()

    def __init__(self, plan: Plan) -> None:
        ngen = math.inf if plan.options.ngen is None else float(plan.options.ngen)
        evaluations = np.zeros(_MOST_GENERATIONS, dtype=np.int64)
        super().__init__(
            most=1, done=0, until=1.0, spent=0, max_evaluations=math.inf, ngen=ngen, evaluations=evaluations
        )

    def plan_next(self, plan: Plan, progress: schedules.Progress, initial: int, seconds: float) -> None:
        """`initial` are the first population's evaluations, and `seconds` is how long the last call took."""
        schedule, limit, fraction = plan.options.schedule, plan.options.max_evaluations, progress.fraction
        self.until = schedule.psi if isinstance(schedule, schedules.TwoStage) and fraction < schedule.psi else 1.0
        self.most = min(2 * self.most, _MOST_GENERATIONS) if seconds < _SECONDS_PER_CALL else max(self.most // 2, 1)
        self.max_evaluations = math.inf if limit is None else float(limit - initial)
        self.done, self.spent = 0, progress.evaluations - initial


def is_possible(plan: Plan) -> bool:
    """Whether the modes are known in advance, and only the plain log follows the run."""
    options = plan.options
    watchers = options.callback, options.stats, options.halloffame, options.max_seconds, options.checkpoint
    if (
        any(watcher is not None for watcher in watchers)
        or options.verbose
        or options.patience
        or options.progress
        or plan.slots["improve"]
    ):
        return False
    return len(plan.modes) == 1 or type(options.schedule) is schedules.TwoStage


@inlined
def goes_on(search: Search, ahead: Any, spent: int) -> bool:
    """Note a generation's end, and say whether the next follows at once. The call has made `spent` evaluations."""
    if ahead.most == 1:
        return False
    ahead.evaluations[ahead.done] = search.spent
    ahead.done += 1
    fraction = max(search.fraction, search.generation / ahead.ngen, (ahead.spent + spent) / ahead.max_evaluations)
    if ahead.done == ahead.most or fraction >= ahead.until:
        return False
    search.fraction = fraction
    return True
