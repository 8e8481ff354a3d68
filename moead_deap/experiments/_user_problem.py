"""A user's own problem: built once beside the config, then sent to the workers with its code, data and classes."""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from deap import base, creator

from .. import rng
from ..errors import InputError
from . import _catalog, _live

_NO_DATA = {"site-packages", "dist-packages", "__pycache__"}
_listeners: list[set[str]] = []


@dataclass
class Packed:
    """A toolbox as bytes, so that each run gets its own, and its classes are in `deap.creator` wherever it runs."""

    pickled: bytes
    classes: list[type] = field(default_factory=list)  # the caller's own, in the caller's process

    def toolbox(self) -> base.Toolbox:
        """Loading gives the caller's classes copies of their methods, blind to later edits. So those are put back."""
        members = [(kind, dict(vars(kind))) for kind in self.classes]
        toolbox = pickle.loads(self.pickled)[0]
        for kind, before in members:
            for name in [name for name, member in before.items() if vars(kind).get(name) is not member]:
                setattr(kind, name, before[name])
        return toolbox

    def __reduce__(self) -> tuple[Any, ...]:
        return Packed, (self.pickled,)


def pack(name: str, parameters: dict[str, Any], make: Callable[[], Any], folder: Path) -> tuple[Packed, list[str]]:
    """The toolbox that `make` gives, and digests of the code behind the import path `name` and of the data it read."""
    before = dict(vars(creator))
    with _catalog.importing_from(folder), _files_read() as read, rng.Streams(0):
        try:
            toolbox = make()
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"{name} raised {type(error).__name__}: {error}") from None
        if not isinstance(toolbox, base.Toolbox):
            raise InputError(f"{name} must return a deap.base.Toolbox, got {toolbox!r:.80}")
        created = {key: kind for key, kind in vars(creator).items() if isinstance(kind, creator.MetaCreator)}
        own = [kind for key, kind in created.items() if kind is not before.get(key)] or list(created.values())
        modules = _catalog.users_modules(name)
        thing, files = _catalog.find("toolbox", name) if ":" in name else None, set(read)
        reached = _live.Contents(toolbox)
        sent = modules + reached.modules * _catalog.has_no_file(name)
        packed = Packed(_catalog.pickle_with(sent, (toolbox, own)), reached.classes)
        unfiled = _live.beyond_files(name, thing, parameters, toolbox)
    sources = {Path(str(module.__file__)).resolve() for module in modules}
    homes = {folder.resolve(), *(source.parent for source in sources)}
    data = {path for path in map(Path, files) if _is_data(path, homes)}
    return packed, sorted(map(_digest, data if _catalog.has_no_file(name) else sources | data)) + unfiled


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _is_data(path: Path, homes: set[Path]) -> bool:
    """Whether the file lies below one of these folders, and is no part of a library or a cache."""
    inside = [path.relative_to(home).parts for home in homes if path.is_relative_to(home)]
    visible = any(_NO_DATA.isdisjoint(parts) and not any(part[0] == "." for part in parts) for parts in inside)
    return visible and path.suffix not in (".py", ".pyc", ".nbi", ".nbc") and path.is_file()


@contextlib.contextmanager
def _files_read() -> Iterator[set[str]]:
    _listen()
    _listeners.append(set())
    try:
        yield _listeners[-1]
    finally:
        _listeners.pop()


@functools.cache
def _listen() -> None:
    """Once, since an audit hook cannot be removed."""

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        opens = _listeners and event == "open" and not isinstance(arguments[0], int)
        if opens and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            _listeners[-1].add(os.path.realpath(os.fsdecode(arguments[0])))

    sys.addaudithook(hear)
