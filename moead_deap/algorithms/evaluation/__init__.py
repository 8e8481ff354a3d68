"""The way from a child to `evaluate`, and back.

Whatever needs values is marked in `search.pending`. The steps then call `parts.evaluate(first, stop)`, which is
`evaluate` of the run's one `Evaluator`. That calls the user's functions for the marked rows, and writes the results to
`search.objectives` and `search.true_violations`, where `search.observe` takes them in.
"""

from typing import cast

from ...history.recorder import Recorder
from ...state import State
from ..genomes import GeneMatrix, Genomes
from ..settings import Plan
from .base import Evaluator
from .batch import BatchEvaluator
from .compiled import CompiledEvaluator
from .jobs import RecordedEvaluator
from .serial import SerialEvaluator
from .told import ToldEvaluator


def evaluator_for(state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None, in_python: bool) -> Evaluator:
    if not plan.evaluates:
        return ToldEvaluator(state, genomes, plan, recorder)
    if plan.options.has_workers:
        from .workers import InProcesses, OnExecutor

        return (InProcesses if plan.options.executor is None else OnExecutor)(state, genomes, plan, recorder)
    if recorder:
        return RecordedEvaluator(state, genomes, plan, recorder)
    if not in_python:
        return CompiledEvaluator(state, cast(GeneMatrix, genomes), plan.slots)
    if plan.slots["map"] is map and plan.slots["evaluate_batch"] is None:
        return SerialEvaluator(state, genomes, plan)
    return BatchEvaluator(state, genomes, plan)
