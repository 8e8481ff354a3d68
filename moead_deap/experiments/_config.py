"""The shape of a config, and its sweeps. Whether the names in it exist is for `_study` to find out."""

import itertools
import tomllib
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, TypeVar, get_args

import pydantic
from pydantic import Field

from .._io.files import PathLike, decode, read_bytes
from .._slots.table import SLOTS
from ..errors import InputError, unknown

MAX_VARIANTS = 10_000
Count = Annotated[int, Field(ge=1)]
Place = tuple[str | int, ...]


class _Table(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(extra="forbid", strict=True)


class Named(_Table):
    """A part, a schedule or a weight design: its name alone, or a table of its name and parameters."""

    model_config = pydantic.ConfigDict(extra="allow")
    name: str

    @pydantic.model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Generated(_Table):
    items: Count = 500
    objectives: Count = 2
    seed: Annotated[int, Field(ge=0)] = 0


class Problem(_Table):
    generate: Generated | None = None
    file: str | None = None
    name: str | None = None
    toolbox: str | None = None
    pymoo: str | None = None
    parameters: dict[str, Any] = {}
    variables: Count | None = None
    objectives: Count | None = None
    front: str | None = None
    reference_point: list[Annotated[float, Field(allow_inf_nan=False)]] | None = None
    label: str | None = None
    generations: Count | None = None
    evaluations: Count | None = None
    population: Annotated[int, Field(ge=2)] | None = None


class _Algorithm(_Table):
    preset: str = "moead-hgen"
    baseline: Named | None = None
    generations: Count | None = None
    evaluations: Count | None = None
    population: Annotated[int, Field(ge=2)] | None = None
    neighborhood_size: Count | None = None
    normalize: bool | None = None
    cxpb: float | None = None
    mutpb: float | None = None
    schedule: Named | None = None
    weights: Named | None = None
    individual: Named | None = None


# Each slot is a key.
Algorithm: Any = pydantic.create_model("Algorithm", __base__=_Algorithm, **dict.fromkeys(SLOTS, (Named | None, None)))  # type: ignore[call-overload]


class _Study(_Table):
    version: Literal[1] = 1
    title: str = "MOEA/D study"
    runs: Annotated[int, Field(ge=1, le=100_000)] = 30
    seed: Annotated[int, Field(ge=0)] = 1
    score: Literal["population", "archive"] = "population"
    against: str | None = None  # the algorithm that the report tallies the others against
    folder: str = "."  # where relative files and modules are, from the config
    problems: Annotated[list[dict[str, Any]], Field(min_length=1)]
    algorithms: Annotated[dict[str, dict[str, Any]], Field(min_length=1)]


# At the top level, any key of an algorithm is a default for all of them.
Study: Any = pydantic.create_model("Study", __base__=_Study, **dict.fromkeys(Algorithm.model_fields, (Any, None)))  # type: ignore[call-overload]
Model = TypeVar("Model", bound=pydantic.BaseModel)


def read(path: PathLike, notify: Callable[[str], Any]) -> dict[str, Any]:
    text, notes = decode(read_bytes(path), path)
    for note in notes:
        notify(f"{path}: {note}")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def variants(table: dict[str, Any], place: Place) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each combination that the lists in `table` sweep, and the swept values by dotted key."""
    return itertools.islice(_expand(table, place, ""), MAX_VARIANTS + 1)


def _expand(value: Any, place: Place, key: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    if isinstance(value, list):
        if not value:
            raise InputError(f"{spell(place)}: an empty list sweeps nothing")
        for choice in value:
            if isinstance(choice, dict):  # alternatives differ in any of their keys
                for chosen, _ in _expand(choice, place, key):
                    yield chosen, {f"{key}.{name}": item for name, item in chosen.items()}
            else:  # a list within a sweep is a value
                yield choice, {key: choice} if len(value) > 1 else {}
    elif isinstance(value, dict):
        options = [
            list(itertools.islice(_expand(item, (*place, name), f"{key}.{name}".lstrip(".")), MAX_VARIANTS + 1))
            for name, item in value.items()
        ]
        for combination in itertools.product(*options):
            chosen = {name: item for name, (item, _) in zip(value, combination, strict=True)}
            yield chosen, {name: item for _, swept in combination for name, item in swept.items()}
    else:
        yield value, {}


def validate(model: type[Model], table: Any, place: Place) -> Model:
    """`table` as `model`, or an error with the place of the first mistake."""
    try:
        return model.model_validate(table)
    except pydantic.ValidationError as errors:
        error = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
    *outer, key = error["loc"] or ("",)
    if error["type"] == "extra_forbidden":
        inner = get_args(model.model_fields[str(outer[0])].annotation)[0] if outer else model
        where = spell((*place, *outer))
        if model is Algorithm and place and isinstance(error["input"], dict) and str(key)[:1].isdigit():
            raise InputError(
                f'{where}: a name with a dot needs quotation marks, as in [algorithms."{place[-1]}.{key}"]'
            )
        raise InputError(f"{where}{': ' * bool(where)}{unknown('key', key, inner.model_fields)}")
    if error["loc"] == ("problems",) and error["type"] == "list_type":
        raise InputError("problems: start each one with [[problems]], in double brackets")
    problem = f"{error['msg'].replace('Input should', 'must')}, got {error['input']!r}"
    if error["type"] in ("missing", "model_type"):
        problem = "is missing" if error["type"] == "missing" else f"must be a name or a table, got {error['input']!r}"
    raise InputError(f"{spell((*place, *error['loc']))}: {problem}")


def spell(place: Place) -> str:
    """A place as a dotted key; problems count from 1."""
    steps = (f"[{k + 1}]" if isinstance(k, int) else f".{k}" if k.isidentifier() else f'."{k}"' for k in place)
    return "".join(steps).lstrip(".")
