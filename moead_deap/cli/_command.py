"""A command's options as flags, as a TOML file and as a line of text."""

import dataclasses
import functools
import inspect
import os
import shlex
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from .._io.files import decode, read_bytes, write_text
from ..errors import InputError, unknown
from ._console import warn
from ._options import Reading, Solving, Texts

VERSION = 1
# The keys of a file, each with its type and its flag. Both commands read the same files, so these are those of `solve`.
_FLAGS = {f.name: get_args(f.type) for f in dataclasses.fields(Solving) if f.name not in ("config", "save")}


def taking(kind: type[Reading]) -> Callable[[Callable[[Solving], Any]], Callable[..., Any]]:
    """Make a command whose flags are the fields of `kind`. It gets them merged with those of its command file."""

    def decorate(function: Callable[[Solving], Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def command(context: typer.Context, **values: Any) -> Any:
            return function(_merged(context, values))

        make = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
        parameters = [make("context", annotation=typer.Context)]
        parameters += [make(f.name, default=f.default, annotation=f.type) for f in dataclasses.fields(kind)]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def as_text(options: Solving) -> str:
    """A command line that does the same without a command file."""
    words = ["moead-deap", "solve"]
    for key, value in _chosen(options):
        if key == "file":
            words.append(os.path.join(".", value) if str(value).startswith("-") else str(value))
        elif isinstance(value, bool):
            words.append(f"--{key}" if value else f"--no-{key}")
        else:
            words += [word for one in (value if isinstance(value, list) else [value]) for word in (f"--{key}", one)]
    return shlex.join(map(str, words))


def save(options: Solving, path: Path) -> None:
    import tomli_w

    table: dict[str, Any] = {"version": VERSION}
    for key, value in _chosen(options):
        table[key] = _relative(value, path.parent) if isinstance(value, Path) else value
    write_text(path, f"# Run with: moead-deap solve THIS-FILE\n{tomli_w.dumps(table)}")


def _chosen(options: Solving) -> Iterator[tuple[str, Any]]:
    for field in dataclasses.fields(options):
        if field.name in _FLAGS and (value := getattr(options, field.name)) != field.default:
            yield field.name.replace("_", "-"), value


def _relative(path: Path, folder: Path) -> str:
    path = path.parent.resolve() / path.name  # a link keeps its name
    return (Path(os.path.relpath(path, folder.resolve())) if path.drive == folder.resolve().drive else path).as_posix()


def _is_toml(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _merged(context: Any, values: dict[str, Any]) -> Solving:
    given = {name: value for name, value in values.items() if context.get_parameter_source(name).name != "DEFAULT"}
    if "file" in given and _is_toml(given["file"]):
        if "config" in given:
            raise InputError(f"{given['file']} and --config {given['config']} are both saved commands; give one")
        given["config"] = given.pop("file")
    if "save" in given:
        _check_target(given["save"])
    stored = _read(given["config"]) if "config" in given else {}
    for name in given.keys() & stored.keys():
        kind, flag = _FLAGS[name]
        if kind == Texts and name != "names":
            replaced = {_subject(flag, text) for text in given[name]}
            given[name] = [*(text for text in stored[name] or () if _subject(flag, text) not in replaced), *given[name]]
    return Solving(**stored | given)


def _subject(flag: Any, text: str) -> str:
    """What an entry is about. One on the command line takes the place of a stored one about the same."""
    if flag.metavar == "X":  # two items may differ in letter case alone
        return text
    if (flag.metavar or "").endswith(("VALUE", "RANGE", "NUMBER")):
        text = text.rpartition("=")[0].rstrip("<>")
    return ":".join(" ".join(part.casefold().split()) for part in text.split(":"))


def _check_target(path: Path) -> None:
    if not _is_toml(path):
        raise InputError(f"--save needs a name that ends in .toml, got {str(path)!r}")
    if os.path.exists(path):
        try:
            _read(path)
        except InputError as error:
            raise InputError(f"--save replaces only a saved command, and this is none: {error}") from None


def _read(path: Path) -> dict[str, Any]:
    text, notes = decode(read_bytes(path), path)
    for note in notes:
        warn(f"{path}: {note}")
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    version = table.pop("version", VERSION)
    if type(version) is not int or version != VERSION:
        raise InputError(f"{path}: this release reads saved commands of version {VERSION}, not {version!r}")
    values = {}
    for key, value in table.items():
        name = key.replace("-", "_")
        if name not in _FLAGS:
            if "problems" in table:
                raise InputError(f"{path}: this is the config of a study; run it with moead-deap experiment")
            raise InputError(f"{path}: {unknown('key', key, ['version', *(f.replace('_', '-') for f in _FLAGS)])}")
        if name in values:
            raise InputError(f"{path}: {key} is given twice, with - and with _")
        try:
            values[name] = _value(name, value, path.parent)
        except InputError as error:
            raise InputError(f"{path}: {key}: {error}") from None
    return values


def _value(name: str, value: Any, folder: Path) -> Any:
    """A key's value, checked as the flag's would be."""
    import pydantic

    kind, flag = _FLAGS[name]
    if kind == Texts:
        entries = value if isinstance(value, list) else [value]
        if any(type(entry) not in (str, int) for entry in entries):
            raise InputError(f'must be a list of texts as on the command line, ["{flag.metavar}"], got {value!r}')
        return list(map(str, entries)) or None
    kind = next(iter(get_args(kind)), kind)  # without its None
    if kind in (str, Path) and type(value) is int:  # such as a sheet named 2027
        value = str(value)
    bounded: Any = Annotated[str if kind is Path else kind, pydantic.Field(ge=flag.min, le=flag.max)]
    try:
        value = pydantic.TypeAdapter(bounded).validate_python(value, strict=True)
    except pydantic.ValidationError as errors:
        raise InputError(f"{errors.errors()[0]['msg'].replace('Input should', 'must')}, got {value!r}") from None
    if kind is Path and "\0" in value:
        raise InputError(f"{value!r} cannot be a file's name")
    return folder / os.path.expanduser(value) if kind is Path else value
