"""What a checkpoint holds of work that is under way: a generation, newcomers, and children that are out."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ...errors import cause_of, failure
from ..evaluation.jobs import Job, JobEvaluator
from ..evaluation.results import Verdict
from . import packing

if TYPE_CHECKING:
    from ..run import Run


def capture(run: "Run") -> dict[str, Any]:
    engine, evaluator = run.engine, run.engine.evaluator
    jobs, rows = [], {}
    if isinstance(evaluator, JobEvaluator):
        jobs, rows = evaluator.jobs(), {job: row for row, job in evaluator.rows.items()}
    return {
        "run": [run.mode, run.unlogged, run.newcomers.evaluations, evaluator.free, run.genomes.constrained],
        "buffers": [engine.parts.buffers.order, engine.parts.buffers.pool],
        "newcomers": packing.pack(run.newcomers.waiting),
        "children": packing.pack([job.individual for job in jobs]),
        "jobs": [(rows.get(job), job.key.hex(), job.subproblem, job.label, job.pool, *_standing(job)) for job in jobs],
        "history": run.recorder and run.recorder.capture(),
        "patience": run.budget.patience and run.budget.patience.state,
    }


def _standing(job: Job) -> tuple[bool, Any]:
    verdict = job.verdict
    return job.started, verdict and (
        verdict.values,
        verdict.violation,
        verdict.error and cause_of(verdict.error),
        verdict.amounts,
    )


def restore(run: "Run", captured: dict[str, Any], unpack: Callable[[Any], list[Any]]) -> None:
    evaluator, buffers = run.engine.evaluator, run.engine.parts.buffers
    run.mode, run.unlogged, run.newcomers.evaluations, evaluator.free, constrained = captured["run"]
    run.genomes.constrained |= constrained
    buffers.order[:], buffers.pool[:] = captured["buffers"]
    run.newcomers.waiting = unpack(captured["newcomers"])
    if run.recorder and captured["history"]:
        run.recorder.restore(captured["history"])
    if run.budget.patience and captured["patience"]:
        run.budget.patience.state = captured["patience"]
    if not isinstance(evaluator, JobEvaluator):  # the pending rows are evaluated as they are
        return
    for individual, (row, key, *place, started, verdict) in zip(
        unpack(captured["children"]), captured["jobs"], strict=True
    ):
        job = Job(individual, bytes.fromhex(key), *place)
        job.started = started and not run.plan.evaluates  # the caller of `ask` still has it; a worker does not
        job.verdict = verdict and Verdict(verdict[0], verdict[1], verdict[2] and failure(verdict[2]), verdict[3])
        if row is None:
            evaluator.ahead.append(job)
        else:
            evaluator.rows[row] = job
    evaluator.recall_open_jobs()
