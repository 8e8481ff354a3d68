"""`optimize`: a function and its variables in, a `Result` out."""

import contextlib
import math
import os
import tempfile
from collections.abc import Callable, Mapping
from typing import Any

from . import presets, schedules, selection
from ._io.files import PathLike
from .algorithms import eaMOEAD
from .errors import EvaluationError, InputError, check_count
from .results import Result
from .variables import cxAdaptive, make_toolbox, reward_step, selNearby
from .variables.kinds import REAL, Variable
from .variables.problem import Names
from .variables.rows import Collector, check_history, individuals_of, rows_of_history

_MOST_WITH_A_MODEL = 1500  # evaluations
_FAILURES_AT_THE_START = 20


def optimize(
    function: Callable[..., Mapping[str, Any]],
    variables: Mapping[str, Variable],
    *,
    minimize: Names = (),
    maximize: Names = (),
    limits: Mapping[str, float] | None = None,
    at_least: Mapping[str, float] | None = None,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    on_invalid: str = "reject",
    workers: int | None = None,
    executor: Any = None,
    evaluation_seconds: float | None = None,
    history: PathLike | None = None,
    start: Any = None,
    patience: int | None = None,
    progress: bool = False,
) -> Result:
    """Find the best trade-offs between a function's outputs.

    The population and the operators follow from the budget and the variables. Up to 1,500 evaluations, a model of the
    outputs proposes each one (the preset `surrogate`).

    >>> result = optimize(simulate, {"width": Real(1, 3)}, minimize="mass", maximize="life", max_evaluations=200)

    Args:
        function: takes the variables by name, and returns a dictionary of outputs.
        variables: a `Real`, `Integer` or `Choice` for each name.
        minimize, maximize: the names of the outputs that are objectives.
        limits, at_least: for some outputs, the most and the least that they may be.
        max_evaluations: the budget, which is required. What `history` holds under the same seed counts.
        max_seconds: ends the run sooner.
        seed: repeats a run without workers.
        on_invalid: "reject" notes an evaluation that raises or gives no finite number, and goes on. "raise" stops.
        workers, executor, evaluation_seconds, patience, progress: as for `eaMOEAD`.
        history: a file that stores each evaluation as it ends. The same call goes on from it, also with more budget.
        start: designs to begin with: dictionaries, a DataFrame, a `Result` or a history. Those that have their outputs
            are not evaluated again.

    Returns:
        The front, and all evaluations.

    Raises:
        InputError: a name, a bound or an option is wrong, or the history is of another problem.
        EvaluationError: the first 20 evaluations have all failed.
    """
    goals: dict[str, Any] = {"minimize": minimize, "maximize": maximize, "limits": limits, "at_least": at_least}
    toolbox = make_toolbox(function, variables, **goals)
    evaluation, budget = toolbox.evaluate.func, check_count("max_evaluations", max_evaluations, 4)
    size, options = _choose(toolbox, budget, (workers or 1) > 1)
    if history is not None and os.path.exists(history):
        check_history(history, evaluation, toolbox.individual())
    given, rows = individuals_of(start, evaluation, toolbox.individual())
    designs = _designs(toolbox)
    elsewhere = any(option is not None for option in (workers, executor, evaluation_seconds))
    with contextlib.ExitStack() as stack:
        # A history gathers what workers evaluate, and spares repeats. A long run of a quick function is faster without.
        if history is None and (elsewhere or budget <= _MOST_WITH_A_MODEL or designs < 100 * budget):
            history = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "history.db")
        if history is None:
            toolbox.register("evaluate", Collector(evaluation, rows))
        _, logbook = eaMOEAD(
            size,
            toolbox,
            **options,
            max_evaluations=budget,
            max_seconds=max_seconds,
            callback=lambda progress: progress.evaluations >= designs or _nothing_works(progress),
            seed=seed,
            on_invalid=on_invalid,
            workers=workers,
            executor=executor,
            evaluation_seconds=evaluation_seconds,
            history=history,
            start=given or None,
            patience=patience,
            progress=progress,
        )
        rows += [] if history is None else rows_of_history(history, evaluation)
    if not rows:
        raise InputError(f"no evaluation has ended within max_seconds={max_seconds}")
    if all(row.keys() == {*variables, "error"} for row in rows):
        raise EvaluationError(
            f'all {len(rows)} evaluations failed ({rows[0]["error"]}); on_invalid="raise" shows where'
        )
    return Result.from_rows(rows, variables=variables, **goals, logbook=logbook)


def _choose(toolbox: Any, budget: int, parallel: bool) -> tuple[int, dict[str, Any]]:
    """Register the parts that suit the budget. Return the size of the population, and the options."""
    space, objectives = toolbox.repair.keywords, len(toolbox.evaluate.func.objectives)
    if budget <= _MOST_WITH_A_MODEL:
        size = max(min(max(len(space["low"]) + 5, 10), budget // 2), objectives, 4)
        return size, presets.apply("surrogate", toolbox)
    options = presets.apply("default", toolbox) | {"mutpb": 0.0}
    toolbox.register("select_parents", selNearby)
    toolbox.register("mate", cxAdaptive, **space)
    toolbox.register("learn", reward_step)
    if parallel:
        toolbox.register("select_replaced", selection.selLeastWorth)
        options["schedule"] = schedules.SteadyState()
    return min(max(math.isqrt(budget), 10 * objectives), 400), options


def _designs(toolbox: Any) -> float:
    """How many different designs there are."""
    low, up, kinds = toolbox.repair.keywords.values()
    return math.prod((up - low + 1).tolist()) if ((kinds != REAL) | (low == up)).all() else math.inf


def _nothing_works(progress: schedules.Progress) -> bool:
    state = progress.state
    return progress.evaluations >= _FAILURES_AT_THE_START and state.true_violations[: state.size].min() == math.inf
