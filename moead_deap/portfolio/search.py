"""Running a preset on an instance that was read."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import knapsack, presets, weights
from .._io.text import counted
from .._native.builds import cores
from ..algorithms import eaMOEAD
from ..archive import Archive
from ..errors import InputError, ToolboxWarning
from ..knapsack import deadlines
from ..knapsack.formats import Source
from ..knapsack.solver.local_search import is_small
from ..schedules import Progress
from ._rows import seconds_to_write
from .tables import option

DEFAULT_SECONDS, PAPER_GENERATIONS = 10.0, 5000
_LEAST_SECONDS_FOR_RULES = 5.0  # so that a short budget on a busy machine still gives an answer


class Result(NamedTuple):
    archive: Archive
    logbook: Any
    local_search: knapsack.ParetoSearch | None
    notes: list[str]


class Budget(NamedTuple):
    """`seconds` includes writing the answer. With `exact` there is no other limit."""

    generations: int | None
    seconds: float | None
    exact: bool
    jobs: int | None


# Takes the share done and a word on how things stand. Returns whether to stop.
Watch = Callable[[float, str], bool]


def check_rules(instance: knapsack.Instance, seconds: float | None = None) -> None:
    """Find a choice that keeps the rules within the time budget, or raise an error that names those that conflict."""
    if not instance.is_classic:
        with deadlines.within(max(seconds or math.inf, _LEAST_SECONDS_FOR_RULES)):
            _ = instance.system


def check(source: Source, algorithm: str, budget: Budget) -> None:
    """Refuse rules that cannot all hold, and `--exact` where it could never end."""
    check_rules(source.instance, budget.seconds)
    if not budget.exact:
        return
    exact, time, generations = (option(name).rstrip("=") for name in ("exact", "time", "generations"))
    if budget.generations is not None or budget.seconds is not None:
        raise InputError(
            f"{exact} goes on until there is a proof, so it takes no {time} or {generations}; "
            "those alone also stop at a proof"
        )
    if algorithm != "moead-pls":
        raise InputError(f"{exact} needs the algorithm moead-pls; {algorithm} proves nothing")
    if obstacle := knapsack.ParetoSearch(source.instance, Archive()).obstacle:
        raise InputError(f"{exact} cannot prove this front, as {obstacle}")


def solve(
    source: Source, algorithm: str, budget: Budget, seed: int, most_solutions: int | None, watch: Watch
) -> Result:
    """Run a preset until its budget is spent, nothing is left to find or `watch` says so."""
    instance, generations, seconds = source.instance, budget.generations, budget.seconds
    toolbox = knapsack.make_toolbox(instance)
    options = presets.apply(algorithm, toolbox)
    archive, local_search = options.get("halloffame"), None
    if archive is not None:
        local_search = knapsack.ParetoSearch(instance, archive, jobs=budget.jobs or cores())
        toolbox.register("improve", local_search)
    if generations is None and seconds is None and not budget.exact:
        generations, seconds = (PAPER_GENERATIONS, None) if archive is None else (None, DEFAULT_SECONDS)

    def stop(progress: Progress) -> bool:
        if archive is None or local_search is None:
            return watch(progress.fraction, "")
        share = local_search.share_proved if budget.exact else progress.fraction
        if watch(share, counted(len(archive), "solution")) or (budget.exact and local_search.obstacle):
            return True
        # Only a table's answer shows what is spent, so only there are the ties worth settling.
        if local_search.idle or (local_search.finished and not source.is_table):
            return True
        writing = seconds_to_write(source, min(len(archive), most_solutions or len(archive)))
        return seconds is not None and progress.seconds + writing >= seconds

    size = weights.paper_size(instance.objectives)
    with warnings.catch_warnings(record=True, action="always", category=ToolboxWarning) as caught:
        # A small front is proved in the first generation. A budget of seconds would make that wait for the compiler.
        limit = None if archive is not None and is_small(instance) else seconds
        population, logbook = eaMOEAD(
            size, toolbox, ngen=generations, max_seconds=limit, seed=seed, callback=stop, **options
        )
    if archive is None:  # the paper's algorithms answer with their final population
        archive = Archive()
        archive.update(sorted(population, key=lambda each: instance.tables.spending @ np.asarray(each)))
    else:  # how the population ended says nothing about the archive
        caught = [warning for warning in caught if warning.category is not ToolboxWarning]
    notes = [str(warning.message).replace("normalize=True", option("algorithm", "default")) for warning in caught]
    return Result(archive, logbook, local_search, notes)
