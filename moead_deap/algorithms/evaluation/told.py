"""Evaluating by the caller of `AskTell`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._arrays import Plain, keep_plain
from ..._workers.outcome import Outcome, genes_of, outcome_of
from ...errors import InputError
from ...history.keys import key_of
from ...history.recorder import Recorder
from ...individuals import same_genome
from ...state import State
from ..genomes import Genomes
from ..settings import Plan
from .jobs import Job, JobEvaluator
from .results import by_individual


class NeedsValues(BaseException):
    """Stops the run where it is. `moead.hybrid` goes on from there when it is called again."""


class _Copy(NamedTuple):
    """The individual that the caller has, with its attributes at first."""

    individual: Any
    attributes: dict[str, Any]
    plain: Plain


class ToldEvaluator(JobEvaluator):
    def __init__(self, state: State, genomes: Genomes, plan: Plan, recorder: Recorder | None) -> None:
        super().__init__(state, genomes, plan, recorder)
        self._copies: dict[Job, _Copy] = {}
        self._latest: list[Job] = []

    def wait(self) -> None:
        raise NeedsValues

    def open_jobs(self) -> list[Job]:
        return [job for job in self.jobs() if job.verdict is None]

    def ask(self, count: int | None) -> list[Any]:
        jobs = self.open_jobs()
        if count is not None:
            jobs = [job for job in jobs if not job.started][:count]
            while len(jobs) < count and self.breed_ahead():
                jobs.append(self.ahead[-1])
        for job in jobs:
            job.started = True
            self._copies.pop(job, None)
        self._latest = jobs
        return list(map(self.copy_of, jobs))

    def copy_of(self, job: Job) -> Any:
        if job not in self._copies:
            copy = self.plan.slots["clone"](job.individual)
            self._copies[job] = _Copy(copy, dict(vars(copy)), keep_plain(copy))
        return self._copies[job].individual

    def tell(self, results: Any, violations: Any, individuals: Sequence[Any] | None) -> None:
        """Nothing changes unless all is accepted."""
        if individuals is None:
            waiting = self.open_jobs()
            jobs = [job for job in self._latest if job in waiting] or [job for job in waiting if job.started] or waiting
        else:
            jobs = self._jobs_of(individuals)
        results = by_individual("results", results, len(jobs))
        given = [None] * len(jobs) if violations is None else by_individual("violations", violations, len(jobs))
        outcomes = list(map(self._outcome, jobs, results, given))
        for job, outcome in zip(jobs, outcomes, strict=True):
            if outcome.genes is not None and self.recorder:  # the edited solution is the one that was evaluated
                job.key = key_of(self.copy_of(job), self.outputs)
            self.finish(job, outcome)
            del self._copies[job]

    def _jobs_of(self, individuals: Sequence[Any]) -> list[Job]:
        """By the objects that were handed out, or else by their genes, as after a restart."""
        waiting, jobs = self.open_jobs(), []
        by_object = {id(self._copies[job].individual): job for job in waiting if job in self._copies}
        for place, individual in enumerate(individuals.to_numpy() if hasattr(individuals, "to_numpy") else individuals):
            job = by_object.get(id(individual))
            job = job or next((job for job in waiting if same_genome(job.individual, individual)), None)
            if job not in waiting:
                advice = "pass what ask gave, or an item of pending, and tell each once"
                raise InputError(f"individuals[{place}] is not waiting for its values; {advice}")
            waiting.remove(job)
            jobs.append(job)
        return jobs

    def _outcome(self, job: Job, result: Any, amounts: Any) -> Outcome:
        copy = self.copy_of(job)
        if values := None if isinstance(result, Exception) else self.values_of(result):
            result = values
        if amounts is None and values and self.violation:
            self._copies[job].plain.restore(copy)
            amounts = self.violation(copy)
        self._copies[job].plain.restore(copy)
        outcome = outcome_of(copy, result, amounts, None, self._copies[job].attributes, genes_of(job.individual))
        if outcome.genes is not None and same_genome(copy, job.individual):
            outcome.genes = None
        elif outcome.genes is not None and len(copy) != len(job.individual):
            raise InputError("an individual was told with another number of genes than it was asked with")
        if (error := self.judge(copy, result, amounts).error) and not self.search.rejecting:
            raise error
        return outcome
