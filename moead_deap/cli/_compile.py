"""The command `compile`."""

import time
import warnings
from typing import Annotated

from typer import Option

from ..errors import InputError
from ._console import show


def compile_ahead(
    objectives: Annotated[
        list[int] | None, Option(min=1, max=64, help="A number of objectives; by default 2 and 3. Repeats.")
    ] = None,
) -> None:
    """Compile the usual runs ahead.

    This is for an image, or a machine that others will use.
    """
    from .._native import builds, cache

    if not cache.is_lasting():
        raise InputError("no folder can hold the machine code; name one in NUMBA_CACHE_DIR")
    started = time.monotonic()
    with builds.waiting([], long=True), warnings.catch_warnings(action="ignore"):
        for count in objectives or (2, 3):
            _own_functions(count)
            _knapsacks(count)
    show([("machine code", str(cache.folder())), ("seconds", f"{time.monotonic() - started:.0f}")])


def _own_functions(objectives: int) -> None:
    from deap import tools

    from .. import continuous, schedules
    from ..algorithms import eaMOEAD
    from ..archive import Archive

    toolbox = continuous.make_toolbox(lambda x: x[:objectives], [0] * objectives, 1, objectives=objectives)
    eaMOEAD(20, toolbox, ngen=2, halloffame=Archive(5), schedule=schedules.Alternating())
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    eaMOEAD(20, toolbox, ngen=2)


def _knapsacks(objectives: int) -> None:
    from .. import knapsack, presets
    from ..algorithms import eaMOEAD
    from ..portfolio import output

    for items, names in ((12, ("moead-pls",)), (500, ("moead-hgen", "moead-pls"))):
        toolbox = knapsack.make_toolbox(instance := knapsack.generate(items, objectives))
        for name in names:
            eaMOEAD(20, toolbox, ngen=4, **presets.apply(name, toolbox))
    output.prepare(instance, short=True)
