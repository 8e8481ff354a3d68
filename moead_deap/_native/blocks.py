"""Blocks: objects whose attributes Python and compiled code share.

A block is a table of machine words that describes arrays, numbers, other blocks and functions. Compiled code holds
only the table's address, so passing a block costs one register and no reference counting, and a function that is
written against a block's attributes runs unchanged in Python and in numba.

The table holds bare addresses. So a block keeps alive all that it ever pointed to, and its fields cannot be rebound.
"""

import functools
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import numpy as np

# ("int", "float" or "bool", access), with access "fixed", "variable" or "shown" (changes, but only elsewhere);
# ("none",), ("call",), ("constant", value),
# ("array", dtype, ndim, writable, contiguous, movable), ("block", class name, fields) or ("same", layout of a block)
Layout = tuple[Any, ...]
_DTYPES = {"bool", "float32", "float64", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}


class Built(NamedTuple):
    """A function as Python calls it, and the address of its machine code; 0 if it has none."""

    function: Callable[..., Any]
    address: int = 0


class Call(functools.partial[int]):
    """A function of integers with its first two arguments bound: two blocks, or in machine code their addresses.

    Attributes:
        address: of its machine code; 0 while it runs in Python.
        fields: where blocks hold that address, each as a view of one word.
    """

    address: int
    blocks: tuple["Shared", "Shared"]
    fields: list[np.ndarray]

    @classmethod
    def of(cls, built: Built, context: "Shared", parameters: "Shared") -> "Call":
        arguments = (context._address, parameters._address) if built.address else (context, parameters)
        call = cls(built.function, *arguments)
        call.address, call.blocks, call.fields = built.address, (context, parameters), []
        return call

    def switch_to(self, built: Built) -> None:
        """Take machine code in place of Python. The old function may be running, so it is kept."""
        attributes = vars(self) | {"address": built.address, "replaced": (self.func, self.args)}
        self.__setstate__((built.function, tuple(block._address for block in self.blocks), {}, attributes))  # type: ignore[attr-defined]
        for field in self.fields:
            field[0] = built.address


class Constant(int):
    """An integer field that compiled code is specialized for, so that loops of that length unroll."""


class Movable(NamedTuple):
    """An array field that `relink` may point elsewhere while compiled code runs."""

    array: np.ndarray


def nothing(*arguments: int) -> int:
    """Stands in a block for a function that is absent. Compiled code skips the call."""
    return 0


class Shared:
    """Something that compiled code knows by an address and a layout."""

    _address: int
    _layout: Layout

    def __init__(self, **attributes: Any) -> None:
        if "_address" in vars(self):
            raise TypeError(f"this {type(self).__name__} is in use; make a new one")
        vars(self).update(attributes, _fixed=frozenset({*attributes, "_fixed"}))

    def __setattr__(self, name: str, value: Any) -> None:
        declared = getattr(type(self), name, None)
        if type(declared) is Variable:
            self._cells[name][0] = value
            return
        if name in vars(self).get("_fixed", ()) or (declared is not None and not hasattr(declared, "__set__")):
            raise AttributeError(f"{type(self).__name__}.{name} cannot be assigned")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if name in self._fixed or hasattr(type(self), name):
            raise AttributeError(f"{type(self).__name__}.{name} cannot be deleted")
        super().__delattr__(name)

    def __reduce_ex__(self, protocol: Any) -> Any:
        raise TypeError(f"a {type(self).__name__} belongs to its run, and cannot be copied or pickled")

    if TYPE_CHECKING:  # at run time it would slow every attribute down

        def __getattr__(self, name: str) -> Any: ...


class Variable:
    """A number field of a block that both sides may assign. It keeps the type of its first value."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, block: "Block | None", owner: type | None = None) -> Any:
        return self if block is None else block._cells[self.name][0]

    def __set__(self, block: "Block", value: Any) -> None:
        block._cells[self.name][0] = value


class Block(Shared):
    """Shares `fields` with compiled code. Arrays change in place, and numbers only if they are a `Variable`."""

    def __init__(self, /, **fields: Any) -> None:
        words: list[int] = []
        layouts = {}
        for name, value in fields.items():
            layout, encoded = _encode(
                value, "variable" if isinstance(getattr(type(self), name, None), Variable) else "fixed"
            )
            layouts[name] = (name, layout, len(words))
            words += encoded
        table = np.array(words or [0], dtype=np.int64)
        for name, _, offset in layouts.values():
            _follow(fields[name], table, offset)
        cells = {
            name: table[offset : offset + 1].view(layout[0]).data
            for name, layout, offset in layouts.values()
            if layout[-1] == "variable"
        }
        plain = {name: _held(value) for name, value in fields.items() if not hasattr(type(self), name)}
        super().__init__(
            _layout=("block", type(self).__name__, tuple(layouts.values())),
            _address=table.ctypes.data,
            _words=table,
            _fields=layouts,
            _cells=cells,
            _alive=[*map(_held, fields.values()), *map(_pin, fields.values())],
            **plain,
        )


class View(Shared):
    """Some fields of a block, under a class of its own. Its methods reach the whole as `_block`.

    The subclass names them as `Shown` attributes. Numbers cannot be assigned through a view.
    """

    def __init__(self, block: Block) -> None:
        shown = {name: field for name in dir(type(self)) if isinstance(field := getattr(type(self), name), Shown)}
        fields, arrays = [("_block", ("same", block._layout), 0)], {}
        for name, field in shown.items():
            _, layout, offset = block._fields[name]
            if layout[0] == "array":
                arrays[name] = getattr(block, name) if field.writable else read_only(getattr(block, name))
                layout = (*layout[:3], field.writable, *layout[4:])
            elif layout[-1] == "variable":
                layout = (layout[0], "shown")
            fields.append((name, layout, offset))
        kind = next(base for base in type(self).__mro__ if View in base.__bases__).__name__
        super().__init__(_layout=("block", kind, tuple(fields)), _address=block._address, _block=block, _arrays=arrays)


class Shown:
    """A field of a `View`. Each read of an array gives a new NumPy view, so that reshaping one harms nobody."""

    def __init__(self, advice: str = "", writable: bool = False) -> None:
        self.advice, self.writable = advice, writable

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, view: View | None, owner: type | None = None) -> Any:
        if view is None:
            return self
        array = view._arrays.get(self.name)
        return getattr(view._block, self.name) if array is None else array.view()

    def __set__(self, view: View, value: Any) -> None:
        if not self.writable:
            refuse_assignment(view, self.name, self.advice)
        view._arrays[self.name][...] = value


def refuse_assignment(view: Any, name: str, advice: str = "") -> NoReturn:
    raise AttributeError(f"{layout_of(view)[1].lower()}.{name} is read-only{'; ' * bool(advice)}{advice}")


def data_of(view: View) -> Any:
    """The block that a view shows."""
    return view._block


def cell_of(block: Block, name: str) -> Any:
    """A `Variable` as a sequence of one number, which is several times faster to read and assign."""
    return block._cells[name]


def layout_of(shared: Shared) -> Layout:
    return shared._layout


def relink(block: Block, name: str, value: Callable[..., Any] | Movable) -> None:
    """Point a function field, or a `Movable` array, at another of its kind."""
    _, layout, offset = block._fields[name]
    new_layout, words = _encode(value, "fixed")
    if new_layout != layout:
        raise TypeError(f"{name} is laid out as {layout}, not as {new_layout}")
    owner = value.array.base if isinstance(value, Movable) else value
    if not any(kept is owner for kept in block._alive):
        block._alive.extend([_held(value) if owner is None else owner, _pin(value)])
    block._words[offset : offset + len(words)] = words
    _follow(value, block._words, offset)
    vars(block)[name] = _held(value)


def _follow(value: Any, table: np.ndarray, offset: int) -> None:
    """Let a function that still runs in Python write its address here once it has one."""
    if isinstance(value, Call) and not value.address:
        value.fields.append(table[offset : offset + 1])


def read_only(array: np.ndarray) -> np.ndarray:
    """A view that `setflags` cannot make writable again."""
    return np.asarray(array.data.toreadonly())


def _held(value: Any) -> Any:
    """An array is held by a view of its own, which nobody else can reshape."""
    if isinstance(value, Movable):
        return value.array.view()
    return value.view(np.ndarray) if isinstance(value, np.ndarray) else value


def _pin(value: Any) -> Any:
    """NumPy does not resize an array that has a weak reference, not even under `refcheck=False`."""
    owner = value.array if isinstance(value, Movable) else value
    while isinstance(owner, memoryview) or (isinstance(owner, np.ndarray) and owner.base is not None):
        owner = owner.obj if isinstance(owner, memoryview) else owner.base
    return weakref.ref(owner) if isinstance(owner, np.ndarray) else None


def _encode(value: Any, access: str) -> tuple[Layout, list[int]]:
    if isinstance(value, np.ndarray | Movable):
        return _encode_array(_held(value), isinstance(value, Movable))
    if isinstance(value, Shared):
        return value._layout, [value._address]
    if isinstance(value, Constant):
        return ("constant", int(value)), []
    if isinstance(value, bool | np.bool_):
        return ("bool", access), [int(value)]
    if isinstance(value, int | np.integer):
        if not -(2**63) <= value < 2**63:
            raise TypeError(f"{value} does not fit in 64 bits")
        return ("int", access), [int(value)]
    if isinstance(value, float | np.floating):
        return ("float", access), [int(np.float64(value).view(np.int64))]
    if value is None:
        return ("none",), []
    if callable(value):  # machine code and its two blocks, and the object to call while there is none
        native = [value.address, *(block._address for block in value.blocks)] if isinstance(value, Call) else [0] * 3
        return ("call",), [*native, 0 if value is nothing else id(value)]
    raise TypeError(f"a {type(value).__name__} cannot be shared with compiled code")


def _encode_array(array: np.ndarray, movable: bool) -> tuple[Layout, list[int]]:
    flags = array.flags
    if array.dtype.name not in _DTYPES or not array.dtype.isnative or not flags.aligned:
        raise TypeError(f"compiled code cannot read an array of {array.dtype}; convert it with .astype(float)")
    strides = () if flags.c_contiguous else array.strides
    layout = ("array", array.dtype.name, array.ndim, flags.writeable, flags.c_contiguous, movable)
    return layout, [array.ctypes.data, *array.shape, *strides]
