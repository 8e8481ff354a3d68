"""The commands on one knapsack: `solve`, `inspect` and `generate`."""

import contextlib
import dataclasses
import random
from pathlib import Path
from typing import Annotated

from typer import Option

from .._io.files import make_folder
from .._io.progress import progress_bar
from ..errors import InputError, check_positive
from . import _command
from ._console import Interruption, say, show
from ._options import Reading, Solving


@_command.taking(Solving)
def solve(options: Solving) -> int:
    """Find the trade-offs of a knapsack file or a table of items."""
    with Interruption() as interruption, contextlib.ExitStack() as stack:
        from .. import knapsack, presets
        from ..portfolio import loading, output, search, summary, tables
        from ..portfolio.answer import Answer
        from ..portfolio.current import read_plan

        stack.enter_context(tables.as_flags())
        file, algorithm, most = options.file, options.algorithm, options.max_solutions
        presets.describe(algorithm)
        seconds = None if options.time is None else check_positive("--time", options.time)
        seed = random.randrange(10**6) if options.seed is None else options.seed
        source = loading.load(file, options.request())
        source = source._replace(command=_command.as_text(dataclasses.replace(options, seed=seed)))
        exact = source.front if options.reference is None else knapsack.read_front(options.reference, source.instance)
        plan = read_plan(source, options.current)
        budget = search.Budget(options.generations, seconds, options.exact, options.jobs)
        search.check(source, algorithm, budget)
        output.check_spared(make_folder(options.out), file, options.reference)
        show(summary.of_file(source) + summary.of_limits(source.instance) * source.is_table)
        _save(options)
        output.prepare(source.instance, short=most is not None)
        with progress_bar("Proving" if options.exact else "Searching", logged=options.exact) as update:

            def watch(share: float, standing: str) -> bool:
                interruption.searching = True
                update(share, standing)
                return interruption.asked

            result = search.solve(source, algorithm, budget, seed, most, watch)
        answer = Answer(source, result, most, exact, file.name if file else "Generated instance", plan)
        paths = answer.write(options.out, lambda note: show([("note", note)]))
        show(summary.of_run(source.instance, result, algorithm, seed) + answer.about)
        if not interruption.asked:
            show(summary.of_distance(source.instance, result, answer.archive.objectives, exact))
        show([("written", ", ".join(map(str, paths)))])
    return 130 if interruption.asked else 0


@_command.taking(Reading)
def inspect(options: Solving) -> None:
    """Show how a file is read.

    That is its format, sizes, column totals, limits and rules.
    """
    from ..portfolio import loading, search, summary, tables

    if options.file is None:
        raise InputError("name the file to inspect")
    with tables.as_flags():
        source = loading.load(options.file, options.request())
    show(summary.of_file(source) + summary.of_columns(source))
    if not source.instance.is_classic:
        search.check_rules(source.instance)
        show([("check", "the limits and rules can all hold")])
    _save(options)


def generate(
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")],
    items: int = 500,
    objectives: int = 2,
    seed: int = 0,
) -> None:
    """Write a random knapsack.

    It follows the paper's recipe, in the Zitzler-Thiele format.
    """
    from .. import knapsack

    knapsack.write(knapsack.generate(items, objectives, seed), out)
    say(f"wrote {out}: {items} items, {objectives} objectives, seed {seed}")


def _save(options: Solving) -> None:
    if options.save is not None:
        _command.save(options, options.save)
        show([("saved", str(options.save))])
