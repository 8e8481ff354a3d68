"""Reading a user's function for what goes wrong once it is compiled."""

import ast
import inspect
import re
import textwrap
from typing import Any

from ..errors import InputError

_HINTS = {
    "Untyped global": "a function that it calls needs @numba.njit, and other objects cannot be used",
    "Generator_": "rng has random(), integers(stop), normal() and shuffle(array)",
    "missing a required argument": "in compiled code, call a built-in part as it is written, with its rng or out",
    "memory.Memory": "give your part a Memory like that of the part that it calls, and pass it on",
    "IMPORT_NAME": "import at the top of the file",
}


_WRITES = re.compile(r"Cannot modify|\b(setitem|i(add|sub|mul|truediv|floordiv|pow|mod|and|or|xor))\(readonly")


def first_cause(error: Exception) -> str:
    """The one line that matters of numba's long message."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [type(error).__name__]
    marks = ("Untyped global", "Unknown attribute", "Cannot ", "Use of unsupported", "No conversion")
    causes = [line for line in lines if any(mark in line for mark in marks)]
    causes += [line for line in lines if "missing a required argument" in line]
    causes += [line for line in lines if "got an unexpected keyword" in line and "overload" not in line.lower()]
    if lines[0] == "'NoneType' object has no attribute 'args'":  # all that numba says of this
        return "with an operator such as +=, it writes to an array that is read-only; work on a .copy()"
    calls = [line for line in lines if line.startswith(">>>")]
    cause = (causes or calls[::-1] or lines)[0]
    hints = [hint for mark, hint in _HINTS.items() if mark in cause]
    if "readonly array" in cause and _WRITES.search(cause):
        hints.append("it writes to an array that is read-only; work on a .copy()")
    elif cause in calls or "got an unexpected keyword" in cause:
        hints.append("numba does not support this call with these arguments")
    return "; ".join([cause, *hints])


def refuse_swapped_views(function: Any) -> None:
    """`a[i:], b[i:] = b[i:], a[i:]` is right for DEAP's lists and silently wrong for arrays."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Assign)
            and isinstance(node.targets[0], ast.Tuple)
            and isinstance(node.value, ast.Tuple)
        ):
            first, last = node.targets[0].elts[0], node.value.elts[-1]
            if (
                isinstance(first, ast.Subscript)
                and isinstance(first.slice, ast.Slice)
                and ast.unparse(first) == ast.unparse(last)
            ):
                raise InputError(
                    f"{function.__name__} swaps slices, which in compiled code are views; "
                    f"write {ast.unparse(last)}.copy() on the right"
                )
