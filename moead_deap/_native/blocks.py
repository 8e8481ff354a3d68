"""Blocks: objects whose attributes Python and compiled code share.

A block is a table of machine words that describes arrays, numbers, other blocks and compiled functions. Compiled
code holds only the table's address, so passing a block costs one register and no reference counting, and a
function that is written against a block's attributes runs unchanged in Python and in numba.
"""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

# ("int",), ("float",), ("bool",), ("none",), ("call",), ("constant", value), ("array", dtype, ndim) or
# ("block", class name, fields)
Layout = tuple[Any, ...]


class Call(functools.partial[int]):
    """A compiled function of integers with its first two bound: the addresses of two blocks."""

    words: tuple[int, ...]
    blocks: tuple["Block", "Block"]

    @classmethod
    def of(cls, compiled: Any, context: "Block", parameters: "Block") -> "Call":
        call = cls(compiled.entry_point, context._address, parameters._address)
        call.words = (_address_of(compiled.library, compiled.fndesc.llvm_func_name), *call.args)
        call.blocks = (context, parameters)
        return call


@functools.cache
def _address_of(library: Any, symbol: str) -> int:
    return int(library.get_pointer_to_function(symbol))


class Constant(int):
    """An integer field that compiled code is specialized for, so that loops of that length unroll."""


def nothing(*arguments: int) -> int:
    """Stands in a block for a function that is absent. Compiled code skips the call."""
    return 0


class Block:
    """Shares `fields` with compiled code. Arrays must be C-contiguous; they change in place and are never rebound."""

    def __init__(self, /, **fields: Any) -> None:
        words: list[int] = []
        layouts = []
        self._offsets: dict[str, int] = {}
        for name, value in fields.items():
            layout, encoded = _encode(value)
            self._offsets[name] = len(words)
            layouts.append((name, layout, len(words)))
            words += encoded
        self._layout: Layout = ("block", type(self).__name__, tuple(layouts))
        self._words = np.array(words or [0], dtype=np.int64)
        self._integers = memoryview(self._words.data)
        self._address: int = self._words.ctypes.data
        for name, value in fields.items():
            setattr(self, name, value)

    if TYPE_CHECKING:  # at run time it would slow every attribute down

        def __getattr__(self, name: str) -> Any: ...

    def _rebind(self, name: str, function: Callable[..., Any]) -> None:
        """Set a function field that needs this block's address, and so could not be given to the constructor."""
        offset = self._offsets[name]
        self._words[offset : offset + 3] = _encode(function)[1]
        setattr(self, name, function)


class Counter:
    """An integer field of a block that both sides may assign."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, block: Block, owner: type) -> int:
        return block._integers[block._offsets[self.name]]

    def __set__(self, block: Block, value: int) -> None:
        block._integers[block._offsets[self.name]] = value


def _encode(value: Any) -> tuple[Layout, list[int]]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous or value.dtype.kind not in "biuf":
            raise TypeError(f"an array of {value.dtype} in this memory order cannot be shared with compiled code")
        return ("array", value.dtype.name, value.ndim), [value.ctypes.data, *value.shape]
    if isinstance(value, Block):
        return value._layout, [value._address]
    if isinstance(value, Constant):
        return ("constant", int(value)), []
    if isinstance(value, bool | np.bool_):
        return ("bool",), [int(value)]
    if isinstance(value, int | np.integer):
        return ("int",), [int(value)]
    if isinstance(value, float | np.floating):
        return ("float",), [int(np.float64(value).view(np.int64))]
    if value is None:
        return ("none",), []
    if callable(value):
        return ("call",), list(value.words) if isinstance(value, Call) else [0, 0, 0]
    raise TypeError(f"a {type(value).__name__} cannot be shared with compiled code")
