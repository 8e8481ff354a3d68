"""The options of `solve` and `inspect`. A field here is a flag, and a key of a command file."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..errors import InputError

Texts = list[str] | None


def _repeats(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=f"{text} Repeats.")


@dataclasses.dataclass
class Reading:
    """What both commands take."""

    file: Annotated[
        Path | None,
        Argument(help="A benchmark file, a table or a saved command. Without it, solve generates an instance."),
    ] = None
    maximize: Annotated[Texts, _repeats("COL", "A table's column whose sum to maximize.")] = None
    minimize: Annotated[Texts, _repeats("COL", "A table's column whose sum to minimize.")] = None
    limit: Annotated[Texts, _repeats("COL=VALUE", "The most that a column may sum to.")] = None
    at_least: Annotated[Texts, _repeats("COL=VALUE", "The least that a column must sum to.")] = None
    count: Annotated[Texts, _repeats("RANGE", "How many items in all: 3, 2..5, 2.. or ..5.")] = None
    per: Annotated[Texts, _repeats("COL[:TEXT]=RANGE", "How many of each group in a column, or of one.")] = None
    limit_per: Annotated[Texts, _repeats("GROUP:COL=VALUE", "The most that COL may sum to in each group.")] = None
    at_least_per: Annotated[Texts, _repeats("GROUP:COL=VALUE", "The least that COL must sum to in each group.")] = None
    include: Annotated[Texts, _repeats("X", "An item that must be in, or with COL:TEXT all such rows.")] = None
    exclude: Annotated[Texts, _repeats("X", "An item that must be out, or with COL:TEXT all such rows.")] = None
    requires: Annotated[Texts, _repeats("COL", "The column of the items that each needs, with ; between.")] = None
    conflicts: Annotated[Texts, _repeats("COL", "The column of the items that each cannot go with.")] = None
    names: Annotated[Texts, _repeats("COL", "The column that names the items, or each of several.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet, if several fit.")] = None
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The table's decimal mark, . or , if it is unclear.")
    ] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's encoding, if the guess is wrong.")] = None
    empty: Annotated[
        str | None, Option(metavar="zero|skip", help="Read a table's empty cells as 0, or leave their rows out.")
    ] = None
    read_as: Annotated[Texts, _repeats("TEXT=NUMBER", "Cells with this text count as this number.")] = None
    skip_hidden: Annotated[bool, Option(help="Leave out the rows that a workbook hides or filters out.")] = False
    skip_rows: Annotated[Texts, _repeats("ROWS", "Rows that are no items, by number: 6 or 4,7 or 9..12.")] = None
    keep_rows: Annotated[Texts, _repeats("ROWS", "Rows that are items, though they look like totals.")] = None
    config: Annotated[
        Path | None, Option(metavar="FILE.toml", help="A saved command, to which the other options add.")
    ] = None
    save: Annotated[Path | None, Option(metavar="FILE.toml", help="Save this command, to run it again.")] = None

    def request(self) -> Any:
        """What the readers of files are asked for."""
        from ..portfolio.tables import Request, Stated

        rules = [Stated("at-least", *_pair("at-least", text)) for text in self.at_least or ()]
        rules += [Stated("count", value=text) for text in self.count or ()]
        rules += [Stated("per", *_pair("per", text)) for text in self.per or ()]
        rules += [Stated("limit-per", *_pair("limit-per", text)) for text in self.limit_per or ()]
        rules += [Stated("at-least-per", *_pair("at-least-per", text)) for text in self.at_least_per or ()]
        for kind in ("include", "exclude", "requires", "conflicts"):
            rules += [Stated(kind, text) for text in getattr(self, kind) or ()]
        return Request(
            maximize=self.maximize or [],
            minimize=self.minimize or [],
            limits=[_pair("limit", text) for text in self.limit or ()],
            names=self.names,
            sheet=self.sheet,
            decimal=self.decimal,
            encoding=self.encoding,
            rules=rules,
            empty=self.empty,
            read_as=[_pair("read-as", text) for text in self.read_as or ()],
            skip_hidden=self.skip_hidden,
            skip_rows=self.skip_rows or [],
            keep_rows=self.keep_rows or [],
        )


@dataclasses.dataclass
class Solving(Reading):
    """What `solve` takes besides."""

    current: Annotated[Texts, _repeats("X", "An item of today's plan, or with COL:TEXT all such rows.")] = None
    algorithm: Annotated[str, Option(help="moead-pls, moead, moead-gen, moead-hgen or another preset.")] = "moead-pls"
    generations: Annotated[int | None, Option(min=0, help="With a seed, this budget repeats exactly.")] = None
    time: Annotated[
        float | None, Option(metavar="SECONDS", help="By default 10 s for moead-pls, else 5,000 generations.")
    ] = None
    exact: Annotated[bool, Option("--exact", help="Go on until the front is proved, or Ctrl-C.")] = False
    jobs: Annotated[int | None, Option(min=1, max=1024, help="Cores for moead-pls; by default all.")] = None
    seed: Annotated[int | None, Option(min=0, help="By default a random one, which is printed.")] = None
    out: Annotated[Path, Option(metavar="DIR", help="Where front.csv, front.html and others go.")] = Path("results")
    max_solutions: Annotated[int | None, Option(min=1, metavar="K", help="Write a short list of at most K.")] = None
    reference: Annotated[Path | None, Option(metavar="FILE", help="The exact front, to measure against.")] = None


# By flag: the sign that may stand before its "=", and what it needs.
_PAIRS = {
    "limit": ("<", "a column and the most that it may sum to, as in cost=500"),
    "at-least": (">", "a column and the least that it must sum to, as in jobs=50"),
    "limit-per": ("<", "a column of groups, a column and the most that it may sum to, as in team:cost=500"),
    "at-least-per": (">", "a column of groups, a column and the least that it must sum to, as in team:jobs=5"),
    "read-as": ("", "a text and the number that it stands for, as in High=3"),
    "per": ("", "a column or a group, and how many, as in team=..3 or position:QB=1"),
}


def _pair(flag: str, text: str) -> tuple[str, str]:
    sign, needs = _PAIRS[flag]
    subject, _, value = text.rpartition("=")
    subject = subject.removesuffix(sign)
    if not subject.strip() or not value.strip() or subject.endswith(("<", ">")):
        raise InputError(f"--{flag} needs {needs}, got {text!r}")
    return subject, value
