"""The two Mersenne Twisters that numba keeps for `random` and `numpy.random` in compiled code."""

import ctypes
import importlib
from typing import Any

_helperlib = importlib.import_module("numba._helperlib")
_POINTERS = _helperlib.rnd_get_py_state_ptr, _helperlib.rnd_get_np_state_ptr
_get, _set = _helperlib.rnd_get_state, _helperlib.rnd_set_state


class _Twister(ctypes.Structure):
    """numba's `rnd_state_t`. Its own getter leaves out the spare normal deviate, and its setter clears it."""

    _fields_ = (
        ("index", ctypes.c_int),
        ("words", ctypes.c_uint * 624),
        ("has_spare", ctypes.c_int),
        ("spare", ctypes.c_double),
    )


def get_numba_rng() -> list[tuple[Any, ...]]:
    """For each: its position, its words, and the spare deviate or None."""
    found = [(_get(address), _Twister.from_address(address)) for address in (pointer() for pointer in _POINTERS)]
    return [(*words, twister.spare if twister.has_spare else None) for words, twister in found]


def set_numba_rng(states: list[tuple[Any, ...]]) -> None:
    for pointer, (index, words, *spare) in zip(_POINTERS, states, strict=False):
        _set(pointer(), (index, words))
        if spare and spare[0] is not None:
            twister = _Twister.from_address(pointer())
            twister.has_spare, twister.spare = 1, spare[0]
