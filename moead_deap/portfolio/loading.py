"""Reading a file of either kind: a table or a benchmark file."""

from .. import knapsack
from .._io.files import PathLike, read_bytes
from ..errors import InputError
from ..knapsack import formats
from ..knapsack.formats import Source
from ..knapsack.formats.unsupported import UnknownFormat, is_workbook
from . import tables
from .tables import NoHeader, option, with_rules


def load(path: PathLike | None, request: tables.Request) -> Source:
    """A table if any of its options is given, else a benchmark file; without a path, a generated instance."""
    if request.rules and not any(bare := request._replace(rules=())):
        return with_rules(load(path, bare), request.rules)
    if path is None:
        if any(request):
            raise InputError("the column options need a table to read: name its file")
        return Source(knapsack.generate(), "generated, with seed 0")
    return _table(path, request) if any(request) else _benchmark(path, request)


def _table(path: PathLike, request: tables.Request) -> Source:
    try:
        return tables.with_cautions(tables.load_table(path, request))
    except NoHeader as error:
        try:
            name = formats.load(path).format
        except InputError:
            raise error from None
        raise InputError(
            f"{path}: this is a {name} file, which has no columns; leave out the table's options"
        ) from None


def _benchmark(path: PathLike, request: tables.Request) -> Source:
    try:
        return formats.load(path)
    except UnknownFormat as error:
        if not str(path).lower().endswith((".csv", ".tsv")) and not is_workbook(read_bytes(path)):
            raise InputError(f"{error}; for a table, give {option('maximize')} or {option('minimize')}") from None
    return tables.load_table(path, request)  # it raises an error that lists the columns to choose from
