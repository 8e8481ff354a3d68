"""`eaMOEAD`, and the paper's Algorithm 4, which is its loop."""

from collections.abc import Callable
from typing import Any

from deap import tools

from .._io.files import PathLike
from ..schedules import GENERATIONAL, Progress, Schedule
from ..state.search import NotFinite
from . import _diagnostics
from .options import Options
from .run import Run


def hybrid(run: Run) -> None:
    """Algorithm 4. The schedule is its event "p < Ψ", and any of the run's budgets is its G_max.

    Children are bred, evaluated and placed inside the two steps, in `steps.py`.
    """
    engine, progress = run.engine, run.progress
    try:
        run.start()  # lines 1 to 6
        while not run.logbook.stopped:  # line 7
            if run.next_mode() == GENERATIONAL:  # line 8
                evaluations = engine.generational(progress.evaluations_left)  # lines 10 to 17, as in Algorithm 2
            else:
                evaluations = engine.steady_state(progress.evaluations_left)  # lines 19 to 28, as in Algorithm 1
            run.end_generation(evaluations)  # line 29
    except NotFinite:
        raise _diagnostics.not_finite(engine.search) from None
    run.finish()


def eaMOEAD(
    population: list[Any] | int,
    toolbox: Any,
    *,
    ngen: int | None = None,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    callback: Callable[[Progress], Any] | None = None,
    schedule: Schedule | None = None,
    weights: Any = None,
    neighborhood_size: int | None = None,
    normalize: bool | None = None,
    cxpb: float = 1.0,
    mutpb: float = 1.0,
    reevaluate: bool = False,
    seed: int | None = None,
    on_invalid: str = "raise",
    stats: Any = None,
    halloffame: Any = None,
    verbose: bool = False,
    checkpoint: PathLike | None = None,
    checkpoint_seconds: float = 60.0,
    checkpoint_checks: int = 3,
    workers: int | None = None,
    executor: Any = None,
    evaluation_seconds: float | None = None,
    history: PathLike | None = None,
    start: Any = None,
    patience: int | None = None,
    progress: bool = False,
) -> tuple[list[Any], tools.Logbook]:
    """Run MOEA/D and return the final population, an individual per subproblem, and a logbook.

    The toolbox needs `evaluate`, `mate` and `mutate`. It may have `repair`, `violation`, `scalarize`,
    `select_subproblems`, `select_batch`, `select_parents`, `select_replaced`, `select_survivors`, `adapt`, `learn`,
    `evaluate_batch` and `improve`.

    If you choose nothing about the decomposition (`scalarize`, a selection, `adapt`, `learn`, `weights`,
    `neighborhood_size` or `normalize=False`), empty slots get the preset `default`. If you do, they get the paper's
    parts, with `selScalarUnique` for the survivors. `print(logbook.settings)` shows the outcome, and a choice that
    cannot take effect gives a `ToolboxWarning`.

    Args:
        population: a list of individuals, which is updated in place, or how many to draw from `toolbox.population`.
            Individuals that have a valid fitness are not evaluated again, unless the repair changes them.
        toolbox: a `deap.base.Toolbox` with the parts.
        ngen, max_evaluations, max_seconds: budgets; the first one spent ends the run. Evaluations are exact and
            include the first population. Seconds exclude compiling.
        callback: called with the `schedules.Progress` after each generation; the answer True ends the run. If it is
            the only budget, it may set `progress.fraction` for the schedule to follow.
        schedule: chooses each generation's mode; `Auto()` or `TwoStage(0.75)`, as docs/defaults.md says.
        weights: a weight vector per individual; by default `weights.spread`.
        neighborhood_size: T; by default 20, or the whole population if that is smaller.
        normalize: scale each objective to the range between the reference point and the population's worst.
            It is on unless the toolbox has a `scalarize` of your choice.
        cxpb, mutpb: the probabilities that parents are crossed and that `mutate` is called on a child.
        reevaluate: the problem is noisy, so evaluate a child that is a mere copy, or is in the history, too.
        seed: fixes the run, `random` and `numpy.random` included, and leaves those as they were.
        on_invalid: "raise", or "reject" to count and skip evaluations that raise or give no finite values.
        stats, halloffame, verbose: as in `deap.algorithms.eaSimple`. The hall of fame sees feasible solutions only.
        checkpoint, checkpoint_seconds: a file to resume from if it exists, and to write that often and at any end.
            The budgets count from the start of the first call.
        checkpoint_checks: how many stored solutions to evaluate again on resuming, outside the budgets, to see that
            the problem is still the same.
        workers: at most this many evaluations at once; alone, in that many local processes. Steady state then breeds
            a child whenever one comes back, so the order of arrival makes runs with one seed differ.
        executor: where evaluations run instead: a `concurrent.futures.Executor` or a Dask `Client`.
        evaluation_seconds: an evaluation that takes longer has failed. Alone, it starts one local process.
        history: an SQLite file that stores each evaluation as it ends; `History` reads it. No solution is evaluated
            twice, unless `reevaluate`. A run with the same seed, or with none, goes on from it.
        start: any number of earlier results or guesses: a history, a DataFrame, an array or a list of individuals.
            A row has the genes, and then the objective values if they are known.
        patience: stop once this many evaluations have added less than 0.1% to the hypervolume.
        progress: show a progress bar.

    Returns:
        The population and the logbook. Each record has `gen`, `nevals` and `mode`; with a `violation`, also `feasible`
        (how many are) and `violation` (the least); under "reject", `rejected`. `logbook.settings` says what ran,
        `logbook.execution` whether all of it was compiled, `logbook.stopped` which budget ended it, and
        `logbook.seconds` how long it took. `logbook.weights` are the final weight vectors: individual i belongs to
        row i. They apply to the distances `abs(values - logbook.reference) * logbook.scale`.

    Raises:
        InputError: an argument, a part or the checkpoint is wrong.
        EvaluationError: an evaluation gave no finite number per objective. What a part raises passes through.
    """
    given = {name: value for name, value in locals().items() if name not in ("population", "toolbox")}
    run = Run(population, toolbox, Options(**given))
    result = population if isinstance(population, list) else []
    try:
        with run.active(), run.supervised():
            hybrid(run)
    except Exception as error:
        _diagnostics.name_compiled_parts(run.slots, error)
        raise
    finally:
        if run.logbook:  # after an error or Ctrl-C, the caller's list still holds what was found
            result[:] = run.genomes.population()
    return result, run.logbook
