"""`moead-deap`: arguments in, text out."""

import atexit
import copy
import gc
import sys
from typing import Any

import typer
import typer.core

from .. import __version__
from ..errors import InputError
from . import _compile, _knapsack, _studies
from ._console import complain

__all__ = ["main"]


class _Command(typer.core.TyperCommand):
    """Refuses a second value for a flag that takes one. The parser would keep the last without a word."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        parser = self.make_parser(ctx)
        flags: list[Any] = [copy.copy(flag) for flag in self.params if flag.param_type_name == "option"]
        flags = [flag for flag in flags if not (flag.multiple or flag.is_flag)]
        for flag in flags:
            flag.multiple = True
            flag.add_to_parser(parser, ctx)
        given = parser.parse_args(list(args))[0]
        for flag in flags:
            if len(values := list(dict.fromkeys(given.get(flag.name, ())))) > 1:
                raise InputError(f"{flag.opts[0]} takes one value, but is given {' and '.join(map(repr, values))}")
        return super().parse_args(ctx, args)


_app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _function in (_knapsack.solve, _knapsack.inspect, _knapsack.generate, _studies.experiment, _studies.report):
    _app.command(cls=_Command)(_function)
_app.command(cls=_Command)(_studies.tune)
_app.command("compile")(_compile.compile_ahead)
_app.command("list")(_studies.list_names)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"moead-deap {__version__}")
        raise typer.Exit


@_app.callback()
def _top(version: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version.")) -> None:
    """Find the trade-offs in a table of projects or a knapsack, or compare variants of MOEA/D in a study."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command `moead-deap`.

    Args:
        arguments: the words after the command's name; by default those of this process.

    Raises:
        SystemExit: always. The status is 0, or 1 if a run of a study failed, 2 after a user's mistake, or 130 after
            Ctrl-C.
    """
    # Looking for garbage among the imports would take half a second at exit, and a tenth of the start-up.
    atexit.register(gc.freeze)
    gc.set_threshold(50_000)
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        status = _app(arguments or ["--help"], prog_name="moead-deap", standalone_mode=False)
    except InputError as error:
        status = complain(str(error))
    except (KeyboardInterrupt, typer.Abort):
        status = 130
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export the class of its usage errors
            raise
        status = complain(error.format_message())
    sys.exit(status or 0)
