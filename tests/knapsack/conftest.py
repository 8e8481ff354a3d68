import pytest

from moead_deap.portfolio import loading, tables
from moead_deap.portfolio.tables import Request

load = tables.as_flags()(loading.load)  # as the command calls it


@pytest.fixture
def table(tmp_path):
    """Read a table as the command does, with its notes."""

    def table(content, name="table", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        request = Request(["Value"], ["Risk"], [("Cost", "150")], None, None, None, None)
        return load(tmp_path / name, request._replace(**options))

    return table
