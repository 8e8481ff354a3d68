"""What a search and its test showed, in sentences."""

import json
from typing import Any, NamedTuple

import numpy as np

from ... import analysis
from ...analysis.pvalues import holm
from .._store import StoredRun
from . import space
from .search import Trial
from .task import Task

_LEVEL = 0.05


class _Contest(NamedTuple):
    problem: str
    tuned: float  # the mean hypervolume, as is `untuned`
    untuned: float
    p: float
    effect: float  # A12


def inline(value: Any) -> str:
    """A value on one line, as in a config."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def of_search(task: Task, trials: list[Trial], best: Trial) -> list[str]:
    count, failed = len(trials) - 1, sum(bool(trial.failure) for trial in trials)
    if best.number:
        score = f"a score of {best.score:+.3g}, where the untuned setting has 0 and the most is 2"
        lines = [f"Trial {best.number} of {count} did best in training, with {score}."]
        lines += [f"  {key} = {inline(best.setting[key])}" for key, node in task.space.items() if space.is_open(node)]
    else:
        lines = [f"None of {count} trials beat the untuned setting in training, so best.toml keeps that."]
    if failed:
        lines.append(f"{failed} of the trials failed; trials.csv says why.")
    for problem in trials[0].volumes:
        if not any(trial.volumes.get(problem) for trial in trials):
            lines.append(f"On {problem} every hypervolume was 0, so it guided nothing; raise the budget.")
    return lines


def of_test(task: Task, runs: list[StoredRun]) -> list[str]:
    """A line for each problem, and then the verdict."""
    contests = _contests(task, runs)
    if not contests:
        return ["The setting is untested, since the runs of the test failed."]
    where = "test" if task.test else "training"
    lines = [f"Mean hypervolume on the {where} problems with new seeds, tuned against untuned:"]
    outcomes = []
    for contest, p in zip(contests, holm([contest.p for contest in contests]), strict=True):
        outcomes.append("no clear difference" if p >= _LEVEL else "better" if contest.effect > 0.5 else "worse")
        # A share of a base near zero says more about the reference point than about the setting.
        gain = f", {contest.tuned / contest.untuned - 1:+.1%}" if contest.tuned < 2 * contest.untuned else ""
        volumes = f"{contest.tuned:.5g} against {contest.untuned:.5g}{gain}"
        lines.append(f"  {contest.problem}: {volumes}, p = {p:.2g}, {outcomes[-1]}")
    tuned, untuned = (sum(run.evaluations for run in runs if run.algorithm == label) for label in task.labels)
    if untuned and tuned > 1.02 * untuned:
        lines.append(f"The tuned setting took more evaluations, {tuned:,} to {untuned:,}; set evaluations to be fair.")
    if not task.test:
        lines.append("There were no other problems, so this may not carry over. Add one with test = true.")
    return [*lines, _verdict(outcomes.count("better"), outcomes.count("worse"), len(outcomes), where)]


def _verdict(better: int, worse: int, count: int, where: str) -> str:
    opening = "Tuning did not help" if not better else "Tuning helped in part" if worse else "Tuning helped"
    return (
        f"{opening}: significantly better on {better} of {count} {where} problem{'s' * (count > 1)}, worse on {worse}."
    )


def _contests(task: Task, runs: list[StoredRun]) -> list[_Contest]:
    volumes: dict[str, dict[str, list[float]]] = {}
    for run in runs:
        volumes.setdefault(run.problem, {}).setdefault(run.algorithm, []).append(run.hypervolume)
    contests = []
    for problem, samples in volumes.items():
        if all(label in samples for label in task.labels):
            pair = {label: samples[label] for label in task.labels}
            [test] = analysis.compare(pair)
            tuned, untuned = (float(np.mean(sample)) for sample in pair.values())
            contests.append(_Contest(problem, tuned, untuned, float(test.p), test.effect))
    return contests
