"""The files of a report's figures: drawn on the workers if there are many, and kept for the next report."""

import base64
import hashlib
import io
import pickle
from concurrent.futures import Executor
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import matplotlib

from ... import __version__
from ..._io import stored
from ..._io.files import write_output
from ...analysis import plots
from ...errors import InputError
from .._store import Notify
from . import figures
from .results import Results
from .significance import Significance
from .tuning import Search

_KIND, _VERSION = "moead_deap figures", 1
_FEW = 24  # figures, which are drawn before workers would have loaded matplotlib


class Drawn(NamedTuple):
    name: str
    caption: str
    inches: float  # of width
    files: dict[str, str]  # the digest of each
    preview: str  # a small PNG for the page, in base 64


class Figures(NamedTuple):
    search: list[Drawn]
    ranks: list[Drawn]
    sweeps: list[Drawn]
    problems: dict[str, list[Drawn]]
    files: list[str]


def write_figures(
    folder: Path,
    results: Results,
    significance: Significance,
    search: Search | None,
    executor: Executor,
    notify: Notify,
) -> Figures:
    sections = [list(figures.of_search(search)), list(figures.of_ranks(significance)), list(figures.of_sweeps(results))]
    sections += [list(figures.of_problem(results, problem)) for problem in results.runs]
    objectives = [name for problem in results.problems.values() for name in problem["objective_names"]]
    texts = [*results.problems, *results.algorithms, *objectives]
    drawn = _update(folder, [picture for section in sections for picture in section], texts, executor, notify)
    trials, ranks, sweeps, *problems = ([drawn[picture.name] for picture in section] for section in sections)
    files = [name for picture in drawn.values() for name in picture.files]
    return Figures(trials, ranks, sweeps, dict(zip(results.runs, problems, strict=True)), files)


def _update(
    folder: Path, pictures: list[figures.Picture], texts: list[str], executor: Executor, notify: Notify
) -> dict[str, Drawn]:
    """Draw those whose data or files have changed since the last report."""
    path = folder / ".figures.npz"
    try:
        known = stored.load(path, _KIND, _VERSION) if path.exists() else {}
    except InputError:  # it only saves time
        known = {}
    keys = {p.name: _digest(pickle.dumps((__version__, matplotlib.__version__, p))) for p in pictures}
    drawn = {name: Drawn(*known[key]) for name, key in keys.items() if key in known}
    stale = [p for p in pictures if p.name not in drawn or not _is_intact(folder, drawn[p.name])]
    each = map(_draw, stale, repeat(texts)) if len(stale) <= _FEW else executor.map(_draw, stale, repeat(texts))
    notes = []
    for picture, files, lacking in each:
        for name, data in files.items():
            write_output(folder / name, data, notify)
        drawn[picture.name] = picture
        notes += lacking
    for note in dict.fromkeys(notes):
        notify(note)
    if not notes:  # figures that lack a letter are not cached, so that installing a font takes effect
        stored.save(path, _KIND, _VERSION, {keys[name]: list(picture) for name, picture in drawn.items()})
    return drawn


def _is_intact(folder: Path, picture: Drawn) -> bool:
    try:
        return all(_digest((folder / name).read_bytes()) == digest for name, digest in picture.files.items())
    except OSError:
        return False


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _draw(picture: figures.Picture, texts: list[str]) -> tuple[Drawn, dict[str, bytes], list[str]]:
    """Also the content of its files, and any note on letters that no font has."""
    notes: list[str] = []
    with plots.style(texts, notes.append, pdf=True):
        figure = picture.draw()
        pdf = plots.render(figure, "pdf")
        figure.set_layout_engine("none")  # rendering the PDF has laid the figure out, and doing it again is slow
        png = plots.render(figure, "png")
    files = {f"figures/{picture.name}.pdf": pdf, f"figures/{picture.name}.png": png}
    digests = {name: _digest(data) for name, data in files.items()}
    inches = round(float(figure.get_figwidth()), 1)
    return Drawn(picture.name, picture.caption, inches, digests, _preview(png)), files, notes


def _preview(png: bytes) -> str:
    """With a palette, a plot takes a fraction of the bytes."""
    from PIL import Image

    buffer = io.BytesIO()
    image = Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 250 else level for level in image.getpalette() or ()])  # white stays white
    image.save(buffer, "png")
    return base64.b64encode(buffer.getvalue()).decode()
