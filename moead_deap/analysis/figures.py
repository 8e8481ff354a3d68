"""The plots for users' scripts and notebooks, on pyplot's figures. Matplotlib is imported on first use."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError, warn


def new_figure() -> Any:
    import matplotlib.pyplot as plt

    from ._shown_once import ShownOnce

    return plt.figure(FigureClass=ShownOnce, layout="constrained")


def plot_front(points: Any, *, names: Sequence[str] | None = None, title: str = "", reference: Any = None) -> Any:
    """Draw objective values: as dots for two or three objectives, and else as parallel coordinates.

    Args:
        points: a row each, or individuals. All are drawn, dominated ones too.
        names: a name per objective; by default `f0`, `f1`, ....
        title: words to put above it.
        reference: a known front of two objectives, to draw behind the points.

    Returns:
        A pyplot figure. A notebook shows it once, and a script with `matplotlib.pyplot.show()`.

    Raises:
        InputError: there are no points, a value is not finite, or the shapes disagree.
    """
    from . import plots

    values, known = _rows("points", points), None if reference is None else _rows("reference", reference)
    names = [f"f{j}" for j in range(values.shape[1])] if names is None else list(map(str, names))
    if len(names) != values.shape[1]:
        raise InputError(f"names needs a name for each of the {values.shape[1]} objectives, got {names}")
    if known is not None and not known.shape[1] == values.shape[1] == 2:
        raise InputError("a reference front is drawn only if it and the points have two objectives")
    figure = new_figure()  # outside the style, which would undo what pyplot sets when it starts
    with plots.style([title, *names], warn):
        return plots.front(values, names, title, known, figure)


def _rows(name: str, points: Any) -> np.ndarray:
    try:
        rows = (
            points if hasattr(points, "shape") else [x.fitness.values if hasattr(x, "fitness") else x for x in points]
        )
        values = np.asarray(rows, dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 2 or not values.size or not np.isfinite(values).all():
        raise InputError(f"{name} must be evaluated individuals or rows of finite numbers, and at least one")
    return values
