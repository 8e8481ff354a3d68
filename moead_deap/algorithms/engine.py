"""The engine: it binds a toolbox's parts to a state, and the steps to those."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._native import COMPILES, bind, block_at
from .._native.blocks import Block, data_of, relink
from .._slots.table import SLOTS
from ..errors import InputError
from ..history.recorder import Recorder
from ..individuals import as_matrix, has_one_type
from ..schedules import GENERATIONAL, STEADY_STATE
from ..state import State
from ..state.buffers import SelectionBuffers
from ..state.search import Search
from . import _seeding, steps
from ._start import Measured
from ._toolbox import Execution, arity, plain_slots
from .ahead import Ahead, goes_on
from .evaluation import evaluator_for
from .evaluation.jobs import JobEvaluator
from .genomes import GeneMatrix, Genomes, Objects
from .settings import Plan

CONTEXT: Any = None  # the two blocks' types, filled in by `bind`
PARAMETERS: Any = None
_MEASURING = {"map", *(name for name, slot in SLOTS.items() if slot.kind == "measure")}
_VARYING = {name for name, slot in SLOTS.items() if slot.kind in ("vary", "clone")}


def _steady_state(context: int, parameters: int, budget: int) -> int:
    search, parts, spent = block_at(context, CONTEXT), block_at(parameters, PARAMETERS), 0
    while True:
        steps.begin(search, parts, 0, budget - spent)
        steps.steady_state(search, parts)
        spent += steps.finish(search)
        if not goes_on(search, parts.ahead, spent):
            return spent


def _generational(context: int, parameters: int, budget: int) -> int:
    search, parts, spent = block_at(context, CONTEXT), block_at(parameters, PARAMETERS), 0
    while True:
        steps.begin(search, parts, 1, budget - spent)
        steps.generational(search, parts)
        spent += steps.finish(search)
        if not goes_on(search, parts.ahead, spent):
            return spent


class Engine:
    """The steps are machine code, which calls out to any plain part.

    Attributes:
        genomes: a `GeneMatrix` if the individuals are vectors of numbers and all that varies them is compiled,
            else `Objects`.
        evaluator: where children go for their values.
        parts: what the steps get: each slot as a function of row numbers.
    """

    def __init__(self, state: State, first: list[Any], plan: Plan, recorder: Recorder | None) -> None:
        self.state, self.search = state, data_of(state)
        search, slots, plain = self.search, plan.slots, plain_slots(plan.slots)
        search.rejecting, search.arity = plan.options.on_invalid == "reject", _checked_arity(search, slots["mate"])
        options = plan.options
        costly = not plan.evaluates or options.has_workers or recorder is not None
        in_python = costly or bool(_MEASURING & {*plain})
        genes = None if _VARYING & {*plain} else as_matrix(first)
        if genes is None or (in_python and not has_one_type(first)):
            self.genomes: Genomes = Objects(state, first, slots)
            in_python = True
        else:
            self.genomes = GeneMatrix(state, first, genes, slots, in_python)
        search.genomes = self.genomes
        relink(search, "copy", self.genomes.copy)
        self.evaluator = evaluator_for(state, self.genomes, plan, recorder, in_python)
        buffers = SelectionBuffers(state)
        on_state = {name: buffers.bind(name, slots[name]) for name, slot in SLOTS.items() if slot.kind == "state"}
        if isinstance(self.evaluator, JobEvaluator) and slots["learn"]:
            on_state["learn"] = self.evaluator.by_label(on_state["learn"])
        watched = options.max_seconds or options.checkpoint is not None or options.progress
        evaluate = self.evaluator.evaluate_watched if watched else self.evaluator.evaluate
        if in_python and plan.evaluates and {*plain} - _MEASURING and (options.executor or not options.has_workers):
            evaluate = _seeding.watched(evaluate)
        self.parts = Block(
            buffers=buffers,
            ahead=Ahead(plan),
            cxpb=options.cxpb,
            mutpb=options.mutpb,
            reevaluate=options.reevaluate,
            evaluate=evaluate,
            **on_state,
            **self.genomes.variation,
        )
        if isinstance(self.evaluator, JobEvaluator):
            self.evaluator.parts = self.parts
        if STEADY_STATE in plan.modes:
            search.find_neighbors()
        for mode in plan.modes:  # bound now, so that the run does not stop for it later
            getattr(self, {STEADY_STATE: "steady_state", GENERATIONAL: "generational"}[mode])
        cause = "evaluate" if costly else plain[0] if plain else "individual" if genes is None else None
        self.execution = Execution(COMPILES and cause is None, cause)

    @functools.cached_property
    def steady_state(self) -> Callable[[int], int]:
        """`steps.steady_state`, once or as often as `parts.ahead` allows. From the evaluations left to those made."""
        return bind(_steady_state, self.search, self.parts)

    @functools.cached_property
    def generational(self) -> Callable[[int], int]:
        """The same for `steps.generational`."""
        return bind(_generational, self.search, self.parts)

    def paid(self, evaluations: int) -> int:
        """How many of the evaluations that were asked for since the last call were really made."""
        free, self.evaluator.free = self.evaluator.free, 0
        return evaluations - free

    def place(self, row: int, individual: Any) -> None:
        """Put an individual that did not come from breeding in a row, repair it, and mark it for evaluation."""
        self.genomes.put(row, individual)
        self.search.child, self.search.bred_for[row] = row, row % self.search.size
        self.search.await_values(row)
        self.parts.repair(row)

    def take_values(self, row: int, individual: Any) -> None:
        """Take the values that an individual came with. A `violation` part has the last word on its feasibility."""
        self.search.write(row, individual)
        search, violation = self.search, float(self.search.true_violations[row])
        if violation > 0 and not np.isfinite(search.objectives[row]).all():  # it was skipped or rejected
            self.genomes.put(row, individual)
            search.void(row, violation)
            search.fresh[row] = False
        elif isinstance(getattr(individual, "violation", None), Measured):
            individual.violation = violation
            self.genomes.put(row, individual)
        else:
            self.evaluator.measure_violation(row, individual)
        self.genomes.constrained |= bool(search.true_violations[row] > 0)


def _checked_arity(search: Search, mate: Any) -> int:
    parents, width = arity(mate), search.neighbors.shape[1]
    if parents > width:
        raise InputError(
            f"mate takes {parents} parents, but a neighborhood holds {width} "
            f"and the population {search.size}: raise neighborhood_size"
        )
    return parents
