"""Figures fit for print. Series differ in marker or dash as well as in Okabe and Ito's color-blind-safe colors."""

import contextlib
import io
import math
import statistics
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .._io.text import shortened
from ._fonts import families_for

_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS, _DASHES = "os^Dv<>P", ("-", "--", "-.", ":")
_STYLE = {
    "text.parse_math": False,  # a name with dollar signs is text
    "text.usetex": False,
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}
Series = Mapping[str, Any]


@contextlib.contextmanager
def style(texts: Iterable[str], notify: Callable[[str], Any], pdf: bool = False) -> Iterator[None]:
    """Draw and render inside this. `notify` hears of the letters in the user's `texts` that no installed font has."""
    families, missing = families_for(texts, pdf)
    if missing:
        kind = "TrueType font" if pdf else "font"
        notify(f"no installed {kind} has the letters {shortened(missing, 23)}, so plots show boxes for them")
    settings: Any = _STYLE | {"font.family": families}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|constrained_layout")
        yield


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150, metadata={"CreationDate": None} if kind == "pdf" else None)
    return buffer.getvalue()


def front(
    points: np.ndarray, names: Sequence[str], title: str, exact: np.ndarray | None = None, figure: Figure | None = None
) -> Figure:
    """A scatter plot, a 3-D one, or parallel coordinates from four objectives on."""
    figure = figure or Figure((6.4, 4.8))
    count, size = len(names), float(np.clip(1500 / max(len(points), 1), 4, 28))
    axes: Any = figure.add_subplot(projection="3d" if count == 3 else None)
    if count == 2:
        axes.scatter(*points.T, s=size, color=_COLORS[0], label="found", zorder=2)
        if exact is not None:
            axes.scatter(*exact.T, s=4 * size, color="0.8", marker="s", label="reference front", zorder=1)
            axes.legend()
        axes.set(xlabel=label(names[0]), ylabel=label(names[1]))
    elif count == 3:
        axes.scatter(*points.T, s=size, c=points[:, 2], cmap="cividis", depthshade=False)
        axes.view_init(25, 40)
        axes.set_box_aspect(None, zoom=0.95)
        axes.locator_params(nbins=5, prune="upper")
        for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), names, strict=True):
            axis.set_label_text(label(name))
            axis.labelpad = 8
    else:
        _parallel(axes, points, names)
    axes.set_title(label(title, 70))
    return figure


def _parallel(axes: Any, points: np.ndarray, names: Sequence[str]) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    heights = np.where(high > low, (points - low) / np.where(high > low, high - low, 1.0), 0.5)
    lines: Any = np.stack(np.broadcast_arrays(np.arange(len(names)), heights), axis=2)
    alpha = float(np.clip(60 / len(points), 0.15, 0.9))
    axes.add_collection(LineCollection(lines, array=heights[:, 0], cmap="cividis", linewidths=0.9, alpha=alpha))
    if len(names) == 1:
        axes.scatter([0], [0.5], color=_COLORS[0])
    for j in range(len(names)):
        axes.plot([j, j], [0, 1], color="0.2", linewidth=0.8)
        axes.text(j, 1.02, f"{high[j]:,.7g}", ha="center", va="bottom", fontsize=8)
        axes.text(j, -0.02, f"{low[j]:,.7g}", ha="center", va="top", fontsize=8)
    axes.set(xlim=(-0.4, len(names) - 0.6), ylim=(-0.08, 1.09), yticks=[])
    axes.set_xticks(range(len(names)), [label(name, 14) for name in names])
    axes.spines[:].set_visible(False)
    axes.figure.set_figwidth(max(6.4, 0.7 * len(names)))


def boxes(samples: Series, measure: str, title: str) -> Figure:
    figure = Figure((6.4, 1.0 + 0.32 * len(samples)))
    axes = figure.add_subplot()
    places = range(len(samples), 0, -1)
    parts = axes.boxplot(
        list(samples.values()), positions=places, orientation="horizontal", widths=0.6, patch_artist=True,
        medianprops={"color": "black"}, flierprops={"markersize": 3},
    )  # fmt: skip
    for k, box in enumerate(parts["boxes"]):
        box.set_facecolor((color(k), 0.45))
    axes.set_yticks(places, [label(name) for name in samples])
    axes.set(xlabel=measure, title=label(title, 70))
    axes.grid(axis="x", color="0.9")
    return figure


def convergence(curves: Series, measure: str, title: str) -> Figure:
    """Each curve is rows of evaluations, hypervolume, the generational share and the two edges of a band.

    The share is that of the stretch that ends there, and NaN for an algorithm that has no modes.
    """
    figure = Figure((6.4, 3.6 + 0.2 * len(curves)))
    top, strips = figure.subplots(2, sharex=True, height_ratios=[3, 0.15 + 0.2 * len(curves)])
    shades = None
    for k, curve in enumerate(curves.values()):
        top.plot(*curve[:, :2].T, markevery=marked(k, len(curve)), markersize=4, linewidth=1.2, **look(k))
        band(top, curve, k)
        if np.isfinite(shares := curve[None, 1:, 2]).any():
            shades = strips.pcolormesh(curve[:, 0], [k - 0.4, k + 0.4], shares, cmap="cividis", vmin=0, vmax=1)
        else:
            strips.plot(curve[:, 0], np.full(len(curve), k), linewidth=1.2, **look(k) | {"marker": ""})
        strips.plot(-0.015, k, transform=strips.get_yaxis_transform(), clip_on=False, markersize=5, **look(k))
    skip_first_climb(top, list(curves.values()))
    top.set(ylabel=measure, title=label(title, 70))
    strips.set_yticks(range(len(curves)), [label(name) for name in curves])
    strips.tick_params(axis="y", length=0, pad=14)
    strips.set(xlabel="evaluations", ylim=(len(curves) - 0.5, -0.5))
    strips.spines["left"].set_visible(False)
    if shades is not None:
        bar = figure.colorbar(shades, ax=strips, location="bottom", shrink=0.45, aspect=25, fraction=0.3)
        bar.set_ticks([0, 0.5, 1], labels=["steady state", "mixed", "generational"])
    return figure


def marked(k: int, length: int) -> list[int]:
    """The points of the k-th curve that get a marker: others than its neighbors', and the last."""
    return [*range(k % 6, length - 1, 6), length - 1][:length]


def skip_first_climb(axes: Any, curves: Sequence[np.ndarray]) -> None:
    """It would flatten all the rest. The second column is the height, and the last the top of its band."""
    late = np.concatenate([curve[len(curve) // 8 :, 1] for curve in curves])
    if len(late) and np.ptp(late) > 0:
        top = max(late.max(), *(curve[:, -1].max() for curve in curves))
        axes.set_ylim(max(late.min() - 0.25 * np.ptp(late), -0.03 * top), top + 0.05 * np.ptp(late))


def band(axes: Any, curve: np.ndarray, k: int) -> None:
    """Shade the k-th curve between its last two columns."""
    axes.fill_between(curve[:, 0], curve[:, -2], curve[:, -1], color=color(k), alpha=0.18, linewidth=0)


def front_panels(fronts: Series, known: np.ndarray | None, names: Sequence[str], title: str) -> Figure:
    """A panel for each set of points of two objectives, over the `known` front."""
    figure, panels = _panels(len(fronts), title)
    for k, (axes, (name, points)) in enumerate(zip(panels, fronts.items(), strict=True)):
        if known is not None:
            axes.scatter(*known[:: len(known) // 1000 + 1].T, s=2, color="0.7", linewidths=0)
        marker = _MARKERS[k % len(_MARKERS)]
        axes.scatter(*points.T, s=12, linewidths=0.7, marker=marker, edgecolors=color(k), facecolors="none")
        axes.set(xlabel=label(names[0]), ylabel=label(names[1]), title=label(name, 28))
        if not len(points):
            axes.annotate("no feasible solution", (0.5, 0.5), xycoords="axes fraction", ha="center")
    return figure


def attainment(runs: Series, maximize: Sequence[bool], names: Sequence[str], title: str) -> Figure:
    """For each algorithm's sets of points, what the best run, half the runs and every run attained."""
    import moocore

    figure, panels = _panels(len(runs), title)
    signs = np.where(maximize, -1.0, 1.0)
    for axes, (name, sets) in zip(panels, runs.items(), strict=True):
        numbers = np.repeat(np.arange(1, len(sets) + 1), [len(points) for points in sets])
        for k, (level, meaning) in enumerate(
            ((100 / len(sets), "some run"), (50, "half the runs"), (100, "every run"))
        ):
            surface = moocore.eaf(np.vstack(sets) * signs, sets=numbers, percentiles=[level])[:, :2]
            corners = surface[np.argsort(surface[:, 0])] * signs
            axes.step(*corners.T, where="post", label=meaning, linewidth=1, color=color(k), linestyle=_DASHES[k])
        axes.set(xlabel=label(names[0]), ylabel=label(names[1]), title=label(name, 28))
    panels[0].legend(fontsize=8)
    return figure


def sweep(problems: Series, parameter: str, measure: str, title: str) -> Figure:
    """For each problem, a sample for each value of the parameter: the mean and two standard errors."""
    figure, panels = _panels(len(problems), title, shared=False)
    for axes, (problem, samples) in zip(panels, problems.items(), strict=True):
        values = sorted(samples)
        errors = [2 * _standard_error(samples[value]) for value in values]
        axes.errorbar(values, [np.mean(samples[value]) for value in values], errors, capsize=2, markersize=4, **look(0))
        axes.set(xlabel=label(parameter), ylabel=measure)
        axes.set_title(label(problem, 28), pad=12)  # clear of the axis's power of ten
    return figure


def _standard_error(sample: Sequence[float]) -> float:
    """NumPy's squares would overflow on the hypervolumes of many objectives."""
    return statistics.stdev(sample) / math.sqrt(len(sample)) if len(sample) > 1 else 0.0


def _panels(count: int, title: str, shared: bool = True) -> tuple[Figure, list[Any]]:
    columns = min(count, 3 if count < 10 else 4)
    rows = math.ceil(count / columns)
    figure = Figure((max(3.0 * columns, 4.0), 2.7 * rows + 0.3))
    figure.suptitle(label(title, 70), fontsize=10)
    panels: list[Any] = []
    for k in range(count):
        first = panels[0] if shared and panels else None
        panels.append(figure.add_subplot(rows, columns, k + 1, sharex=first, sharey=first))
        panels[-1].locator_params(nbins=4)
    return figure, panels


def color(k: int) -> str:
    return _COLORS[k % len(_COLORS)]


def look(k: int) -> dict[str, Any]:
    return {"color": color(k), "marker": _MARKERS[k % len(_MARKERS)], "linestyle": _DASHES[k % len(_DASHES)]}


def label(text: str, width: int = 40) -> str:
    """Wrapped to a few lines. A legend would hide a label that is empty or starts with an underscore."""
    text = "".join(filter(str.isprintable, " ".join(text.split())))
    wrapped = "\n".join(textwrap.wrap(shortened(text, 3 * width - 6), width))
    return " " * (wrapped[:1] in ("", "_")) + wrapped
