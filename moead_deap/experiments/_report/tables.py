"""The tables of a report."""

import math
import statistics
from collections.abc import Iterator

import numpy as np

from ... import analysis
from ..._io.text import csv_lines, for_csv
from ...analysis.rank_tests import ALPHA
from .markup import Entry, Table
from .results import MEASURES, Results
from .significance import Contest, Significance
from .wording import counted, listed, quoted

_MARKS = (
    f"Bold: the best mean. +: significantly better than every other. −: significantly worse than the bold one. "
    f"Two-sided rank-sum tests at {ALPHA}, with Holm's correction over the pairs of each problem."
)


def runs_csv(results: Results) -> str:
    header = ["problem", "algorithm", "run", "seed", "evaluations", "seconds"]
    measures = [measure for measure in MEASURES if measure not in ("seconds", "igd")]
    rows: list[list[object]] = [[*header, *measures, "hv_method", "solutions", "execution", "igd"]]
    for run in results:
        stored = run.stored
        about = [for_csv(stored.problem), for_csv(stored.algorithm), stored.run, stored.seed, stored.evaluations]
        values = [f"{stored.seconds:.4f}", *(run.values.get(measure, "") for measure in measures)]
        method = "estimated" if run.estimated else "exact"
        rows.append([*about, *values, method, len(run.points), stored.execution, run.values.get("igd", "")])
    return csv_lines(rows)


def all_tables(results: Results, significance: Significance) -> Iterator[Table]:
    tests: list[list[str | Entry]] = []
    for key, measure in MEASURES.items():
        rows = []
        for problem, contests in significance.contests.items():
            if key in contests:
                rows.append(_summary_row(results, problem, contests[key]))
                tests += ([measure.name, problem, *_test_cells(pair)] for pair in contests[key].pairs)
        direction = "Larger" if measure.larger_is_better else "Smaller"
        caption = f"{measure.meaning}: mean ± standard deviation. {direction} is better."
        if rows:
            header = ["Problem", *results.algorithms]
            yield Table(key, measure.name, caption if key == "seconds" else f"{caption} {_MARKS}", header, rows)
    if tests:
        yield from _ranks(results, significance)
        caption = "A12 is the chance that a run of the first algorithm is better than a run of the second."
        header = ["Measure", "Problem", "First", "Second", "p", "p (Holm)", "A12", "p is"]
        yield Table("tests", "Rank-sum tests and effect sizes", caption, header, tests)
    yield _problems(results)


def _summary_row(results: Results, problem: str, contest: Contest) -> list[str | Entry]:
    estimated = contest.key.startswith("hv") and results.is_estimated(problem)
    row: list[str | Entry] = [problem + " (estimated)" * estimated]
    for name in results.algorithms:
        if name not in contest.samples:
            row.append(Entry("no runs"))
            continue
        mark = "−" if contest.beats(contest.best, name) else "+" if name == contest.winner else ""
        bold = bool(contest.pairs) and contest.means[name] == contest.means[contest.best]
        row.append(Entry(_mean_text(contest.samples[name]), bold, mark))
    return row


def _mean_text(values: list[float]) -> str:
    """The deviation with two digits, and the mean to the same place."""
    mean = float(np.mean(values))
    if len(values) == 1 or not np.isfinite(mean):
        return f"{mean:.5g}"
    spread = statistics.stdev(values)
    if spread <= 1e-12 * abs(mean):
        return f"{mean:.5g} ± 0"
    place = int(f"{spread:.1e}".partition("e")[2]) - 1
    power = math.floor(math.log10(max(abs(mean), spread)))
    if -4 <= power < 6:
        mean_text, spread_text = (f"{round(value, -place):.{max(-place, 0)}f}" for value in (mean, spread))
        return f"{mean_text} ± {spread_text}"
    mean_text, spread_text = (f"{value / 10.0**power:.{max(power - place, 0)}f}e{power}" for value in (mean, spread))
    return f"{mean_text} ± {spread_text}"


def budgets(results: Results) -> Table:
    """The population and the evaluations, with a row for each set of algorithms and problems that share them."""
    groups: dict[tuple[str, str, str], dict[str, list[str]]] = {}
    for problem, algorithms in results.runs.items():
        for name, runs in algorithms.items():
            settings, used = runs[0].stored.settings, sorted({run.stored.evaluations for run in runs})
            limits = (("max_evaluations", "evaluation"), ("ngen", "generation"))
            budget = " or ".join(counted(settings[key], unit) for key, unit in limits if settings.get(key))
            spent = " to ".join(f"{count:,}" for count in dict.fromkeys((used[0], used[-1])))
            groups.setdefault((str(settings.get("population", "")), budget, spent), {}).setdefault(name, []).append(
                problem
            )
    rows: list[list[str | Entry]] = []
    for (size, budget, spent), places in groups.items():
        for problems in dict.fromkeys(map(tuple, places.values())):
            names = [name for name in places if tuple(places[name]) == problems]
            who = "all" if len(names) == len(results.algorithms) else listed(names)
            where = "all" if len(problems) == len(results.problems) else listed(problems)
            rows.append([who, where, Entry(size), budget, Entry(spent)])
    header = ["Algorithms", "Problems", "Population", "Budget", "Evaluations used"]
    return Table("budgets", "Budgets", "What each run had.", header, rows)


def tally(results: Results, significance: Significance, against: str) -> Table | None:
    """On how many problems each algorithm is significantly better than `against`, neither, or worse."""
    rows: list[list[str | Entry]] = []
    measures = [key for key in MEASURES if key != "seconds" and any(key in by for by in significance.contests.values())]
    for name in results.algorithms:
        cells = []
        for key in measures:
            contests = [by[key] for by in significance.contests.values() if key in by]
            shared = [contest for contest in contests if contest.samples.keys() >= {name, against}]
            wins, losses = (sum(c.beats(*pair) for c in shared) for pair in ((name, against), (against, name)))
            cells.append(Entry(f"{wins} / {len(shared) - wins - losses} / {losses}"))
        rows += [[name, *cells]] if name != against else []
    caption = (
        f"Counts of problems. A win is significantly better than {quoted(against)}, and a loss significantly worse. "
        "All else is a tie, also where the runs are too few to tell."
    )
    header = ["Algorithm", *(MEASURES[key].name for key in measures)]
    return Table("tally", f"Wins / ties / losses against {quoted(against)}", caption, header, rows) if rows else None


def _test_cells(pair: analysis.Comparison) -> list[str | Entry]:
    adjusted = Entry(f"{pair.adjusted_p:.2g}", pair.adjusted_p < ALPHA)
    return [pair.first, pair.second, Entry(f"{pair.p:.2g}"), adjusted, Entry(f"{pair.effect:.2f}"), _method(pair.p)]


def _method(p: analysis.PValue | None) -> Entry:
    return Entry("" if p is None else "estimated" if p.estimated else "exact")


def _ranks(results: Results, significance: Significance) -> Iterator[Table]:
    rows: list[list[str | Entry]] = []
    for key, problems, ranks, p, _ in significance.rankings.values():
        cells = [
            Entry(f"{ranks[name]:.2f}", ranks[name] == min(ranks.values())) if name in ranks else Entry("no runs")
            for name in results.algorithms
        ]
        untested = "too few" if problems < 2 or len(ranks) < 3 else "all tie"
        rows.append([MEASURES[key].name, *cells, Entry(untested if p is None else f"{p:.2g}"), _method(p)])
    if rows:
        caption = f"Each algorithm's mean rank over {counted(problems, 'problem')}, by its mean value. 1 is best."
        header = ["Measure", *results.algorithms, "Friedman's p", "p is"]
        yield Table("friedman", "Friedman ranks", caption, header, rows)


def _problems(results: Results) -> Table:
    rows: list[list[str | Entry]] = []
    for label, problem in results.problems.items():
        corner = Entry(f"({', '.join(f'{value:.10g}' for value in problem['reference_point'])})")
        known = Entry("none" if problem["front"] is None else f"{len(problem['front'])} points")
        rows.append([label, corner, known, problem["checksum"][:40]])
    caption = "All runs of a problem share its reference point."
    return Table("problems", "Problems", caption, ["Problem", "Reference point", "Known front", "Identity"], rows)
