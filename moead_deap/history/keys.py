"""Digests by which a history knows a solution, and a problem, again."""

import hashlib
import pickle
import types
from typing import Any

import numpy as np

from .._slots.definition import unwrap
from ..individuals import as_genes

_SIMPLE = (bool, int, float, complex, str, bytes, type(None))


def key_of(individual: Any, outputs: set[str]) -> bytes:
    """The same for equal genes. `outputs` are the attributes that evaluations set, which are no genes."""
    vector = as_genes(individual)
    if vector is not None and (vector.dtype.kind in "fb" or np.abs(vector).max(initial=0) < 2**53):
        data = (vector.astype(float) + 0.0).tobytes()
    else:
        data = repr(_content(individual, {"fitness", "violation", *outputs})).encode()
    return hashlib.blake2b(data, digest_size=16).digest()


def _content(value: Any, ignored: Any = ()) -> Any:
    """Plain values only, since a pickle, or the text of an object, may differ for equal ones."""
    if isinstance(value, np.ndarray | np.generic):
        return _content(np.asarray(value).tolist())
    if isinstance(value, _SIMPLE):
        return value
    if isinstance(value, set | frozenset | dict):
        return sorted(repr(_content(item)) for item in (value.items() if isinstance(value, dict) else value))
    if isinstance(value, list | tuple):
        return list(map(_content, value))
    if type(value).__module__.startswith("deap.gp") or hasattr(value, "conv_fct"):  # a node of a GP tree
        return value.name, _content(getattr(value, "value", None))
    if callable(value) and hasattr(value, "__qualname__"):
        return value.__module__, value.__qualname__, _code(getattr(value, "__code__", None))
    if hasattr(value, "__dict__"):
        return type(value).__name__, _content({name: x for name, x in vars(value).items() if name not in ignored})
    return pickle.dumps(value)


def digest_of_function(registered: Any) -> str:
    """Of its code and the numbers that are bound to it, but not of what it reads from elsewhere."""
    function, arguments, keywords = unwrap(registered)
    function = getattr(function, "py_func", function)
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    bound = [*arguments, *keywords.values(), *(getattr(function, "__defaults__", None) or ())]
    numbers = [getattr(x, "checksum", None) or (isinstance(x, (*_SIMPLE, np.ndarray)) and _content(x)) for x in bound]
    return hashlib.sha256(repr((_code(code), numbers)).encode()).hexdigest()[:20]


def _code(code: types.CodeType | None) -> Any:
    if code is None:
        return None
    return (
        code.co_code,
        code.co_names,
        [_code(x) if isinstance(x, types.CodeType) else _content(x) for x in code.co_consts],
    )
