"""What a run says when it goes wrong or ends badly."""

import math
from collections.abc import Iterator

import numpy as np
from deap import base, tools

from .. import adaptation, schedules
from .._slots.definition import definition_of, unwrap
from ..errors import EvaluationError, ToolboxWarning
from ..state.search import Search
from ._toolbox import Slots
from .engine import Engine
from .evaluation.results import invalid
from .settings import Plan

# A smaller population may well be mostly one point, and a run of fewer generations has not ended badly, only early.
_LEAST_SIZE, _LEAST_GENERATIONS = 20, 5
_UNEQUAL = 30  # a ratio of the objectives' ranges at which most weight vectors ask for the same end of the front
_TAKEOVER = "unless the front is that small, one solution took over, which the preset 'default' prevents"


def not_finite(search: Search) -> EvaluationError:
    row = search.failed
    rule, got = "evaluate must return finite numbers", (*(search.objectives[row] * search.signs).tolist(),)
    if not math.isfinite(search.true_violations[row]):
        rule, got = "violation must return finite numbers", (float(search.true_violations[row]),)
    return invalid(rule, got, search.genomes.individuals([row])[0], len(search.signs))


def name_compiled_parts(slots: Slots, error: Exception) -> None:
    """Add a note to an error whose traceback does not show the way to its cause."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    ends_here = trace is not None and trace.tb_frame.f_globals.get("__name__", "").startswith("moead_deap.")
    parts = {slot: definition_of(unwrap(part)[0]) for slot, part in slots.items()}
    own = [f"{slot} ({part.name})" for slot, part in parts.items() if part and not part.built_in]
    if own and ends_here and not isinstance(error, EvaluationError):
        error.add_note(f"Machine code leaves no traceback. Your compiled parts are: {', '.join(own)}.")


def final_warnings(plan: Plan, engine: Engine, logbook: tools.Logbook) -> Iterator[Warning]:
    """What is wrong with a finished run: each sentence has the likely cause and what to try."""
    search, constrained = engine.search, engine.genomes.constrained
    fitness = engine.genomes.individuals([0])[0].fitness
    if (
        isinstance(fitness, base.ConstrainedFitness)
        and not plan.slots["violation"]
        and engine.evaluator.marked is False
    ):
        # A DEAP script may have marked solutions in its own loop, which ours has replaced.
        advice = "set it inside evaluate, to [False] if the solution is feasible, or register violation"
        yield ToolboxWarning(f"the fitness is constrained, but no evaluation set its constraint_violation; {advice}")
    if "adapt" in plan.own and unwrap(plan.slots["adapt"])[0] is adaptation.push_and_pull and not constrained:
        yield ToolboxWarning("push_and_pull had no effect, since the problem has no constraints")
    follows_budget = isinstance(plan.given.schedule, schedules.TwoStage | schedules.Decaying) and len(plan.modes) > 1
    if follows_budget and search.fraction == 0 and search.generation >= _LEAST_GENERATIONS:
        advice = "give ngen, max_evaluations or max_seconds, or set progress.fraction in the callback"
        yield ToolboxWarning(f"the schedule never left its start, since it follows the budget; {advice}")
    least = float(search.true_violations[: search.size].min())
    rejected, evaluations = sum(record.get("rejected", 0) for record in logbook), sum(logbook.select("nevals"))
    local_search = plan.slots["improve"] and plan.options.halloffame is not None  # whose answer is the hall
    if 2 * rejected > evaluations:
        share = "every evaluation was" if rejected >= evaluations else f"{rejected} of {evaluations} evaluations were"
        cause = engine.evaluator.why_rejected()
        yield ToolboxWarning(f'{share} rejected ({cause}); run with on_invalid="raise" to see where')
    elif least > 0:
        advice = "give the run a larger budget or a repair, and a violation that shrinks as a solution nears the limits"
        yield ToolboxWarning(f"no feasible solution was found; the least violation is {least:g}; {advice}")
    elif not local_search and (copies := _copies(search)) > search.size / 2:
        finding, mistake = f"{copies} of the {search.size} final solutions are one point", _why_collapsed(engine)
        yield ToolboxWarning(f"{finding}; {mistake}") if mistake else RuntimeWarning(f"{finding}; {_TAKEOVER}")


def _copies(search: Search) -> int:
    """How many incumbents have the most common objective values."""
    if len(search.signs) == 1 or search.size < _LEAST_SIZE or search.generation < _LEAST_GENERATIONS:
        return 0
    return int(np.unique(search.objectives[: search.size], axis=0, return_counts=True)[1].max())


def _why_collapsed(engine: Engine) -> str | None:
    """The cause, if the set-up shows one."""
    search = engine.search
    spans = np.ptp(search.objectives[: search.size + search.born], axis=0)
    if not spans.any():
        return "their children are too, so check that mate and mutate change the genes and that evaluate reads them"
    if not search.normalize and spans.max() > _UNEQUAL * spans.min():
        return "the objectives differ in scale, so try normalize=True"
    return _TAKEOVER.replace("one solution", "one feasible solution") if engine.genomes.constrained else None
