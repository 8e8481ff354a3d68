"""Laying arrays out for the vector instructions of `vectors`."""

import numpy as np

LANES = 32


def in_pieces(rows: np.ndarray, operation: str) -> np.ndarray:
    """Integer rows as `fold_where` reads them: by piece of LANES columns, then by row, in the narrowest safe type.

    The last piece ends at the last column, so that no load passes the end of the flags. Where it overlaps the piece
    before, it holds zeros.
    """
    count = rows.shape[1]
    last = (count - 1) // LANES * LANES
    padded = np.zeros((len(rows), last + LANES), dtype=np.int64)
    padded[:, :last] = rows[:, :last]
    start = last + (-count % LANES if last else 0)
    padded[:, start : start + count - last] = rows[:, last:]
    pieces = padded.reshape(len(rows), last // LANES + 1, LANES).swapaxes(0, 1)
    largest = (np.sum if operation == "sum" else np.max)(np.abs(pieces), axis=0).max(initial=0)
    if operation == "sum" and 2 * largest < 2**15 and np.abs(pieces).max(initial=0) < 2**7:  # lanes add up in pairs
        return aligned(pieces.astype(np.int8))
    return aligned(pieces.astype(np.int16 if largest < 2**15 else np.int32 if largest < 2**31 else np.int64))


def aligned(array: np.ndarray) -> np.ndarray:
    """A copy that starts on a cache line, so that no vector load straddles two."""
    room = np.empty(array.nbytes + 64, dtype=np.uint8)
    copy = room[-room.ctypes.data % 64 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy
