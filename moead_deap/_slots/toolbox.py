"""A toolbox that starts out with a part in each slot of the search."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

from deap import base

from .table import SLOTS


class _Unchosen(functools.partial):
    """A part that a script can call, decorate or unregister, but that counts as no choice of the user's."""


class _FromPreset(functools.partial):
    """A part that a preset has registered. `replaced` is what the slot held before, or None."""

    replaced: Any = None


def filled_toolbox(*, chosen: bool) -> base.Toolbox:
    """A toolbox that lacks only what a problem brings: `individual`, `evaluate`, `mate` and `mutate`.

    It has the paper's parts. Unless they are `chosen`, a run treats their slots as empty.
    """
    toolbox = base.Toolbox()
    for name, slot in SLOTS.items():
        if slot.paper:
            toolbox.register(name, slot.paper_part())
            _mark(toolbox, name, _FromPreset if chosen else _Unchosen)
    toolbox.register("population", _population, toolbox)
    return toolbox


def _mark(toolbox: Any, slot: str, kind: type[functools.partial[Any]]) -> Any:
    part = getattr(toolbox, slot)
    setattr(toolbox, slot, functools.update_wrapper(kind(part.func, *part.args, **part.keywords), part))
    return getattr(toolbox, slot)


@contextlib.contextmanager
def applying_preset(toolbox: Any) -> Iterator[None]:
    """Take back what an earlier preset registered, and mark what is registered inside `with` as a preset's."""
    untouched = dict(vars(toolbox))
    for slot, part in untouched.items():
        if slot in SLOTS and isinstance(part, _FromPreset) and part.replaced is not None:
            setattr(toolbox, slot, part.replaced)
        elif slot in SLOTS and isinstance(part, _FromPreset) and not SLOTS[slot].paper:
            delattr(toolbox, slot)
    before = dict(vars(toolbox))
    try:
        yield
    except Exception:
        toolbox.__dict__ = untouched
        raise
    for slot in vars(toolbox).keys() & SLOTS:
        if getattr(toolbox, slot) is not before.get(slot):
            _mark(toolbox, slot, _FromPreset).replaced = before.get(slot)


def is_chosen(toolbox: Any, slot: str) -> bool:
    part = getattr(toolbox, slot, None)
    return part is not None and not (isinstance(part, _Unchosen) and not part.keywords)


def is_users(toolbox: Any, slot: str) -> bool:
    """Whether the user registered this part, and no preset."""
    return is_chosen(toolbox, slot) and not isinstance(getattr(toolbox, slot), _FromPreset)


def _population(toolbox: base.Toolbox, n: int) -> list[Any]:
    """Looks `individual` up at each call, so that re-registering it takes effect."""
    return [toolbox.individual() for _ in range(n)]
