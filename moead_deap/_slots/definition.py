"""A compiled part's function, its parameters, and the machine code that is built from them."""

import functools
import importlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import SlicesCopy
from .._native import inlined, interpreted
from .._native.blocks import Block, Call, Layout, Shared, data_of, layout_of, read_only
from .._native.builds import Build
from .._native.functions import entry_source
from ..errors import InputError, unknown
from . import diagnosis
from .adapters import scalarize_at_once
from .fingerprint import Fingerprint, Rebuilder
from .memory import Memories, Memory
from .table import SLOTS

# Checks the parameters of a built-in part against what it will work on, and returns them ready for use.
Prepare = Callable[..., dict[str, Any]]
# Release 1.0 did not inject these, so a part that gives one a value means a parameter of its own.
_UNLESS_BOUND = ("state", "subproblem")


class Definition:
    """With `python`, the part's text gives in Python exactly what it gives compiled, and may run there meanwhile."""

    def __init__(
        self, slot: str, function: Any, prepare: Prepare | None = None, built_in: bool = False, python: bool = False
    ) -> None:
        self.python = python
        self.slot, self.function, self.name, self.built_in = slot, function, function.__name__, built_in
        self.parameters = inspect.signature(function).parameters
        self._prepare = prepare
        self._builds: dict[Any, Build] = {}
        if any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in self.parameters.values()):
            raise InputError(f"the compiled part {self.name} cannot take *args or **kwargs")

    def leading(self, keywords: Any, given: int | None = None) -> int:
        """How many arguments the slot passes. A crossover takes as many parents as it leaves unbound."""
        if self.slot != "mate":
            return len(SLOTS[self.slot].arguments)
        parents = count_parents(self.parameters, {*keywords, "rng", "state"})
        return parents if given is None else max(2, min(given, parents))

    def injected(self, keywords: Any = ()) -> list[str]:
        """What the part gets by naming it."""
        later = list(self.parameters.values())[len(SLOTS[self.slot].arguments) :]
        own = [p.name for p in later if p.name in _UNLESS_BOUND and (p.name in keywords or p.default is not p.empty)]
        return [p.name for p in later if p.name in SLOTS[self.slot].injected and p.name not in own]

    def own_names(self, leading: int, keywords: Any = ()) -> list[str]:
        injected = self.injected(keywords)
        return [name for name in list(self.parameters)[leading:] if name not in injected]

    def complete(self, context: Any, keywords: dict[str, Any], leading: int) -> dict[str, Any]:
        """All of the part's own parameters, checked, with defaults filled in."""
        if len(self.parameters) < leading:
            raise InputError(f"{self.slot}: {self.name} must take {leading} arguments before its parameters")
        values = {name: self.parameters[name].default for name in self.own_names(leading, keywords)}
        for name in keywords.keys() - values.keys():
            raise InputError(f"{self.slot}: {unknown(f'parameter of {self.name}', name, values)}")
        values.update(keywords)
        for name, value in values.items():
            if value is inspect.Parameter.empty:
                raise InputError(f"{self.slot}: {self.name} needs a value for {name!r}")
        try:
            return self._prepare(context, **values) if self._prepare else values
        except InputError as error:
            raise InputError(f"{self.slot}: {self.name}: {error}") from None

    def supplied(self, context: Any, keywords: dict[str, Any], leading: int, state: Any) -> dict[str, Any]:
        """`complete`, with the run's values for each `Memory`, and with the state if the part names it."""
        values = self.complete(context, keywords, leading)
        if "state" in self.injected(keywords):
            if state is None:
                raise InputError(f"{self.slot}: {self.name} names the state, so it can be called during a run only")
            values["state"] = state
        return values | recalled(f"{self.slot}:{self.name}", values, state)

    def bind(self, context: Any, keywords: dict[str, Any], state: Any, leading: int | None = None) -> Call:
        """The part as a function of row numbers in `context`."""
        leading = leading or self.leading(keywords)
        subject = state if SLOTS[self.slot].kind in ("state", "scalarize") else context
        values = self.supplied(subject, keywords, leading, state)
        block = Block(**{name: self._shareable(name, value) for name, value in values.items()})
        objectives = context.objectives.shape[1] if self.slot == "scalarize" else 0
        forgiving = self.slot == "evaluate" and context.forgiving
        key = (layout_of(context), layout_of(block), leading, objectives, forgiving)
        reads = self.fingerprint()
        # NumPy keeps single precision where numba takes double.
        python = self.python and getattr(getattr(context, "genes", None), "dtype", None) != "f4"
        if (key, reads and reads.digest) not in self._builds:
            self._builds[key, reads and reads.digest] = self._build(reads, key, python)
        return self._builds[key, reads and reads.digest].bind(context, block, lambda: self._in_python(*key[1:]))

    def fingerprint(self) -> Fingerprint | None:
        """None for our own parts, which change only with the package's sources."""
        return None if self.built_in else Fingerprint(self.function)

    def _shareable(self, name: str, value: Any) -> Any:
        if hasattr(value, "for_compiled_code"):
            value = value.for_compiled_code
        try:
            if isinstance(value, list | tuple):
                value = read_only(np.array(value))  # a write could not reach the list
            elif isinstance(value, np.ndarray):
                if type(value) not in (np.ndarray, np.memmap) and not isinstance(value, SlicesCopy):
                    raise TypeError(f"a {type(value).__name__} would lose its meaning; pass a plain array")
            elif not (value is None or isinstance(value, Shared | int | float | np.integer | np.floating | np.bool_)):
                raise TypeError(f"got {value!r}")
            Block(value=value)
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.slot}: {name} of {self.name} must be a number or an array: {error}") from None
        return value

    def _build(self, reads: Fingerprint | None, key: tuple[Any, ...], python: bool) -> Build:
        identity = reads.digest if reads else self.function.__module__
        source = functools.partial(self.source, identity if reads else "own", *key)
        stored_as = identity, self.name, self._spread(*key[1:3]), key
        try:
            return Build(self.slot, stored_as if reads is None or reads.lasting else None, source, python)
        except Exception as error:  # not all of numba's errors share a class
            raise InputError(
                f"{self.slot}: numba cannot compile {self.name}, or it returns what this slot cannot use: "
                f"{diagnosis.first_cause(error)}"
            ) from error

    def source(self, tag: str, context: Layout, bound: Layout, leading: int, objectives: int, forgiving: bool) -> Any:
        """The slot's adapter around this part, for the compiler."""
        part = Rebuilder(not self.built_in, tag).function(self.function)
        call = inlined(eval(self._spread(bound, leading), {"part": part, "__name__": __name__}))
        constants = {"CALL": call, "OBJECTIVES": objectives, "FORGIVING": forgiving}
        return entry_source(SLOTS[self.slot].adapter, context, bound, **constants)  # type: ignore[arg-type]

    def _in_python(self, bound: Layout, leading: int, objectives: int, forgiving: bool) -> Callable[..., int]:
        call = eval(
            self._spread(bound, leading), {"part": Rebuilder(False, "own", python=True).function(self.function)}
        )
        adapter: Any = scalarize_at_once if self.slot == "scalarize" and self.python else SLOTS[self.slot].adapter
        return np.errstate(all="ignore")(interpreted(adapter, CALL=call, OBJECTIVES=objectives, FORGIVING=forgiving))

    def _spread(self, bound: Layout, leading: int) -> str:
        """numba cannot spread a block over arguments, so the one line that does is written out here."""
        slot, fields = SLOTS[self.slot], [field[0] for field in bound[2]]
        taken, first = list(slot.arguments), list(slot.arguments)
        if self.slot == "mate":
            taken, first = ["genes", "row"], [f"genes[row + {k}]" for k in range(leading)]
        taken += [name for name in slot.injected if name != "state"]
        rest = [f"bound.{name}" if name in fields else name for name in list(self.parameters)[leading:]]
        return f"lambda {', '.join(taken)}, bound: part({', '.join(first + rest)})"

    def __reduce__(self) -> Any:
        """For the process that compiles a built-in part."""
        return _of_built_in, (self.function.__module__, self.name)


def _of_built_in(module: str, name: str) -> Any:
    return getattr(importlib.import_module(module), name).definition


def recalled(label: str, values: dict[str, Any], state: Any) -> dict[str, Any]:
    """For each `Memory` among these parameters, the values that the run of `state` keeps; new ones without a run."""
    memories = Memories() if state is None else data_of(state).memories
    declared = {name: value for name, value in values.items() if isinstance(value, Memory)}
    return {name: memories.of(value, f"{label}:{name}", state) for name, value in declared.items()}


def unwrap(registered: Any) -> tuple[Any, tuple[Any, ...], dict[str, Any]]:
    """The function inside any number of partials, and the arguments and keywords that they bind."""
    arguments: tuple[Any, ...] = ()
    keywords: dict[str, Any] = {}
    while isinstance(registered, functools.partial):
        arguments, keywords = registered.args + arguments, registered.keywords | keywords
        registered = registered.func
    return registered, arguments, keywords


def definition_of(function: Any) -> Definition | None:
    definition = getattr(function, "definition", None)
    return definition if isinstance(definition, Definition) else None


def is_built_in(registered: Any) -> bool:
    return bool(getattr(definition_of(unwrap(registered)[0]), "built_in", False))


def as_compiled(slot: str, registered: Any) -> tuple[Definition, dict[str, Any]] | None:
    """The compiled part in a slot and its bound parameters; None for plain Python."""
    function, arguments, keywords = unwrap(registered)
    definition = definition_of(function)
    if definition is None:
        return None
    if SLOTS[slot].adapter is not SLOTS[definition.slot].adapter:
        raise InputError(f"{slot}: {definition.name} is a part for the slot {definition.slot!r}")
    if arguments:
        raise InputError(f"{slot}: bind the parameters of {definition.name} by keyword")
    return definition, keywords


def frozen(keywords: dict[str, Any]) -> tuple[Any, ...]:
    """A key that changes whenever a parameter does, even in place. It is valid while the values are kept alive."""
    return tuple((name, id(value), _content(value)) for name, value in keywords.items())


def _content(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tobytes(), value.dtype, value.shape, value.flags.writeable
    return repr(value) if isinstance(value, list) else None


def count_parents(parameters: Any, bound: set[str]) -> int:
    """How many leading arguments of a crossover have no value yet; at least two."""
    count = 0
    for name, parameter in parameters.items():
        if (
            name in bound
            or parameter.default is not parameter.empty
            or parameter.kind > parameter.POSITIONAL_OR_KEYWORD
        ):
            break
        count += 1
    return max(count, 2)
