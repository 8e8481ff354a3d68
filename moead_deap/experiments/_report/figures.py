"""The figures of a report."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._io.text import for_file_name
from ...analysis import comparison_plots, plots
from .._worker import is_rough
from .results import MEASURES, Results, Scored
from .significance import Significance
from .tuning import Search
from .wording import counted, listed, measure

_ESTIMATES = " These hypervolumes are estimates."
_SECONDS = 3  # the column of a curve


class Picture(NamedTuple):
    """A figure that is yet to be drawn, in this process or in another."""

    name: str  # of its files
    caption: str
    draw: Callable[[], Any]


def of_ranks(significance: Significance) -> Iterator[Picture]:
    for key, ranking in reversed(significance.rankings.items()):
        if ranking.p is None:
            continue
        caption = f"Mean ranks by {measure(key)}; 1 is best. "
        if ranking.rejects:
            caption += "Algorithms that no bar joins differ significantly, by Nemenyi's test at 0.05."
        else:
            caption += f"Friedman's test does not show a difference (p = {ranking.p:.2g}), so one bar joins all."
        title = f"Mean rank by {measure(key)} over {counted(ranking.problems, 'problem')}"
        difference = ranking.difference if ranking.rejects else None
        draw = partial(comparison_plots.critical_difference, ranking.ranks, ranking.groups, difference, title)
        yield Picture(f"critical-difference-{for_file_name(key)}", caption, draw)


def of_search(search: Search | None) -> Iterator[Picture]:
    if search is not None:
        scores = {trial.number: trial.score for trial in search.trials if not trial.failure}
        caption = "The score of each trial on the training problems. The untuned setting has 0."
        yield Picture("trials", caption, partial(comparison_plots.trials, scores))


def of_problem(results: Results, problem: str) -> Iterator[Picture]:
    stem = f"{list(results.runs).index(problem) + 1:02}-{for_file_name(problem)}"
    yield from _progress(results, problem, stem)
    caption = "HV_n of the runs: median, quartiles and outliers." + _ESTIMATES * results.is_estimated(problem)
    yield Picture(f"{stem}-boxes", caption, partial(plots.boxes, results.samples(problem, "hv_n"), "HV_n", problem))
    objectives = len(results.problems[problem]["maximize"])
    if objectives == 2:
        yield from _two_objectives(results, problem, stem)
    elif objectives > 2:
        yield from _more_objectives(results, problem, stem)


def _progress(results: Results, problem: str, stem: str) -> Iterator[Picture]:
    algorithms, height = results.runs[problem], f"hypervolume of the {results.score}"
    largest = max(len(run.stored.objectives) for runs in algorithms.values() for run in runs)
    remarks = _ESTIMATES * is_rough(len(results.problems[problem]["maximize"]), largest)
    curves = {name: _mean_curve(runs, [0, 1, 2]) for name, runs in algorithms.items()}
    if coarse := [name for name, curve in curves.items() if len(curve) == 2]:
        remarks += f" Only the two ends are measured for {listed(coarse)}."
    caption = "Mean hypervolume against evaluations, past its first climb; a band holds the middle half of the runs. "
    caption += "The strips show which mode of MOEA/D ran."
    yield Picture(f"{stem}-convergence", caption + remarks, partial(plots.convergence, curves, height, problem))
    curves = {name: _mean_curve(runs, [_SECONDS, 1]) for name, runs in algorithms.items()}
    untimed = [name for name, curve in curves.items() if not len(curve)]
    if len(untimed) < len(curves):
        caption = "Mean hypervolume against median seconds, which depend on the machine and its load; a band holds the "
        caption += "middle half of the runs." + remarks
        if untimed:
            caption += f" Left out, for runs stored without times: {listed(untimed)}."
        yield Picture(f"{stem}-seconds", caption, partial(comparison_plots.against_seconds, curves, height, problem))


def _mean_curve(runs: list[Scored], columns: list[int]) -> np.ndarray:
    """These columns, and then the two quartiles of the hypervolume.

    It is empty if a run lacks one of the columns, as those of release 1.0.0 lack the seconds.
    """
    curves = [run.stored.curve for run in runs]
    if any(not len(curve) or curve.shape[1] <= max(columns) for curve in curves):
        return np.empty((0, len(columns) + 2))
    # Runs may have different numbers of rows. The mean still ends where they all end.
    length = max(2, min(map(len, curves)))  # a strip needs two ends
    rows = [curve[np.linspace(0, len(curve) - 1, length).round().astype(int)][:, columns] for curve in curves]
    # The first run of a process starts late, which would shift a mean of the seconds.
    middle = np.where(np.equal(columns, _SECONDS), np.median(rows, axis=0), np.mean(rows, axis=0))
    return np.column_stack([middle, *np.quantile(np.array(rows)[:, :, 1], [0.25, 0.75], axis=0)])


def _median_fronts(results: Results, problem: str) -> dict[str, np.ndarray]:
    """Of each algorithm's median run by hypervolume."""
    fronts = {}
    for name, runs in results.runs[problem].items():
        ordered = sorted(runs, key=lambda run: (run.values["hv"], run.values["hv_n"], len(run.points)))
        fronts[name] = ordered[len(runs) // 2].points
    return fronts


def _more_objectives(results: Results, problem: str, stem: str) -> Iterator[Picture]:
    about = results.problems[problem]
    fronts = _median_fronts(results, problem)
    if any(map(len, fronts.values())):
        caption = "The front of each algorithm's median run by hypervolume, all on the same scales. "
        caption += "A line is a solution. " * (len(about["maximize"]) > 3) + "↑ is maximized and ↓ minimized."
        if max(map(len, fronts.values())) > comparison_plots.MOST_POINTS:
            caption += f" A panel shows at most {comparison_plots.MOST_POINTS} solutions."
        draw = partial(comparison_plots.fronts, fronts, about["objective_names"], about["maximize"], problem)
        yield Picture(f"{stem}-fronts", caption, draw)


def _two_objectives(results: Results, problem: str, stem: str) -> Iterator[Picture]:
    about, algorithms = results.problems[problem], results.runs[problem]
    fronts = _median_fronts(results, problem)
    draw = partial(plots.front_panels, fronts, about["front"], about["objective_names"], problem)
    caption = "The front of each algorithm's median run by hypervolume, all on the same scales."
    yield Picture(f"{stem}-fronts", caption + " Gray is the known front." * (about["front"] is not None), draw)
    sets = {name: [run.points for run in runs] for name, runs in algorithms.items()}
    if sets := {name: points for name, points in sets.items() if all(map(len, points))}:
        draw = partial(plots.attainment, sets, about["maximize"], about["objective_names"], problem)
        yield Picture(f"{stem}-attainment", "Attainment surfaces.", draw)


def of_sweeps(results: Results) -> Iterator[Picture]:
    """Quality against each swept number, with the other swept values held fixed."""
    lines: dict[tuple[str, str], dict[str, float]] = {}
    for algorithm in results.study["algorithms"]:
        for key, value in algorithm["swept"].items():
            if type(value) in (int, float):
                fixed = [f"{other}={held}" for other, held in algorithm["swept"].items() if other != key]
                lines.setdefault((", ".join([algorithm["family"], *fixed]), key), {})[algorithm["label"]] = value
    swept = [(line, values) for line, values in lines.items() if len(values) > 1]
    for (number, ((title, key), values)), indicator in itertools.product(enumerate(swept[:12], 1), ("hv_n", "hv")):
        samples = {problem: results.samples(problem, indicator) for problem in results.runs}
        panels = {p: {values[name]: runs[name] for name in values if name in runs} for p, runs in samples.items()}
        parameter, name = "Ψ" if key == "schedule.psi" else key, MEASURES[indicator].name
        draw = partial(plots.sweep, panels, parameter, name, title)
        caption = f"{name} against {parameter}: the mean and two standard errors."
        caption += _ESTIMATES * any(map(results.is_estimated, results.runs))
        yield Picture(f"sweep-{number}-{for_file_name(key)}-{for_file_name(indicator)}", caption, draw)
