"""How a message names an option: as a keyword of `read_table`, or as a flag of the command line."""

import contextlib
import contextvars
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

_AS_FLAGS = contextvars.ContextVar("as_flags", default=False)


@contextlib.contextmanager
def as_flags() -> Iterator[None]:
    """Inside `with`, the messages that are made name flags."""
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


def option(keyword: str, value: Any = None, key: str = "") -> str:
    """`empty=`, `empty="zero"` or `per={"team": "2"}`; as flags, `--empty`, `--empty zero` or `--per team=2`."""
    if _AS_FLAGS.get():
        flag = "--" + keyword.replace("_", "-")
        return flag if value is None or value is True else f"{flag} {f'{key}=' if key else ''}{value}"
    if value is None:
        return f"{keyword}="
    return f"{keyword}={{{_literal(key)}: {_literal(value)}}}" if key else f"{keyword}={_literal(value)}"


def blanks(keyword: str, keys: Sequence[str]) -> str:
    """An option for the user to fill in: `read_as={"a": NUMBER, "b": NUMBER}`, or a flag for each key."""
    if _AS_FLAGS.get():
        return " ".join(option(keyword, shlex.quote(f"{key}=NUMBER")) for key in keys)
    return f"{keyword}={{{', '.join(f'{_literal(key)}: NUMBER' for key in keys)}}}"


def _literal(value: Any) -> str:
    if not isinstance(value, str):
        return str(value)
    return repr(value) if '"' in value else f'"{repr(value)[1:-1]}"'
