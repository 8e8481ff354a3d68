"""What the tests found, in sentences. No sentence claims more than a test showed."""

import collections
import math
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from ...analysis import rank_tests
from .. import _rules
from . import coverage
from .results import Results
from .significance import Contest, Ranking, Significance
from .wording import counted, joined, listed, margin, measure, quoted

_SAME_BUDGET = 1.01  # the largest ratio of evaluations that goes unmentioned


class Findings(NamedTuple):
    cautions: list[str]
    overall: list[str]
    by_problem: dict[str, str]


def find(results: Results, significance: Significance) -> Findings:
    by_problem = {
        problem: " ".join(_on_problem(results, problem, significance.contests[problem]))
        if problem in results.runs
        else "No run has finished."
        for problem in results.problems
    }
    cautions = [*_missing(results), *_too_few(significance), *_budgets(results), *_infeasible(results)]
    cautions += [*_earlier_rules(results), *_beaten_fronts(results)]
    cuts = {problem: cut for problem in results.runs if (cut := coverage.cut(results, problem))}
    for problem, cut in cuts.items():
        by_problem[problem] += " " + _unscored(cut, significance.contests[problem]["hv"])
    cautions += _cut_fronts(cuts, significance)
    return Findings(cautions, list(_overall(results, significance)), by_problem)


def _missing(results: Results) -> Iterator[str]:
    finished, planned = sum(1 for _ in results), results.study["runs"] * len(results.study["cells"])
    if finished < planned:
        wanted = results.study["runs"] * len(results.problems)
        done = collections.Counter(run.stored.algorithm for run in results)
        yield (
            f"Only {finished} of {planned} runs have finished. Runs of "
            f"{listed(name for name in results.algorithms if done[name] < wanted)} failed or are missing, "
            "and the findings leave those runs out. Run the experiment again for the rest."
        )


def _too_few(significance: Significance) -> Iterator[str]:
    contests = [by["hv"] for by in significance.contests.values()]
    if few := [contest for contest in contests if contest.others and contest.untestable == contest.others]:
        count, best = max(len(contest.samples) for contest in few), dict.fromkeys(contest.best for contest in few)
        where = "" if len(few) == len(contests) else f" on {counted(len(few), 'problem')}"
        yield (
            f"There are too few runs{where} for the lead of {listed(best, 'or')} to be significant, however large it "
            f"is. That does not make the algorithms equal. With {count} algorithms, each needs at least "
            f"{rank_tests.runs_needed(count)} runs."
        )


def _evaluations(results: Results, problem: str) -> dict[str, float]:
    groups = results.runs[problem].items()
    return {name: statistics.fmean(run.stored.evaluations for run in runs) for name, runs in groups}


def _budgets(results: Results) -> Iterator[str]:
    used = {problem: _evaluations(results, problem) for problem in results.runs}
    ratios = {problem: max(spent.values()) / max(min(spent.values()), 1) for problem, spent in used.items()}
    if unequal := [problem for problem, ratio in ratios.items() if ratio > _SAME_BUDGET]:
        worst = max(unequal, key=ratios.__getitem__)
        least, *_, most = sorted(used[worst], key=used[worst].__getitem__)
        yield (
            f"The algorithms used unequal numbers of evaluations on {counted(len(unequal), 'problem')}, so a lead may "
            f"come from the budget. On {quoted(worst)}, a run of {quoted(most)} used {used[worst][most]:,.0f} on "
            f"average and one of {quoted(least)} {used[worst][least]:,.0f}."
        )


def _infeasible(results: Results) -> Iterator[str]:
    for name in results.algorithms:
        if empty := [run.stored.problem for run in results if run.stored.algorithm == name and not len(run.points)]:
            yield (
                f"{counted(len(empty), 'run')} of {quoted(name)} ended with no feasible solution, on "
                f"{listed(dict.fromkeys(empty))}. Such a run scores a hypervolume of 0."
            )


def _earlier_rules(results: Results) -> Iterator[str]:
    changes = collections.defaultdict(list)
    for run in results:
        changes[_rules.changed_since(run.stored.settings)].append(run.stored.algorithm)
    for change in filter(None, changes):
        yield (
            f"The runs of {listed(dict.fromkeys(changes[change]))} followed a rule that has changed: {change}. "
            "Run the experiment again for runs under the present rule."
        )


def _beaten_fronts(results: Results) -> Iterator[str]:
    for problem in results.runs:
        if names := list(coverage.beating_the_front(results, problem)):
            yield (
                f"On {quoted(problem)}, {listed(names)} found solutions beyond the known front. So that is not the "
                "true one, and IGD+ and ε give no credit for them."
            )


def _cut_fronts(cuts: dict[str, coverage.Cut], significance: Significance) -> Iterator[str]:
    if cuts:
        finders = dict.fromkeys(name for cut in cuts.values() for name in cut.algorithms)
        changed = [p for p, cut in cuts.items() if cut.leader not in (None, significance.contests[p]["hv"].best)]
        leaders = listed(dict.fromkeys(str(cuts[problem].leader) for problem in changed), "or") if changed else ""
        yield (
            f"On {listed(cuts)}, some of the best solutions, found by {listed(finders)}, lie beyond the "
            "reference point and add nothing to the hypervolume. "
            + (f"With them, the best mean on {listed(changed)} goes to {leaders}. " if changed else "")
            + "Set the reference_point that is given below, or go by HV_n."
        )


def _unscored(cut: coverage.Cut, volume: Contest) -> str:
    point = ", ".join(f"{value:.10g}" for value in cut.point)
    share = "all" if cut.share == 1 else f"{min(cut.share, 0.99):.0%}"
    text = f"The hypervolume leaves out {share} of the front that was found; reference_point = [{point}] covers it"
    if cut.leader is None:
        return f"{text}."
    return f"{text}, and {quoted(cut.leader)} {'still' if cut.leader == volume.best else 'then'} has the best mean."


def _overall(results: Results, significance: Significance) -> Iterator[str]:
    compared = {problem: by for problem, by in significance.contests.items() if by["hv"].others}
    if not compared:
        yield "No problem has runs of two algorithms, so there is nothing to compare."
    if len(results.problems) == 1 or not compared:
        return
    for key in ("hv", "hv_n"):
        ranking = significance.rankings.get(key)
        sentences = [*_wins([by[key] for by in compared.values()])]
        if ranking and ranking.problems > 1:
            sentences += _ranked(ranking, len(results.problems))
        yield " ".join(sentences)
    if split := [problem for problem, by in compared.items() if _contradicted(by)]:
        yield (
            f"The indicators disagree on {listed(split)}: the algorithm with the best mean by one is significantly "
            "worse than a rival by another."
        )


def _wins(contests: list[Contest]) -> Iterator[str]:
    by, total = f"By {measure(contests[0].key)}", counted(len(contests), "problem")
    wins = collections.Counter(contest.winner for contest in contests if contest.winner is not None).most_common()
    if wins:
        (first, count), *rest = wins
        parts = [f"{quoted(first)} is significantly better than all its rivals on {count} of {total}"]
        yield f"{by}, {joined(parts + [f'{quoted(name)} on {count}' for name, count in rest])}."
    elif all(contest.untestable for contest in contests):
        yield f"{by}, there are too few runs to name a winner on any problem."
    else:
        yield f"{by}, no algorithm has both the best mean and a significant lead over all others on any problem."
    if tied := sum(contest.all_tie for contest in contests):
        yield f"On {counted(tied, 'problem')} all runs have the same value."


def _ranked(ranking: Ranking, problems: int) -> Iterator[str]:
    ranks, count = ranking.ranks, len(ranking.ranks)
    top = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    over = f"Over the {ranking.problems} problems" + " that none of them lacks" * (ranking.problems < problems)
    if len(top) == count:
        yield f"{over}, all algorithms have the same mean rank."
        return
    yield f"{over}, {listed(top)} {'share' if top[1:] else 'has'} the best mean rank, {ranks[top[0]]:.2f} of {count}."
    if ranking.p is None:
        yield "Ranks are tested only with three or more algorithms."
    elif (ranking.problems - 1) * math.lgamma(count + 1) <= -math.log(rank_tests.ALPHA):  # the least p is k!^(1 − N)
        yield "These are too few problems for Friedman's test to be significant."
    elif not ranking.rejects:
        yield f"Friedman's test does not show that the ranks differ (p = {ranking.p:.2g})."
    else:
        near = [name for name in ranking.groups[0] if name not in top]
        behind = [name for name in ranks if name not in ranking.groups[0]]
        yield f"The ranks differ (Friedman's test, {f'p = {ranking.p:.2g}' if ranking.p >= 1e-4 else 'p < 0.0001'})."
        if not behind:
            yield f"But no two lie the critical difference of {ranking.difference:.2f} apart, so no pair is separated."
        elif not near:
            yield "The best rank is significantly better than all the others."
        else:
            yield f"The best rank is significantly better than the rank of {listed(behind)}."
            yield f"It cannot be told apart from the rank of {listed(near, 'or')}."


def _contradicted(by: dict[str, Contest]) -> bool:
    """Whether one indicator's leader, unless beaten there too, is significantly worse than a rival by another."""
    telling = [contest for key, contest in by.items() if key not in ("seconds", "igd") and _tells(contest)]
    return any(
        other.beats(rival, one.best) and one.means[rival] != one.means[one.best] and not one.beats(rival, one.best)
        for one in telling
        for other in telling
        for rival in one.others
    )


def _tells(contest: Contest) -> bool:
    return not contest.all_tie and math.isfinite(contest.means[contest.best])


def _on_problem(results: Results, problem: str, by: dict[str, Contest]) -> Iterator[str]:
    runs, volume = results.runs[problem], by["hv"]
    if absent := [name for name in results.algorithms if name not in runs]:
        yield f"There are no runs of {listed(absent, 'or')}."
    if not any(len(run.points) for group in runs.values() for run in group):
        yield "No run found a feasible solution."
        return
    if nothing := volume.all_tie and not volume.means[volume.best]:
        yield "No run got past the reference point, so every hypervolume is 0."
    if not volume.others:
        if not nothing:
            mean, count = volume.means[volume.best], counted(len(runs[volume.best]), "run")
            yield f"{quoted(volume.best)} has a mean hypervolume of {mean:.5g} in {count}."
        return
    if volume.all_tie and not nothing:
        yield f"Every run has the same hypervolume, {volume.means[volume.best]:.5g}."
    if telling := [by[key] for key in ("hv", "igd_plus", "hv_n", "epsilon") if key in by and _tells(by[key])]:
        lead, *rest = telling
        yield from _lead(lead, _evaluations(results, problem))
        yield from _tested(lead)
        yield from _second_opinions(lead, rest)
    if results.is_estimated(problem):
        yield "The hypervolumes are estimates."


def _lead(contest: Contest, evaluations: dict[str, float]) -> Iterator[str]:
    means, name = contest.means, measure(contest.key)
    top = [algorithm for algorithm, mean in means.items() if mean == means[contest.best]]
    if len(top) == len(means):
        yield f"All algorithms have the same mean {name}."
        return
    second = list(means)[len(top)]
    ahead, behind = means[contest.best], means[second]
    gap = f"{ahead:.4g} against {behind:.4g} for" if contest.key == "epsilon" else margin(ahead, behind)
    yield f"{listed(top)} {'share' if top[1:] else 'has'} the best mean {name}, {gap} {quoted(second)}."
    if evaluations[contest.best] > _SAME_BUDGET * evaluations[second]:
        used = f"{evaluations[contest.best]:,.0f} evaluations against {evaluations[second]:,.0f}"
        yield f"{quoted(contest.best) if top[1:] else 'It'} used {used}."


def _tested(contest: Contest) -> Iterator[str]:
    best, others, untestable = contest.best, contest.others, contest.untestable
    if untestable == others:
        yield "There are too few runs to test this."
        return
    beaten = [name for name in others if contest.beats(best, name)]
    better = [name for name in others if contest.beats(name, best)]
    level = [name for name in others if name not in (*beaten, *better, *untestable)]
    clauses = []
    if beaten:
        whom = "all its rivals" if beaten == others and others[1:] else listed(beaten)
        clauses.append(f"is significantly better than {whom}")
    if better:
        clauses.append(f"is significantly worse than {listed(better)} when runs are ranked, in spite of its mean")
    if level:
        whom = "any of its rivals" if level == others and others[1:] else listed(level, "or")
        clauses.append(f"cannot be told apart from {whom}")
    subject = quoted(best) if contest.means[others[0]] == contest.means[best] else "It"
    yield f"{subject} {'; it '.join(clauses)}."
    if untestable:
        yield f"There are too few runs to test it against {listed(untestable, 'or')}."


def _second_opinions(lead: Contest, rest: list[Contest]) -> Iterator[str]:
    """What the other indicators say, where it changes the picture. Those that say the same share a sentence."""
    opinions = collections.defaultdict(list)
    for other in rest:
        if better := [name for name in other.means if other.beats(name, lead.best)]:
            opinion = f"{listed(better)} {'are' if better[1:] else 'is'} significantly better than {quoted(lead.best)}"
        elif other.means[other.best] != other.means[lead.best]:
            opinion = f"{quoted(other.best)} has the best mean"
            if not lead.untestable:
                opinion += f", with no significant lead over {quoted(lead.best)}"
        elif other.winner is not None and lead.winner is None:
            opinion = f"{quoted(other.winner)} is significantly better than all its rivals"
        elif more := [name for name in lead.others if other.beats(lead.best, name) and not lead.beats(lead.best, name)]:
            opinion = f"{quoted(lead.best)} is significantly better than {listed(more)}"
        else:
            continue
        opinions[opinion].append(measure(other.key))
    for opinion, names in opinions.items():
        yield f"By {joined(names)}, {opinion}."
