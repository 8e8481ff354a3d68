"""Functions and classes that stand in a config in place of their names."""

import contextlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from .._slots.definition import unwrap
from .._slots.table import SLOTS
from . import _catalog

_KEYS = {*SLOTS, "baseline", "schedule", "weights", "individual", "toolbox", "pymoo"}


@contextlib.contextmanager
def by_name(config: Any) -> Iterator[Any]:
    """The config with a name for each function. Meanwhile `_catalog.find` knows those that no import would give."""
    if not isinstance(config, Mapping):
        yield config
        return
    given: dict[str, Any] = {}

    def named(table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        return {key: _named(key, value, given) if key in _KEYS else value for key, value in table.items()}

    config = named(config)
    if isinstance(config.get("problems"), list):
        config["problems"] = list(map(named, config["problems"]))
    if isinstance(config.get("algorithms"), dict):
        config["algorithms"] = {label: named(table) for label, table in config["algorithms"].items()}
    token = _catalog.GIVEN.set(_catalog.GIVEN.get({}) | given)
    try:
        yield config
    finally:
        _catalog.GIVEN.reset(token)


def _named(key: str, value: Any, given: dict[str, Any]) -> Any:
    if isinstance(value, list):
        return [_named(key, item, given) for item in value]
    if isinstance(value, dict):
        inner = "name" if "name" in value else "choices"
        return value | {inner: _named(key, value[inner], given)} if inner in value else value
    if not callable(value):
        return value
    for name, thing in _catalog.BUILT_IN.get(key, {}).items():
        if thing is value:
            return name
    function = unwrap(value)[0]
    module = getattr(function, "__module__", None) or "__main__"
    attribute = getattr(function, "__name__", type(function).__name__)
    name, number = f"{module}:{attribute}", 1
    if getattr(sys.modules.get(module), attribute, None) is value and name not in given:
        return name
    if hasattr(sys.modules.get(module), attribute):  # that name means another
        given.setdefault(name, getattr(sys.modules[module], attribute))
    while given.setdefault(name, value) is not value:
        number += 1
        name = f"{module}:{attribute} {number}"
    return name
