"""Messages of `read_table` name its keywords, and those of the command name its flags."""

import pytest

from moead_deap import InputError, portfolio
from moead_deap.portfolio.tables import Stated

TABLE = "Name,Value,Risk,Cost\n--names,5,1,70\nB,3,2,40\nC,9,4,11\n"


@pytest.mark.parametrize(
    ("options", "keyword", "flag"),
    [
        ({"empty": "--skip-rows"}, "empty= must be zero or skip, got '--skip-rows'", "--empty must be zero or skip"),
        ({"skip_rows": ["9"]}, 'skip_rows="9": the table has no', "--skip-rows 9: the table has no"),
        ({"skip_rows": [3], "keep_rows": [3]}, "both skip_rows= and keep_rows=", "both --skip-rows and --keep-rows"),
    ],
)
def test_each_caller_reads_its_own_words(table, tmp_path, options, keyword, flag):
    with pytest.raises(InputError, match=flag):
        table(TABLE, **options)
    with pytest.raises(InputError, match=keyword):
        portfolio.read_table(tmp_path / "table", maximize="Value", **options)


def test_rules_that_conflict_are_named_as_they_were_given(table, tmp_path):
    of_command = table(TABLE, rules=[Stated("include", "--names"), Stated("count", value="0")]).instance
    of_library = portfolio.read_table(tmp_path / "table", maximize="Value", include="--names", count=0)
    for instance, names in (
        (of_command, ["--include --names", "--count 0"]),
        (of_library, ['include="--names"', 'count="0"']),
    ):
        with pytest.raises(InputError) as error:
            _ = instance.system
        assert all(name in str(error.value) for name in names)
