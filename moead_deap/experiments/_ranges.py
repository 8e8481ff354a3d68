"""The marks that leave a value of a config open for `tune`."""

from typing import Any

_KEYS = {"min", "max", "choices"}


def is_mark(value: Any) -> bool:
    """Whether this is a range or a table of choices. A table with a name is a part, whatever its parameters."""
    return isinstance(value, dict) and "name" not in value and not _KEYS.isdisjoint(value)


def has_mark(value: Any, *, in_users_parts: bool = True) -> bool:
    """Whether there is a mark at any depth."""
    if isinstance(value, dict):
        if is_mark(value):
            return True
        if not in_users_parts and ":" in str(value.get("name")):
            return False
        value = list(value.values())
    return isinstance(value, list) and any(has_mark(item, in_users_parts=in_users_parts) for item in value)


def is_for_tuning(config: dict[str, Any]) -> bool:
    """A user's own part may take a table of `min` and `max` as a parameter, so that alone does not count."""
    algorithms, problems = config.get("algorithms"), config.get("problems")
    values = [value for key, value in config.items() if key not in ("algorithms", "problems")]
    for table in algorithms.values() if isinstance(algorithms, dict) else ():
        values += table.values() if isinstance(table, dict) else ()
    held_out = isinstance(problems, list) and any(isinstance(table, dict) and "test" in table for table in problems)
    return "tune" in config or held_out or has_mark(values, in_users_parts=False)
