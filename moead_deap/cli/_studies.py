"""The commands on studies: `experiment`, `tune`, `report` and `list`."""

import shutil
import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .._io.progress import progress_bar
from ._console import say, show, stages, warn


def experiment(
    config: Annotated[Path | None, Argument(help="A TOML file. Without it, a quick built-in study.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="By default results/ and the config's name.")] = None,
    jobs: Annotated[int | None, Option(min=1, help="How many processes. By default one per core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on instead.")] = None,
) -> int:
    """Run or resume a study, then write its report."""
    from .. import experiments

    folder = out or Path("results", config.stem if config else "quick")
    try:
        with progress_bar("Running") as update:
            outcome = experiments.run(
                config, folder, jobs=jobs, scheduler=scheduler, progress=lambda k, n: update(k / n), notify=warn
            )
    except KeyboardInterrupt:
        warn("interrupted: the finished runs are stored, and the same command goes on from there")
        return 130
    show([("runs", f"{outcome.computed} computed, {outcome.reused} reused, {len(outcome.failures)} failed")])
    if outcome.report is not None:
        show([("report", str(outcome.report))])
    return 1 if outcome.failures else 0


def tune(
    config: Annotated[Path, Argument(help="A TOML file with lists of choices, or ranges like { min = 5, max = 50 }.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="By default results/ and the config's name.")] = None,
    jobs: Annotated[int | None, Option(min=1, help="How many processes. By default one per core.")] = None,
) -> int:
    """Search for the best setting, test it, and write best.toml."""
    from .. import experiments

    try:
        with stages() as update:
            tuned = experiments.tune(
                config, out or Path("results", config.stem), jobs=jobs, progress=update, notify=warn
            )
    except KeyboardInterrupt:
        warn("interrupted: the finished runs are stored, and the same command goes on from there")
        return 130
    for line in (*tuned.findings, ""):
        say(line)
    show([("runs", f"{tuned.computed} computed, {tuned.reused} reused"), ("best setting", str(tuned.config))])
    if tuned.report is not None:
        show([("report", str(tuned.report))])
    return 1 if tuned.failures else 0


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a study.")],
    against: Annotated[str | None, Option(metavar="NAME", help="The algorithm to count wins against.")] = None,
) -> None:
    """Build the report again from the stored runs."""
    from .. import experiments

    show([("report", str(experiments.report(folder, against=against, notify=warn)))])


def list_names() -> None:
    """Show what a config can name.

    These are the presets, schedules, parts and problems.
    """
    from .. import experiments
    from .._slots.table import SLOTS

    width, indent = min(shutil.get_terminal_size().columns, 120), " " * 6
    catalog = experiments.catalog()
    for key in (*catalog, *(slot for slot in SLOTS if slot not in catalog)):
        say(f"{key}: {SLOTS[key].summary}" if key in SLOTS else key)
        for name, parameters, meaning in catalog.get(key, ()):
            say(f"  {name}" + f" ({parameters})" * bool(parameters))
            for line in textwrap.wrap(meaning, width, initial_indent=indent, subsequent_indent=indent):
                say(line)
        say("")
    say('Name your own as "module:attribute"; the module may lie beside the config.')
