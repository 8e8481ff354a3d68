"""Figures that set many algorithms side by side: their ranks, their speed, and their fronts beyond two objectives."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .plots import Series, band, color, label, look, marked, skip_first_climb

MOST_POINTS = 400  # in a panel


def critical_difference(
    ranks: Mapping[str, float], groups: Sequence[Sequence[str]], difference: float | None, title: str
) -> Figure:
    """A row per algorithm, from the best mean rank. A bar joins each group. `difference` is drawn as a ruler."""
    count, rows = len(ranks), {name: row for row, name in enumerate(ranks)}
    joined = [group for group in groups if len(group) > 1]
    names = [label(name, 32) for name in ranks]
    lines = max(name.count("\n") for name in names) + 1
    figure = Figure((6.4, 1.2 + (0.1 + 0.14 * lines) * (count + 0.5 * len(joined))))
    axes = figure.add_subplot()
    for k, group in enumerate(joined):
        ends = [ranks[group[0]] - 0.006 * count, ranks[group[-1]] + 0.006 * count]
        axes.plot(ends, [-1 - 0.5 * k] * 2, color="black", linewidth=3, solid_capstyle="butt")
    top = -1 - 0.5 * len(joined)
    for name, rank in ranks.items():
        axes.plot([rank, rank], [top, rows[name]], color="0.6", linewidth=0.6, zorder=1)
        axes.annotate(f"{rank:.2f}", (rank, rows[name]), (-6, 0), textcoords="offset points", ha="right", va="center")
    axes.scatter(list(ranks.values()), range(count), color=color(0), zorder=3)
    if difference is not None:
        axes.plot([1, 1 + difference], [count + 0.3] * 2, color=color(1), marker="|")
        axes.text(1, count + 0.1, f" critical difference {difference:.2f}", color=color(1), va="bottom")
    right = max(count, 1 + (difference or 0))
    axes.set(xlim=(1 - 0.12 * (right - 1), right + 0.03 * right), ylim=(count + (0.8 if difference else -0.4), top))
    axes.set_xticks(range(1, count + 1, math.ceil(count / 20)))
    axes.set_yticks(range(count), names)
    axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False, left=False)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(axis="y", color="0.93")
    axes.set_axisbelow(True)
    axes.set_title(label(title, 70))
    return figure


def against_seconds(curves: Series, measure: str, title: str) -> Figure:
    """Each curve is rows of seconds, hypervolume and the two edges of a band. An empty one is left out."""
    drawn = {name: curve for name, curve in curves.items() if len(curve)}
    figure = Figure((6.4, 3.2 + 0.1 * len(drawn)))
    axes = figure.add_subplot()
    for k, (name, curve) in enumerate(curves.items()):
        if name in drawn:
            axes.plot(*curve[:, :2].T, markevery=marked(k, len(curve)), markersize=4, linewidth=1.2, **look(k))
            band(axes, curve, k)
    ends = [curve[-1, 0] for curve in drawn.values()]
    if max(ends) > 10 * min(ends) > 0:  # the quick ones would hide in the axis
        axes.set_xscale("log", nonpositive="mask")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    skip_first_climb(axes, list(drawn.values()))
    axes.set(xlabel="seconds", ylabel=measure, title=label(title, 70))
    names = [label(name, 36) for name in drawn]
    figure.legend(axes.lines, names, loc="outside lower center", ncols=2, fontsize=8)
    return figure


def trials(scores: Mapping[int, float]) -> Figure:
    """The score of each trial by its number, and the best so far."""
    figure, numbers, values = Figure((6.4, 3.2)), list(scores), list(scores.values())
    axes = figure.add_subplot()
    axes.axhline(0, color="0.6", linewidth=0.8)
    axes.step(numbers, np.maximum.accumulate(values), where="post", color=color(1), label="best so far")
    axes.scatter(numbers, values, s=14, color=color(0), label="trial", zorder=3)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="trial", ylabel="score")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def fronts(sets: Series, names: Sequence[str], maximize: Sequence[bool], title: str) -> Figure:
    """A panel per set of points, all on the same scales: in space for three objectives, else parallel coordinates."""
    spatial, everything = len(names) == 3, np.vstack(list(sets.values()))
    low, high = everything.min(axis=0), everything.max(axis=0)
    flat = np.where(high > low, 0, np.maximum(np.abs(low) * 0.05, 0.5))
    low, high = low - flat, high + flat
    width = 3.2 if spatial else max(3.2, 0.62 * len(names))
    columns = math.ceil(len(sets) / math.ceil(len(sets) / max(1, int(13 / width))))
    rows = math.ceil(len(sets) / columns)
    height = (3.1 if spatial else 2.6) * rows + 0.4
    figure = Figure((max(width * columns, 4.5), height))
    figure.set_layout_engine("none")  # it would take most of the time
    figure.suptitle(label(title, 70), fontsize=10, y=1 - 0.05 / height)
    edges = {
        "left": (0.6 if spatial else 0.2) / figure.get_figwidth(),
        "right": 0.98,
        "top": 1 - 0.7 / height,
        "bottom": 0.5 / height,
    }
    grid = figure.add_gridspec(rows, columns, wspace=0.3 if spatial else 0.08, hspace=0.4, **edges)
    titles = [
        f"{label(name, 20 if spatial else 10)} {'↑' if up else '↓'}" for name, up in zip(names, maximize, strict=True)
    ]
    for k, (name, points) in enumerate(sets.items()):
        axes = figure.add_subplot(grid[k], projection="3d" if spatial else None)
        shown = points[np.linspace(0, len(points) - 1, min(len(points), MOST_POINTS)).astype(int)]
        (_in_space if spatial else _in_parallel)(axes, shown, low, high, titles)
        axes.set_title(label(name, 36), fontsize=9, pad=2)
        if not len(points):
            axes.annotate("no feasible solution", (0.5, 0.5), xycoords="axes fraction", ha="center")
    return figure


def _in_space(axes: Any, points: np.ndarray, low: np.ndarray, high: np.ndarray, names: Sequence[str]) -> None:
    axes.scatter(*points.T, s=9, c=points[:, 2], cmap="cividis", vmin=low[2], vmax=high[2], depthshade=False)
    axes.view_init(25, 40)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(low[2], high[2]))
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=7, pad=-1)
    for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), names, strict=True):
        axis.set_label_text(name, fontsize=8)
        axis.labelpad = -1


def _in_parallel(axes: Any, points: np.ndarray, low: np.ndarray, high: np.ndarray, names: Sequence[str]) -> None:
    places = np.arange(len(names))
    lines: Any = np.stack(np.broadcast_arrays(places, (points - low) / (high - low)), axis=2)
    alpha = float(np.clip(25 / max(len(points), 1), 0.12, 0.7))
    axes.add_collection(LineCollection(lines, colors=color(0), linewidths=0.7, alpha=alpha))
    axes.vlines(places, 0, 1, color="0.2", linewidth=0.7)
    for j, name in enumerate(names):
        axes.text(j, 1.02, f"{high[j]:.5g}", ha="center", va="bottom", fontsize=7)
        axes.text(j, -0.02, f"{low[j]:.5g}\n{name}", ha="center", va="top", fontsize=7)
    axes.set(xlim=(-0.4, len(names) - 0.6), ylim=(-0.02, 1.12))
    axes.set_axis_off()
